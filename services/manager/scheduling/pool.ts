/** The vehicles that could be confirmed now, lane by lane. */
import { gradeOf } from '../../../protocol/envelope.js';
import { MAX_CLOCK_ERROR_S, TICK_S } from '../../../protocol/limits.js';
import type { Reason } from '../../../protocol/messages.js';
import type { Stopper } from '../ledger/spacing.js';
import { Kind } from '../planning/kinds.js';
import type { Passage, Passages } from '../planning/passages.js';
import type { Term } from '../state/term.js';
import { Planner } from '../planning/planner.js';
import type { Candidate } from '../policies/policy.js';
import type { Slotted } from '../planning/timetable.js';
import { isHeard, type HeardTrack, type Track } from '../state/vehicles.js';

/** Room for a vehicle's clock error to grow between its State and its Confirm. */
const CLOCK_ERROR_GROWTH_S = 0.01;

const WALKING_MPS = 2;

export interface Entrant {
  readonly track: HeardTrack;
  readonly planner: Planner;
  readonly passage: Passage;
  /** The policy's copy. Nothing that safety rests on is read back from it. */
  readonly candidate: Candidate & Slotted;
  readonly padS: number;
  readonly stopper: Stopper | undefined;
  /** How long before its slot it needs its Confirm. */
  readonly noticeS: number;
}

export interface Pool {
  readonly lanes: Entrant[][];
  /** Those that have asked and cannot be scheduled. */
  readonly barred: [Track, Reason][];
}

export function entrantOf(
  term: Term,
  passages: Passages,
  track: HeardTrack,
  nowS: number,
  ahead?: Entrant,
): Entrant {
  const { course, state, vin } = track;
  const { route, vehicleClass } = course;
  const passage = passages.of(course);
  const errorS = Math.min(state.clockErrorS, MAX_CLOCK_ERROR_S);
  const pastHalt = state.positionM > passage.rejoinM;
  // A vehicle's clock error is half of its round trip, and so about the time that a Confirm takes.
  const planner = new Planner(
    course,
    pastHalt ? course.planned : passage.profile,
    state,
    nowS + TICK_S + errorS + course.grade.noticeS + term.outbox.confirmWaitS,
  );
  const { usher } = term.ledger;
  const padS = Math.max(usher?.spareS(vin) ?? 0, errorS + CLOCK_ERROR_GROWTH_S - term.clockAllowanceS);
  // A doubt that grows with speed, as an old pose gives, costs the same as lag.
  const doubtS = (state.doubtAheadM ?? 0) / Math.max(WALKING_MPS, state.speedMps);
  const brakes = state.brakes && { ...state.brakes, lagS: state.brakes.lagS + doubtS };
  const kind = usher && Kind.of(passages, term.atlas, course, brakes);
  const unhinderedS = state.timeS + passage.profile.timeAt(0) - passage.profile.timeAt(state.positionM);
  track.idealS = Math.min(track.idealS, unhinderedS);
  const slow = state.speedMps < 0.7 * course.approachMps;
  const entrant = {
    track,
    planner,
    passage,
    padS,
    stopper: kind?.stopper,
    noticeS: (slow ? passage.noticeAtRestS : passage.noticeS) + 4 * errorS + 2 * course.grade.noticeS,
    candidate: {
      vin,
      id: state.name || vin,
      // Requests that cross on the way can name members that are no longer in one run.
      platoon: ahead && ahead.track.platoon === track.platoon ? ahead.candidate.platoon : vin,
      lane: route.from.id,
      arm: route.from.arm,
      turn: route.movement.turn,
      movement: route.movement.id,
      exitLane: route.to.id,
      vehicleClass: vehicleClass.name,
      priority: vehicleClass.priority,
      distanceM: -state.positionM,
      speedMps: state.speedMps,
      idealS: track.idealS,
      earliestS: planner.earliestS,
      zoneS: passage.zoneS,
      courseIndex: course.index,
      padS,
    },
  };
  // Policies may log or copy a candidate, and a kind is no plain data.
  Object.defineProperty(entrant.candidate, 'kind', { value: kind });
  return entrant;
}

/** Why this vehicle cannot be planned for, whatever is ahead of it. */
export function barOf(term: Term, track: Track, nowS: number): Reason | undefined {
  if (!isHeard(track, nowS) || track.state.committed || track.state.phase === 'broken') return 'blocked';
  const { stopByM, envelope, positionM } = track.state;
  if (stopByM !== undefined || term.ledger.usher?.isOnSight(track.vin)) return 'blocked';
  // A State that is stamped on an earlier manager's clock would put the plan at the wrong time.
  if ((track.state.epoch ?? term.outbox.epoch) !== term.outbox.epoch) return 'wait';
  // One that is already past its wait line is better out of the way, whatever its envelope.
  const fits = !envelope || (gradeOf(envelope) && term.conflicts.fits(track.course));
  if (!fits && positionM <= term.conflicts.waitLineM(track.course.route.from.id)) return 'envelope';
  if (track.state.clockErrorS > MAX_CLOCK_ERROR_S) return 'clock';
  if (!term.ledger.hasRoom(track.course, 0)) return 'blocked';
  return term.ledger.blocker(track.vin, track.course, track.state.positionM) && 'blocked';
}

export function buildPool(term: Term, passages: Passages, allKnown: boolean, nowS: number): Pool {
  const pool: Pool = { lanes: [], barred: [] };
  for (const lane of term.vehicles.lanes.values()) {
    const entrants: Entrant[] = [];
    let bar = term.closedFor(nowS) ?? (allKnown ? undefined : 'blocked');
    let waiting = false;
    for (const track of lane) {
      if (term.ledger.get(track.vin)) {
        // Plans go front to back: those behind a vehicle that lost its plan must give theirs up first.
        if (waiting || track.recall.stage === 'withdrawing') bar ??= 'wait';
        if (track.suspect) bar ??= 'blocked';
        entrants.length = 0;
        continue;
      }
      if (track.cleared) continue;
      waiting = true;
      const own = bar ?? barOf(term, track, nowS) ?? (track.platoon === undefined ? 'wait' : undefined);
      if (own === undefined)
        entrants.push(entrantOf(term, passages, track as HeardTrack, nowS, entrants.at(-1)));
      else if (track.platoon !== undefined) pool.barred.push([track, own]);
      // Whatever stopped a suspect may strike again, so nobody is planned behind it until it is under way.
      bar = own === 'clock' || own === 'envelope' || (track.suspect && own === undefined) ? 'blocked' : own;
    }
    if (entrants.length > 0) pool.lanes.push(entrants);
  }
  return pool;
}
