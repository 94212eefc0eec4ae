/** Whether a body can drive a course at all. One that cannot is refused before it moves. */
import type { BodyFigures } from '../../protocol/body.js';
import { gradeOf, type Envelope } from '../../protocol/envelope.js';
import type { Course } from '../../protocol/geometry/course.js';
import { stoppingM } from '../../protocol/kernel/motion.js';
import { DEGREE_RAD } from './body/flaws.js';

/** Steering must have this share to spare in a bend, to correct with. */
const SPARE_LOCK = 1.1;
/** What a body needs on each side of it in a lane, beyond its bias, for its steering errors. */
const LANE_ERROR_M = 0.25;

/** The reason, if there is one. `course` is in the grade of `envelope`. Lengths are at full size. */
export function refusalOf(course: Course, figures: BodyFigures, envelope: Envelope): string | undefined {
  const { route, vehicleClass, grade, planLimits, planned } = course;
  if (route.guided) return undefined;
  const { steeringLockRad = Infinity, leastSpeedMps = 0, positionBiasM = 0 } = figures;
  const neededRad = SPARE_LOCK * course.bend.steeringRad;
  if (neededRad > steeringLockRad) {
    const [needed, lock] = [neededRad, steeringLockRad].map((rad) => (rad / DEGREE_RAD).toFixed(0));
    return `its turn is too tight: "${route.movement.id}" needs ${needed}° of steering, and its lock is ${lock}°. Take another turn, or widen the bend`;
  }
  const widthM = vehicleClass.widthM + 2 * (Math.max(positionBiasM, grade.biasM) + LANE_ERROR_M);
  const narrow = [route.from, route.to].find((lane) => lane.widthM < widthM - 1e-6);
  if (positionBiasM > 0 && narrow)
    return `the road is too narrow: with a positionBiasM of ${positionBiasM} it needs lanes of ${widthM.toFixed(2)} m, and "${narrow.id}" is ${narrow.widthM} m wide. Widen the lanes, or localise it better`;
  const limits = { ...envelope, lagS: 0, alongM: 0, acrossM: 0 };
  if (!gradeOf(limits))
    return 'no plan is gentle enough, or leaves room enough, for its grip, brake limit, steering rate and position bias';
  const { speedMps } = planned.first;
  if (
    grade.brakeLimitMps2 < Infinity &&
    stoppingM(speedMps, planLimits.brakingMps2, grade.lagS) > -route.startM
  )
    return `its brakes or tyres cannot stop it on the approach from ${speedMps.toFixed(1)} m/s. Lower the speed limit, or lengthen the approach`;
  const slowestMps = Math.min(...planned.knots.map((knot) => knot.speedMps));
  if (leastSpeedMps > slowestMps)
    return `"${route.movement.id}" must be taken at ${slowestMps.toFixed(1)} m/s, and its least speed is ${leastSpeedMps} m/s`;
  return undefined;
}
