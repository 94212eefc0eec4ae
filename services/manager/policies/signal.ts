/** A fixed-time signal with one phase for each arm, timed from the expected demand by Webster's method. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { clearanceS, SHORTEST_GREEN_S, walkS } from '../../../protocol/signal-times.js';
import { Actuated } from './actuated.js';
import { LATE_WALK_S, type Green, type Signal } from './greens.js';
import type { SignalPlan as PhasePlan } from './phases.js';
import type { LaneDemand, Policy, PolicyContext, Proposal } from './policy.js';

const LONGEST_CYCLE_S = 120;
/** Beyond its walk and clearance, a phase for people takes the margins at both of its ends. */
const WALK_MARGINS_S = 2;

export interface Phase {
  readonly arm: string;
  /** Within the cycle. */
  readonly startS: number;
  readonly greenS: number;
  /** From the end of its green until the next phase. */
  readonly clearanceS: number;
  /** The phase for people that follows it, or 0. */
  readonly peopleS: number;
}

export interface SignalPlan {
  readonly cycleS: number;
  readonly phases: readonly Phase[];
}

/**
 * Cycle = (1.5 L + 5) / (1 - Y), with green shared in proportion to each arm's busiest lane. The phases for people are
 * spread evenly among the arms', and count as lost time.
 */
export function webster(
  demand: readonly LaneDemand[],
  people = { phases: 0, eachS: 0 },
  longestCycleS = LONGEST_CYCLE_S + people.phases * people.eachS,
): SignalPlan {
  const arms = [...new Set(demand.map(({ arm }) => arm))].map((arm, i, { length }) => {
    const lanes = demand.filter((lane) => lane.arm === arm);
    const ratio = Math.max(...lanes.map((lane) => lane.vehPerH / lane.saturationVehPerH));
    const [before, after] = [i, i + 1].map((done) => Math.floor((done * people.phases) / length));
    const peopleS = (after - before) * people.eachS;
    return { arm, ratio, peopleS, clearanceS: Math.max(...lanes.map((lane) => lane.clearanceS)) };
  });
  const lostS = arms.reduce((sum, arm) => sum + arm.clearanceS + arm.peopleS, 0);
  const load = arms.reduce((sum, arm) => sum + arm.ratio, 0);
  const bestCycleS = load < 1 ? Math.min(longestCycleS, (1.5 * lostS + 5) / (1 - load)) : longestCycleS;
  let cycleS = 0;
  const phases = arms.map(({ ratio, ...arm }) => {
    const share = load > 0 ? ratio / load : 1 / arms.length;
    const phase = {
      ...arm,
      startS: cycleS,
      greenS: Math.max(SHORTEST_GREEN_S, (bestCycleS - lostS) * share),
    };
    cycleS += phase.greenS + arm.clearanceS + arm.peopleS;
    return phase;
  });
  return { cycleS, phases };
}

/** The longest from the start of one phase for people to the start of the next. */
function betweenWalksS({ cycleS, phases }: SignalPlan): number {
  const startsS = phases.flatMap((one) => (one.peopleS > 0 ? one.startS + one.greenS + one.clearanceS : []));
  return Math.max(...startsS.map((startS, i) => (startsS[i + 1] ?? startsS[0] + cycleS) - startS));
}

/**
 * Where there are crossings, the cycle has phases for people alone, near enough together to keep the limit on waiting.
 * It has the fewest that leave Webster's cycle whole, or else as many as leave the traffic most green.
 */
export function timed(demand: readonly LaneDemand[], { crossings, spec }: Junction): SignalPlan {
  const plain = webster(demand);
  if (crossings.length === 0) return plain;
  const eachS = walkS(spec) + Math.max(...crossings.map(clearanceS)) + WALK_MARGINS_S;
  const fits = (plan: SignalPlan): boolean =>
    betweenWalksS(plan) <= (spec.roadside?.longestWaitS ?? Infinity) - LATE_WALK_S;
  const greenShare = ({ cycleS, phases }: SignalPlan): number =>
    phases.reduce((sum, { greenS }) => sum + greenS, 0) / cycleS;
  const shortened: SignalPlan[] = [];
  for (let phases = 1; phases <= plain.phases.length; phases++) {
    let plan = webster(demand, { phases, eachS });
    if (fits(plan) && shortened.every((other) => greenShare(other) <= greenShare(plan))) return plan;
    for (let cycleS = plan.cycleS; !fits(plan) && cycleS > 0; cycleS--)
      plan = webster(demand, { phases, eachS }, cycleS);
    if (fits(plan)) shortened.push(plan);
  }
  const leanest = webster(demand, { phases: plain.phases.length, eachS }, 0);
  return shortened.reduce((a, b) => (greenShare(b) > greenShare(a) ? b : a), shortened[0] ?? leanest);
}

/** The same plan by movements. Its vehicles need no more than the ledger's clearance, which shows as yellow. */
function asPhases({ phases }: SignalPlan, { routes }: Junction): PhasePlan {
  const fixed = (green: string[], greenS: number, yellowS: number): PhasePlan['phases'][number] => ({
    ...{ green, permitted: [], yellowS, allRedS: 0 },
    ...{ minGreenS: greenS, maxGreenS: greenS },
  });
  return {
    fixed: true,
    gapS: 0,
    phases: phases.flatMap(({ arm, greenS, clearanceS, peopleS }) => {
      const green = routes.filter(({ from }) => from.arm === arm).map(({ movement }) => movement.id);
      // The walks that are called hold their phase for as long as they need it.
      const people = peopleS > 0 ? [{ ...fixed([], SHORTEST_GREEN_S, 0), onCall: true }] : [];
      return [fixed(green, greenS, clearanceS), ...people];
    }),
  };
}

export function signal(context: PolicyContext, junction: Junction): Policy & Signal {
  const plan = timed(context.demand(), junction);
  const phasePlan = asPhases(plan, junction);
  if (junction.crossings.length > 0)
    return Object.assign(new Actuated(phasePlan, junction), { exclusive: true, walksAlone: true });
  const { cycleS, phases } = plan;
  const shown = phasePlan.phases;
  const byArm = new Map(phases.map((phase) => [phase.arm, phase]));
  let originS: number | undefined;
  return {
    exclusive: true,
    greens(nowS) {
      const zeroS = originS ?? nowS;
      const cycle = Math.floor((nowS - zeroS) / cycleS);
      const greens = [cycle, cycle + 1].flatMap((n) =>
        phases.map(({ startS, greenS }, i): Green => {
          const opensS = zeroS + n * cycleS + startS;
          return { phase: shown[i], startS: opensS, endS: opensS + greenS };
        }),
      );
      return greens.slice(
        Math.max(
          0,
          greens.findLastIndex(({ startS }) => startS <= nowS),
        ),
      );
    },
    schedule(view) {
      const zeroS = (originS ??= view.nowS);
      const timetable = view.timetable();
      const proposals: Proposal[] = [];
      for (const lane of view.lanes) {
        const { startS, greenS } = byArm.get(lane[0].arm) as Phase;
        for (const candidate of lane) {
          let atS = timetable.firstFit(candidate);
          let opensS = zeroS + startS + Math.floor((atS - zeroS - startS) / cycleS) * cycleS;
          while (atS > opensS + greenS) atS = timetable.firstFit(candidate, (opensS += cycleS));
          if (atS > view.nowS + cycleS) break;
          timetable.book(candidate, atS);
          proposals.push({ vin: candidate.vin, atS, latestS: opensS + greenS });
        }
      }
      return proposals;
    },
  };
}
