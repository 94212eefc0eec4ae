/** One term of an active manager: its parts, and the order in which messages and ticks reach them. */
import type { Message } from '../../protocol/messages.js';
import type { Desk } from './desk.js';
import { Hazards } from './hazards.js';
import { Lanes } from './lanes.js';
import { Negotiation } from './negotiation.js';
import type { PolicySlot } from './policies/slot.js';
import { Rosters } from './rosters.js';
import { Scheduler } from './scheduler.js';

export class Office {
  readonly rosters: Rosters;
  readonly lanes: Lanes;
  readonly hazards: Hazards;
  private readonly scheduler: Scheduler;
  private readonly negotiation: Negotiation;

  constructor(
    readonly desk: Desk,
    policies: PolicySlot,
  ) {
    this.rosters = new Rosters(desk);
    this.lanes = new Lanes(desk, this.rosters);
    this.hazards = new Hazards(desk);
    this.scheduler = new Scheduler(desk, policies, this.rosters, this.hazards);
    this.negotiation = new Negotiation(desk, this.lanes, this.scheduler);
  }

  /** Without a lease it keeps up with events, but gives out no place and no plan. */
  receive(message: Message, nowS: number, leased: boolean): void {
    switch (message.type) {
      case 'state': {
        const track = this.lanes.hear(message, nowS);
        if (track) this.negotiation.heard(track, message, nowS);
        return;
      }
      case 'request':
      case 'changeRequest':
        return this.negotiation.request(message, nowS, leased);
      case 'vehicleAcknowledge':
        return this.negotiation.acknowledged(message);
      case 'done':
        return this.negotiation.done(message, nowS);
      case 'join':
        if (leased) this.lanes.join(message, nowS);
        return;
      case 'ping':
        return this.desk.outbox.tell(
          { type: 'pong', recipient: message.sender, sentAtS: message.sentAtS },
          nowS,
        );
      case 'roster':
        return this.rosters.receive(message, nowS);
      default:
        return;
    }
  }

  tick(nowS: number, leased: boolean): void {
    this.hazards.survey(nowS);
    if (!leased) return;
    this.lanes.correct(nowS);
    this.negotiation.unwind(nowS);
    if (nowS >= this.desk.nextRoundS) this.scheduler.round(nowS);
    this.desk.outbox.resend(nowS);
  }
}
