/** One seeded run: traffic under a random mix of faults, then a healed phase in which the road must empty. */
import { BODY_NAMES } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import { POLICY_NAMES } from '../../manager/policies/names.js';
import { seededRandom } from '../../runtime/random.js';
import { Simulation, type Taps } from '../simulation.js';
import type { World } from '../world.js';
import { Checkers, type Violation } from './checkers.js';
import { drain } from './drain.js';
import { FAULTS, Injector, ROADSIDE_FAULTS, type Fault } from './injector.js';
import type { Finding } from './inquest.js';
import { FAULT_SCENARIOS } from './junctions.js';

const DEMAND_S = 35;
const FAULTY_UNTIL_S = 45;
/** Rough shares of the junction's capacity. Demand follows them, or a run would be mostly a standing queue. */
const CAPACITY: Readonly<Record<string, number>> = {
  signal: 0.6,
  stop: 0.4,
  actuated: 0.7,
  sluggish: 0.6,
  road: 0.85,
  failSafe: 0.8,
};

export interface FaultRun {
  readonly seed: number;
  readonly completed: number;
  readonly violations: readonly Violation[];
  /** Of every collision. */
  readonly findings: readonly Finding[];
  /** Vehicles that stopped in each other's way, so that one was towed. */
  readonly wedged: number;
  /** The set-up, then each fault. */
  readonly log: readonly string[];
}

export interface FaultRunHooks {
  readonly failSafe?: boolean;
  readonly onFrame?: Taps['onFrame'];
  /** Called before the first step. */
  onStart?(world: World): void;
}

export function faultRun(seed: number, hooks: FaultRunHooks = {}): FaultRun {
  const random = seededRandom(seed, 'faults');
  const draw = (count: number): number => Math.floor(random() * count);
  const scenario = FAULT_SCENARIOS[draw(FAULT_SCENARIOS.length)];
  const policy = POLICY_NAMES[Math.max(0, draw(POLICY_NAMES.length + 3) - 3)];
  const body = [undefined, 'road' as const, ...BODY_NAMES][draw(5)];
  const failSafe = random() < 0.25 || hooks.failSafe === true;
  const share = (CAPACITY[policy] ?? 1) * (CAPACITY[body ?? ''] ?? 1) * (failSafe ? CAPACITY.failSafe : 1);
  const settings = {
    seed,
    durationS: DEMAND_S,
    flow: Math.round(300 + 90 * draw(10) * share),
    platoonSize: 1 + draw(5),
    policy,
    exclusive: random() < 0.15,
    body,
    failSafe,
    pedestrians: random() < 0.2 ? 120 : undefined,
  };
  const run = new Simulation(scenario, settings, { unpopulated: true, onFrame: hooks.onFrame });
  const { world } = run;
  const checkers = new Checkers(world);
  const injector = new Injector(world, checkers, random);
  hooks.onStart?.(world);
  // Each run has only some kinds of fault: with all at once nothing would move, and little would be tested.
  const kinds: Fault[] = [injector.pick(FAULTS), ...FAULTS.filter(() => random() < 0.3)];
  if (random() < 0.4) kinds.push('mishap', 'mishap');
  if (world.roadside) kinds.push(...ROADSIDE_FAULTS.filter(() => random() < 0.4));
  const everyS = injector.between(1.5, 8);
  if (random() < 0.4) injector.inject('weather');
  while (world.nowS < FAULTY_UNTIL_S && checkers.violations.length === 0) {
    injector.heal(false);
    if (world.nowS > 5 && random() < TICK_S / everyS) injector.inject(injector.pick(kinds));
    run.step();
    checkers.inspect();
  }
  injector.heal(true);
  const wedged = drain(run, checkers);
  const log = [`junction ${FAULT_SCENARIOS.indexOf(scenario)}, ${JSON.stringify(settings)}`, ...injector.log];
  const findings = checkers.verdicts.map(({ finding }) => finding);
  return {
    seed,
    completed: world.measures.completed,
    violations: checkers.violations,
    findings,
    wedged,
    log,
  };
}

/** What went wrong, and the command that replays it. */
export function describeFailure({ seed, violations: [first] }: FaultRun): string {
  return `seed ${seed}: ${first.kind} at ${first.timeS.toFixed(1)} s (${first.detail}). Replay it: paim faults --seed ${seed} --verbose`;
}
