/** A fixed-time signal with one phase for each arm, timed from the expected demand by Webster's method. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { SHORTEST_GREEN_S } from '../../../protocol/signal-times.js';
import type { Green, Signal } from './greens.js';
import type { SignalPlan as PhasePlan } from './phases.js';
import type { LaneDemand, Policy, PolicyContext, Proposal } from './policy.js';

const LONGEST_CYCLE_S = 120;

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

/** The same plan by movements. Its vehicles need no more than the ledger's clearance, which shows as yellow. */
export function asPhases({ cycleS, phases }: SignalPlan, { routes }: Junction): PhasePlan {
  return {
    fixed: true,
    gapS: 0,
    phases: phases.map(({ arm, startS, greenS }, i) => ({
      green: routes.filter(({ from }) => from.arm === arm).map(({ movement }) => movement.id),
      ...{ permitted: [], minGreenS: greenS, maxGreenS: greenS, allRedS: 0 },
      yellowS: (phases[i + 1]?.startS ?? cycleS) - startS - greenS,
    })),
  };
}

export function signal(context: PolicyContext, junction: Junction): Policy & Signal {
  const plan = webster(context.demand());
  const { cycleS, phases } = plan;
  const shown = asPhases(plan, junction).phases;
  const byArm = new Map(phases.map((phase) => [phase.arm, phase]));
  let originS: number | undefined;
  return {
    exclusive: true,
    cycle: shown,
    call(walks, nowS) {
      if (walks.length > 0) originS ??= nowS;
    },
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
