/**
 * The intersection manager as a state machine. This file decides when it is in office and what it may
 * trust then; office.ts routes the traffic's messages.
 */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Message, MessageOf, Role, Status } from '../../protocol/messages.js';
import type { Core, Port } from '../../protocol/port.js';
import type { Topics } from '../../protocol/topics.js';
import { dropOldest } from '../runtime/bounded.js';
import { InputError } from '../runtime/errors.js';
import { Desk } from './desk.js';
import { Election } from './election.js';
import type { ManagerEvent } from './events.js';
import { Separation } from './ledger/separation.js';
import { Office } from './office.js';
import { obey, statusOf, type Outcome } from './operator.js';
import { Outbox } from './outbox.js';
import { PolicySlot, type PolicyOptions } from './policies/slot.js';
import {
  hashOf,
  restoreVehicles,
  SNAPSHOT_VERSION,
  storedVehicles,
  type Snapshot,
  type SnapshotStore,
} from './snapshot.js';

const STATUS_EVERY_S = 0.5;
/** An idle manager saves this often, to show that no other can have been in office since. */
const SAVE_EVERY_S = 3;
const COMMANDS_REMEMBERED = 64;

export interface ManagerOptions extends PolicyOptions {
  /** Unique to this life of this process. */
  readonly id: string;
  readonly topics: Topics;
  readonly junction: Junction;
  readonly port: Port;
  readonly store?: SnapshotStore;
  /** The broker is as new as this manager, so nothing can have been granted before. */
  readonly fresh?: boolean;
  /** False when nobody can be watching. */
  readonly publishesStatus?: boolean;
  onEvent?(event: ManagerEvent): void;
}

export class Manager implements Core {
  private readonly report: (event: ManagerEvent) => void;
  private readonly election: Election;
  private readonly separation: Separation;
  private readonly policies: PolicySlot;
  private readonly outbox: Outbox;
  private readonly junctionHash: string;
  private readonly outcomes = new Map<string, Outcome>();
  private office: Office | undefined;
  /** The end of this manager's last term, and what the manager in office since has published. */
  private memory: Snapshot | undefined;
  private rivalStatus: MessageOf<'status'> | undefined;
  private mapEpoch = 0;
  private mapDue = false;
  private reportedRole: Role = 'standby';
  private lastLeasedS = -Infinity;
  private savedAtS = -Infinity;
  private statusAtS = -Infinity;

  constructor(private readonly options: ManagerOptions) {
    this.report = (event) => options.onEvent?.(event);
    this.election = new Election(options.id);
    this.separation = Separation.of(options.junction);
    this.policies = new PolicySlot(this.separation, options, this.report);
    this.outbox = new Outbox(options.id, options.topics, this.report);
    this.junctionHash = hashOf(options.junction);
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
    return this.office && statusOf(this.office, this.policies, nowS);
  }

  /** A restarted broker may have lost the retained map. */
  reconnected(): void {
    this.mapDue = true;
  }

  /** For real time, after `start`: does slow work before there are vehicles waiting on it. */
  warmUp(): void {
    this.policies.crossings.warmUp();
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
      topics.up('+'),
      topics.state('+'),
      topics.roster('+'),
    ]) {
      port.subscribe(filter);
    }
  }

  receive(message: Message, nowS: number): void {
    switch (message.type) {
      case 'heartbeat':
        this.election.hear(message, nowS);
        return this.followElection(nowS);
      case 'map':
        this.mapEpoch = Math.max(this.mapEpoch, message.boot);
        return this.election.noteEpoch(message.boot);
      case 'status':
        if (message.sender !== this.options.id) this.rivalStatus = message;
        return;
      case 'command':
        if (this.office && this.holdsLease(nowS)) this.command(message, this.office, nowS);
        break;
      default:
        this.office?.receive(message, nowS, this.holdsLease(nowS));
    }
    if (!this.outbox.empty) this.flush(nowS);
  }

  /** Takes the true time: a manager that was paused must not catch up on the ticks that it missed. */
  tick(nowS: number): void {
    const { topics, junction, publishesStatus = true } = this.options;
    this.election.tick(nowS);
    this.followElection(nowS);
    const leased = this.holdsLease(nowS);
    if (leased && this.mapDue) {
      this.mapDue = false;
      this.outbox.send(topics.map, { type: 'map', junction: junction.spec }, nowS);
    }
    this.outbox.send(topics.heartbeat, { type: 'heartbeat', role: this.role }, nowS);
    this.office?.tick(nowS, leased);
    if (this.office && leased && publishesStatus && nowS - this.statusAtS >= STATUS_EVERY_S - 1e-2) {
      this.statusAtS = nowS;
      this.outbox.send(
        topics.status,
        { type: 'status', ...statusOf(this.office, this.policies, nowS) },
        nowS,
      );
    }
    this.flush(nowS);
  }

  private command(command: MessageOf<'command'>, office: Office, nowS: number): void {
    const { sender: commandSender, boot, seq: commandSeq, action } = command;
    const key = `${commandSender}/${boot}/${commandSeq}`;
    let outcome = this.outcomes.get(key);
    if (!outcome) {
      this.outcomes.set(key, (outcome = obey(command, office, this.policies, nowS)));
      dropOldest(this.outcomes, COMMANDS_REMEMBERED);
      if (action !== 'status') this.report({ type: 'command', action, ...outcome });
    }
    const status = statusOf(office, this.policies, nowS);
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
    if (this.office) this.memory = this.snapshot(this.office, this.lastLeasedS);
    this.office = undefined;
    this.outbox.forgetAll();
    this.outbox.epoch = epoch;
    this.report({ type: 'role', role, epoch });
    if (role === 'active') this.office = this.takeOffice(nowS);
  }

  private takeOffice(nowS: number): Office {
    const { store, exclusive, fresh, policy } = this.options;
    const office = new Office(new Desk(this.separation, exclusive, this.outbox, this.report), this.policies);
    const { desk } = office;
    const stored = store?.load();
    const last = stored && stored.epoch > (this.memory?.epoch ?? -1) ? stored : this.memory;
    const newestEpoch = Math.max(this.mapEpoch, this.election.rivalEpoch);

    const settings =
      this.rivalStatus && this.rivalStatus.boot > (last?.epoch ?? -1) ? this.rivalStatus : last;
    // Starting with another --policy than last time is itself the latest choice.
    const overridden = settings === stored && stored?.startedWithPolicy !== policy;
    if (settings && !overridden && settings.policy !== this.policies.name) this.policies.set(settings.policy);
    desk.held = settings?.held ?? false;

    const current = last?.junctionHash === this.junctionHash && last.epoch >= newestEpoch ? last : undefined;
    const first = fresh && !last && newestEpoch === 0;
    if (!first) office.lanes.listenFirst(nowS);
    if (current) restoreVehicles(desk, current.vehicles, nowS);
    // A rival with no state grants nothing for a horizon. After that, only the retained map can show that there was none.
    const awayS = nowS - (current?.savedAtS ?? NaN);
    if (
      current &&
      awayS >= 0 &&
      (awayS < desk.ledger.horizon.clearS || (this.mapEpoch === current.epoch && !this.memory))
    ) {
      desk.ledger.unknownUntilS = current.unknownUntilS ?? -Infinity;
    } else if (!first) {
      desk.ledger.unknownUntilS = nowS + desk.ledger.horizon.clearS;
      this.report({ type: 'recovering', forS: desk.ledger.horizon.clearS });
    }
    desk.traffic.changed = true;
    this.mapDue = true;
    return office;
  }

  private snapshot({ desk }: Office, savedAtS: number): Snapshot {
    const { unknownUntilS, horizon } = desk.ledger;
    return {
      version: SNAPSHOT_VERSION,
      junctionHash: this.junctionHash,
      epoch: this.outbox.epoch,
      savedAtS,
      policy: this.policies.name,
      startedWithPolicy: this.options.policy,
      held: desk.held,
      unknownUntilS: savedAtS < unknownUntilS + horizon.clearS + horizon.exitS ? unknownUntilS : undefined,
      vehicles: storedVehicles(desk),
    };
  }

  /** Saves first: nothing may be said that a restart would not remember. */
  private flush(nowS: number): void {
    const { office } = this;
    const { store, port } = this.options;
    if (office && this.holdsLease(nowS)) {
      this.lastLeasedS = nowS;
      if (store && (office.desk.traffic.changed || nowS - this.savedAtS >= SAVE_EVERY_S)) {
        store.save(this.snapshot(office, nowS));
        office.desk.traffic.changed = false;
        this.savedAtS = nowS;
      }
    }
    this.outbox.flush(port);
  }
}
