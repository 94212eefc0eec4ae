import type { Command } from 'commander';
import { InputError } from '../runtime/errors.js';
import { hint, quoted } from '../scenario/files/wording.js';
import { addSharedOptions, type SharedFlags } from './faults.js';
import { bodyOption, numberFrom, type BodyOptions } from './scenario-options.js';

interface SearchFlags extends SharedFlags, BodyOptions {
  readonly scene?: string;
  readonly messages: number;
  readonly every: number;
  readonly failures: 1 | 2;
}

async function run({ scene: only, every: everyS, jobs, json, save, ...scope }: SearchFlags): Promise<void> {
  const { SCENES } = await import('../simulator/faults/search-scenes.js');
  const { branchesOf } = await import('../simulator/faults/search.js');
  const { share } = await import('../simulator/faults/live/pool.js');
  const { sceneSaver } = await import('../simulator/faults/live/scene-files.js');
  const { Totals } = await import('../simulator/faults/live/totals.js');
  const names = Object.keys(SCENES);
  if (only !== undefined && !names.includes(only))
    throw new InputError(`--scene: there is no ${quoted(only)}; ${hint(only, names)}`);
  const saveScene = save === undefined ? undefined : sceneSaver(save);
  const keep = saveScene && ('failing' as const);
  const tasks = (only === undefined ? names : [only]).flatMap((name) =>
    branchesOf(SCENES[name], { ...scope, everyS }).map((branch) => ({ branch, name: `scene ${name}`, keep })),
  );
  const totals = new Totals(tasks.length, json);
  let saved = 0;
  await share(tasks, jobs, (tally) => {
    for (const scene of tally.scenes) saveScene?.(`search-${++saved}`, scene);
    totals.add(tally);
  });
  totals.finish();
}

export function registerSearch(program: Command): void {
  const command = program
    .command('search')
    .description(
      'replay small scenes through every way to lose, delay or double messages, with a crash or mishap at each instant',
    )
    .option('--scene <name>', 'crossing, following, merging or four (default: all)')
    .option('--messages <n>', 'the most messages to fault in one run', numberFrom(0, 2, 'whole number'), 1)
    .option('--every <s>', 'time between the instants of a crash or mishap', numberFrom(0.1, 60), 1)
    .option(
      '--failures <n>',
      '2: two mishaps close together, with and without an outage',
      numberFrom(1, 2, 'whole number'),
      1,
    )
    .addOption(bodyOption());
  addSharedOptions(command).action(run);
}
