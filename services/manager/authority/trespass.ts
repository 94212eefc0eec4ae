/**
 * Protects a vehicle that has been set down on ground for which another has authority already.
 *
 * No message can take an authority back. So the other gets a stop order that follows the newcomer's body, for as long
 * as its authority reaches that body. Once it stands it begins a new trip, and so gives the authority up by itself.
 */
import { SET_DOWN } from '../../../protocol/orders.js';
import { groundAhead } from '../ledger/sweep.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';
import { groundHazard, type Hazard } from '../traffic/outlook.js';
import { furthestM, type Holder } from './holder.js';
import type { Limit } from './limits.js';
import type { Seams } from './seams.js';

/** An authority that ends this near to a vehicle's nose is only the ground that it stands on. */
const OWN_GROUND_M = 0.2;

function hasOnlyItsGround({ evidence, untilM }: Holder): boolean {
  return evidence !== undefined && untilM < furthestM(evidence) + OWN_GROUND_M;
}

export class Trespass {
  private readonly known = new WeakSet<Track>();
  /** By the VIN of each newcomer: its body, and those whose authority may yet reach it. */
  private readonly newcomers = new Map<string, { body?: Hazard; others: Set<string> }>();

  constructor(
    private readonly term: Term,
    private readonly seams: Seams,
  ) {}

  /** Call at each tick, before any authority is moved. */
  tick(all: readonly Holder[]): void {
    const { vehicles } = this.term;
    for (const holder of all) {
      const { track } = holder;
      if (track.state?.sinceBoot === undefined || !holder.governed || this.known.has(track)) continue;
      this.known.add(track);
      // One that has driven over a seam brings its authority along.
      if (!hasOnlyItsGround(holder)) continue;
      const others = all.filter((other) => other !== holder).map((other) => other.track.vin);
      this.newcomers.set(track.vin, { others: new Set(others) });
    }
    for (const [vin, newcomer] of this.newcomers) {
      const state = vehicles.get(vin)?.state;
      for (const other of newcomer.others)
        if (!vehicles.get(other)?.state?.brakes) newcomer.others.delete(other);
      if (state && newcomer.others.size > 0) newcomer.body = groundHazard(vin, groundAhead(state, 0));
      else this.newcomers.delete(vin);
    }
  }

  /** `limit`, or a stop order before it. */
  limit(holder: Holder, limit: Limit): Limit {
    const { vin, course } = holder.track;
    let stopM = Infinity;
    for (const { body, others } of this.newcomers.values()) {
      if (!body || !others.has(vin)) continue;
      const atM =
        this.term.conflicts.blockedAtM(course, holder.seenM, body) ??
        this.seams.pastSeamM(holder, body) ??
        Infinity;
      if (atM < holder.untilM && !hasOnlyItsGround(holder)) stopM = Math.min(stopM, atM);
      else others.delete(vin);
    }
    if (stopM === Infinity) return limit;
    return {
      untilM: Math.min(stopM, limit.untilM),
      heldBy: SET_DOWN,
      stopM: Math.min(stopM, limit.stopM ?? Infinity),
    };
  }
}
