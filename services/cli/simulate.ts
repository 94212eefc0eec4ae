import { resolve } from 'node:path';
import type { Command } from 'commander';
import { POLICY_NAMES } from '../manager/policies/names.js';
import { InputError, RunError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';
import { addDemandOptions, numberFrom, setupFromOptions, type DemandOptions } from './scenario-options.js';

const LONGEST_DELAY_MS = 10_000;

interface SimulateFlags extends DemandOptions {
  readonly trace?: string;
  readonly record?: string;
  readonly tripinfo?: string;
  readonly fcd?: string;
  readonly json?: boolean;
  readonly loss: number;
  readonly duplicate: number;
  readonly latency: number;
  readonly jitter: number;
}

async function run(path: string | undefined, flags: SimulateFlags): Promise<void> {
  const { loadPolicy } = await import('../manager/live/load-policy.js');
  const { summaryText } = await import('../monitor/summary-text.js');
  const { TraceWriter } = await import('../monitor/live/trace.js');
  const { GRIDLOCK_S, simulate } = await import('../simulator/simulate.js');
  const { FcdWriter, TripinfoWriter } = await import('../sumo/output.js');
  const setup = await setupFromOptions(path, flags);
  const { policy, policies } = await loadPolicy(setup.policy);
  const { loss, duplicate, latency: latencyMs, jitter: jitterMs } = flags;
  const files = [path, flags.arrivals, flags.trace, flags.record, flags.tripinfo, flags.fcd].flatMap(
    (file) => (file ? resolve(file) : []),
  );
  const twice = files.find((file, i) => files.indexOf(file) < i);
  if (twice) throw new InputError(`${printable(twice)} is named twice; each output needs a file of its own`);
  const trace = flags.trace === undefined ? undefined : new TraceWriter(flags.trace);
  const recorder =
    flags.record === undefined
      ? undefined
      : new (await import('../monitor/live/recording.js')).Recorder(flags.record);
  const tripinfo = flags.tripinfo === undefined ? undefined : new TripinfoWriter(flags.tripinfo);
  const fcd = flags.fcd === undefined ? undefined : new FcdWriter(flags.fcd, setup.junction);
  const writers = [trace, tripinfo, fcd].filter((writer) => writer !== undefined);

  const { summary, drained, firstCollision, warnings } = simulate(
    { ...setup, policy },
    {
      network: { loss, duplicate, latencyMs, jitterMs },
      policies,
      onMessage: recorder && ((topic, message, timeS) => recorder.write(topic, message, timeS)),
      onFrame: (timeS, states) => writers.forEach((writer) => writer.write(timeS, states)),
      onTrip: (trip) => tripinfo?.end(trip),
    },
  );
  for (const writer of writers) writer.close();
  recorder?.close();

  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  process.stdout.write(flags.json ? `${JSON.stringify(summary)}\n` : summaryText(summary));
  if (firstCollision) {
    const { vins, timeS, xM, yM } = firstCollision;
    throw new RunError(
      `${vins.join(' and ')} collided at ${timeS.toFixed(1)} s, at (${xM.toFixed(1)}, ${yM.toFixed(1)})`,
    );
  }
  if (!drained) {
    const left = summary.offered - summary.completed;
    throw new RunError(`gridlock: no trip ended for ${GRIDLOCK_S} s, and ${left} vehicles never got through`);
  }
}

export function registerSimulate(program: Command): void {
  const command = program
    .command('simulate')
    .description('run the manager and a fleet on a virtual clock and network')
    .argument('[scenario]', 'scenario file (default: the reference junction)')
    .option(
      '--policy <name>',
      `${POLICY_NAMES.join(', ')}, or a .js file (default: the scenario's, or horizon)`,
    )
    .option('--exclusive', 'never let conflicting movements share the conflict zone');
  addDemandOptions(command)
    .option('--loss <p>', 'chance that a delivery is lost', numberFrom(0, 1), 0)
    .option('--duplicate <p>', 'chance that a delivery is doubled', numberFrom(0, 1), 0)
    .option('--latency <ms>', 'delay of each delivery', numberFrom(0, LONGEST_DELAY_MS), 0)
    .option('--jitter <ms>', 'further delay, uniform from 0 to this', numberFrom(0, LONGEST_DELAY_MS), 0)
    .option('--trace <file>', 'write every position as CSV')
    .option('--record <file>', 'write every message, for `paim replay`')
    .option('--tripinfo <file>', "write every trip as SUMO's tripinfo XML")
    .option('--fcd <file>', "write every position as SUMO's FCD XML")
    .option('--json', 'print the summary as JSON')
    .action(run);
}
