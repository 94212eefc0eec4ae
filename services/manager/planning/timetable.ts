/** Slots beside each other, as plain numbers. It is a forecast: the ledger checks the plans themselves. */
import type { Claim } from '../ledger/claims.js';
import type { Kind } from './kinds.js';
import type { Passages } from './passages.js';

/** What the timetable needs to know of a vehicle. */
export interface Slotted {
  readonly vin?: string;
  readonly courseIndex: number;
  /** Only under `failSafe`. */
  readonly kind?: Kind;
  readonly lane: string;
  readonly padS: number;
}

export interface Booking {
  readonly of: Slotted;
  readonly slotS: number;
  /** How much sooner than its slot it is in the zone, because it is not yet up to speed there. */
  readonly earlyS: number;
}

/** What a slot follows with nothing to spare: a vehicle's booking, a claim, or the end of a manager's recovery. */
export type Before = Slotted | Claim | 'opening';

export function lagBetween(passages: Passages, first: Slotted, second: Slotted): number {
  const lagS = first.kind && second.kind?.lagAfter(first.kind);
  return (lagS ?? passages.lagS(first.courseIndex, second.courseIndex)) + first.padS + second.padS;
}

export class SlotTable {
  constructor(
    private readonly passages: Passages,
    private readonly bookings: Booking[],
    private readonly opensS: number,
    private readonly claims: readonly Claim[] = [],
  ) {}

  copy(): SlotTable {
    return new SlotTable(this.passages, this.bookings.slice(), this.opensS, this.claims);
  }

  firstFit(candidate: Slotted & { readonly earliestS: number }, fromS = -Infinity): number {
    let slotS = Math.max(fromS, candidate.earliestS, this.opensS);
    for (let moved = true; moved;) {
      moved = false;
      for (const { of: other, slotS: otherS, earlyS } of this.bookings) {
        const afterS = otherS + lagBetween(this.passages, other, candidate);
        if (slotS >= afterS) continue;
        const fitsBefore = slotS + lagBetween(this.passages, candidate, other) <= otherS - earlyS + 1e-6;
        if (fitsBefore && other.lane !== candidate.lane) continue;
        slotS = afterS;
        moved = true;
      }
      for (const { area, fromS: claimedS, untilS } of this.claims) {
        const on = this.passages.timesOn(area, candidate.courseIndex);
        if (!on || slotS + on.untilS + candidate.padS <= claimedS) continue;
        const afterS = untilS - on.fromS + candidate.padS;
        if (slotS >= afterS) continue;
        slotS = afterS;
        moved = true;
      }
    }
    return slotS;
  }

  /** Undefined if the slot could have been sooner, as far as the table goes. */
  before(candidate: Slotted, slotS: number): Before | undefined {
    const isAt = (afterS: number): boolean => Math.abs(afterS - slotS) < 1e-6;
    if (isAt(this.opensS)) return 'opening';
    return (
      this.bookings.find(({ of, slotS: otherS }) => isAt(otherS + lagBetween(this.passages, of, candidate)))
        ?.of ??
      this.claims.find(({ area, untilS }) =>
        isAt(untilS - (this.passages.timesOn(area, candidate.courseIndex)?.fromS ?? NaN) + candidate.padS),
      )
    );
  }

  book(candidate: Slotted, slotS: number): void {
    this.bookings.push({ of: candidate, slotS, earlyS: 0 });
  }
}
