/** Which policies a live run's measures are owed to. */
import type { Trip } from './measures.js';

/** As many as a manager can list. */
const MAX_POLICIES = 64;

/** A trip counts for the policy under which it ended. */
export interface PolicyShare {
  readonly policy: string;
  /** How long it ran with vehicles on the road. */
  readonly durationS: number;
  readonly completed: number;
  readonly delayMeanS: number;
}

export class PolicyShares {
  private readonly sums = new Map<string, { durationS: number; completed: number; delayS: number }>();

  add(policy: string, forS: number, trips: readonly Trip[]): void {
    const sum = this.sums.get(policy) ?? { durationS: 0, completed: 0, delayS: 0 };
    if (this.sums.size < MAX_POLICIES) this.sums.set(policy, sum);
    sum.durationS += forS;
    sum.completed += trips.length;
    for (const { delayS } of trips) sum.delayS += delayS;
  }

  /** In the order in which they first ran. */
  all(): PolicyShare[] {
    return Array.from(this.sums, ([policy, { durationS, completed, delayS }]) => ({
      policy,
      durationS: Number(durationS.toFixed(1)),
      completed,
      delayMeanS: Number((delayS / Math.max(1, completed)).toFixed(3)),
    }));
  }
}
