/** Asks a policy for its proposals and turns them into slots. Throws if they make no sense. */
import type { Passages } from '../planning/passages.js';
import type { Candidate, Policy, Proposal, Surroundings, Timetable, View } from '../policies/policy.js';
import type { Entrant } from './pool.js';
import { lagBetween, type Before, type SlotTable, type Slotted } from '../planning/timetable.js';

/** Slots further ahead than this are not worked out. */
const FORECAST_S = 90;
/** A proposed slot may be off by this much and still count as free. */
const ROUNDING_S = 0.05;

export interface Slot {
  readonly entrant: Entrant;
  readonly atS: number;
  readonly latestS: number;
  readonly after: Before | undefined;
}

function viewOf(
  surroundings: Surroundings,
  lanes: readonly (readonly Candidate[])[],
  passages: Passages,
  table: SlotTable,
  nowS: number,
): View {
  const lagS = (first: Candidate, second: Candidate): number =>
    lagBetween(passages, first as Candidate & Slotted, second as Candidate & Slotted);
  return {
    ...surroundings,
    nowS,
    lanes,
    lagS,
    conflict: (a, b) => a.lane !== b.lane && lagS(a, b) > -Infinity,
    // Every candidate that a policy can hand back was made by the pool, and so is Slotted.
    timetable: () => table.copy() as unknown as Timetable,
  };
}

/** `fixed` holds the reservations. The slots come back in order of precedence. */
export function schedule(
  policy: Policy,
  pool: Entrant[][],
  passages: Passages,
  fixed: SlotTable,
  nowS: number,
  surveyor: { look(): Surroundings },
): Slot[] {
  const slots: Slot[] = [];
  const table = fixed.copy();
  const book = (entrant: Entrant, atS: number, latestS = Infinity): void => {
    slots.push({ entrant, atS, latestS, after: table.before(entrant.candidate, atS) });
    table.book(entrant.candidate, atS);
  };

  // An emergency vehicle, with all that stand in its way, goes first under any policy.
  const lanes: Entrant[][] = [];
  for (const lane of pool) {
    const urgent = lane.findLastIndex(({ candidate }) => candidate.priority === 'emergency') + 1;
    for (const entrant of lane.slice(0, urgent)) book(entrant, table.firstFit(entrant.candidate));
    if (urgent < lane.length) lanes.push(lane.slice(urgent));
  }
  if (lanes.length === 0) return slots;

  const candidates = lanes.map((lane) => lane.map(({ candidate }) => candidate));
  const proposals: unknown = policy.schedule(
    viewOf(surveyor.look(), candidates, passages, table.copy(), nowS),
  );
  if (proposals instanceof Promise) {
    // Its failure, if it comes, must not end the process.
    proposals.catch(() => undefined);
    throw new Error('schedule() returned a promise; it must not be async, since traffic cannot wait for it');
  }
  if (!Array.isArray(proposals)) throw new Error('schedule() must return an array of proposals');
  const fronts = new Map(lanes.map((lane) => [lane[0].track.vin, { lane, next: 0, open: true }]));
  for (const proposal of proposals as unknown[]) {
    const { vin, atS, notBeforeS, latestS } = (proposal ?? {}) as Partial<Proposal>;
    const front = fronts.get(vin as string);
    if (!front) throw new Error(`it proposed ${String(vin)}, which is not the next candidate of any lane`);
    if (!Number.isFinite(atS ?? notBeforeS ?? 0) || typeof (latestS ?? 0) !== 'number') {
      throw new Error(`it gave ${vin} a time that is not a number`);
    }
    const entrant = front.lane[front.next++];
    fronts.delete(entrant.track.vin);
    if (front.next < front.lane.length) fronts.set(front.lane[front.next].track.vin, front);
    if (!front.open) continue;
    const fitS = table.firstFit(entrant.candidate, atS ?? notBeforeS);
    if (atS !== undefined && fitS > atS + ROUNDING_S) {
      throw new Error(
        `it gave ${vin} a slot that conflicts with another or is too soon; the next free one is ${(fitS - atS).toFixed(2)} s later`,
      );
    }
    book(entrant, fitS, latestS);
    front.open = fitS < nowS + FORECAST_S || atS !== undefined;
  }
  return slots;
}
