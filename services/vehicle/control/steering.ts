/** Keeps the rear axle on the path. It steers for where the body will be by the time that the wheels obey. */
import type { Course } from '../../../protocol/geometry/course.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Motion } from './motion.js';

/** Critically damped: an error dies away over about three times this distance. */
const SETTLING_M = 4;
/** Curvature below this is rounding, not a reason to steer. */
const STRAIGHT_PER_M = 1e-7;

/** A real body that comes into a bend a little fast corners this much harder than planned, rather than leave its path. */
const HOLDING_SHARE = 1.2;

/** The path's own curvature over the coming step, plus feedback, within the lateral limit. */
export function curvatureFor(course: Course, motion: Motion, accelerationMps2: number): number {
  const { route, limits } = course;
  const { speedMps, wheel } = motion;
  const lagS = wheel.lagS + wheel.deadTimeS;
  const endMps = Math.max(0, speedMps + accelerationMps2 * TICK_S);
  const stepM = Math.max(1e-3, ((speedMps + endMps) / 2) * TICK_S);
  const lagM = speedMps * lagS;
  const axleM = motion.positionM - limits.noseM;
  const alongRad = route.path.headingAt(axleM + lagM);
  let { leftM, skewRad } = motion;
  if (lagM > 0) {
    const turnedRad = speedMps * wheel.outstanding - (alongRad - route.path.headingAt(axleM));
    leftM += lagM * (skewRad + turnedRad / 2);
    skewRad += turnedRad;
  }
  const ahead = (route.path.headingAt(axleM + lagM + stepM) - alongRad) / stepM;
  const settlingM = Math.max(SETTLING_M, 3 * stepM + 1.5 * lagM);
  const curvature = ahead - (2 * skewRad) / settlingM - leftM / settlingM ** 2;
  if (Math.abs(curvature) < STRAIGHT_PER_M) return 0;
  const most = (limits.lateralMps2 * (course.grade.index > 0 ? HOLDING_SHARE : 1)) / (stepM / TICK_S) ** 2;
  return Math.max(-most, Math.min(most, curvature));
}

export function steeringRadFor({ vehicleClass }: Course, curvature: number): number {
  return curvature === 0 ? 0 : Math.atan(vehicleClass.wheelbaseM * curvature);
}
