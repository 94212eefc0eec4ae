/** One seeded run. The seed draws the traffic, and then draws faults as the run goes, since they need victims. */
import { BODY_NAMES, type BodyDeclaration } from '../../../protocol/body.js';
import { LAG_DOUBT } from '../../../protocol/envelope.js';
import { POLICY_NAMES } from '../../manager/policies/names.js';
import { resolveSetup } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import { walkersOf } from '../../scenario/walkers.js';
import { Dice } from './dice.js';
import { FAULT_SCENARIOS } from './junctions.js';
import { Mischief } from './mischief.js';
import { play, type Hooks, type Played } from './play.js';
import type { Scene, SceneVehicle } from './scene.js';

const DEMAND_S = 35;
const FAULTY_UNTIL_S = 45;
/** Rough shares of the junction's capacity. Demand follows them, or a run would be mostly a standing queue. */
const CAPACITY: Readonly<Record<string, number>> = {
  signal: 0.6,
  stop: 0.4,
  actuated: 0.7,
  sluggish: 0.6,
  road: 0.85,
  worn: 0.8,
  failSafe: 0.8,
};
/** Unix time, so that fault runs meet the same rounding as real ones. */
const UNIX_TIME_S = 1.8e9;
/** Two clocks then differ by at most twice this, which is within what vehicles allow for. */
const MOST_DRIFT = 4e-4;
const BODIES = [undefined, 'road', ...BODY_NAMES] as const;
/** With nothing declared, a real vehicle's watchdog only brakes, and a simulated one's plays the fallback. */
const WATCHDOGS = [
  {},
  {},
  { watchdog: 'fallback', watchdogS: 0.3 },
  { watchdog: 'brake', watchdogS: 0.2, watchdogMps2: 5 },
] as const;

export interface Draw {
  readonly seed: number;
  /** Put it under failSafe. One seed in four is anyway. */
  readonly failSafe?: boolean;
}

function drawScenario(
  { seed, failSafe: always = false }: Draw,
  dice: Dice,
): { scenario: Scenario; flow: number } {
  const junction = dice.pick(FAULT_SCENARIOS);
  const policy = POLICY_NAMES[Math.max(0, dice.below(POLICY_NAMES.length + 3) - 3)];
  const base = dice.pick(BODIES);
  const drawn = dice.pick(WATCHDOGS);
  // A worn body does not run straight with its wheel centred, so only a watchdog that steers can keep it in its lane.
  const watchdog = base === 'worn' ? WATCHDOGS[2] : drawn;
  const body: BodyDeclaration | undefined = base && { base, ...watchdog };
  const failSafe = dice.chance(0.25) || always;
  const share = (CAPACITY[policy] ?? 1) * (CAPACITY[base ?? ''] ?? 1) * (failSafe ? CAPACITY.failSafe : 1);
  const scenario = {
    ...junction,
    seed,
    policy,
    platoonSize: 1 + dice.below(5),
    exclusive: dice.chance(0.15),
    body,
    rules: { failSafe },
    pedestrians: dice.chance(0.2) ? { perHour: 120 } : undefined,
  };
  return { scenario, flow: Math.round(300 + 90 * dice.below(10) * share) };
}

/** Puts seeds with the same junction together, since its geometry takes longer to work out than a run takes. */
export function inJunctionOrder(draws: readonly Draw[]): Draw[] {
  const groups = new Map<string, Draw[]>();
  for (const draw of draws) {
    const { junction, classes, body, rules, pedestrians } = drawScenario(
      draw,
      new Dice(draw.seed, 'scene'),
    ).scenario;
    const key = JSON.stringify([junction, classes, body, rules, pedestrians]);
    if (groups.has(key)) groups.get(key)?.push(draw);
    else groups.set(key, [draw]);
  }
  return [...groups.values()].flat();
}

/** All of a seed's scene but its faults. */
function drawScene(draw: Draw): Scene {
  const dice = new Dice(draw.seed, 'scene');
  const { scenario, flow } = drawScenario(draw, dice);
  const setup = resolveSetup(scenario, { flowVehPerHPerLane: flow, durationS: DEMAND_S });
  const clock = (spreadS: number): [number, number] => [
    UNIX_TIME_S + dice.between(-spreadS, spreadS),
    dice.between(-MOST_DRIFT, MOST_DRIFT, 6),
  ];
  const lag = (): number => dice.between(1 - LAG_DOUBT, 1 + LAG_DOUBT);
  const realShare = dice.pick([0, 0, 0.1, 0.5, 1]);
  const vehicles = [...setup.arrivals()].map(
    ({ id, timeS, approach, turn, exit, vehicleClass }): SceneVehicle => {
      const trip = { id, timeS: Math.round(timeS * 100) / 100, approach, turn, exit, class: vehicleClass };
      const held = dice.pick([0, 1, dice.between(0, 1)]);
      // The default rules assume that a body stops on its path. With no agent to steer, only a straight one allows that.
      const wheel = scenario.rules?.failSafe ? held : turn === 'straight' ? 0 : undefined;
      return { ...trip, real: dice.chance(realShare), clock: clock(1e4), lags: [lag(), lag(), lag()], wheel };
    },
  );
  const people = [...walkersOf(setup)].map(({ timeS, crossingId, reversed, aside, speedMps }) => {
    const [at, side, pace] = [timeS, aside, dice.chance(0.1) ? dice.between(0.5, 1) : speedMps].map(
      (value) => Math.round(value * 100) / 100,
    );
    return { timeS: at, crossingId, reversed, aside: side, speedMps: pace };
  });
  const first = { clock: clock(0), store: 0 };
  const hosts = [first, ...dice.pick([[], [], [{ clock: clock(30), store: 1 }], [first]])];
  return {
    version: 1,
    about: `seed ${draw.seed}`,
    scenario: { ...scenario, demand: undefined },
    hosts,
    fleetPerArm: dice.chance(0.5),
    vehicles,
    people,
    faults: [],
    healsAtS: FAULTY_UNTIL_S,
  };
}

export function faultRun(draw: Draw, hooks: Hooks = {}): Played {
  const scene = drawScene(draw);
  const mischief = new Mischief(new Dice(draw.seed, 'faults'), scene.scenario.pedestrians !== undefined);
  return play(scene, {
    ...hooks,
    beforeStep: (stage) => {
      if (stage.run.timeS < FAULTY_UNTIL_S - 1e-6) mischief.step(stage);
      hooks.beforeStep?.(stage);
    },
  });
}
