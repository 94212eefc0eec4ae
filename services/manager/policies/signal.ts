/** A fixed-time signal with one phase for each arm, timed from the expected demand by Webster's method. */
import type { LaneDemand, Policy, PolicyContext, Proposal } from './policy.js';

const LONGEST_CYCLE_S = 120;
const SHORTEST_GREEN_S = 5;

export interface Phase {
  readonly arm: string;
  /** Within the cycle. */
  readonly startS: number;
  readonly greenS: number;
}

export interface SignalPlan {
  readonly cycleS: number;
  readonly phases: readonly Phase[];
}

/** Cycle = (1.5 L + 5) / (1 - Y), with green shared in proportion to each arm's busiest lane. */
export function webster(demand: readonly LaneDemand[]): SignalPlan {
  const arms = [...new Set(demand.map(({ arm }) => arm))].map((arm) => {
    const lanes = demand.filter((lane) => lane.arm === arm);
    const ratio = Math.max(...lanes.map((lane) => lane.vehPerH / lane.saturationVehPerH));
    return { arm, ratio, clearanceS: Math.max(...lanes.map((lane) => lane.clearanceS)) };
  });
  const lostS = arms.reduce((sum, arm) => sum + arm.clearanceS, 0);
  const load = arms.reduce((sum, arm) => sum + arm.ratio, 0);
  const bestCycleS = load < 1 ? Math.min(LONGEST_CYCLE_S, (1.5 * lostS + 5) / (1 - load)) : LONGEST_CYCLE_S;
  let cycleS = 0;
  const phases = arms.map(({ arm, ratio, clearanceS }) => {
    const share = load > 0 ? ratio / load : 1 / arms.length;
    const phase = { arm, startS: cycleS, greenS: Math.max(SHORTEST_GREEN_S, (bestCycleS - lostS) * share) };
    cycleS += phase.greenS + clearanceS;
    return phase;
  });
  return { cycleS, phases };
}

export function signal(context: PolicyContext): Policy {
  const { cycleS, phases } = webster(context.demand());
  const byArm = new Map(phases.map((phase) => [phase.arm, phase]));
  let originS: number | undefined;
  return {
    exclusive: true,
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
