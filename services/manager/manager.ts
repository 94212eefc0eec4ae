/**
 * The intersection manager as a state machine. election.ts decides when it is in office, takeover.ts what it
 * may trust then, and dispatcher.ts routes the traffic's messages.
 */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Message, MessageOf, MessageType, Role, Status } from '../../protocol/messages.js';
import type { Core, Port } from '../../protocol/port.js';
import type { Topics } from '../../protocol/topics.js';
import { dropOldest } from '../runtime/bounded.js';
import { InputError } from '../runtime/errors.js';
import { Term } from './state/term.js';
import { Election } from './election.js';
import type { ManagerEvent } from './events.js';
import { Separation } from './ledger/separation.js';
import { Dispatcher } from './dispatcher.js';
import { obey, statusOf, type Outcome } from './operator.js';
import { OrderBook } from './state/order-book.js';
import { Outbox } from './state/outbox.js';
import { RunningPolicy, type PolicyOptions } from './policies/running-policy.js';
import { Saver, type BackgroundStore } from './state/saver.js';
import { Takeover } from './takeover.js';
import type { RollCall } from './traffic/rosters.js';

const STATUS_EVERY_S = 0.5;
const COMMANDS_REMEMBERED = 64;

export interface ManagerOptions extends PolicyOptions {
  /** Unique to this life of this process. */
  readonly id: string;
  readonly topics: Topics;
  readonly junction: Junction;
  readonly port: Port;
  readonly store?: BackgroundStore;
  /** The broker is as new as this manager, so nothing can have been granted before. */
  readonly fresh?: boolean;
  /** False when nobody can be watching. */
  readonly publishesStatus?: boolean;
  onEvent?(event: ManagerEvent): void;
}

function namesOf({ realVehicles, fleets }: RollCall): string {
  return [...realVehicles.map(({ vin }) => vin), ...fleets].join('/');
}

export class Manager implements Core {
  private readonly report: (event: ManagerEvent) => void;
  private readonly election: Election;
  private readonly separation: Separation;
  private readonly policies: RunningPolicy;
  private readonly outbox: Outbox;
  private readonly saver: Saver;
  private readonly takeover: Takeover;
  private readonly orders = new OrderBook();
  private readonly outcomes = new Map<string, Outcome>();
  private dispatcher: Dispatcher | undefined;
  private mapDue = false;
  /** The real vehicles and fleets that the last map listed. */
  private listed = '';
  private reportedRole: Role = 'standby';
  private lastLeasedS = -Infinity;
  private statusAtS = -Infinity;

  constructor(private readonly options: ManagerOptions) {
    this.report = (event) => options.onEvent?.(event);
    this.election = new Election(options.id);
    this.separation = Separation.of(options.junction);
    this.policies = new RunningPolicy(this.separation, options, this.report);
    this.outbox = new Outbox(options.id, options.topics, this.report);
    this.saver = new Saver(options.store);
    this.takeover = new Takeover(options);
  }

  get role(): Role {
    return this.election.role;
  }

  get policy(): string {
    return this.policies.name;
  }

  holdsLease(nowS: number): boolean {
    return this.election.holdsLease(nowS);
  }

  /** Undefined while it stands by. */
  status(nowS: number): Status | undefined {
    return this.dispatcher && statusOf(this.dispatcher, this.policies, nowS);
  }

  /** A restarted broker may have lost the retained map, and so may one that someone has cleared. */
  reconnected(): void {
    this.mapDue = true;
  }

  /** Call when the store stops being busy, so that what waited for it need not wait for a tick too. */
  saved(nowS: number): void {
    this.flush(nowS);
  }

  /** For real time, after `start`: does slow work before there are vehicles waiting on it. */
  warmUp(): void {
    this.policies.passages.warmUp();
  }

  start(): void {
    const { port, topics, policy, store } = this.options;
    if (!this.policies.set(policy)) {
      throw new InputError(`unknown policy "${policy}"; the policies are ${this.policies.names.join(', ')}`);
    }
    this.election.noteEpoch(store?.load()?.epoch ?? 0);
    const { map, heartbeat, status, command } = topics;
    for (const filter of [
      map,
      heartbeat,
      status,
      command,
      topics.stop,
      topics.orders,
      topics.up('+'),
      topics.state('+'),
      topics.roster('+'),
    ]) {
      port.subscribe(filter);
    }
    // A broker that was set up before there were roadside units may refuse their topics.
    if (this.options.junction.spec.roadside) port.subscribe(topics.report);
  }

  receive(message: Message, nowS: number): void {
    switch (message.type) {
      case 'heartbeat':
        this.election.hear(message, nowS);
        return this.followElection(nowS);
      case 'map':
        this.takeover.hearMap(message);
        return this.election.noteEpoch(message.boot);
      case 'status':
        if (message.sender !== this.options.id) this.takeover.hearRival(message);
        return;
      case 'stop':
      case 'orders':
        return this.orders.hear(message, this.dispatcher !== undefined);
      case 'command':
        if (this.dispatcher && this.holdsLease(nowS)) this.command(message, this.dispatcher, nowS);
        break;
      default:
        this.dispatcher?.receive(message, nowS, this.holdsLease(nowS));
    }
    if (!this.outbox.empty) this.flush(nowS, message.type);
  }

  /** Takes the true time: a manager that was paused must not catch up on the ticks that it missed. */
  tick(nowS: number): void {
    const { topics, publishesStatus = true } = this.options;
    this.election.tick(nowS);
    this.followElection(nowS);
    const leased = this.holdsLease(nowS);
    // `flush` would send a due map too, but only after the heartbeat.
    if (leased && this.mapDue) this.sendMap(nowS);
    this.outbox.send(topics.heartbeat, { type: 'heartbeat', role: this.role }, nowS);
    this.dispatcher?.rosters.removeGone(nowS);
    this.dispatcher?.tick(nowS, leased);
    if (this.dispatcher && leased && publishesStatus && nowS - this.statusAtS >= STATUS_EVERY_S - 1e-2) {
      this.statusAtS = nowS;
      this.outbox.send(
        topics.status,
        { type: 'status', ...statusOf(this.dispatcher, this.policies, nowS) },
        nowS,
      );
    }
    this.flush(nowS);
  }

  private rollCall(): RollCall {
    return this.dispatcher?.rosters.rollCall() ?? { realVehicles: [], fleets: [] };
  }

  private sendMap(nowS: number): void {
    const { topics, junction } = this.options;
    const rollCall = this.rollCall();
    this.mapDue = false;
    this.listed = namesOf(rollCall);
    this.outbox.send(topics.map, { type: 'map', junction: junction.spec, ...rollCall }, nowS);
  }

  private command(command: MessageOf<'command'>, dispatcher: Dispatcher, nowS: number): void {
    const { sender: commandSender, boot, seq: commandSeq, action } = command;
    const key = `${commandSender}/${boot}/${commandSeq}`;
    let outcome = this.outcomes.get(key);
    if (!outcome) {
      this.outcomes.set(key, (outcome = obey(command, dispatcher, this.policies, nowS)));
      dropOldest(this.outcomes, COMMANDS_REMEMBERED);
      if (action !== 'status') this.report({ type: 'command', action, ...outcome });
    }
    const status = statusOf(dispatcher, this.policies, nowS);
    this.outbox.send(
      this.options.topics.reply,
      { type: 'reply', commandSender, commandSeq, ...outcome, status },
      nowS,
    );
  }

  private followElection(nowS: number): void {
    const { role, epoch } = this.election;
    if (role === this.reportedRole) return;
    this.reportedRole = role;
    if (this.dispatcher) this.takeover.end(this.dispatcher.term, this.policy, this.lastLeasedS);
    this.dispatcher = undefined;
    this.outbox.forgetAll();
    this.outbox.epoch = epoch;
    this.report({ type: 'role', role, epoch });
    if (role === 'active') this.dispatcher = this.takeOffice(nowS);
  }

  private takeOffice(nowS: number): Dispatcher {
    const term = new Term(this.separation, this.options.exclusive, this.outbox, this.report, this.orders);
    const dispatcher = new Dispatcher(term, this.policies);
    const roadKnown = this.takeover.begin(dispatcher, this.policies, this.election.rivalEpoch, nowS);
    if (!roadKnown) {
      dispatcher.lanes.listenFirst(this.takeover.listed, nowS);
      dispatcher.people?.inherit(nowS);
    }
    this.mapDue = true;
    return dispatcher;
  }

  /**
   * Saves first: nothing may be said that a restart would not remember. Without the lease it neither saves, since
   * the record may be a rival's by now, nor lets go of what has waited.
   */
  private flush(nowS: number, answering?: MessageType): void {
    const { outbox, saver } = this;
    const { port } = this.options;
    const term = this.dispatcher?.term;
    const due = term && this.holdsLease(nowS) && this.orders.due(outbox.epoch, nowS);
    if (due) outbox.send(this.options.topics.orders, { type: 'orders', ...due.orders }, nowS);
    if (due && due.changed) term.vehicles.changed = true;
    if (term?.vehicles.changed) {
      term.vehicles.changed = false;
      saver.noteChange();
      this.mapDue ||= this.listed !== namesOf(this.rollCall());
    }
    if (term && this.holdsLease(nowS)) {
      this.lastLeasedS = nowS;
      if (this.mapDue) this.sendMap(nowS);
      saver.saveIfDue(() => this.takeover.snapshot(term, this.policy, nowS), nowS);
      outbox.confirmWaitS = saver.waitS(nowS);
      outbox.release(port, saver, nowS);
    }
    outbox.flush(port, saver, answering);
  }
}
