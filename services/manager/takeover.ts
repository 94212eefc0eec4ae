/**
 * What a manager may trust when it takes office, and what it leaves for the next.
 *
 * Plans outlive the manager that granted them. So a new term either knows every plan that may be under way, from
 * a record that no other manager can have outdated, or it grants nothing until all such plans must have ended.
 */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { JunctionSpec } from '../../protocol/junction.js';
import type { MessageOf } from '../../protocol/messages.js';
import type { Dispatcher } from './dispatcher.js';
import type { RunningPolicy } from './policies/running-policy.js';
import {
  hashOf,
  restoreVehicles,
  SNAPSHOT_VERSION,
  storedVehicles,
  type Snapshot,
  type SnapshotStore,
} from './state/snapshot.js';
import type { Term } from './state/term.js';
import type { RollCall } from './traffic/rosters.js';

export interface TakeoverOptions {
  readonly junction: Junction;
  /** The policy that the manager was started with. */
  readonly policy: string;
  readonly store?: SnapshotStore;
  /** The broker is as new as this manager, so nothing can have been granted before. */
  readonly fresh?: boolean;
}

export class Takeover {
  /** Whether the last term began with a list of all who were on the road. */
  listed = false;
  private readonly junctionHash: string;
  /** The end of this manager's last term, and what the manager in office since has published. */
  private memory: Snapshot | undefined;
  private rivalStatus: MessageOf<'status'> | undefined;
  private map: MessageOf<'map'> | undefined;

  constructor(private readonly options: TakeoverOptions) {
    this.junctionHash = hashOf(options.junction);
  }

  hearMap(map: MessageOf<'map'>): void {
    const last = this.map;
    if (!last || map.boot > last.boot || (map.boot === last.boot && map.seq > last.seq)) this.map = map;
  }

  hearRival(status: MessageOf<'status'>): void {
    this.rivalStatus = status;
  }

  /** Fills a new term with what can be trusted. Returns whether the road is known to be empty. */
  begin({ term, rosters }: Dispatcher, policies: RunningPolicy, rivalEpoch: number, nowS: number): boolean {
    const stored = this.options.store?.load();
    const last = stored && stored.epoch > (this.memory?.epoch ?? -1) ? stored : this.memory;
    const newestEpoch = Math.max(this.map?.boot ?? 0, rivalEpoch);
    this.carrySettingsOver(term, policies, last, stored);
    term.vehicles.changed = true;
    if (this.options.fresh && !last && newestEpoch === 0) return true;

    const current = last?.junctionHash === this.junctionHash && last.epoch >= newestEpoch ? last : undefined;
    const { ledger } = term;
    const complete = current !== undefined && this.isComplete(current, ledger.lookahead.clearS, nowS);
    if (current) restoreVehicles(term, current.vehicles, complete, nowS);
    // A record places the vehicles that it holds, unless it was made while some were still unaccounted for.
    const rollCall = this.lastRollCall();
    const { realVehicles = [], fleets = [] } = rollCall ?? {};
    this.listed = rollCall !== undefined || (complete && current.unknownUntilS === undefined);
    const unplaced = realVehicles.filter(({ vin }) => !complete || !term.vehicles.get(vin));
    const recovering = !complete || current.unknownUntilS !== undefined;
    rosters.await({ realVehicles: unplaced, fleets: recovering ? fleets : [] }, nowS);
    if (complete) {
      // Only the length of a stored wait carries over: its end is on a clock that may not be this one.
      const leftS = (current.unknownUntilS ?? -Infinity) - current.savedAtS;
      ledger.unknownUntilS = current === this.memory ? current.savedAtS + leftS : nowS + leftS;
    } else {
      ledger.unknownUntilS = nowS + ledger.lookahead.clearS;
      term.report({ type: 'recovering', forS: ledger.lookahead.clearS });
    }
    return false;
  }

  /** Remembers a term as it was when its lease last held. */
  end(term: Term, policy: string, lastLeasedS: number): void {
    this.memory = this.snapshot(term, policy, lastLeasedS);
  }

  snapshot(term: Term, policy: string, savedAtS: number): Snapshot {
    const { unknownUntilS, lookahead } = term.ledger;
    return {
      version: SNAPSHOT_VERSION,
      junctionHash: this.junctionHash,
      epoch: term.outbox.epoch,
      savedAtS,
      policy,
      startedWithPolicy: this.options.policy,
      held: term.held,
      orders: term.orders.record,
      unknownUntilS:
        savedAtS < unknownUntilS + lookahead.clearS + lookahead.exitS ? unknownUntilS : undefined,
      vehicles: storedVehicles(term),
    };
  }

  /** Whom the last manager listed. They are on the road even if its rules or classes were not these, so only lanes must match. */
  private lastRollCall(): Partial<RollCall> | undefined {
    const lanesOf = ({ lanes }: JunctionSpec): string => lanes.map(({ id }) => id).join('/');
    const { map } = this;
    const sameRoads = map && lanesOf(map.junction) === lanesOf(this.options.junction.spec);
    return sameRoads ? map : undefined;
  }

  /** The operator's latest policy and hold stay in force, whichever manager they were given to. */
  private carrySettingsOver(term: Term, policies: RunningPolicy, last?: Snapshot, stored?: Snapshot): void {
    const settings =
      this.rivalStatus && this.rivalStatus.boot > (last?.epoch ?? -1) ? this.rivalStatus : last;
    // Starting with another --policy than last time is itself the latest choice.
    const overridden = settings === stored && stored?.startedWithPolicy !== this.options.policy;
    if (settings && !overridden && settings.policy !== policies.name) policies.set(settings.policy);
    term.held = settings?.held ?? false;
    // What this process has heard since, or ordered itself, is no older than its own record.
    if (stored?.orders) term.orders.take(stored.orders, stored.epoch - 0.5);
  }

  /**
   * Whether no other manager can have granted since a record was made. A rival without that record grants nothing
   * for a lookahead, so this process's own memory is complete while it is younger than that. The age of a stored
   * record cannot be known, since the clock may have stepped. It is complete if the retained map is still its own,
   * because every manager replaces the map on taking office.
   */
  private isComplete(record: Snapshot, lookaheadS: number, nowS: number): boolean {
    const remembered = record.epoch === this.memory?.epoch;
    if (remembered) return nowS - (this.memory as Snapshot).savedAtS < lookaheadS;
    return this.map?.boot === record.epoch;
  }
}
