/** The state that the parts of an active manager share. It is built anew at each takeover. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Reason } from '../../../protocol/messages.js';
import type { ManagerEvent, RefusalCause } from '../events.js';
import type { Conflicts } from '../ledger/conflicts.js';
import type { Atlas } from '../ledger/ground.js';
import { Ledger } from '../ledger/ledger.js';
import type { Separation } from '../ledger/separation.js';
import { OrderBook } from './order-book.js';
import type { Outbox } from './outbox.js';
import { settled } from './recall.js';
import { VehicleTable, type Track } from './vehicles.js';

/** Two vehicles' clocks may each be off by this share of their separation; the rest is for tracking error. */
const CLOCK_SHARE = 0.4;

type ReleaseCause = Extract<ManagerEvent, { type: 'released' }>['why'];

export interface RejectDetails {
  readonly expectedEntryS?: number;
  readonly reservationId?: number;
}

export class Term {
  readonly junction: Junction;
  readonly conflicts: Conflicts;
  readonly atlas: Atlas;
  readonly vehicles: VehicleTable;
  readonly ledger: Ledger;
  /** An operator has stopped new reservations. */
  held = false;
  /** When the scheduler should next run. */
  nextRoundS = -Infinity;

  constructor(
    separation: Separation,
    exclusive: boolean,
    readonly outbox: Outbox,
    readonly report: (event: ManagerEvent) => void,
    readonly orders = new OrderBook(),
  ) {
    this.conflicts = separation.conflicts;
    this.atlas = separation.atlas;
    this.junction = separation.conflicts.junction;
    this.vehicles = new VehicleTable(this.junction);
    this.ledger = new Ledger(separation, exclusive);
  }

  scheduleBy(timeS: number): void {
    this.nextRoundS = Math.min(this.nextRoundS, timeS);
  }

  /** The clock error that a plan with no padding covers. */
  get clockAllowanceS(): number {
    return this.junction.leastSeparationS * CLOCK_SHARE;
  }

  /** Why nobody at all can be confirmed now. */
  closedFor(nowS: number): Reason | undefined {
    if (this.held || this.orders.stopped) return 'held';
    return nowS < this.ledger.unknownUntilS ? 'recovering' : undefined;
  }

  reject(track: Track, reason: Reason, nowS: number, details: RejectDetails = {}): void {
    const { expectedEntryS = 0, reservationId = 0 } = details;
    track.told = { reason, expectedEntryS };
    const answer = {
      type: 'reject',
      recipient: track.vin,
      reason,
      expectedEntryS,
      reservationId,
    } as const;
    this.outbox.answer(track, answer, nowS);
  }

  refuse(vin: string, cause: RefusalCause, detail: string): void {
    this.report({ type: 'refused', vin, cause, detail });
  }

  release(track: Track, why: ReleaseCause): void {
    this.outbox.forget(track.vin);
    track.recall = settled(track.recall);
    track.told = undefined;
    if (!this.ledger.get(track.vin)) return;
    this.ledger.release(track.vin);
    // On authority, a vehicle may go on with no plan, and sooner than its last one.
    if (track.state?.brakes) track.plan = undefined;
    this.vehicles.changed = true;
    this.report({ type: 'released', vin: track.vin, why });
  }

  /** Forgets a vehicle that is off the road. */
  remove(track: Track, why: ReleaseCause, nowS: number, final = false): void {
    this.release(track, why);
    this.ledger.order.remove(track.vin);
    this.vehicles.remove(track, nowS, final);
    if (!track.cleared) this.scheduleBy(nowS);
  }
}
