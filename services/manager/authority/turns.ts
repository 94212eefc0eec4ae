/**
 * Keeps the order of crossing true to the road, so that nobody waits for ever, and keeps plans in step with each other.
 *
 * A vehicle gets its place in the order with its plan. If it runs a little late, it drives that plan late, and so do
 * those that wait for it. If it runs very late, the plan is dropped. A vehicle whose authority is past its wait line
 * then keeps its place, and crosses *on sight*, as fast as its authority comes. Any other leaves the order and asks again.
 */
import { LATEST_S } from '../../../protocol/limits.js';
import { UNDER_WAY_MPS } from '../../../protocol/stopping.js';
import type { Obstacle } from '../ledger/conflicts.js';
import type { Reservation, Usher } from '../ledger/ledger.js';
import { slackS, type Spaced } from '../ledger/spacing.js';
import type { Term } from '../state/term.js';
import { isHeard, type Track } from '../state/vehicles.js';
import type { Holder } from './holder.js';

/** A silence counts as lateness once it is this much longer than plans allow for. */
const PATIENCE_S = 0.5;
/** A vehicle of an earlier release stops only when it is called back, and a silence takes long to notice. */
const EARLIER_SPARE_S = 0.45;

/** Two cars can stand in this much of an outbound lane. */
const JOINING_M = 15;

export class Turns implements Usher {
  roadKnown = false;
  private readonly slacks = new WeakMap<Reservation, WeakMap<Reservation, number>>();

  constructor(
    private readonly term: Term,
    private readonly holderOf: (track: Track) => Holder,
  ) {}

  spareS(vin: string): number {
    const holder = this.named(vin);
    return holder.governed ? holder.spareS : EARLIER_SPARE_S;
  }

  isOnSight(vin: string): boolean {
    const { governed, untilM, lineM } = this.named(vin);
    return governed && untilM > lineM;
  }

  admit({ vin, trajectory }: Reservation, firsts: readonly string[], seconds: readonly string[]): boolean {
    const { ledger } = this.term;
    const holder = this.named(vin);
    const isInWay = (other: Holder): boolean =>
      !other.follows(holder) && other.blocks(holder.grounds.narrow, trajectory.first.positionM);
    // A plan may go before another only on ground that the other has not been given.
    if (seconds.some((second) => isInWay(this.named(second)))) return false;
    // A place that went with a plan given up in this tick is void, as the next tick would find.
    if (holder.untilM <= holder.lineM) ledger.order.remove(vin);
    const onSight = ledger.order.vins().filter((other) => other !== vin && !ledger.get(other));
    holder.lateS = 0;
    return !holder.governed || ledger.order.insert(vin, [...firsts, ...onSight], seconds);
  }

  /** A vehicle of an earlier release drives its plan whatever happens, so its way must be clear of all that may stop. */
  isClearFor(vin: string): boolean {
    const holder = this.named(vin);
    if (holder.governed) return true;
    const { narrow } = holder.grounds;
    return [...this.term.vehicles.all()].every((otherTrack) => {
      const other = this.holderOf(otherTrack);
      if (otherTrack.state?.authorityM === undefined || other.follows(holder)) return true;
      const shared = narrow.with(other.grounds.wide);
      if (!shared || other.seenM > shared.toM) return true;
      return other.untilM <= shared.fromM && !this.term.ledger.order.before(otherTrack.vin);
    });
  }

  /** The ground of a vehicle that is off the timetable. No plan is made across it. */
  obstacleOf(track: Track, nowS: number): Obstacle | undefined {
    const { vin, course, state } = track;
    const holder = this.holderOf(track);
    if (this.term.ledger.get(vin) || !(holder.untilM > holder.lineM) || this.isAway(holder, nowS))
      return undefined;
    return { vin, course, fromM: state?.positionM ?? holder.seenM, toM: Infinity };
  }

  tick(lanes: readonly (readonly Holder[])[], roadKnown: boolean, nowS: number): void {
    const { term } = this;
    const { ledger } = term;
    const unordered: Holder[] = [];
    this.roadKnown = roadKnown;
    for (const lane of lanes) {
      let behindUnplanned = false;
      for (const holder of lane) {
        const { track } = holder;
        const plan = ledger.get(track.vin);
        if (plan && holder.governed) {
          const lateS = this.lateS(holder, plan, nowS);
          // A plan with no place in the order is an earlier manager's, and is on that one's clock.
          if (behindUnplanned || lateS > LATEST_S || !ledger.order.before(track.vin)) this.drop(track, nowS);
          else if (lateS > holder.lateS) this.delay(holder, plan, lateS);
        }
        if (ledger.get(track.vin)) {
          if (!holder.governed) unordered.push(holder);
          continue;
        }
        behindUnplanned ||= !track.cleared;
        const placed = ledger.order.before(track.vin);
        if (holder.untilM > holder.lineM && !placed) unordered.push(holder);
        else if (holder.untilM <= holder.lineM && placed) ledger.order.remove(track.vin);
      }
    }
    if (!roadKnown) return;
    this.enrol(unordered);
    // Only a vehicle that takes no authority can be driving a plan that this manager does not know.
    const opensS = ledger.unknownUntilS + ledger.lookahead.exitS;
    if (
      nowS < opensS &&
      lanes.flat().every(({ governed, track }) => governed || (track.placed && !track.state))
    ) {
      ledger.unknownUntilS = -Infinity;
      term.vehicles.changed = true;
      term.scheduleBy(nowS);
    }
  }

  /**
   * Finds a place for those that an earlier manager let into the zone. Each held only ground that those before it had
   * no more use for. So one of them has a free way, and can go first; then one of the rest, and so on.
   */
  private enrol(unordered: Holder[]): void {
    const { order } = this.term.ledger;
    const isFree = (holder: Holder): boolean =>
      holder.governed &&
      unordered.every(
        (other) =>
          other === holder || other.follows(holder) || !other.blocks(holder.grounds.narrow, holder.untilM),
      );
    for (let next = unordered.find(isFree); next; next = unordered.find(isFree)) {
      const holder = next;
      unordered.splice(unordered.indexOf(holder), 1);
      const seconds = order.vins().filter((vin) => {
        const other = this.named(vin);
        return !holder.follows(other) && holder.blocks(other.grounds.narrow, other.untilM);
      });
      const later = order.from(seconds);
      order.insert(
        holder.track.vin,
        order.vins().filter((vin) => !later.has(vin)),
        seconds,
      );
    }
  }

  /** By its own account, by its silence, or because one that it waits for is late. */
  private lateS(holder: Holder, plan: Reservation, nowS: number): number {
    const { ledger } = this.term;
    const { state, heardAtS } = holder.track;
    const ownS = state?.reservationId === plan.id ? (state.lateS ?? 0) : 0;
    let lateS = Math.max(holder.lateS, ownS, nowS - heardAtS - holder.spareS - PATIENCE_S);
    for (const vin of ledger.order.before(plan.vin) ?? []) {
      const first = this.named(vin);
      const its = ledger.get(vin);
      if (its && first.lateS <= lateS) continue;
      if (first.leastM(Infinity) > (holder.grounds.wide.with(first.grounds.wide)?.toM ?? -Infinity)) continue;
      if (its) lateS = Math.max(lateS, first.lateS - this.slackS(its, plan));
      else if (!this.isAway(first, nowS)) return Infinity;
    }
    return lateS;
  }

  private slackS(first: Reservation, second: Reservation): number {
    const known = this.slacks.get(second) ?? new WeakMap<Reservation, number>();
    let spareS = known.get(first);
    if (spareS === undefined) {
      spareS = Math.max(0, slackS(first as Spaced, second as Spaced) - first.padS - second.padS);
      this.slacks.set(second, known.set(first, spareS));
    }
    return spareS;
  }

  private delay(holder: Holder, plan: Reservation, lateS: number): void {
    holder.lateS = plan.lateS = lateS;
    holder.track.plan = plan.trajectory.delayed(lateS);
  }

  private drop(track: Track, nowS: number): void {
    this.term.release(track, 'late');
    this.term.scheduleBy(nowS);
  }

  /** Whether it has left the zone behind, and is driving away. */
  private isAway(holder: Holder, nowS: number): boolean {
    const { track } = holder;
    const { endM, zoneM, to } = track.course.route;
    if (holder.leastM(Infinity) > endM) return true;
    // A queue on a return road may wait for the very vehicle that would join it, so it bars only a full road.
    if (to.nextLane && holder.seenM - track.course.vehicleClass.lengthM > zoneM + JOINING_M) return true;
    return (
      track.cleared && isHeard(track, nowS) && track.state.speedMps > UNDER_WAY_MPS && !track.state.stopByM
    );
  }

  private named(vin: string): Holder {
    return this.holderOf(this.term.vehicles.get(vin) as Track);
  }
}
