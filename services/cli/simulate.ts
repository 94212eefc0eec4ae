import type { Command } from 'commander';
import { DEFAULT_JUNCTION_ID } from '../../protocol/topics.js';
import { DEFAULT_POLICY, POLICY_NAMES } from '../manager/policies/names.js';
import { RunError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';
import { checkDistinct, decisionsOption } from './output-options.js';
import type { SimulationEvent } from '../simulator/options.js';
import { addNetworkOptions, networkFromOptions, type NetworkOptions } from './network-options.js';
import {
  addBodyOptions,
  addDemandOptions,
  pedestriansOption,
  scenarioFromOptions,
  type DemandOptions,
} from './scenario-options.js';

interface SimulateFlags extends DemandOptions, NetworkOptions {
  readonly trace?: string;
  readonly labUnits?: boolean;
  readonly record?: string;
  readonly decisions?: string;
  readonly tripinfo?: string;
  readonly fcd?: string;
  readonly json?: boolean;
}

async function run(path: string | undefined, flags: SimulateFlags): Promise<void> {
  const { loadPolicy } = await import('../manager/live/load-policy.js');
  const { DecisionLog } = await import('../manager/decisions/log.js');
  const { FileWriter } = await import('../runtime/file-writer.js');
  const { summaryText } = await import('../monitor/summary-text.js');
  const { traceScale, TraceWriter } = await import('../monitor/live/trace.js');
  const { GRIDLOCK_S, Simulation } = await import('../simulator/simulation.js');
  const { FcdWriter, TripinfoWriter } = await import('../sumo/formats/output.js');
  const { scenario, overrides } = await scenarioFromOptions(path, flags);
  const { policy, policies } = await loadPolicy(flags.policy ?? scenario.policy ?? DEFAULT_POLICY);
  checkDistinct(path, flags.arrivals, flags.trace, flags.record, flags.decisions, flags.tripinfo, flags.fcd);
  const { Recorder } = flags.record === undefined ? {} : await import('../monitor/live/recording.js');
  const onEvent = (event: SimulationEvent): void => {
    if (event.source === 'manager') decisions?.hear(DEFAULT_JUNCTION_ID, event, event.timeS);
  };
  const options = { ...networkFromOptions(flags), ...(flags.decisions !== undefined && { onEvent }) };
  const run = new Simulation(scenario, options, {
    overrides: { ...overrides, policy },
    policies,
    uninterrupted: true,
    onMessage: Recorder && ((topic, message, timeS): void => recorder?.write(topic, message, timeS)),
    onFrame: (timeS, states, people) => writers.forEach((writer) => writer.write(timeS, states, people)),
    onTrip: (trip) => {
      tripinfo?.end(trip);
      decisions?.add(trip.endedAtS, { type: 'trip', id: trip.name, delayS: trip.delayS });
    },
  });
  // Files are opened only now, so that a faulty scenario leaves them as they were.
  const scale = traceScale(run.world.setup.junction, flags.labUnits);
  const trace = flags.trace === undefined ? undefined : new TraceWriter(flags.trace, scale);
  const recorder = Recorder && new Recorder(flags.record as string);
  const tripinfo = flags.tripinfo === undefined ? undefined : new TripinfoWriter(flags.tripinfo);
  const fcd = flags.fcd === undefined ? undefined : new FcdWriter(flags.fcd, run.world.setup.junction);
  const decided = flags.decisions === undefined ? undefined : new FileWriter(flags.decisions);
  const decisions = decided && new DecisionLog((text) => decided.write(text));
  const writers = [trace, tripinfo, fcd].filter((writer) => writer !== undefined);

  const { summary, drained, firstCollision, policyFault, warnings } = run.finish();
  for (const writer of writers) writer.close();
  recorder?.close();
  decided?.close();

  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  process.stdout.write(flags.json ? `${JSON.stringify(summary)}\n` : summaryText(summary));
  if (firstCollision) {
    const { vins, timeS, xM, yM } = firstCollision;
    throw new RunError(
      `${vins.join(' and ')} collided at ${timeS.toFixed(1)} s, at (${xM.toFixed(1)}, ${yM.toFixed(1)})`,
    );
  }
  if (policyFault) throw new RunError(`${policyFault}; these figures are ${summary.policy}'s`);
  if (!drained) {
    const left = summary.offered - summary.completed;
    const who = left > 0 ? `${left} vehicles` : `${run.pedestrians.length} people`;
    throw new RunError(`gridlock: no trip ended for ${GRIDLOCK_S} s, and ${who} never got through`);
  }
}

export function registerSimulate(program: Command): void {
  const command = program
    .command('simulate')
    .description('run the manager and a fleet on a virtual clock and network')
    .argument('[scenario]', 'scenario file (default: the reference junction)')
    .option(
      '--policy <name>',
      `${POLICY_NAMES.join(', ')}, or your own file (default: the scenario's, or horizon)`,
    )
    .option('--exclusive', 'never let conflicting movements share the conflict zone');
  addNetworkOptions(addBodyOptions(addDemandOptions(command)))
    .addOption(pedestriansOption())
    .option('--trace <file>', 'write every position as CSV')
    .option('--lab-units', "write the trace in the scenario's metres, if it has a scale")
    .option('--record <file>', 'write every message, for `paim replay`')
    .addOption(decisionsOption())
    .option('--tripinfo <file>', "write every trip as SUMO's tripinfo XML")
    .option('--fcd <file>', "write every position as SUMO's FCD XML")
    .option('--json', 'print the summary as JSON')
    .action(run);
}
