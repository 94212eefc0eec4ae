/**
 * Chooses and times a signal's phases, as an engineer would. Two arms that face each other may share a green, with
 * turns across the traffic giving way; or have a phase for those turns first; or have a phase each. Of all the ways to
 * combine these, it takes the one that serves the demand in the shortest cycle.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { wrapAngle } from '../../../protocol/geometry/path.js';
import { allRedS, SHORTEST_GREEN_S, yellowS } from '../../../protocol/signal-times.js';
import type { TurnFlow } from '../../scenario/setup.js';
import type { GivenPhase, GivenPlan } from '../../scenario/signal-plan.js';
import type { Passages } from '../planning/passages.js';
import { courseFlows } from './demand.js';
import type { Phase } from './greens.js';
import type { SignalPlan } from './phases.js';

const GAP_S = 3;
const LONGEST_CYCLE_S = 120;
/** A green may run this much longer than its share of the cycle, within these bounds. */
const MAX_GREEN = { share: 1.5, leastS: 20, mostS: 60 };
const FACING_RAD = (3 * Math.PI) / 4;
/** The cycle in which turns that give way are counted. */
const TYPICAL_CYCLE_S = 60;

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function tenths(timeS: number): number {
  return Math.round(timeS * 10) / 10;
}

function idOf({ route }: Course): string {
  return route.movement.id;
}

class Designer {
  /** For the junction's first class on each route. */
  private readonly perS: ReadonlyMap<Course, number>;
  private readonly courses: readonly Course[];

  constructor(
    private readonly junction: Junction,
    private readonly passages: Passages,
    flows: readonly TurnFlow[],
  ) {
    this.perS = new Map([...courseFlows(junction, flows)].map(([course, perH]) => [course, perH / 3600]));
    this.courses = [...this.perS.keys()];
  }

  /** The best phases for the junction, in order. */
  choose(): GivenPhase[] {
    let plans: Course[][][] = [[]];
    for (const arms of this.facingArms()) {
      const options = this.optionsFor(arms);
      plans = plans.flatMap((plan) => options.map((option) => [...plan, ...option]));
    }
    const phasesOf = (plan: Course[][]): GivenPhase[] =>
      plan.map((group) => ({ green: group.map(idOf), permitted: [] }));
    const scored = plans.map((plan) => {
      const { load, lostS } = this.timing(phasesOf(plan));
      // Past the longest cycle, the plan that is least overloaded wins.
      const saturation = load / Math.max(0.1, 1 - lostS / LONGEST_CYCLE_S);
      return { plan, score: saturation < 0.9 ? webstersCycleS(load, lostS) : 1e4 + saturation };
    });
    return phasesOf(scored.reduce((a, b) => (b.score < a.score ? b : a)).plan);
  }

  /** Fills in whatever the phases leave unsaid. */
  time(given: readonly GivenPhase[]): Phase[] {
    const { loads, load, lostS } = this.timing(given);
    const cycleS = Math.min(LONGEST_CYCLE_S, webstersCycleS(load, lostS));
    return given.map((phase, i) => {
      const shareS = MAX_GREEN.share * (cycleS - lostS) * (load > 0 ? loads[i] / load : 0);
      const minGreenS = phase.greenS ?? phase.minGreenS ?? SHORTEST_GREEN_S;
      const usualS = Math.max(
        minGreenS,
        Math.round(Math.min(MAX_GREEN.mostS, Math.max(MAX_GREEN.leastS, shareS))),
      );
      const group = this.groupOf(phase);
      const yielding = group.filter(
        (course) => phase.permitted.includes(idOf(course)) || this.rivalsOf(course, group).length > 0,
      );
      return {
        ...{ green: phase.green, permitted: yielding.map(idOf), minGreenS },
        maxGreenS: phase.greenS ?? phase.maxGreenS ?? usualS,
        ...this.intergreenOf(phase),
      };
    });
  }

  private groupOf({ green }: GivenPhase): Course[] {
    return this.courses.filter((course) => green.includes(idOf(course)));
  }

  private intergreenOf(phase: GivenPhase): Pick<Phase, 'yellowS' | 'allRedS'> {
    const routes = (phase.green.length > 0 ? this.groupOf(phase) : this.courses).map(({ route }) => route);
    return {
      yellowS: phase.yellowS ?? tenths(Math.max(...routes.map(yellowS))),
      allRedS: phase.allRedS ?? tenths(Math.max(...routes.map(allRedS))),
    };
  }

  /** Straight on goes first, then a turn on the kerb's side, then one across the traffic. */
  private rankOf({ route }: Course): number {
    const [near, far] = this.junction.spec.leftHandTraffic ? ['left', 'right'] : ['right', 'left'];
    return ['uturn', far, near, 'straight'].indexOf(route.movement.turn);
  }

  /** Those of a green that a movement gives way to. */
  private rivalsOf(course: Course, group: readonly Course[]): Course[] {
    return group.filter(
      (other) =>
        other.route.from.arm !== course.route.from.arm &&
        this.rankOf(other) > this.rankOf(course) &&
        this.passages.lagS(other.index, course.index) > -Infinity,
    );
  }

  private facingArms(): string[][] {
    const headings = new Map(this.courses.map(({ route }) => [route.from.arm, route.path.headingAt(0)]));
    const arms = [...headings.keys()];
    const apartRad = ([a, b]: string[]): number =>
      Math.abs(wrapAngle((headings.get(a) as number) - (headings.get(b) as number)));
    const pairs: string[][] = [];
    const all = arms.flatMap((a, i) => arms.slice(i + 1).map((b) => [a, b]));
    for (const pair of all.sort((a, b) => apartRad(b) - apartRad(a)))
      if (apartRad(pair) > FACING_RAD && !pairs.flat().some((arm) => pair.includes(arm))) pairs.push(pair);
    const alone = arms.filter((arm) => !pairs.flat().includes(arm)).map((arm) => [arm]);
    return [...pairs, ...alone].sort(([a], [b]) => arms.indexOf(a) - arms.indexOf(b));
  }

  private optionsFor(arms: readonly string[]): Course[][][] {
    const byArm = arms.map((arm) => this.courses.filter(({ route }) => route.from.arm === arm));
    const both = byArm.flat();
    if (arms.length === 1) return [[both]];
    // Turns can have a phase to themselves only if they have their lanes to themselves.
    const turning = both.filter(({ route }) =>
      both.every((other) => other.route.from !== route.from || this.rankOf(other) <= 1),
    );
    const rest = both.filter((course) => !turning.includes(course));
    return [[both], ...(turning.length > 0 && rest.length > 0 ? [[turning, rest]] : []), byArm];
  }

  private flowOf(courses: readonly Course[]): number {
    return sum(courses.map((course) => this.perS.get(course) as number));
  }

  /** The share of all time that a lane's traffic needs, with nothing in its way. */
  private ownLoad(lane: readonly Course[]): number {
    const perS = this.flowOf(lane);
    const pairs = lane.flatMap((a) =>
      lane.map((b) => this.flowOf([a]) * this.flowOf([b]) * this.passages.lagS(a.index, b.index)),
    );
    return perS > 0 ? sum(pairs) / perS : 0;
  }

  /**
   * The share of all time that a green's busiest lane needs. A turn that gives way holds its lane up until the
   * oncoming queue has gone, or is held up by a turn of its own; and then it takes its own time to cross.
   */
  private loadOf(group: readonly Course[]): number {
    const laneOf = ({ route }: Course): Course[] => group.filter((other) => other.route.from === route.from);
    const turnsOf = (lane: readonly Course[]): Course[] =>
      lane.filter((course) => this.rivalsOf(course, group).length > 0);
    const loads = group.map(laneOf).map((lane) => {
      const turns = turnsOf(lane);
      const perCycle = this.flowOf(turns) * TYPICAL_CYCLE_S;
      const heldUp = turns.flatMap((turn) =>
        this.rivalsOf(turn, group).map((rival) => {
          const oncoming = laneOf(rival);
          const share = perCycle / (perCycle + this.flowOf(turnsOf(oncoming)) * TYPICAL_CYCLE_S + 1);
          const crossingS =
            this.passages.lagS(turn.index, rival.index) + this.passages.lagS(rival.index, turn.index);
          const busy = Math.min(1, (this.flowOf(oncoming) * TYPICAL_CYCLE_S) / (perCycle + 1));
          return share * this.ownLoad(oncoming) + (busy * this.flowOf(turns) * crossingS) / 2;
        }),
      );
      return this.ownLoad(lane) + Math.max(0, ...heldUp);
    });
    return Math.max(0, ...loads);
  }

  private timing(phases: readonly GivenPhase[]): { loads: number[]; load: number; lostS: number } {
    const loads = phases.map((phase) => this.loadOf(this.groupOf(phase)));
    const lostS = sum(phases.map((phase) => sum(Object.values(this.intergreenOf(phase)))));
    return { loads, load: sum(loads), lostS };
  }
}

function webstersCycleS(load: number, lostS: number): number {
  return load < 1 ? (1.5 * lostS + 5) / (1 - load) : Infinity;
}

/** The scenario's plan with its gaps filled in, or else the best one for the demand. */
export function signalPlanFor(
  junction: Junction,
  passages: Passages,
  flows: readonly TurnFlow[],
  given?: GivenPlan,
): SignalPlan {
  const designer = new Designer(junction, passages, flows);
  return {
    phases: designer.time(given?.phases ?? designer.choose()),
    fixed: given?.phases.every(({ greenS }) => greenS !== undefined) ?? false,
    gapS: given?.gapS ?? GAP_S,
  };
}
