/** Which policies a live run's measures are owed to. */
import type { Trip } from './measures.js';
import { OwnTrips, type OnRoad } from './own-trips.js';

/** As many as a manager can list. */
const MAX_POLICIES = 64;

export interface PolicyShare {
  readonly policy: string;
  /** How long it ran with vehicles on the road. */
  readonly durationS: number;
  /** The trips that ended under it. */
  readonly completed: number;
  /** Those of them that met no other policy, and no queue that another had left. */
  readonly ownTrips: number;
  /** Of its own trips; 0 if it had none. */
  readonly delayMeanS: number;
}

export class PolicyShares {
  private readonly sums = new Map<
    string,
    { durationS: number; completed: number; ownTrips: number; delayS: number }
  >();
  private spell?: { policy: string; own: OwnTrips };

  add(policy: string, forS: number, trips: readonly Trip[], timeS: number, road: readonly OnRoad[]): void {
    this.spell ??= { policy, own: new OwnTrips(-Infinity, []) };
    if (this.spell.policy !== policy) this.spell = { policy, own: new OwnTrips(timeS, road) };
    const { own } = this.spell;
    own.observe(timeS, road);
    const sum = this.sums.get(policy) ?? { durationS: 0, completed: 0, ownTrips: 0, delayS: 0 };
    if (this.sums.size < MAX_POLICIES) this.sums.set(policy, sum);
    sum.durationS += forS;
    sum.completed += trips.length;
    for (const { delayS } of trips.filter(({ wantedAtS }) => own.includes(wantedAtS))) {
      sum.ownTrips++;
      sum.delayS += delayS;
    }
  }

  /** In the order in which they first ran. */
  all(): PolicyShare[] {
    return Array.from(this.sums, ([policy, { durationS, completed, ownTrips, delayS }]) => ({
      policy,
      durationS: Number(durationS.toFixed(1)),
      completed,
      ownTrips,
      delayMeanS: Number((delayS / Math.max(1, ownTrips)).toFixed(3)),
    }));
  }
}
