import type { Command } from 'commander';
import { InputError, RunError } from '../runtime/errors.js';
import { MAX_SEED } from '../scenario/limits.js';
import { numberFrom } from './scenario-options.js';

const MOST_RUNS = 1_000_000;

interface FaultFlags {
  readonly seed: number;
  readonly runs: number;
  readonly trace?: string;
  readonly verbose?: boolean;
}

async function run({ seed, runs, trace: tracePath, verbose }: FaultFlags): Promise<void> {
  if (tracePath !== undefined && runs > 1) throw new InputError('--trace records one run; leave out --runs');
  const { TraceWriter } = await import('../monitor/live/trace.js');
  const { describeFailure, faultRun } = await import('../simulator/faults/fault-run.js');
  const trace = tracePath === undefined ? undefined : new TraceWriter(tracePath);
  const totals = { failures: 0, trips: 0, faults: 0 };
  for (let i = 0; i < runs; i++) {
    const result = faultRun(seed + i, { onFrame: (timeS, states) => trace?.write(timeS, states) });
    totals.trips += result.completed;
    totals.faults += result.log.length - 1;
    if (verbose) process.stderr.write(`${result.log.join('\n')}\n`);
    else if ((i + 1) % 100 === 0) process.stderr.write(`${i + 1} of ${runs} runs\n`);
    if (result.violations.length === 0) continue;
    totals.failures++;
    process.stdout.write(`${describeFailure(result)}\n`);
  }
  trace?.close();
  process.stdout.write(
    `runs: ${runs}, faults: ${totals.faults}, trips: ${totals.trips}, failed runs: ${totals.failures}\n`,
  );
  if (totals.failures > 0) throw new RunError(`${totals.failures} of ${runs} runs failed`);
}

export function registerFaults(program: Command): void {
  program
    .command('faults')
    .description(
      'simulate seeded network, clock and crash faults, and check that traffic stays safe and drains',
    )
    .option('--seed <n>', 'the first seed', numberFrom(0, MAX_SEED - MOST_RUNS, 'whole number'), 1)
    .option('--runs <n>', 'how many seeds to run', numberFrom(1, MOST_RUNS, 'whole number'), 1)
    .option('--trace <file>', 'write every position of one run as CSV')
    .option('--verbose', "list each run's faults")
    .action(run);
}
