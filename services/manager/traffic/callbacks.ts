/**
 * Tells every moving vehicle that a hazard threatens where to stop.
 *
 * A vehicle that is called back is itself a hazard to those planned after it, so the threats are followed to their
 * end in one go, and all hear at the same moment.
 *
 * That is right when the hazard is certain. A silence may be nothing but a radio, though, and then the call-back
 * would be the only danger on the road: a vehicle that brakes is hit by one behind that has lost its radio too. So
 * for a silence the order is reversed. A vehicle is called back only once all that it would endanger have promised
 * to stop short of it, and it is told the furthest place at which it may stop. Answers come at once, so with a
 * working radio the whole chain takes a few round trips; and with none, everybody drives their plan.
 */
import { TICK_S } from '../../../protocol/limits.js';
import { answerOf, orderOf, told } from '../state/recall.js';
import type { Term } from '../state/term.js';
import { hazardOf, isSilent, moverOf, type Hazard, type Mover } from './outlook.js';
import { threatTo } from './threats.js';

const SPARE_M = 1;
/** A vehicle that is stopping is still told of a hazard this far beyond where it has promised to stop. */
const REMIND_WITHIN_M = 10;

interface Order {
  obstacleM: number;
  certain: boolean;
  /** Where it may stop at the furthest, if it is called back for a silence. */
  latestStopM: number;
  /** Somebody that it would endanger has yet to give way. */
  blocked: boolean;
}

/**
 * A lagging body promises little, since it must allow for the worst of itself. But one that has answered an order to
 * stop behind the vehicle ahead in its lane is already braking as hard as that takes, before that vehicle begins to.
 */
function isBrakingBehind({ track, planId }: Mover, ahead: Hazard, obstacleM: number): boolean {
  const { course } = track;
  const yielded = answerOf(track.recall);
  const answered = planId === 0 && yielded?.stopByM !== undefined && yielded.toldM <= obstacleM + SPARE_M;
  return answered && yielded.id >= track.lastReservationId && course.route.from === ahead.course?.route.from;
}

export class Callbacks {
  constructor(private readonly term: Term) {}

  send(hazards: readonly Hazard[], nowS: number): void {
    const movers = [...this.term.vehicles.all()].flatMap((track) =>
      track.state?.brakes ? [] : (moverOf(this.term, track, nowS) ?? []),
    );
    const orders = new Map<Mover, Order>();
    const queue = hazards.map((hazard) => ({ hazard, of: undefined as Order | undefined }));
    for (const { hazard, of } of queue) {
      for (const mover of movers) {
        const obstacleM = threatTo(this.term, mover, hazard, of !== undefined);
        if (obstacleM === undefined || obstacleM > mover.reachM + REMIND_WITHIN_M) continue;
        if (of && obstacleM < mover.reachM - 1e-6 && !isBrakingBehind(mover, hazard, obstacleM))
          of.blocked = true;
        let order = orders.get(mover);
        const news = !order || (hazard.certain && !order.certain);
        order ??= { obstacleM, certain: false, latestStopM: Infinity, blocked: false };
        orders.set(mover, order);
        order.obstacleM = Math.min(order.obstacleM, obstacleM);
        order.certain ||= hazard.certain;
        if (news && mover.planId !== 0)
          queue.push({ hazard: this.ifCalledBack(mover, order, nowS), of: order });
      }
    }
    for (const [mover, order] of orders) if (this.mayTell(mover, order, nowS)) this.tell(mover, order, nowS);
  }

  private ifCalledBack({ track, lineM, hardStopM, gentleStopM }: Mover, order: Order, nowS: number): Hazard {
    const keepsOut = hardStopM + SPARE_M <= lineM;
    order.latestStopM = keepsOut ? lineM : hardStopM + SPARE_M;
    const toM = order.certain && !keepsOut ? gentleStopM : order.latestStopM;
    // Nobody can say whether a silent vehicle will hear, so what follows from telling it is never certain.
    const silent = !track.state || isSilent(this.term, track, nowS);
    return hazardOf(this.term, track, silent ? Infinity : toM, order.certain && !silent);
  }

  /** A plan that another manager granted may have vehicles behind it that this one has never heard of. */
  private mayTell({ track, planId }: Mover, { certain, blocked }: Order, nowS: number): boolean {
    // One that has never been heard may be far past the place that it would be told to stop at.
    if (!track.state) return false;
    if (certain || planId === 0) return true;
    return !blocked && !track.inherited && !isSilent(this.term, track, nowS);
  }

  /** Each tick, and never resent: old news of a hazard would do harm. */
  private tell({ track, planId }: Mover, { obstacleM, certain, latestStopM }: Order, nowS: number): void {
    const { outbox, junction } = this.term;
    const last = orderOf(track.recall);
    if (last && nowS - last.atS < TICK_S / 2 && last.obstacleM <= obstacleM) return;
    track.recall = told(track.recall, { atS: nowS, obstacleM });
    if (track.told?.reason !== 'hazard')
      this.term.report({ type: 'reject', vin: track.vin, reason: 'hazard' });
    track.told = { reason: 'hazard', expectedEntryS: 0 };
    const precaution = !certain && planId !== 0;
    const endM = track.course.route.endM + junction.rules.standstillGapM;
    outbox.tell(
      {
        type: 'reject',
        recipient: track.vin,
        reason: 'hazard',
        expectedEntryS: 0,
        reservationId: planId || track.lastReservationId,
        obstacleM: precaution ? Math.min(obstacleM, latestStopM) : obstacleM,
        latestStopM: precaution ? Math.min(latestStopM, endM + 100) : undefined,
      },
      nowS,
    );
  }
}
