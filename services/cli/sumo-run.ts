/** What `paim sumo` does with its flags. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { TICK_S } from '../../protocol/limits.js';
import { DEFAULT_JUNCTION_ID } from '../../protocol/topics.js';
import { loadPolicy } from '../manager/live/load-policy.js';
import { DEFAULT_POLICY } from '../manager/policies/names.js';
import { InputError, messageOf, RunError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { saveScenario } from '../scenario/file.js';
import { excerpt } from '../scenario/files/wording.js';
import { DEFAULT_SENSOR, type Sensor } from '../sumo/roadside/detectors.js';
import { prepare, withFolder, type Prepared, type Source } from '../sumo/live/prepare.js';
import { readsDemand, withDemand } from '../sumo/live/demand.js';
import { openOutputs, type Wanted } from '../sumo/live/outputs.js';
import { findProgram } from '../sumo/live/programs.js';
import { runSumo, type Outcome, type RunOptions } from '../sumo/live/run.js';
import { CIRCLING_S, GRIDLOCK_S } from '../sumo/live/stall.js';
import { summaryText } from '../sumo/summary.js';
import { VirtualManagers } from '../sumo/managers/virtual-managers.js';
import { accessFromOptions, type BrokerOptions } from './broker-options.js';
import { networkFromOptions, type NetworkOptions } from './network-options.js';
import { checkDistinct } from './output-options.js';
import { scenarioFromOptions, type DemandOptions } from './scenario-options.js';

export interface SensorFlags {
  readonly sensorRange?: number;
  readonly sensorLatency?: number;
  readonly sensorNoise?: number;
}

export interface SumoFlags
  extends Wanted, SensorFlags, DemandOptions, NetworkOptions, Partial<Omit<BrokerOptions, 'junction'>> {
  readonly junction?: string[];
  readonly automated: number;
  readonly ownSignals?: boolean;
  readonly gui?: boolean;
  readonly write?: string;
  readonly json?: boolean;
}

export function warn(message: string): void {
  process.stderr.write(`paim: warning: ${printable(excerpt(message, 1000))}\n`);
}

export async function sourceOf(path: string | undefined, flags: DemandOptions): Promise<Source> {
  if (path === undefined || !/\.(sumocfg|cfg|xml|gz)$/i.test(path)) return scenarioFromOptions(path, flags);
  const misplaced = (['flow', 'arrivals', 'pedestrians'] as const).find((flag) => flags[flag] !== undefined);
  if (misplaced)
    throw new InputError(
      `--${misplaced} is for a PAIM scenario; for a SUMO model, use its own options, as in -- --scale 1.2`,
    );
  const { exclusive, failSafe, platoonSize, seed, duration: durationS } = flags;
  return { configPath: path, overrides: { exclusive, failSafe, platoonSize, seed, durationS } };
}

export function sensorOf({ sensorRange, sensorLatency, sensorNoise }: SensorFlags): Sensor {
  const { rangeM, latencyS, noiseM } = DEFAULT_SENSOR;
  const steps = Math.round((sensorLatency ?? 1000 * latencyS) / (1000 * TICK_S));
  return {
    rangeM: sensorRange ?? rangeM,
    latencyS: steps / Math.round(1 / TICK_S),
    noiseM: sensorNoise ?? noiseM,
  };
}

function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`--write: cannot make the folder: ${messageOf(error)}`);
  }
}

/** Prints the commands that run the model against managers of their own. */
function write({ model, configPath }: Prepared, folder: string): void {
  const word = (text: string): string =>
    printable(/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
  for (const {
    scenario,
    topics: { junctionId },
  } of model.junctions) {
    const path = join(folder, `${junctionId}.json`);
    saveScenario(path, scenario);
    process.stdout.write(
      `paim manager ${word(path)}${junctionId === DEFAULT_JUNCTION_ID ? '' : ` --junction ${junctionId}`}\n`,
    );
  }
  process.stderr.write(
    `paim: start those managers, then run \`paim sumo ${word(configPath)} --broker URL\` with the same options\n`,
  );
}

type Shared = Omit<RunOptions, 'managers'> & Prepared & { signal: AbortSignal };

async function inRealTime(shared: Shared, flags: SumoFlags, url: string): Promise<Outcome> {
  const { RemoteManagers } = await import('../sumo/live/remote-managers.js');
  const managers = new RemoteManagers(accessFromOptions({ ...flags, broker: url, junction: '' }), warn);
  try {
    const junctions = await managers.find(shared.model.junctions, shared.signal);
    return await runSumo({ ...shared, model: { ...shared.model, junctions }, managers });
  } finally {
    await managers.close();
  }
}

export async function runCommand(
  path: string | undefined,
  sumoArgs: readonly string[],
  flags: SumoFlags,
): Promise<void> {
  const { automated, ownSignals, gui, broker } = flags;
  const faults = networkFromOptions(flags);
  if (
    broker !== undefined &&
    (flags.policy ?? flags.exclusive ?? flags.failSafe ?? Object.values(faults).find(Boolean))
  )
    throw new InputError(
      'with --broker, the policy and the network are the real ones; give --policy, --exclusive or --fail-safe to `paim manager`',
    );
  if (sumoArgs.length > 0 && !sumoArgs[0].startsWith('-'))
    throw new InputError(`name one configuration; options for SUMO go after --, as in -- --end 600`);
  checkDistinct(path, flags.arrivals, flags.decisions, flags.trace, flags.record);
  const source = await sourceOf(path, flags);
  const choice = await loadPolicy(
    flags.policy ?? ('scenario' in source ? source.scenario.policy : undefined) ?? DEFAULT_POLICY,
  );
  findProgram(gui ? 'sumo-gui' : 'sumo');
  if (flags.write !== undefined) makeFolder(flags.write);
  const signal = shutdownSignal();

  await withFolder(async (folder) => {
    const options = {
      junctionIds: flags.junction,
      sumoArgs,
      folder,
      keptFolder: flags.write,
      drivers: automated < 1 && !ownSignals,
      sensor: sensorOf(flags),
      warn,
    };
    let prepared = await prepare(source, options);
    if (flags.write !== undefined || readsDemand(choice.policy))
      prepared = await withDemand(prepared, flags.duration, warn);
    if (flags.write !== undefined) return write(prepared, flags.write);
    const onOutput = (line: string): void => void process.stderr.write(`sumo: ${printable(line)}\n`);
    const outputs = openOutputs(prepared.model, flags, warn);
    const shared = { ...prepared, ...outputs.ofRun, automated, ownSignals, gui, signal, onOutput };
    const managers =
      broker === undefined
        ? new VirtualManagers(ownSignals ? [] : prepared.model.junctions, {
            ...prepared,
            ...choice,
            ...outputs.ofManagers,
            faults,
          })
        : undefined;
    const outcome = await (
      managers ? runSumo({ ...shared, managers }) : inRealTime(shared, flags, broker as string)
    ).finally(() => outputs.close());

    const { cutShort, firstCollision, ...figures } = outcome;
    const junctions = prepared.model.junctions.map(({ site }) => site.id);
    const summary = {
      policy: ownSignals ? 'sumo' : managers && choice.policy,
      junctions,
      automatedShare: automated,
      ...figures,
      movements: outputs.movements,
    };
    process.stdout.write(flags.json ? `${JSON.stringify(summary)}\n` : summaryText(summary));
    outcome.warnings.forEach(warn);
    const left = `${outcome.offered - outcome.completed} vehicles were still on the road`;
    if (firstCollision && !ownSignals) throw new RunError(printable(firstCollision));
    if (managers?.policyFault) throw new RunError(managers.policyFault);
    if (cutShort === 'gridlock')
      throw new RunError(`gridlock: no vehicle moved for ${GRIDLOCK_S} s, and ${left}`);
    if (cutShort === 'circling')
      throw new RunError(`no vehicle arrived for ${CIRCLING_S} s after the demand had ended, and ${left}`);
    if (cutShort) throw new RunError(`stopped while ${left}`);
  });
}
