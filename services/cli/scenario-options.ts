/** The flags that change a scenario's demand, shared by every command that runs traffic. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { BodyName } from '../../protocol/body.js';
import { MAX_PLATOON_SIZE } from '../../protocol/limits.js';
import { excerpt } from '../scenario/files/wording.js';
import { MAX_DURATION_S, MAX_FLOW_VEH_PER_H, MAX_PEDESTRIANS_PER_H, MAX_SEED } from '../scenario/limits.js';
import type { Overrides } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/schema.js';
import type { Setup } from '../scenario/setup.js';
import { addSwitch } from './broker-options.js';

export interface BodyOptions {
  readonly body?: BodyName;
  readonly failSafe?: boolean;
}

export interface DemandOptions extends BodyOptions {
  readonly flow?: number;
  readonly duration?: number;
  readonly platoonSize?: number;
  readonly seed?: number;
  readonly arrivals?: string;
  /** Not added by `addDemandOptions`, but obeyed where a command has them. */
  readonly pedestrians?: number;
  readonly policy?: string;
  readonly exclusive?: boolean;
}

/** A commander parser for a number from `min` to `max`. */
export function numberFrom(
  min: number,
  max: number,
  kind: 'number' | 'whole number' = 'number',
): (text: string) => number {
  return (text: string): number => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (value >= min && value <= max && (kind === 'number' || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(`It must be a ${kind} from ${min} to ${max}.`);
  };
}

export function addDemandOptions(command: Command): Command {
  const options = [
    new Option('--flow <veh/h/lane>', "mean flow per inbound lane (default: the scenario's, or 600)")
      .env('PAIM_FLOW')
      .argParser(numberFrom(0, MAX_FLOW_VEH_PER_H)),
    new Option('--duration <s>', 'seconds of demand')
      .env('PAIM_DURATION')
      .argParser(numberFrom(0.1, MAX_DURATION_S)),
    new Option('--platoon-size <n>', "most vehicles in a platoon (default: the scenario's, or 5)")
      .env('PAIM_PLATOON_SIZE')
      .argParser(numberFrom(1, MAX_PLATOON_SIZE, 'whole number')),
    new Option('--seed <n>', "seed of every random draw (default: the scenario's, or 1)")
      .env('PAIM_SEED')
      .argParser(numberFrom(0, MAX_SEED, 'whole number')),
    new Option('--arrivals <file>', "CSV of id,time,approach,turn, in place of the scenario's demand").env(
      'PAIM_ARRIVALS',
    ),
  ];
  options.forEach((option) => command.addOption(option));
  return command;
}

export function pedestriansOption(
  description = 'people an hour at each crossing; a junction with no crossing gets one on every arm',
): Option {
  return new Option('--pedestrians <n>', description)
    .env('PAIM_PEDESTRIANS')
    .argParser(numberFrom(0, MAX_PEDESTRIANS_PER_H));
}

/** Listed here because protocol/body.ts loads zod, which every command would then wait for. */
const BODY_NAMES: BodyName[] = ['ideal', 'road', 'sluggish', 'worn'];

export function bodyOption(fallback = "the scenario's, or ideal"): Option {
  return new Option(
    '--body <name>',
    `what the vehicles are like: ${BODY_NAMES.join(', ')} (default: ${fallback})`,
  )
    .env('PAIM_BODY')
    .argParser((text): BodyName => {
      const name = BODY_NAMES.find((known) => known === text.trim().toLowerCase());
      if (name) return name;
      throw new InvalidArgumentError(
        `It must be one of ${BODY_NAMES.join(', ')}; a scenario can give other figures.`,
      );
    });
}

export function addBodyOptions(command: Command): Command {
  command.addOption(bodyOption());
  return addSwitch(
    command,
    '--fail-safe',
    'let vehicles move only on authority, so that no failure ends in a collision',
  );
}

function warn(message: string): void {
  process.stderr.write(`paim: warning: ${excerpt(message, 1000)}\n`);
}

/** Reads the files that a command names. */
export async function scenarioFromOptions(
  path: string | undefined,
  options: DemandOptions,
): Promise<{ scenario: Scenario; overrides: Overrides }> {
  const scenario: Scenario =
    path === undefined ? { version: 1 } : (await import('../scenario/file.js')).loadScenario(path, warn);
  const arrivals =
    options.arrivals === undefined
      ? undefined
      : await (await import('../scenario/arrivals.js')).readArrivals(options.arrivals, scenario, warn);
  const late = arrivals?.filter(({ timeS }) => timeS > (options.duration ?? Infinity)).length;
  if (late) warn(`--duration ${options.duration} leaves out ${late} later arrival(s)`);
  const {
    flow: flowVehPerHPerLane,
    duration: durationS,
    platoonSize,
    seed,
    policy,
    exclusive,
    body,
    failSafe,
    pedestrians,
  } = options;
  return {
    scenario,
    overrides: {
      flowVehPerHPerLane,
      durationS,
      arrivals,
      platoonSize,
      seed,
      policy,
      exclusive,
      body,
      failSafe,
      pedestrians,
    },
  };
}

/** With `endless` and no --duration, a uniform demand never ends; intervals and listed arrivals end when they do. */
export async function setupFromOptions(
  path: string | undefined,
  options: DemandOptions,
  { endless = false } = {},
): Promise<Setup> {
  const { resolveSetup } = await import('../scenario/resolve.js');
  const { scenario, overrides } = await scenarioFromOptions(path, options);
  return resolveSetup(scenario, { ...overrides, endless });
}
