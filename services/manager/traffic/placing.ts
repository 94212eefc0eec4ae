/**
 * Finds a place in its lane for a vehicle that begins a trip on the road: one that has crossed the seam of a return
 * road, or that somebody has set down. It is there whatever the manager thinks, so it is never made to wait.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { State } from '../../../protocol/messages.js';
import type { Term } from '../state/term.js';
import { isHeard, type Track } from '../state/vehicles.js';
import { hazardOf, type Hazard } from './outlook.js';

/** A silent vehicle that is heard again under a new boot, this near to where it may be, is the same vehicle. */
const SAME_VEHICLE_M = 6;
/** Tickets leave this much room, where they can, for others to be set down between. */
const TICKET_STEP = 64;

const placedOnRoad = new WeakSet<Track>();

/** Whether a State that begins a trip comes from the vehicle of a known track, and not from another with its VIN. */
export function succeeds(known: Track, state: State, nowS: number): boolean {
  const { boot, state: last } = known;
  if (boot === undefined || (boot >= (state.sinceBoot ?? Infinity) && boot < state.boot)) return true;
  if (isHeard(known, nowS) || boot > state.boot) return false;
  // It may have rolled on after its last State, but only along its route.
  const { course } = known;
  for (let atM = last?.positionM ?? course.route.startM; atM < course.route.endM + SAME_VEHICLE_M; atM++) {
    const { x, y } = course.bodyAt(atM);
    if (Math.hypot(x - state.xM, y - state.yM) < SAME_VEHICLE_M) return true;
  }
  return false;
}

export function placeOnRoad({ vehicles }: Term, course: Course, state: State, nowS: number): Track {
  const lane = vehicles.laneOf(course);
  // One that has not been heard is ahead if it has been on the road, and behind if it has only just joined.
  const isAhead = ({ state: its, placed }: Track): boolean =>
    its ? its.phase !== 'outside' && its.positionM > state.positionM : !placed;
  const index = lane.findLastIndex(isAhead) + 1;
  const [aheadTicket = 1, behindTicket] = [lane[index - 1]?.ticket, lane.at(index)?.ticket];
  const ticket =
    behindTicket === undefined
      ? Math.max(aheadTicket + TICKET_STEP, Math.floor(nowS * 1000))
      : Math.max(aheadTicket + 1, behindTicket - Math.ceil((behindTicket - aheadTicket) / 2));
  // With no room between two tickets, those behind get new ones.
  lane.slice(index).forEach((behind, i) => (behind.ticket = Math.max(behind.ticket, ticket + 1 + i)));
  const track = vehicles.add(state.sender, state.boot, course, ticket, nowS);
  track.placed = true;
  placedOnRoad.add(track);
  return track;
}

/** Those that were set down ahead of a vehicle whose plan takes no account of them. Under `failSafe`, see authority/trespass.ts. */
export function setDownHazards(term: Term): Hazard[] {
  const { vehicles, ledger, conflicts, junction } = term;
  if (junction.rules.failSafe) return [];
  return [...vehicles.all()].flatMap((track) => {
    if (!placedOnRoad.has(track) || ledger.get(track.vin)) return [];
    const inWay = vehicles
      .laneOf(track.course)
      .some(({ vin, ticket }) => ticket > track.ticket && ledger.get(vin));
    return inWay ? hazardOf(term, track, conflicts.waitLineM(track.course.route.from.id), true) : [];
  });
}
