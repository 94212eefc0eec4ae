/** One round of scheduling: the pool goes to the policy, and the slots that are due go to the ledger. */
import { TICK_S } from '../../protocol/limits.js';
import type { Reason } from '../../protocol/messages.js';
import type { Desk } from './desk.js';
import { grant } from './granting.js';
import type { Hazards } from './hazards.js';
import type { Reservation } from './ledger/ledger.js';
import type { Answer } from './outbox.js';
import { slotOf } from './planner.js';
import type { PolicySlot } from './policies/slot.js';
import { barOf, buildPool, clockAllowanceS, entrantOf, type Entrant } from './pool.js';
import type { Rosters } from './rosters.js';
import { schedule, type Slot } from './schedule.js';
import { lagBetween, SlotTable, type Booking } from './timetable.js';
import type { HeardTrack, Track } from './traffic.js';

const LONGEST_PAUSE_S = 2;
/** Slots that are nearly due are confirmed with those that are, to save a round. */
const NEARLY_DUE_S = 0.3;
/** A member whose slot trails the one ahead by more than this, beyond what it must, splits off. */
const SPLIT_SLACK_S = 0.5;
/** Under the zone rule a gap shorter than this is of no use to crossing traffic, so the platoon keeps it. */
const ZONE_KEPT_S = 4;
/** A leader hears of its expected slot when that moves by this much, or a fifth of the wait. */
const ADVICE_STEP_S = 1.5;
/** A slow starter needs a wider gap than the timetable shows. After this long, its rivals wait for it. */
const SQUEEZED_OUT_S = 2;

export function confirmOf(desk: Desk, reservations: readonly Reservation[]): Answer {
  const plans = reservations.map(({ vin, id, afterVin, afterId, padS, trajectory }) => ({
    vin,
    reservationId: id,
    afterVin,
    afterReservationId: afterId,
    clockToleranceS: clockAllowanceS(desk) + padS,
    knots: trajectory.knots.slice(),
  }));
  return { type: 'confirm', recipient: plans[0].vin, plans };
}

export class Scheduler {
  constructor(
    private readonly desk: Desk,
    private readonly policies: PolicySlot,
    private readonly rosters: Rosters,
    private readonly hazards: Hazards,
  ) {}

  /** Answers a leader's request. One that is not yet due needs no search, since it would not be confirmed anyway. */
  answer(leader: Track, nowS: number, mayGrant: boolean): void {
    const { desk } = this;
    const bar = desk.closedFor(nowS) ?? barOf(desk, leader, nowS);
    if (bar) {
      desk.scheduleBy(nowS + TICK_S);
    } else {
      const { planner, noticeS } = entrantOf(desk, this.policies.crossings, leader as HeardTrack, nowS);
      desk.scheduleBy(Math.min(planner.earliestS - noticeS, nowS + LONGEST_PAUSE_S));
      if (mayGrant && planner.earliestS - noticeS <= nowS) {
        this.hazards.survey(nowS);
        this.round(nowS);
      }
    }
    if (!leader.told && !desk.ledger.get(leader.vin)) desk.reject(leader, bar ?? 'wait', nowS);
  }

  round(nowS: number): void {
    const { desk, policies } = this;
    desk.nextRoundS = nowS + LONGEST_PAUSE_S;
    this.rescue(nowS);
    const pool = buildPool(
      desk,
      policies.crossings,
      (laneId) => this.rosters.missing(laneId).length === 0,
      nowS,
    );
    for (const [track, reason] of pool.barred) this.advise(track, reason, 0, nowS);
    if (pool.barred.length > 0) desk.scheduleBy(nowS + 2 * TICK_S);
    if (pool.lanes.length === 0) return;

    const fixed = this.reservedSlots();
    let slots: Slot[];
    try {
      slots = schedule(policies.policy, pool.lanes, policies.crossings, fixed, nowS);
    } catch (error) {
      policies.fallBack(error);
      return desk.scheduleBy(nowS);
    }
    this.confirmDue(slots, fixed, nowS);

    for (const { entrant, atS } of slots) {
      if (desk.ledger.get(entrant.track.vin)) continue;
      desk.scheduleBy(Math.max(atS - entrant.noticeS, nowS + TICK_S / 2));
      this.advise(
        entrant.track,
        'wait',
        atS - entrant.planner.earliestS > ADVICE_STEP_S || entrant.track.told?.expectedEntryS ? atS : 0,
        nowS,
      );
    }
    for (const lane of pool.lanes) {
      // A policy may look only at the front of a lane, which has just changed.
      const next = lane.find(({ track }) => !desk.ledger.get(track.vin));
      if (next && next !== lane[0] && !slots.some(({ entrant }) => entrant === next)) {
        desk.scheduleBy(next.planner.earliestS - next.noticeS);
      }
    }
  }

  private reservedSlots(): SlotTable {
    const { ledger } = this.desk;
    const bookings: Booking[] = [];
    for (const { course, trajectory, padS } of ledger.all()) {
      const slotS = slotOf(trajectory, this.policies.crossings.of(course).profile);
      const of = { courseIndex: course.index, lane: course.route.from.id, padS };
      bookings.push({ of, slotS, earlyS: Math.max(0, slotS - trajectory.timeAt(0)) });
    }
    return new SlotTable(this.policies.crossings, bookings, ledger.unknownUntilS + ledger.horizon.exitS);
  }

  private confirmDue(slots: readonly Slot[], table: SlotTable, nowS: number): void {
    const { desk } = this;
    const { crossings } = this.policies;
    /** For each lane, the last slot confirmed in this round and its platoon's plans. */
    const fronts = new Map<string, { slot: Slot; plans: Reservation[] } | 'closed'>();
    const platoons: Reservation[][] = [];
    const squeezed: Entrant[] = [];
    slots.forEach((slot, i) => {
      const { entrant, atS, latestS } = slot;
      const { track, candidate } = entrant;
      const laneId = track.course.route.from.id;
      const front = fronts.get(laneId);
      if (front === 'closed') return;
      const together = front !== undefined && this.goTogether(front.slot, slot, slots[i - 1] === front.slot);
      const due = together || atS - entrant.noticeS <= nowS + NEARLY_DUE_S;
      const yields = squeezed.some((other) => desk.conflicts.cross(other.track.course, track.course));
      fronts.set(laneId, 'closed');
      if (!due || yields) return;

      const window = {
        fromS: atS,
        latestS,
        fit: (fromS: number): number => table.firstFit(candidate, fromS),
      };
      const plan = grant(desk, entrant, window, crossings.exclusive, nowS);
      if (typeof plan === 'string') {
        if (plan === 'lane' || together) return;
        track.squeezedSinceS ??= nowS;
        if (nowS - track.squeezedSinceS > SQUEEZED_OUT_S) squeezed.push(entrant);
        return;
      }
      track.squeezedSinceS = undefined;
      table.book(candidate, this.granted(plan, entrant));
      const plans = together ? front.plans : [];
      if (plans.push(plan) === 1) platoons.push(plans);
      fronts.set(laneId, { slot, plans });
    });
    for (const plans of platoons) this.confirm(plans, nowS);
  }

  /** Whether a member goes in the same Confirm as the one ahead. `adjacent`: the policy put nobody between them. */
  private goTogether(ahead: Slot, slot: Slot, adjacent: boolean): boolean {
    const { crossings } = this.policies;
    if (ahead.entrant.track.platoon !== slot.entrant.track.platoon) return false;
    const trailS = slot.atS - ahead.atS;
    if (adjacent && crossings.exclusive && trailS < ZONE_KEPT_S) return true;
    return trailS <= lagBetween(crossings, ahead.entrant.candidate, slot.entrant.candidate) + SPLIT_SLACK_S;
  }

  /** Gives a vehicle that had to stop past its wait line the first plan that fits, whatever the policy. */
  private rescue(nowS: number): void {
    const { desk } = this;
    const { crossings } = this.policies;
    for (const track of this.hazards.stranded) {
      if (desk.ledger.get(track.vin) || nowS < desk.ledger.unknownUntilS || barOf(desk, track, nowS))
        continue;
      const entrant = entrantOf(desk, crossings, track as HeardTrack, nowS);
      desk.scheduleBy(nowS + TICK_S);
      if (entrant.track.state.speedMps > 0.01) continue;
      const window = {
        fromS: entrant.planner.earliestS,
        latestS: Infinity,
        fit: (fromS: number): number => fromS,
      };
      const plan = grant(desk, entrant, window, crossings.exclusive, nowS);
      if (typeof plan === 'string') continue;
      this.granted(plan, entrant);
      this.confirm([plan], nowS);
    }
  }

  /** Reports a grant and returns its slot. */
  private granted({ vin, id, trajectory }: Reservation, { track, crossing }: Entrant): number {
    const slotS = slotOf(trajectory, crossing.profile);
    track.told = undefined;
    this.desk.report({
      type: 'confirm',
      vin,
      reservationId: id,
      slotS,
      delayS: Math.max(0, slotS - track.idealS),
    });
    return slotS;
  }

  private confirm(plans: readonly Reservation[], nowS: number): void {
    const { desk } = this;
    const [leader, ...followers] = plans.map(({ vin }) => desk.traffic.get(vin) as HeardTrack);
    desk.outbox.answer(leader, confirmOf(desk, plans), nowS);
    followers.forEach((follower, i) => {
      const own = confirmOf(desk, [plans[i + 1]]);
      if (follower.state.leaderVin === leader.vin) desk.outbox.answerIfMissed(follower, own, nowS);
      else desk.outbox.answer(follower, own, nowS);
    });
  }

  /** Tells a leader why it waits and until when, if that is news. */
  private advise(track: Track, reason: Reason, expectedEntryS: number, nowS: number): void {
    if (track.platoon !== track.vin) return;
    const { told } = track;
    const stepS = Math.max(ADVICE_STEP_S, (expectedEntryS - nowS - 20) / 5);
    if (told?.reason === reason && Math.abs(told.expectedEntryS - expectedEntryS) < stepS) return;
    this.desk.reject(track, reason, nowS, { expectedEntryS });
  }
}
