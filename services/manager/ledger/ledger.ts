/** The reservations that are held. Nothing is confirmed unless `grant` accepts it. */
import type { Motion, Obstacle } from './conflicts.js';
import { isDrivable } from './drivable.js';
import { lookaheadOf, type Lookahead } from './lookahead.js';
import type { Separation } from './separation.js';

export interface Reservation extends Motion {
  readonly vin: string;
  readonly id: number;
  /** The holder's place in its lane. */
  readonly ticket: number;
  /** Clock error beyond what the margin covers. It widens every separation of this plan. */
  readonly padS: number;
  /** The plan ahead in the lane that this one relies on. */
  readonly afterVin: string;
  readonly afterId: number;
}

export type Verdict =
  'granted' | 'held' | 'undrivable' | 'closed' | 'tooFar' | 'obstacle' | 'lane' | 'conflict';

/** A vehicle that was following on its own may start a plan this far inside the planned gap. */
const FORGIVEN_M = 1;

export class Ledger {
  readonly lookahead: Lookahead;
  /** Until then, plans that an earlier manager granted may be under way. */
  unknownUntilS = -Infinity;
  /** Ground that is taken at all times. */
  obstacles: readonly Obstacle[] = [];
  private readonly held = new Map<string, Reservation>();

  constructor(
    private readonly separation: Separation,
    /** Enforces the zone rule on every plan. */
    readonly exclusive: boolean,
  ) {
    this.lookahead = lookaheadOf(separation.conflicts);
  }

  get(vin: string): Reservation | undefined {
    return this.held.get(vin);
  }

  all(): IterableIterator<Reservation> {
    return this.held.values();
  }

  /** Holds the plan if it is safe beside all that is held; otherwise says why not. */
  grant(plan: Reservation, nowS: number, exclusive: boolean): Verdict {
    const { course, trajectory, vin } = plan;
    if (this.held.has(vin)) return 'held';
    if (nowS < this.unknownUntilS || trajectory.timeAt(0) < this.unknownUntilS + this.lookahead.exitS)
      return 'closed';
    if (trajectory.timeAt(course.clearM) > nowS + this.lookahead.clearS) return 'tooFar';
    if (this.blocker(vin, course, trajectory.first.positionM)) return 'obstacle';

    const zoneRule = exclusive || this.exclusive;
    let verdict: Verdict = 'granted';
    for (const other of this.held.values()) {
      const padS = plan.padS + other.padS;
      const safe = (first: Motion, second: Motion): boolean =>
        this.separation.safeAfter(first, second, padS, zoneRule, FORGIVEN_M);
      if (other.course.route.from === course.route.from) {
        if (!(other.ticket < plan.ticket ? safe(other, plan) : safe(plan, other))) return 'lane';
      } else if (verdict === 'granted' && !safe(other, plan) && !safe(plan, other)) {
        verdict = 'conflict';
      }
    }
    if (verdict === 'granted' && !isDrivable(plan)) return 'undrivable';
    if (verdict === 'granted') this.held.set(vin, plan);
    return verdict;
  }

  /** The obstacle, if any, on the rest of a vehicle's route. */
  blocker(vin: string, course: Motion['course'], positionM: number): Obstacle | undefined {
    const { conflicts } = this.separation;
    return this.obstacles.find(
      (obstacle) => obstacle.vin !== vin && conflicts.blockedAtM(course, positionM, obstacle) !== undefined,
    );
  }

  /** Takes back a reservation that was granted before a restart. */
  restore(reservation: Reservation): void {
    this.held.set(reservation.vin, reservation);
  }

  /** Only for a holder that has given its plan up, or is known to be off the road. */
  release(vin: string): void {
    this.held.delete(vin);
  }
}
