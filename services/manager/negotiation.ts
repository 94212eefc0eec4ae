/** The manager's side of the paper's protocol: Request, Change-Request, Acknowledge and Done. */
import { STALE_AFTER_S } from '../../protocol/limits.js';
import type { MessageOf, State } from '../../protocol/messages.js';
import type { Desk } from './desk.js';
import type { Lanes } from './lanes.js';
import type { Reservation } from './ledger/ledger.js';
import { confirmOf, type Scheduler } from './scheduler.js';
import { isHeard, type Track } from './traffic.js';

/** Slack on the radio range, for a leader that asks on the tick in which it crosses it. */
const RANGE_SLACK_M = 5;
/** A withdrawal must leave the vehicle this long to hear the answer before it has to brake. */
const WITHDRAWAL_NOTICE_S = 0.3;

type Request = MessageOf<'request' | 'changeRequest'>;

export class Negotiation {
  constructor(
    private readonly desk: Desk,
    private readonly lanes: Lanes,
    private readonly scheduler: Scheduler,
  ) {}

  /** `mayGrant`: whether the scheduler may run before the answer. */
  request(request: Request, nowS: number, mayGrant: boolean): void {
    const { desk } = this;
    const leader = this.senderOf(request);
    if (!leader) return;
    if (request.positionM < -desk.junction.rules.radioRangeM - RANGE_SLACK_M) {
      return desk.refuse(leader.vin, 'range', 'it is out of radio range');
    }
    const members = this.membersOf(request, leader);
    if (!members)
      return desk.refuse(leader.vin, 'platoon', 'its platoon is not the vehicles behind it in its lane');
    this.acknowledge(request, nowS);
    if (request.seq <= leader.requestSeq) return;
    leader.requestSeq = request.seq;
    desk.report({
      type: 'request',
      vin: leader.vin,
      size: members.length,
      change: request.type === 'changeRequest',
    });
    for (const member of members) member.platoon = leader.vin;

    const reservation = desk.ledger.get(leader.vin);
    if (!reservation) {
      leader.told = undefined;
      this.scheduler.answer(leader, nowS, mayGrant);
    } else if (request.withdrawId === reservation.id) {
      leader.withdrawing = true;
      this.unwind(nowS);
    }
  }

  acknowledged(message: MessageOf<'vehicleAcknowledge'>): void {
    if (this.senderOf(message)) this.desk.outbox.acknowledge(message.sender, message.acknowledgedSeq);
  }

  done(done: MessageOf<'done'>, nowS: number): void {
    const track = this.senderOf(done);
    if (track && !track.cleared) this.lanes.clear(track);
    this.acknowledge(done, nowS);
  }

  /** A State is how a vehicle says that it has a plan, has given one up, or has yet to hear of it. */
  heard(track: Track, state: State, nowS: number): void {
    const { desk } = this;
    const reservation = desk.ledger.get(track.vin);
    if (!reservation) return;
    if (state.declinedId >= reservation.id) {
      desk.release(track, 'declined');
      desk.scheduleBy(nowS);
    } else if (state.reservationId !== reservation.id) {
      // Its Confirm may have died with an earlier manager, or been replaced by a Reject. Only an answer frees it.
      const overdue = state.timeS > reservation.trajectory.first.timeS + STALE_AFTER_S;
      if (overdue && !desk.outbox.pendingFor(track.vin))
        desk.outbox.answer(track, confirmOf(desk, [reservation]), nowS);
    } else if (state.leaderVin !== track.vin && desk.outbox.pendingFor(track.vin)?.type === 'confirm') {
      desk.outbox.forget(track.vin);
    }
  }

  /**
   * Lets withdrawing vehicles go, each only after all that follow it: a committed follower may be deaf,
   * and counts on the vehicle ahead to keep to its plan.
   */
  unwind(nowS: number): void {
    const { ledger, traffic } = this.desk;
    for (const lane of traffic.lanes.values()) {
      if (!lane.some((track) => track.withdrawing)) continue;
      const last = lane.findLast((track) => ledger.get(track.vin)) as Track;
      const reservationId = (ledger.get(last.vin) as Reservation).id;
      for (const track of lane) {
        if (track.withdrawing && !this.canStop(track, nowS)) this.tooLate(track, nowS);
      }
      if (lane.some((track) => track.withdrawing) && last.told?.reason !== 'released') {
        this.desk.reject(last, 'released', nowS, { reservationId });
      }
    }
  }

  private tooLate(track: Track, nowS: number): void {
    track.withdrawing = false;
    this.desk.reject(track, 'tooLate', nowS, { reservationId: this.desk.ledger.get(track.vin)?.id });
  }

  private canStop(track: Track, nowS: number): boolean {
    if (!isHeard(track, nowS)) return false;
    const { positionM, speedMps } = track.state;
    const stoppingM =
      speedMps * WITHDRAWAL_NOTICE_S + speedMps ** 2 / (2 * track.course.planLimits.brakingMps2);
    return positionM + stoppingM < this.desk.conflicts.waitLineM(track.course.route.from.id);
  }

  private senderOf({ sender, boot }: { sender: string; boot: number }): Track | undefined {
    const track = this.desk.traffic.get(sender);
    return track?.boot === boot ? track : undefined;
  }

  /** The members that are still on the road, or undefined if the list cannot be a platoon of this leader. */
  private membersOf({ members }: Request, leader: Track): Track[] | undefined {
    const tracks = members.flatMap(({ vin }) => this.desk.traffic.get(vin) ?? []);
    const inLine = tracks.every(
      (track, i) =>
        i === 0 ||
        (track.course.route.from === leader.course.route.from && track.ticket > tracks[i - 1].ticket),
    );
    return members[0].vin === leader.vin && inLine ? tracks : undefined;
  }

  private acknowledge({ sender, seq }: { sender: string; seq: number }, nowS: number): void {
    this.desk.outbox.tell({ type: 'managerAcknowledge', recipient: sender, acknowledgedSeq: seq }, nowS);
  }
}
