/** How gently a real body is driven when nothing is wrong. A perfect one needs none of this. */
import type { Course } from '../../../protocol/geometry/course.js';
import { TICK_S } from '../../../protocol/limits.js';

const JERK_MPS3 = 4.2;
/** Braking is let off this gently as the speed runs out, down to what holds the vehicle at rest. */
const LETTING_OFF_MPS3 = 1.3;
export const LAST_MPS2 = 0.15;
/** Slower than this, and with little reason to move, it stops rather than creeps. */
const CREEP_MPS = 0.2;
const SETTING_OFF_MPS2 = 0.25;
/** The share of the reserve that corrections may use. The rest is for a body that does more than it is told. */
const CORRECTING_SHARE = 0.9;

export function eased(course: Course, wantedMps2: number, lastMps2: number, speedMps: number): number {
  if (course.grade.index === 0) return wantedMps2;
  const creeping = speedMps < CREEP_MPS && wantedMps2 < SETTING_OFF_MPS2;
  const hardestMps2 = Math.max(LAST_MPS2, Math.sqrt(2 * LETTING_OFF_MPS3 * speedMps));
  const targetMps2 = Math.max(-hardestMps2, creeping ? Math.min(wantedMps2, -LAST_MPS2) : wantedMps2);
  const stepMps2 = JERK_MPS3 * TICK_S;
  const fromMps2 = speedMps === 0 ? Math.max(lastMps2, 0) : lastMps2;
  return Math.max(fromMps2 - stepMps2, Math.min(fromMps2 + stepMps2, targetMps2));
}

/** The most that a controller asks for while it corrects. */
export function correctingLimits({ grade, own: limits, planLimits }: Course): {
  accelerationMps2: number;
  brakingMps2: number;
} {
  if (grade.index === 0) return limits;
  const between = (planned: number, full: number): number => planned + CORRECTING_SHARE * (full - planned);
  return {
    accelerationMps2: between(planLimits.accelerationMps2, limits.accelerationMps2),
    brakingMps2: between(planLimits.brakingMps2, limits.brakingMps2),
  };
}
