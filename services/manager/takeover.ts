/**
 * What a manager may trust when it takes office, and what it leaves for the next.
 *
 * Plans outlive the manager that granted them. So a new term either knows every plan that may be under way, from
 * a record that no other manager can have outdated, or it grants nothing until all such plans must have ended.
 */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { MessageOf } from '../../protocol/messages.js';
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

export interface TakeoverOptions {
  readonly junction: Junction;
  /** The policy that the manager was started with. */
  readonly policy: string;
  readonly store?: SnapshotStore;
  /** The broker is as new as this manager, so nothing can have been granted before. */
  readonly fresh?: boolean;
}

export class Takeover {
  private readonly junctionHash: string;
  /** The end of this manager's last term, and what the manager in office since has published. */
  private memory: Snapshot | undefined;
  private rivalStatus: MessageOf<'status'> | undefined;
  private mapEpoch = 0;

  constructor(private readonly options: TakeoverOptions) {
    this.junctionHash = hashOf(options.junction);
  }

  hearMap(epoch: number): void {
    this.mapEpoch = Math.max(this.mapEpoch, epoch);
  }

  hearRival(status: MessageOf<'status'>): void {
    this.rivalStatus = status;
  }

  /** Fills a new term with what can be trusted. Returns whether the road is known to be empty. */
  begin(term: Term, policies: RunningPolicy, rivalEpoch: number, nowS: number): boolean {
    const stored = this.options.store?.load();
    const last = stored && stored.epoch > (this.memory?.epoch ?? -1) ? stored : this.memory;
    const newestEpoch = Math.max(this.mapEpoch, rivalEpoch);
    this.carrySettingsOver(term, policies, last, stored);
    term.vehicles.changed = true;
    if (this.options.fresh && !last && newestEpoch === 0) return true;

    const current = last?.junctionHash === this.junctionHash && last.epoch >= newestEpoch ? last : undefined;
    const { ledger } = term;
    if (current) restoreVehicles(term, current.vehicles, nowS);
    if (current && this.isComplete(current, ledger.lookahead.clearS, nowS)) {
      ledger.unknownUntilS = current.unknownUntilS ?? -Infinity;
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
      unknownUntilS:
        savedAtS < unknownUntilS + lookahead.clearS + lookahead.exitS ? unknownUntilS : undefined,
      vehicles: storedVehicles(term),
    };
  }

  /** The operator's latest policy and hold stay in force, whichever manager they were given to. */
  private carrySettingsOver(term: Term, policies: RunningPolicy, last?: Snapshot, stored?: Snapshot): void {
    const settings =
      this.rivalStatus && this.rivalStatus.boot > (last?.epoch ?? -1) ? this.rivalStatus : last;
    // Starting with another --policy than last time is itself the latest choice.
    const overridden = settings === stored && stored?.startedWithPolicy !== this.options.policy;
    if (settings && !overridden && settings.policy !== policies.name) policies.set(settings.policy);
    term.held = settings?.held ?? false;
  }

  /**
   * Whether no other manager can have granted since a record was made. A rival without that record grants nothing
   * for a lookahead, so a younger record is complete. An older one is too if the retained map is still its own,
   * since every manager replaces the map on taking office; but a manager that lost the broker may have missed that.
   */
  private isComplete(record: Snapshot, lookaheadS: number, nowS: number): boolean {
    const awayS = nowS - record.savedAtS;
    return awayS >= 0 && (awayS < lookaheadS || (this.mapEpoch === record.epoch && !this.memory));
  }
}
