/**
 * Orders every known vehicle of every lane for the least delay, under the area rule. Platoons split
 * wherever the best order puts crossing traffic between their members.
 */
import { searchMerges, type MergeProblem } from './merge-search.js';
import type { Candidate, Policy, View } from './policy.js';

/** Steps of search for one schedule. A count, not a time, so that runs repeat exactly. */
const WORK_BUDGET = 60_000;
const WIDEST_BEAM = 8;
/** A second of delay weighs double once a vehicle has lost this long, which evens delays out. */
const DOUBLING_DELAY_S = 15;
/** A vehicle that has been passed over at the front of its lane for this long goes next. */
const LONGEST_PASS_OVER_S = 20;
/** An order stands for this long, unless a vehicle turns up with less than FAR_OFF_S to go. */
const SEARCH_EVERY_S = 2.5;
const FAR_OFF_S = 13;
const WEIGHT: Record<Candidate['priority'], number> = { normal: 1, transit: 10, emergency: 100 };

export function mergeProblem(view: View, firstQueue?: number): MergeProblem {
  const jobs = view.lanes.flat();
  const timetable = view.timetable();
  const starts = [0];
  for (const lane of view.lanes) starts.push(starts[starts.length - 1] + lane.length);
  const lagS = new Float64Array(jobs.length ** 2);
  jobs.forEach((first, i) =>
    jobs.forEach((second, j) => (lagS[i * jobs.length + j] = view.lagS(first, second))),
  );
  const releaseS = jobs.map((job) => timetable.firstFit(job));
  const idealS = jobs.map((job) => job.idealS);
  const weights = jobs.map((job) => WEIGHT[job.priority]);
  return {
    starts,
    releaseS,
    lagS,
    firstQueue,
    fit: (job, fromS) => (fromS === releaseS[job] ? fromS : timetable.firstFit(jobs[job], fromS)),
    cost(job, atS) {
      const delayS = Math.max(0, atS - idealS[job]);
      return weights[job] * delayS * (1 + delayS / (2 * DOUBLING_DELAY_S));
    },
  };
}

function search(view: View, firstQueue: number | undefined): string[] {
  const jobs = view.lanes.flat();
  const affordable = Math.floor(WORK_BUDGET / (view.lanes.length * jobs.length ** 2));
  const width = Math.max(1, Math.min(WIDEST_BEAM, affordable));
  return searchMerges(mergeProblem(view, firstQueue), width).map(({ job }) => jobs[job].vin);
}

/** The last order, less those that have gone, then any newcomers; undefined if one of them is too near to wait. */
function carriedOver(order: readonly string[], view: View): string[] | undefined {
  const waiting = new Set<string>();
  const newcomers: string[] = [];
  for (const lane of view.lanes) {
    let behindNewcomer = false;
    for (const { vin, earliestS } of lane) {
      behindNewcomer ||= !order.includes(vin);
      if (behindNewcomer && earliestS < view.nowS + FAR_OFF_S) return undefined;
      if (behindNewcomer) newcomers.push(vin);
      else waiting.add(vin);
    }
  }
  return order.filter((vin) => waiting.has(vin)).concat(newcomers);
}

export function horizon(): Policy {
  let waitingSinceS = new Map<string, number>();
  let order: string[] = [];
  let searchedAtS = -Infinity;
  return {
    schedule(view) {
      const fronts = view.lanes.map(([front]) => front);
      const sinceS = fronts.map(({ vin, earliestS }) => waitingSinceS.get(vin) ?? earliestS);
      waitingSinceS = new Map(fronts.map(({ vin }, i) => [vin, sinceS[i]]));
      const longest = sinceS.indexOf(Math.min(...sinceS));
      const overdue = fronts[longest].earliestS - sinceS[longest] > LONGEST_PASS_OVER_S;

      const kept = view.nowS - searchedAtS < SEARCH_EVERY_S ? carriedOver(order, view) : undefined;
      if (!kept) searchedAtS = view.nowS;
      order = kept ?? search(view, overdue ? longest : undefined);
      return order.map((vin) => ({ vin }));
    },
  };
}
