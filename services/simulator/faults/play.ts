/** Plays a scene under the checkers: first its faults, then a healed phase in which the road must empty. */
import { POLICY_NAMES } from '../../manager/policies/names.js';
import { InputError } from '../../runtime/errors.js';
import { hint, quoted } from '../../scenario/files/wording.js';
import type { Verdict } from '../judge/inquest.js';
import type { SimulationOptions } from '../options.js';
import { Simulation, type Taps } from '../simulation.js';
import { Checkers, type Violation } from './checkers.js';
import { Injector } from './injector.js';
import { Operator } from './operator.js';
import { healsAtS, type Scene } from './scene.js';

/** A trip must end at least this often until the road is empty. It exceeds a signal's cycle. */
const STUCK_AFTER_S = 180;
const WEDGED_AFTER_S = 60;

export interface Stage {
  readonly run: Simulation;
  readonly checkers: Checkers;
  readonly injector: Injector;
}

export interface Hooks extends Pick<Taps, 'onFrame' | 'onMessage'>, Pick<SimulationOptions, 'onEvent'> {
  /** Called before each step. It may inject faults of its own. */
  beforeStep?(stage: Stage): void;
}

export interface Played {
  /** With the faults that found something to hit, so that it replays this run. */
  readonly scene: Scene;
  readonly completed: number;
  readonly violations: readonly Violation[];
  /** Of every collision. */
  readonly verdicts: readonly Verdict[];
  readonly towed: Operator['towed'];
}

/** Throws an InputError if the scene's parts do not fit its junction. */
export function setUp(scene: Scene, { onFrame, onMessage, onEvent }: Hooks = {}): Simulation {
  const arrivals = scene.vehicles.map(({ id, timeS, approach, turn, exit, class: kind }) => {
    return { id, timeS, approach, turn, exit, class: kind };
  });
  const people = (scene.people ?? []).map((person, i) => ({ ...person, id: `walker-${i + 1}` }));
  const taps = {
    unpopulated: true,
    walkers: people.toSorted((a, b) => a.timeS - b.timeS),
    onFrame,
    onMessage,
  };
  const run = new Simulation({ ...scene.scenario, demand: { arrivals } }, { onEvent }, taps);
  const crossingIds = run.world.junction.crossings.map(({ id }) => id);
  for (const each of [...people, ...scene.faults]) {
    if ('crossingId' in each && !crossingIds.includes(each.crossingId))
      throw new InputError(`crossingId: the junction has no crossing ${quoted(each.crossingId)}`);
    if ('name' in each && !POLICY_NAMES.some((name) => name === each.name))
      throw new InputError(
        `faults: there is no policy ${quoted(each.name)}; ${hint(each.name, POLICY_NAMES)}`,
      );
  }
  return run;
}

export function play(scene: Scene, hooks: Hooks = {}): Played {
  const run = setUp(scene, hooks);
  const { world, journal } = run;
  const checkers = new Checkers(world);
  const operator = new Operator(world, checkers);
  const injector = new Injector(world, checkers, operator, scene);
  const stage = { run, checkers, injector };
  const script = scene.faults.toSorted((a, b) => a.atS - b.atS);
  const step = (): void => {
    hooks.beforeStep?.(stage);
    run.step();
    checkers.inspect();
  };

  const untilS = healsAtS(scene);
  while (run.timeS < untilS - 1e-6 && checkers.violations.length === 0) {
    injector.heal(false);
    for (; script[0]?.atS <= run.timeS + 1e-6; script.shift()) injector.inject(script[0]);
    step();
  }
  injector.heal(true);
  journal.progressAtS = world.nowS;
  while ((!world.drained || checkers.busy) && checkers.violations.length === 0) {
    const stalledS = world.nowS - journal.progressAtS;
    if (Number.isInteger(world.nowS / 2)) operator.tidyUp();
    if (stalledS > WEDGED_AFTER_S && Number.isInteger(world.nowS / 10)) operator.unwedge();
    if (stalledS > STUCK_AFTER_S)
      checkers.report('stuck', world.frame.map(({ name }) => name).join(', ') || 'nobody is on the road');
    step();
  }
  const { violations, verdicts } = checkers;
  const played = { ...scene, faults: injector.applied, healsAtS: untilS };
  return { scene: played, completed: world.measures.completed, violations, verdicts, towed: operator.towed };
}

export function describeViolation({ kind, timeS, detail }: Violation): string {
  return `${kind} at ${timeS.toFixed(1)} s (${detail})`;
}
