/** What each vehicle may do next, going by what the manager has heard of it rather than by what it was granted. */
import { trackingToleranceM } from '../../../protocol/envelope.js';
import { Builder } from '../../../protocol/geometry/profiles.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import type { Occupant } from '../../../protocol/kernel/authority.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { TICK_S, UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import { furthestStopM, isFaulty, nearestStopM } from '../../../protocol/stopping.js';
import type { Obstacle } from '../ledger/conflicts.js';
import { groundAhead } from '../ledger/sweep.js';
import { answerOf } from '../state/recall.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';

/** A vehicle gives its plan up by itself before it is this much further off. One that does not is found out here. */
const OFF_PLAN = { extraM: 0.4, speedMps: 1.5, asideM: 1.2 };

/** A vehicle that passes on a lane may be this far off its own path before it stops for that. */
const PASSING_M = 0.75;
/** Under `failSafe`, vehicles of earlier releases are spaced for a silence of this long. */
const FAIL_SAFE_SILENCE_S = 1;
/** Beyond the radio's delay, a vehicle may need this long to act on a message. */
const ACTING_S = 2.5 * TICK_S;
/** Stands for the plan of a vehicle that crosses with none, on its authority alone. */
const ON_SIGHT = -1;

/** Something that is not, or may not be, where the ledger expects it. In the end it is within `fromM` to `toM`. */
export interface Hazard extends Obstacle, Occupant {
  /** False if it rests on a silence alone, which a radio can explain as well as a crash. */
  readonly certain: boolean;
  /** The nearest that it can come to rest. */
  readonly restM: number;
  /** It may arrive sooner than it was planned to. */
  readonly runaway?: boolean;
  readonly state?: State;
  /** For ground that is taken only for a time: whether a vehicle may carry on all the same. */
  spares?(mover: Mover): boolean;
}

export interface Mover {
  readonly track: Track;
  /** The plan that it is driving, or 0. */
  readonly planId: number;
  /** It has no plan, and is minding its predecessor and its wait line by itself. */
  readonly approaching: boolean;
  readonly positionM: number;
  readonly lineM: number;
  /** The furthest that it will go if it is told nothing. */
  readonly reachM: number;
  /** The soonest that it can be anywhere. */
  readonly path: Trajectory | undefined;
  /** Where it would stop if it were told now, at emergency and at planned braking. */
  readonly hardStopM: number;
  readonly gentleStopM: number;
}

/** The plan that it is driving, or may begin to drive at any moment: 0 for none. */
export function liveReservationId(term: Term, { vin, state, recall }: Track): number {
  const id = term.ledger.get(vin)?.id ?? (state?.committed ? state.reservationId : 0);
  return id > Math.max(state?.declinedId ?? 0, answerOf(recall)?.id ?? 0) ? id : 0;
}

export function isSilent(term: Term, track: Track, nowS: number): boolean {
  return (
    nowS - track.heardAtS > (term.junction.rules.failSafe ? FAIL_SAFE_SILENCE_S : UNHEARD_AFTER_S) - 1e-3
  );
}

/** The furthest that a vehicle with no plan will go, if it is stopping or is past its wait line. */
export function promiseOf(term: Term, { state, recall, course }: Track): number | undefined {
  if (!state) return undefined;
  const answer = answerOf(recall);
  if (answer && answer.seq > state.seq) return answer.stopByM;
  if (state.stopByM !== undefined) return state.stopByM;
  if (state.committed) return undefined;
  // A vehicle that promises nothing brakes at no less than the planned rate.
  const brakingMps2 = Math.max(course.own.brakingMps2, -state.accelerationMps2);
  const reachM = state.positionM + stoppingM(state.speedMps, brakingMps2);
  const past =
    (state.epoch === undefined ? reachM : state.positionM) > term.conflicts.waitLineM(course.route.from.id);
  return past ? reachM + course.grade.alongM / 2 : undefined;
}

/** The soonest that it can be anywhere: by its last plan, or where that is unknown, at full speed from its State. */
export function pathOf({ plan, state, stateAtS, course }: Track): Trajectory | undefined {
  if (plan || !state) return plan;
  const speedMps = Math.min(state.speedMps, course.planned.speedAtPosition(state.positionM));
  const path = new Builder(course, course.planned, [
    { timeS: stateAtS, positionM: state.positionM, speedMps },
  ]).finish();
  return path.last.speedMps > 0 ? path : undefined;
}

/** Undefined for a vehicle that is not on the road, or stands and will not move by itself. */
export function moverOf(term: Term, track: Track, nowS: number): Mover | undefined {
  const { state, course } = track;
  const lineM = term.conflicts.waitLineM(course.route.from.id);
  const onSight = (state?.authorityM ?? lineM) > lineM;
  const planId = liveReservationId(term, track) || (onSight ? ON_SIGHT : 0);
  const promiseM = planId === 0 ? promiseOf(term, track) : undefined;
  if (
    planId === 0 &&
    (!state || state.phase === 'outside' || (promiseM !== undefined && state.speedMps === 0))
  )
    return undefined;
  const heardM =
    state?.positionM ?? term.ledger.get(track.vin)?.trajectory.first.positionM ?? course.route.startM;
  // A silent vehicle has either kept to its plan, or is a hazard itself and past telling.
  const positionM =
    planId !== 0 && track.plan && isSilent(term, track, nowS)
      ? Math.max(heardM, track.plan.positionAt(nowS))
      : heardM;
  const afterS =
    Math.max(0, nowS - track.stateAtS) +
    ACTING_S +
    2 * Math.min(1, track.plan ? (state?.clockErrorS ?? 0) : 0);
  const stopM = (brakingMps2: number): number =>
    state ? furthestStopM(state, brakingMps2, afterS) : Infinity;
  const approaching = planId === 0 && promiseM === undefined;
  return {
    track,
    planId,
    approaching,
    positionM,
    lineM,
    reachM: planId !== 0 ? Infinity : (promiseM ?? lineM),
    path: approaching ? undefined : pathOf(track),
    hardStopM: stopM(term.junction.rules.emergencyBrakingMps2),
    gentleStopM: stopM(course.own.brakingMps2),
  };
}

/** Going by the order on its two lanes, since its last State may be older than where they are taken to be. */
function followersOf({ vehicles }: Term, track: Track, path: Trajectory | undefined): Set<string> {
  const { route } = track.course;
  // One that this manager has never heard may be ahead of anybody on its way out.
  const exitedAtS = track.state ? (track.exitedAtS ?? path?.timeAt(route.zoneM) ?? Infinity) : -Infinity;
  const followers = new Set<string>();
  for (const other of vehicles.all()) {
    const { from, to, zoneM } = other.course.route;
    const follows =
      from === route.from
        ? other.ticket > track.ticket
        : to === route.to && (other.exitedAtS ?? other.plan?.timeAt(zoneM) ?? -Infinity) > exitedAtS;
    if (follows) followers.add(other.vin);
  }
  return followers;
}

/** A vehicle as a hazard that may brake as hard as it can from its last State, and goes no further than `toM`. */
export function hazardOf(term: Term, track: Track, toM: number, certain: boolean, runaway = false): Hazard {
  const { vin, course, state, stateAtS } = track;
  const { rules } = term.junction;
  const path = pathOf(track);
  if (!state) {
    const fromM =
      term.ledger.get(vin)?.trajectory.first.positionM ??
      (track.cleared ? course.clearM : course.route.startM);
    const mostM = (timeS: number): number => path?.positionAt(timeS) ?? toM;
    return {
      vin,
      course,
      followers: followersOf(term, track, path),
      fromM,
      toM,
      certain,
      restM: fromM,
      leastM: () => fromM,
      mostM,
    };
  }
  const { positionM, speedMps, accelerationMps2 } = state;
  const brakingMps2 = rules.emergencyBrakingMps2;
  const fromM = positionM - course.grade.alongM / 2 - (state.doubtM ?? 0);
  const restM = Math.max(fromM, nearestStopM(state, rules));
  const stopsInS = speedMps === 0 ? 0 : (restM - fromM) / speedMps + speedMps / (2 * brakingMps2);
  const leastM = (timeS: number): number => {
    const forS = Math.max(0, timeS - stateAtS);
    const leftS = stopsInS - forS;
    return leftS <= 0 ? restM : Math.min(fromM + speedMps * forS, restM - (brakingMps2 * leftS ** 2) / 2);
  };
  const mostM = (timeS: number): number => {
    const forS = Math.max(0, timeS - stateAtS);
    if (runaway) return positionM + forS * (speedMps + (Math.max(1, accelerationMps2) * forS) / 2);
    return Math.max(positionM, Math.min(toM, path?.positionAt(timeS) ?? toM));
  };
  const followers = speedMps > 0 || toM === Infinity ? followersOf(term, track, path) : undefined;
  return {
    vin,
    course,
    followers,
    fromM,
    toM: Math.max(toM, restM),
    certain,
    restM,
    leastM,
    mostM,
    runaway,
    state,
  };
}

/** How a vehicle that says it is committed differs from its plan, if it does. Its State and plan share a clock. */
export function deviationOf(term: Term, { vin, state, course }: Track): 'slow' | 'runaway' | undefined {
  const reservation = term.ledger.get(vin);
  if (!state?.committed || reservation?.id !== state.reservationId) return undefined;
  const { trajectory } = reservation;
  const aheadM = state.positionM - trajectory.positionAt(state.timeS);
  const mostM =
    trackingToleranceM(state.speedMps, term.junction.leastSeparationS, course.grade) + OFF_PLAN.extraM;
  if (Math.abs(aheadM) > mostM) return aheadM < 0 ? 'slow' : 'runaway';
  if (state.epoch !== undefined) return undefined;
  const fasterMps = state.speedMps - trajectory.speedAt(state.timeS);
  return Math.abs(fasterMps) > OFF_PLAN.speedMps ? (fasterMps < 0 ? 'slow' : 'runaway') : undefined;
}

/** The ground that a vehicle off its path may cover before it stops. */
export function strayOf(term: Term, { vin, state, course }: Track): Hazard | undefined {
  if (!state || state.phase === 'outside' || (state.epoch !== undefined && !isFaulty(state)))
    return undefined;
  const { x, y } = course.bodyAt(state.positionM);
  const asideM = Math.hypot(x - state.xM, y - state.yM);
  if (state.trouble !== 'astray' && asideM < OFF_PLAN.asideM) return undefined;
  const aheadM = furthestStopM(state, term.junction.rules.emergencyBrakingMps2, 0.1) - state.positionM;
  const widthM = state.widthM + (term.junction.rules.failSafe ? 2 * PASSING_M : 0);
  return groundHazard(vin, groundAhead({ ...state, widthM }, state.speedMps > 0 ? aheadM : 0));
}

/** Ground that is taken from now on, by something that follows no course. */
export function groundHazard(vin: string, ground: NonNullable<Obstacle['ground']>): Hazard {
  return {
    vin,
    ground,
    fromM: -Infinity,
    toM: Infinity,
    certain: true,
    restM: -Infinity,
    leastM: () => -Infinity,
    mostM: () => Infinity,
  };
}
