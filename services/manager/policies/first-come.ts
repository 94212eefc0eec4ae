/** The two baselines that serve vehicles in order of arrival. */
import type { Candidate, Policy, Proposal, View } from './policy.js';

/** Merges the lanes by `timeOf`, never putting a vehicle before one that is ahead of it in its lane. */
function inOrderOf(view: View, timeOf: (candidate: Candidate) => number): Proposal[] {
  return view.lanes
    .flatMap((lane) => {
      let timeS = -Infinity;
      return lane.map((candidate) => ({
        vin: candidate.vin,
        timeS: (timeS = Math.max(timeS, timeOf(candidate))),
      }));
    })
    .sort((a, b) => a.timeS - b.timeS);
}

/** First come, first served. A later vehicle may use a gap that delays nobody before it. */
export function fcfs(): Policy {
  return { schedule: (view) => inOrderOf(view, (candidate) => candidate.idealS) };
}

/** All-way stop: everyone halts, and the front vehicles go in the order in which they got to the front. */
export function stop(): Policy {
  let atFrontS = new Map<string, number>();
  return {
    exclusive: true,
    halts: true,
    schedule(view) {
      const fronts = view.lanes.map(([front]) => front);
      atFrontS = new Map(fronts.map(({ vin, earliestS }) => [vin, atFrontS.get(vin) ?? earliestS]));
      return inOrderOf(
        { ...view, lanes: fronts.map((front) => [front]) },
        ({ vin }) => atFrontS.get(vin) as number,
      );
    },
  };
}
