/** The reservations that are held. Nothing is confirmed unless `grant` accepts it. */
import { meets, type Area, type Claim } from './claims.js';
import { seenBy, type Motion, type Obstacle } from './conflicts.js';
import { isDrivable } from './drivable.js';
import { lookaheadOf, type Lookahead } from './lookahead.js';
import { Order } from './order.js';
import type { Separation } from './separation.js';
import type { Stopper } from './spacing.js';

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
  /** Under `failSafe`: how the holder stops, and how late it is expected to drive the plan. */
  readonly stopper?: Stopper;
  lateS?: number;
}

/** Under `failSafe`, keeps the order of crossing. */
export interface Usher {
  /** False while no authority moves, so that no plan could be driven. */
  readonly roadKnown: boolean;
  /** What a vehicle's plans must allow for its radio. */
  spareS(vin: string): number;
  /** Whether it is crossing with no plan, and so needs none. */
  isOnSight(vin: string): boolean;
  /** False while a vehicle that takes no authority could meet one that may stop. */
  isClearFor(vin: string): boolean;
  /** Gives a plan its place: after and before the holders that it meets. */
  admit(plan: Reservation, firsts: readonly string[], seconds: readonly string[]): boolean;
}

export type Verdict =
  | 'granted'
  | 'held'
  | 'undrivable'
  | 'closed'
  | 'tooFar'
  | 'obstacle'
  | 'lane'
  | 'conflict'
  | 'claimed'
  | 'noRoom';

/** A vehicle that was following on its own may start a plan this far inside the planned gap. */
const FORGIVEN_M = 1;

export class Ledger {
  readonly lookahead: Lookahead;
  /** Until then, plans that an earlier manager granted may be under way. */
  unknownUntilS = -Infinity;
  /** Ground that is taken at all times. */
  obstacles: readonly Obstacle[] = [];
  /** By outbound lane, how much of it is free before a queue. A lane that is left out has no queue. */
  roomM: ReadonlyMap<string, number> = new Map();
  readonly order = new Order();
  usher: Usher | undefined;
  private readonly held = new Map<string, Reservation>();
  private readonly claimed = new Map<string, Claim>();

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
    if (this.blocker(vin, course, trajectory.first.positionM) || this.usher?.isClearFor(vin) === false)
      return 'obstacle';
    if (this.roomM.size > 0 && !this.hasRoom(course, trajectory.speedAtPosition(course.clearM)))
      return 'noRoom';

    const zoneRule = exclusive || this.exclusive;
    let verdict: Verdict = 'granted';
    for (const claim of this.claimed.values()) {
      if (!meets(claim, plan)) continue;
      // A later plan may fit behind a claim whose end is known.
      if (claim.open) return 'claimed';
      verdict = 'conflict';
    }
    const firsts: string[] = [];
    const seconds: string[] = [];
    for (const other of this.held.values()) {
      const padS = plan.padS + other.padS;
      const safe = (first: Reservation, second: Reservation): boolean =>
        this.separation.safeAfter(first, second, padS + (first.lateS ?? 0), zoneRule, FORGIVEN_M);
      const inLane = other.course.route.from === course.route.from;
      if (!inLane && verdict !== 'granted') continue;
      if ((!inLane || other.ticket < plan.ticket) && safe(other, plan)) {
        if (other.stopper && plan.stopper?.wide.with(other.stopper.wide)) firsts.push(other.vin);
      } else if ((!inLane || other.ticket > plan.ticket) && safe(plan, other)) seconds.push(other.vin);
      else if (inLane) return 'lane';
      else verdict = 'conflict';
    }
    if (verdict !== 'granted') return verdict;
    if (!isDrivable(plan)) return 'undrivable';
    if (this.usher?.admit(plan, firsts, seconds) === false) return 'conflict';
    this.held.set(vin, plan);
    return verdict;
  }

  /** Whether a vehicle that leaves the zone at a speed can stop beyond it, behind all that are planned before it. */
  hasRoom({ route, vehicleClass }: Motion['course'], speedMps: number): boolean {
    let roomM = this.roomM.get(route.to.id);
    if (roomM === undefined) return true;
    const { standstillGapM, brakingMps2, emergencyBrakingMps2 } = this.separation.conflicts.junction.rules;
    for (const { course } of this.held.values())
      if (course.route.to === route.to) roomM -= course.vehicleClass.lengthM + standstillGapM;
    return (
      roomM >= vehicleClass.lengthM + standstillGapM + speedMps ** 2 / (brakingMps2 + emergencyBrakingMps2)
    );
  }

  claims(): IterableIterator<Claim> {
    return this.claimed.values();
  }

  /** When the last plan that is held will have left an area. */
  freeFromS(area: Area): number {
    let freeS = -Infinity;
    for (const plan of this.held.values()) freeS = Math.max(freeS, area.timesOf(plan)?.untilS ?? -Infinity);
    return freeS;
  }

  /** Holds ground for a time, in place of any claim of the same id, if no plan and no obstacle is in its way. */
  claim(claim: Claim, nowS: number): boolean {
    if (nowS < this.unknownUntilS + this.lookahead.exitS) return false;
    if (this.obstacles.some((obstacle) => claim.area.isTouchedBy(obstacle))) return false;
    for (const plan of this.held.values()) if (meets(claim, plan)) return false;
    this.seize(claim);
    return true;
  }

  /** For ground where people are or may be, whatever was planned. Any plan that it meets must be called back. */
  seize(claim: Claim): void {
    this.claimed.set(claim.id, claim);
  }

  /** Only for ground that nobody was let onto, or that all have left. */
  unclaim(id: string): void {
    this.claimed.delete(id);
  }

  /** The obstacle, if any, on the rest of a vehicle's route. */
  blocker(vin: string, course: Motion['course'], positionM: number): Obstacle | undefined {
    const { conflicts } = this.separation;
    return this.obstacles.find(
      (obstacle) =>
        obstacle.vin !== vin &&
        !obstacle.passers?.has(vin) &&
        conflicts.blockedAtM(course, positionM, seenBy(obstacle, vin, course, positionM)) !== undefined,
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
