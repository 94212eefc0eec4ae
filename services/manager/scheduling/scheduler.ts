/** One round of scheduling: the pool goes to the policy, and the slots that are due go to the ledger. */
import { TICK_S } from '../../../protocol/limits.js';
import type { Reason } from '../../../protocol/messages.js';
import type { Term } from '../state/term.js';
import { grant } from './granting.js';
import type { Hazards } from '../traffic/hazards.js';
import type { Reservation } from '../ledger/ledger.js';
import type { Answer } from '../state/outbox.js';
import { Kind } from '../planning/kinds.js';
import { slotOf } from '../planning/planner.js';
import type { RunningPolicy } from '../policies/running-policy.js';
import { barOf, buildPool, entrantOf, type Entrant } from './pool.js';
import type { Rosters } from '../traffic/rosters.js';
import { Losses } from './losses.js';
import { Surveyor, type Roadside } from './surroundings.js';
import { schedule, type Slot } from './proposals.js';
import { lagBetween, SlotTable, type Booking } from '../planning/timetable.js';
import type { HeardTrack, Track } from '../state/vehicles.js';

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

export function confirmOf(term: Term, reservations: readonly Reservation[]): Answer {
  const plans = reservations.map(({ vin, id, afterVin, afterId, padS, trajectory }) => ({
    vin,
    reservationId: id,
    afterVin,
    afterReservationId: afterId,
    // A plan on a clock that has not been checked covers no error at all, so its vehicle can only decline it.
    clockToleranceS: term.vehicles.get(vin)?.plan ? term.clockAllowanceS + padS : 0,
    knots: trajectory.knots.slice(),
  }));
  return { type: 'confirm', recipient: plans[0].vin, plans };
}

export class Scheduler {
  readonly losses: Losses;
  private readonly surveyor: Surveyor;

  constructor(
    private readonly term: Term,
    private readonly policies: RunningPolicy,
    private readonly rosters: Rosters,
    private readonly hazards: Hazards,
    roadside: Roadside | undefined,
  ) {
    this.losses = new Losses(term, policies);
    this.surveyor = new Surveyor(term, policies, roadside);
  }

  /** Answers a leader's request. One that is not yet due needs no search, since it would not be confirmed anyway. */
  answer(leader: Track, nowS: number, mayGrant: boolean): void {
    const { term } = this;
    const bar = term.closedFor(nowS) ?? barOf(term, leader, nowS);
    if (bar) {
      term.scheduleBy(nowS + TICK_S);
    } else {
      const { planner, noticeS } = entrantOf(term, this.policies.passages, leader as HeardTrack, nowS);
      term.scheduleBy(Math.min(planner.earliestS - noticeS, nowS + LONGEST_PAUSE_S));
      if (mayGrant && planner.earliestS - noticeS <= nowS) {
        this.hazards.survey(nowS, true);
        this.round(nowS);
      }
    }
    if (!leader.told && !term.ledger.get(leader.vin)) term.reject(leader, bar ?? 'wait', nowS);
  }

  round(nowS: number): void {
    const { term, policies } = this;
    term.nextRoundS = nowS + LONGEST_PAUSE_S;
    this.rescue(nowS);
    // A vehicle that a fleet lists, and that has not been heard, may stand anywhere.
    const allKnown = this.rosters.missing().length === 0 && term.ledger.usher?.roadKnown !== false;
    const pool = buildPool(term, policies.passages, allKnown, nowS);
    this.losses.charge(pool);
    for (const [track, reason] of pool.barred) this.advise(track, reason, 0, nowS);
    if (pool.barred.length > 0) term.scheduleBy(nowS + 2 * TICK_S);
    if (pool.lanes.length === 0) return;

    const fixed = this.reservedSlots();
    let slots: Slot[];
    try {
      slots = schedule(policies.policy, pool.lanes, policies.passages, fixed, nowS, this.surveyor);
    } catch (error) {
      policies.fallBack(error);
      return term.scheduleBy(nowS);
    }
    if (policies.thinking) term.scheduleBy(nowS);
    this.losses.propose(pool, slots);
    this.confirmDue(slots, fixed, nowS);

    for (const { entrant, atS } of slots) {
      if (term.ledger.get(entrant.track.vin)) continue;
      term.scheduleBy(Math.max(atS - entrant.noticeS, nowS + TICK_S / 2));
      this.advise(
        entrant.track,
        'wait',
        atS - entrant.planner.earliestS > ADVICE_STEP_S || entrant.track.told?.expectedEntryS ? atS : 0,
        nowS,
      );
    }
    for (const lane of pool.lanes) {
      // A policy may look only at the front of a lane, which has just changed.
      const next = lane.find(({ track }) => !term.ledger.get(track.vin));
      if (next && next !== lane[0] && !slots.some(({ entrant }) => entrant === next)) {
        term.scheduleBy(next.planner.earliestS - next.noticeS);
      }
    }
  }

  private reservedSlots(): SlotTable {
    const { ledger, atlas } = this.term;
    const { passages } = this.policies;
    const bookings: Booking[] = [];
    for (const { vin, course, trajectory, padS, stopper, lateS = 0 } of ledger.all()) {
      const slotS = slotOf(trajectory, passages.of(course).profile) + lateS;
      const kind = stopper && Kind.of(passages, atlas, course, stopper.brakes);
      const of = { vin, courseIndex: course.index, kind, lane: course.route.from.id, padS };
      bookings.push({ of, slotS, earlyS: Math.max(0, slotS - trajectory.timeAt(0)) });
    }
    const opensS = ledger.unknownUntilS + ledger.lookahead.exitS;
    return new SlotTable(passages, bookings, opensS, [...ledger.claims()]);
  }

  private confirmDue(slots: readonly Slot[], table: SlotTable, nowS: number): void {
    const { term } = this;
    const { passages } = this.policies;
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
      const yields = squeezed.some((other) => term.conflicts.cross(other.track.course, track.course));
      fronts.set(laneId, 'closed');
      if (!due || yields) return;

      const window = {
        fromS: atS,
        latestS,
        fit: (fromS: number): number => table.firstFit(candidate, fromS),
      };
      const plan = grant(term, entrant, window, passages.exclusive, nowS);
      if (typeof plan === 'string') {
        this.losses.refuse(track, plan);
        if (plan === 'lane' || plan === 'claimed' || plan === 'noRoom' || together) return;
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
    const { passages } = this.policies;
    if (ahead.entrant.track.platoon !== slot.entrant.track.platoon) return false;
    const trailS = slot.atS - ahead.atS;
    if (adjacent && passages.exclusive && trailS < ZONE_KEPT_S) return true;
    return trailS <= lagBetween(passages, ahead.entrant.candidate, slot.entrant.candidate) + SPLIT_SLACK_S;
  }

  /** Gives a vehicle that had to stop past its wait line the first plan that fits, whatever the policy. */
  private rescue(nowS: number): void {
    const { term } = this;
    const { passages } = this.policies;
    if (this.hazards.stranded.length === 0 || term.orders.stopped) return;
    term.scheduleBy(nowS + 2 * TICK_S);
    if (this.rosters.missing().length > 0) return;
    for (const track of this.hazards.stranded) {
      if (term.ledger.get(track.vin) || nowS < term.ledger.unknownUntilS || barOf(term, track, nowS))
        continue;
      const entrant = entrantOf(term, passages, track as HeardTrack, nowS);
      if (entrant.track.state.speedMps > 0.01) continue;
      const window = {
        fromS: entrant.planner.earliestS,
        latestS: Infinity,
        fit: (fromS: number): number => fromS,
      };
      const plan = grant(term, entrant, window, passages.exclusive, nowS);
      if (typeof plan === 'string') continue;
      this.granted(plan, entrant);
      this.confirm([plan], nowS);
      // Its whole way out is an obstacle to the next.
      this.hazards.survey(nowS, true);
      return;
    }
  }

  /** Reports a grant and returns its slot. */
  private granted(plan: Reservation, { track, passage }: Entrant): number {
    const { vin, id, trajectory } = plan;
    const slotS = slotOf(trajectory, passage.profile);
    track.told = undefined;
    this.surveyor.follow(track);
    this.term.report({
      type: 'confirm',
      vin,
      reservationId: id,
      slotS,
      delayS: Math.max(0, slotS - track.idealS),
      ...this.losses.grant(track, plan, slotS),
    });
    return slotS;
  }

  private confirm(plans: readonly Reservation[], nowS: number): void {
    const { term } = this;
    const [leader, ...followers] = plans.map(({ vin }) => term.vehicles.get(vin) as HeardTrack);
    term.outbox.answer(leader, confirmOf(term, plans), nowS);
    followers.forEach((follower, i) => {
      const own = confirmOf(term, [plans[i + 1]]);
      if (follower.state.leaderVin === leader.vin) term.outbox.answerIfMissed(follower, own, nowS);
      else term.outbox.answer(follower, own, nowS);
    });
  }

  /** Tells a leader why it waits and until when, if that is news. */
  private advise(track: Track, reason: Reason, expectedEntryS: number, nowS: number): void {
    if (track.platoon !== track.vin) return;
    const { told } = track;
    const stepS = Math.max(ADVICE_STEP_S, (expectedEntryS - nowS - 20) / 5);
    if (told?.reason === reason && Math.abs(told.expectedEntryS - expectedEntryS) < stepS) return;
    this.term.reject(track, reason, nowS, { expectedEntryS });
  }
}
