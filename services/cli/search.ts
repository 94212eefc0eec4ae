import type { Command } from 'commander';
import { InputError, RunError } from '../runtime/errors.js';
import { hint, quoted } from '../scenario/files/wording.js';
import { jobsOption } from './faults.js';
import { numberFrom } from './scenario-options.js';

interface SearchFlags {
  readonly scene?: string;
  readonly messages: number;
  readonly every: number;
  readonly jobs: number;
}

async function run({ scene, messages, every, jobs }: SearchFlags): Promise<void> {
  const { SCENES } = await import('../simulator/faults/scenes.js');
  const { branchesOf } = await import('../simulator/faults/search.js');
  const { share } = await import('../simulator/faults/live/pool.js');
  const { Totals } = await import('../simulator/faults/live/totals.js');
  const names = SCENES.map(({ name }) => name);
  if (scene !== undefined && !names.includes(scene))
    throw new InputError(`--scene: there is no ${quoted(scene)}; ${hint(scene, names)}`);
  const branches = names.flatMap((name, i) =>
    name === (scene ?? name) ? branchesOf(i, messages, every) : [],
  );
  const totals = new Totals(branches.length);
  await share(branches, jobs, (tally) => totals.add(tally));
  const { runs, failures, collisionsText } = totals;
  process.stdout.write(`${collisionsText}\nruns: ${runs}, failed runs: ${failures}\n`);
  if (failures > 0) throw new RunError(`${failures} of ${runs} runs failed`);
}

export function registerSearch(program: Command): void {
  program
    .command('search')
    .description(
      'replay small scenes through every way to lose, delay or double messages, with a crash or mishap at each instant',
    )
    .option('--scene <name>', 'crossing, following, merging or four (default: all)')
    .option('--messages <n>', 'the most messages to fault in one run', numberFrom(0, 2, 'whole number'), 1)
    .option('--every <s>', 'time between the instants of a crash or mishap', numberFrom(0.1, 60), 1)
    .addOption(jobsOption())
    .action(run);
}
