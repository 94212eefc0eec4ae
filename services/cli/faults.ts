import { availableParallelism } from 'node:os';
import { Option, type Command } from 'commander';
import { InputError, RunError } from '../runtime/errors.js';
import { MAX_SEED } from '../scenario/limits.js';
import type { Tally } from '../simulator/faults/tasks.js';
import { numberFrom } from './scenario-options.js';

const MOST_RUNS = 1_000_000;

interface FaultFlags {
  readonly seed: number;
  readonly runs: number;
  readonly jobs: number;
  readonly trace?: string;
  readonly verbose?: boolean;
  readonly failSafe?: boolean;
  readonly json?: boolean;
}

export function jobsOption(): Option {
  return new Option('--jobs <n>', 'threads')
    .argParser(numberFrom(1, 256, 'whole number'))
    .default(availableParallelism(), 'one for each core');
}

async function run({
  seed,
  runs,
  jobs,
  trace: tracePath,
  verbose,
  failSafe,
  json,
}: FaultFlags): Promise<void> {
  if (tracePath !== undefined && runs > 1) throw new InputError('--trace records one run; leave out --runs');
  const { Totals } = await import('../simulator/faults/live/totals.js');
  const totals = new Totals(runs, json ? process.stderr : process.stdout);
  const add = (tally: Tally): void => {
    if (verbose) process.stderr.write(`${tally.log.join('\n')}\n`);
    totals.add(tally);
  };
  if (runs === 1) {
    const { TraceWriter } = await import('../monitor/live/trace.js');
    const { perform } = await import('../simulator/faults/tasks.js');
    const trace = tracePath === undefined ? undefined : new TraceWriter(tracePath);
    add(perform({ seed, failSafe }, { onFrame: (...frame) => trace?.write(...frame) }));
    trace?.close();
  } else {
    const { share } = await import('../simulator/faults/live/pool.js');
    await share(
      Array.from({ length: runs }, (_, i) => ({ seed: seed + i, failSafe })),
      jobs,
      add,
    );
  }
  const { faults, trips, failures, collisionsText } = totals;
  process.stdout.write(
    json
      ? `${JSON.stringify(totals.json)}\n`
      : `${collisionsText}\nruns: ${runs}, faults: ${faults}, trips: ${trips}, failed runs: ${failures}\n`,
  );
  if (failures > 0) throw new RunError(`${failures} of ${runs} runs failed`);
}

export function registerFaults(program: Command): void {
  program
    .command('faults')
    .description(
      'simulate seeded faults of network, clocks, processes and vehicles, and check that traffic stays safe and drains',
    )
    .option('--seed <n>', 'the first seed', numberFrom(0, MAX_SEED - MOST_RUNS, 'whole number'), 1)
    .option('--runs <n>', 'how many seeds to run', numberFrom(1, MOST_RUNS, 'whole number'), 1)
    .option('--fail-safe', 'put every run under failSafe')
    .option('--json', 'print the totals as one JSON object')
    .addOption(jobsOption())
    .option('--trace <file>', 'write every position of one run as CSV')
    .option('--verbose', "list each run's faults")
    .action(run);
}
