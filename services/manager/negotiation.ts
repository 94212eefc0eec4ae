/** The manager's side of the paper's protocol: Request, Change-Request, Acknowledge and Done. */
import { stoppingM } from '../../protocol/kernel/motion.js';
import { STALE_AFTER_S } from '../../protocol/limits.js';
import type { MessageOf, State } from '../../protocol/messages.js';
import { answered, answerOf, settled, withdrawing } from './state/recall.js';
import type { Term } from './state/term.js';
import type { Lanes } from './traffic/lanes.js';
import type { Reservation } from './ledger/ledger.js';
import { confirmOf, type Scheduler } from './scheduling/scheduler.js';
import { isHeard, type Track } from './state/vehicles.js';

/** Slack on the radio range, for a leader that asks on the tick in which it crosses it. */
const RANGE_SLACK_M = 5;
/** A withdrawal must leave the vehicle this long to hear the answer before it has to brake. */
const WITHDRAWAL_NOTICE_S = 0.3;

/** A promise to stop this much sooner than the last may be what another vehicle waits for. */
const NEWS_M = 0.25;

type Request = MessageOf<'request' | 'changeRequest'>;

function isWithdrawing({ recall }: Track): boolean {
  return recall.stage === 'withdrawing';
}

export class Negotiation {
  constructor(
    private readonly term: Term,
    private readonly lanes: Lanes,
    private readonly scheduler: Scheduler,
  ) {}

  /** `mayGrant`: whether the scheduler may run before the answer. */
  request(request: Request, nowS: number, mayGrant: boolean): void {
    const { term } = this;
    const leader = this.senderOf(request);
    if (!leader) return;
    if (request.positionM < -term.junction.rules.radioRangeM - RANGE_SLACK_M) {
      return term.refuse(leader.vin, 'range', 'it is out of radio range');
    }
    const members = this.membersOf(request, leader);
    if (!members)
      return term.refuse(leader.vin, 'platoon', 'its platoon is not the vehicles behind it in its lane');
    this.acknowledge(request, nowS);
    if (request.seq <= leader.requestSeq) return;
    leader.requestSeq = request.seq;
    term.report({
      type: 'request',
      vin: leader.vin,
      size: members.length,
      change: request.type === 'changeRequest',
    });
    for (const member of members) member.platoon = leader.vin;

    const reservation = term.ledger.get(leader.vin);
    if (!reservation) {
      leader.told = undefined;
      this.scheduler.answer(leader, nowS, mayGrant);
    } else if (request.withdrawId === reservation.id) {
      leader.recall = withdrawing(leader.recall);
      this.unwind(nowS);
    }
  }

  /** Returns whether the vehicle has newly given way to a call-back. */
  acknowledged(message: MessageOf<'vehicleAcknowledge'>): boolean {
    const track = this.senderOf(message);
    if (!track) return false;
    this.term.outbox.acknowledge(message.sender, message.acknowledgedSeq);
    const { declinedId: id, stopByM, seq } = message;
    const { recall } = track;
    if (id !== undefined) track.recall = answered(recall, { id, stopByM, seq });
    if (track.recall === recall) return false;
    const last = answerOf(recall);
    return id !== last?.id || (stopByM ?? 0) < (last?.stopByM ?? 0) - NEWS_M;
  }

  /** `mayForget`: whether this manager is sure to be the one whose record counts. */
  done(done: MessageOf<'done'>, nowS: number, mayForget: boolean): void {
    const track = this.senderOf(done);
    if (done.left) {
      // Only a State says which earlier trips were the sender's own, so it must go on sending those.
      const earlier = (this.term.vehicles.get(done.sender)?.boot ?? Infinity) < done.boot;
      if (!mayForget || earlier) return;
      if (track) this.term.remove(track, 'left', nowS, true);
      else if (!this.term.vehicles.get(done.sender))
        this.term.vehicles.noteDeparture(done.sender, done.boot, Infinity, nowS);
    } else if (track && !track.cleared) {
      this.lanes.clear(track);
    }
    this.acknowledge(done, nowS);
  }

  /** A State is how a vehicle says that it has a plan, has given one up, or has yet to hear of it. */
  heard(track: Track, state: State, nowS: number): void {
    const { term } = this;
    const reservation = term.ledger.get(track.vin);
    if (!reservation) return;
    if (state.declinedId >= reservation.id) {
      term.release(track, 'declined');
      term.scheduleBy(nowS);
    } else if (state.reservationId !== reservation.id) {
      // Its Confirm may have died with an earlier manager, or been replaced by a Reject. Only an answer frees it.
      const overdue = !track.plan || state.timeS > reservation.trajectory.first.timeS + STALE_AFTER_S;
      if (overdue && !term.outbox.pendingFor(track.vin))
        term.outbox.answer(track, confirmOf(term, [reservation]), nowS);
    } else if (state.leaderVin !== track.vin && term.outbox.pendingFor(track.vin)?.type === 'confirm') {
      term.outbox.forget(track.vin);
    }
  }

  /**
   * Lets withdrawing vehicles go, each only after all that follow it: a committed follower may be deaf,
   * and counts on the vehicle ahead to keep to its plan.
   */
  unwind(nowS: number): void {
    const { ledger, vehicles } = this.term;
    for (const lane of vehicles.lanes.values()) {
      if (!lane.some(isWithdrawing)) continue;
      const last = lane.findLast((track) => ledger.get(track.vin)) as Track;
      const reservationId = (ledger.get(last.vin) as Reservation).id;
      for (const track of lane) {
        if (isWithdrawing(track) && !this.canStop(track, nowS)) this.tooLate(track, nowS);
      }
      if (lane.some(isWithdrawing) && last.told?.reason !== 'released') {
        this.term.reject(last, 'released', nowS, { reservationId });
      }
    }
  }

  private tooLate(track: Track, nowS: number): void {
    track.recall = settled(track.recall);
    this.term.reject(track, 'tooLate', nowS, { reservationId: this.term.ledger.get(track.vin)?.id });
  }

  private canStop(track: Track, nowS: number): boolean {
    if (!isHeard(track, nowS)) return false;
    const { positionM, speedMps } = track.state;
    const stopM = positionM + stoppingM(speedMps, track.course.planLimits.brakingMps2, WITHDRAWAL_NOTICE_S);
    return stopM < this.term.conflicts.waitLineM(track.course.route.from.id);
  }

  private senderOf({ sender, boot }: { sender: string; boot: number }): Track | undefined {
    const track = this.term.vehicles.get(sender);
    return track?.boot === boot ? track : undefined;
  }

  /** The members that are still on the road, or undefined if the list cannot be a platoon of this leader. */
  private membersOf({ members }: Request, leader: Track): Track[] | undefined {
    const tracks = members.flatMap(({ vin }) => this.term.vehicles.get(vin) ?? []);
    const inLine = tracks.every(
      (track, i) =>
        i === 0 ||
        (track.course.route.from === leader.course.route.from && track.ticket > tracks[i - 1].ticket),
    );
    return members[0].vin === leader.vin && inLine ? tracks : undefined;
  }

  private acknowledge({ sender, seq }: { sender: string; seq: number }, nowS: number): void {
    this.term.outbox.tell({ type: 'managerAcknowledge', recipient: sender, acknowledgedSeq: seq }, nowS);
  }
}
