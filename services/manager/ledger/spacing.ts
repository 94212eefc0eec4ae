/**
 * Spacing for `failSafe`. The kernel keeps vehicles apart whatever their plans say. Plans are spaced so that it never
 * has to: each piece of authority is to be had by the time that its vehicle needs it.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { leastTimeS, leastTravelM } from '../../../protocol/kernel/motion.js';
import { SHORT_OF_AUTHORITY_M, TICK_S } from '../../../protocol/limits.js';
import type { Brakes } from '../../../protocol/messages.js';
import type { Grounds } from './ground.js';

/** A light body gains speed, and overshoots its limit, by up to these shares. */
const EAGER = { acceleration: 1.25, speed: 1.03 };
/** A plan that starts too close behind another has this long to fall back. */
const FALLING_BACK_S = 6;
/**
 * Of a vehicle's error along its path, the kernel allows half for where it is. The rest is for a body that rounds the
 * corners of its plan, and so would stop a little sooner or later than the plan says.
 */
const OFF_PLAN_SHARE = 1.2;
const HALVINGS = 5;

/** How a vehicle stops, and the ground that it needs. */
export interface Stopper extends Grounds {
  readonly brakes: Brakes;
}

export interface Spaced {
  readonly course: Course;
  readonly trajectory: Trajectory;
  readonly stopper: Stopper;
}

/** The least time that a vehicle on a course needs for a distance. */
export function soonestS({ limits, route }: Course, distanceM: number, speedMps: number): number {
  const topMps = Math.max(route.from.speedLimitMps, route.movement.speedLimitMps, route.to.speedLimitMps);
  return leastTimeS(distanceM, speedMps, EAGER.acceleration * limits.accelerationMps2, EAGER.speed * topMps);
}

/**
 * How much later `first` could run before `second` had to ease off for it, on a perfect radio. With `needsS`, a second
 * that starts too close behind for that is let off its shortfall at first.
 */
export function slackS(first: Spaced, second: Spaced, needsS?: number): number {
  const shared = second.stopper.wide.with(first.stopper.wide);
  if (!shared) return Infinity;
  const [ahead, behind] = [first.trajectory, second.trajectory];
  const { lagS, sureMps2 } = second.stopper.brakes;
  const { hardestMps2 } = first.stopper.brakes;
  const [aheadM, behindM] = [first, second].map(({ course }) => OFF_PLAN_SHARE * course.grade.alongM);
  const follows = first.course.route.from === second.course.route.from;
  let leastS = Infinity;
  let shortS: number | undefined;
  for (const { atM, toM } of shared.gates) {
    if (atM < behind.first.positionM) continue;
    let freeS = ahead.pastStoppingS(toM + aheadM, hardestMps2);
    // Half of a body's lag is spent on commands that it has had already, and for the rest it keeps its speed.
    const byM = atM - behindM - SHORT_OF_AUTHORITY_M;
    let enteredS = behind.pastStoppingS(byM, sureMps2);
    for (let i = 0; i < 2; i++)
      enteredS = behind.pastStoppingS(byM - (behind.speedAt(enteredS) * lagS) / 2, sureMps2);
    // The State that frees the ground reaches the vehicle, as authority, a tick after it was made.
    const askedS = enteredS - lagS / 2 - TICK_S;
    if (follows && askedS <= behind.first.timeS) continue;
    const withinS = soonestS(
      second.course,
      atM - behind.positionAt(askedS) - behindM,
      behind.speedAt(askedS),
    );
    const isFree = (timeS: number): boolean =>
      ahead.positionAt(timeS) + leastTravelM(ahead.speedAt(timeS), hardestMps2, withinS) >
      toM + aheadM - 1e-3;
    if (!isFree(freeS)) {
      let takenS = freeS;
      freeS = ahead.timeAt(toM + aheadM);
      for (let i = 0; i < HALVINGS; i++) {
        const middleS = (takenS + freeS) / 2;
        if (isFree(middleS)) freeS = middleS;
        else takenS = middleS;
      }
    } else if (freeS === ahead.first.timeS) continue;
    if (follows && needsS !== undefined) shortS ??= Math.max(0, needsS - (askedS - freeS));
    const letOffS =
      (shortS ?? 0) * Math.min(1, Math.max(0, 2 - (2 * (askedS - behind.first.timeS)) / FALLING_BACK_S));
    leastS = Math.min(leastS, askedS - freeS + letOffS);
  }
  return leastS;
}
