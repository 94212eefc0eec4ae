/** One term of an active manager: its parts, and the order in which messages and ticks reach them. */
import type { Message } from '../../protocol/messages.js';
import type { Term } from './state/term.js';
import { Authorities } from './authority/authorities.js';
import { Hazards } from './traffic/hazards.js';
import { Lanes } from './traffic/lanes.js';
import { Negotiation } from './negotiation.js';
import { People } from './people/people.js';
import type { RunningPolicy } from './policies/running-policy.js';
import { relayStop } from './traffic/obedience.js';
import { Rosters } from './traffic/rosters.js';
import { Scheduler } from './scheduling/scheduler.js';

export class Dispatcher {
  readonly rosters: Rosters;
  readonly lanes: Lanes;
  readonly hazards: Hazards;
  /** Only under `failSafe`. */
  readonly authorities: Authorities | undefined;
  readonly people: People | undefined;
  readonly scheduler: Scheduler;
  private readonly negotiation: Negotiation;

  constructor(
    readonly term: Term,
    policies: RunningPolicy,
  ) {
    this.rosters = new Rosters(term);
    this.lanes = new Lanes(term, this.rosters);
    this.people = term.junction.spec.roadside && new People(term, policies);
    this.authorities = term.junction.rules.failSafe ? new Authorities(term) : undefined;
    this.hazards = new Hazards(term, this.people, this.authorities?.turns);
    this.scheduler = new Scheduler(term, policies, this.rosters, this.hazards, this.people);
    this.negotiation = new Negotiation(term, this.lanes, this.scheduler);
  }

  /** Without a lease it keeps up with events, but gives out no place and no plan. */
  receive(message: Message, nowS: number, leased: boolean): void {
    switch (message.type) {
      case 'state': {
        const track = this.lanes.hear(message, nowS);
        if (!track) return;
        this.authorities?.of(track).hear(message);
        this.negotiation.heard(track, message, nowS);
        // News of trouble does not wait for the tick.
        if (message.trouble && message.trouble !== track.offPlan) this.hazards.survey(nowS, leased);
        return;
      }
      case 'request':
      case 'changeRequest':
        return this.negotiation.request(message, nowS, leased);
      case 'vehicleAcknowledge':
        if (this.negotiation.acknowledged(message)) this.hazards.survey(nowS, leased);
        return;
      case 'done':
        return this.negotiation.done(message, nowS, leased);
      case 'join':
        if (leased) this.lanes.join(message, nowS);
        return;
      case 'ping':
        return this.term.outbox.tell(
          { type: 'pong', recipient: message.sender, sentAtS: message.sentAtS },
          nowS,
        );
      case 'roster':
        return this.rosters.receive(message, nowS);
      case 'report':
        if (this.people?.hear(message, nowS)) this.hazards.survey(nowS, leased);
        return;
      default:
        return;
    }
  }

  tick(nowS: number, leased: boolean): void {
    this.hazards.survey(nowS, leased);
    this.people?.tick(leased, this.lanes.isKnown(undefined, nowS), nowS);
    if (!leased) return;
    this.authorities?.tick(
      {
        roadKnown: this.lanes.isComplete(nowS),
        watched: this.people?.isWatched(nowS) ?? true,
        hazards: this.hazards.hazards,
      },
      nowS,
    );
    if (this.term.orders.stopped) relayStop(this.term, nowS);
    this.lanes.correct(nowS);
    this.negotiation.unwind(nowS);
    if (nowS >= this.term.nextRoundS) this.scheduler.round(nowS);
    this.term.outbox.resend(nowS);
  }
}
