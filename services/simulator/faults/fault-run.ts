/** One seeded run: traffic under a random mix of faults, then a healed phase in which the road must empty. */
import { Junction } from '../../../protocol/geometry/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import { POLICY_NAMES } from '../../manager/policies/names.js';
import { seededRandom } from '../../runtime/random.js';
import { resolveSetup } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import { PERFECT_NETWORK } from '../network.js';
import { World } from '../world.js';
import { Checkers, type Violation } from './checkers.js';
import { FAULTS, Injector } from './injector.js';
import { FAULT_SCENARIOS } from './junctions.js';

const DEMAND_S = 90;
const FAULTY_UNTIL_S = 80;
/** Once healed, a trip must end at least this often until the road is empty. It exceeds a signal's cycle. */
const STUCK_AFTER_S = 180;

export interface FaultRun {
  readonly seed: number;
  readonly completed: number;
  readonly violations: readonly Violation[];
  /** The set-up, then each fault. */
  readonly log: readonly string[];
}

export interface FaultRunHooks {
  onFrame?(timeS: number, states: readonly State[]): void;
  /** Called before the first step. */
  onStart?(world: World): void;
}

/** Geometry takes longer to work out than a run takes, so runs share it. */
const junctions = new Map<Scenario, Junction>();

export function faultRun(seed: number, hooks: FaultRunHooks = {}): FaultRun {
  const random = seededRandom(seed, 'faults');
  const draw = (count: number): number => Math.floor(random() * count);
  const scenario = FAULT_SCENARIOS[draw(FAULT_SCENARIOS.length)];
  const settings = {
    seed,
    durationS: DEMAND_S,
    flowVehPerHPerLane: 300 + 100 * draw(10),
    platoonSize: 1 + draw(5),
    policy: POLICY_NAMES[Math.max(0, draw(POLICY_NAMES.length + 3) - 3)],
    exclusive: random() < 0.15,
  };
  const setup = resolveSetup(scenario, settings);
  const junction = junctions.get(scenario) ?? new Junction(setup.junction);
  junctions.set(scenario, junction);

  const world = new World(setup, PERFECT_NETWORK);
  const checkers = new Checkers(world);
  const injector = new Injector(world, random);
  hooks.onStart?.(world);
  const step = (): void => {
    world.step();
    checkers.inspect();
    hooks.onFrame?.(world.nowS, world.frame);
  };
  // Each run has only some kinds of fault: with all at once nothing would move, and little would be tested.
  const kinds = [injector.pick(FAULTS), ...FAULTS.filter(() => random() < 0.35)];
  const everyS = injector.between(2, 12);
  if (random() < 0.5) injector.inject('weather');
  while (world.nowS < FAULTY_UNTIL_S && checkers.violations.length === 0) {
    injector.heal(false);
    if (world.nowS > 5 && random() < TICK_S / everyS) injector.inject(injector.pick(kinds));
    step();
  }

  injector.heal(true);
  let progressAtS = world.nowS;
  world.measures.onTrip = () => (progressAtS = world.nowS);
  while (!world.drained && checkers.violations.length === 0) {
    // The operator's own resume may have been lost.
    if (Number.isInteger(world.nowS / 2)) world.command('resume');
    step();
    if (world.nowS - progressAtS > STUCK_AFTER_S)
      checkers.report('stuck', `${world.vehicles.length} vehicles`);
  }
  const log = [`junction ${FAULT_SCENARIOS.indexOf(scenario)}, ${JSON.stringify(settings)}`, ...injector.log];
  return { seed, completed: world.measures.completed, violations: checkers.violations, log };
}

/** What went wrong, and the command that replays it. */
export function describeFailure({ seed, violations: [first] }: FaultRun): string {
  return `seed ${seed}: ${first.kind} at ${first.timeS.toFixed(1)} s (${first.detail}). Replay it: paim faults --seed ${seed} --verbose`;
}
