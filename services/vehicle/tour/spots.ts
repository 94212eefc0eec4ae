/** Where on a junction's routes a standing vehicle is. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { wrapAngle } from '../../../protocol/geometry/path.js';
import type { BodyState } from '../body/body.js';

/** A vehicle steers back onto its path from this far off, and this much askew. */
const ASIDE_M = 0.7;
const ASKEW_RAD = 0.25;
/** A vehicle that has parked at the end of a return road's first half is at the start of its second. */
const BEFORE_START_M = 3;
const STEP_M = 0.25;

export interface Spot {
  readonly course: Course;
  readonly positionM: number;
}

function positionOn(course: Course, { xM, yM, headingRad }: BodyState): number | undefined {
  const { startM, endM } = course.route;
  let best: { positionM: number; offM: number } | undefined;
  for (let positionM = startM - BEFORE_START_M; positionM < endM; positionM += STEP_M) {
    const { x, y, heading } = course.bodyAt(positionM);
    const offM = Math.hypot(x - xM, y - yM);
    if (offM < (best?.offM ?? ASIDE_M) && Math.abs(wrapAngle(heading - headingRad)) < ASKEW_RAD)
      best = { positionM: positionM + (xM - x) * Math.cos(heading) + (yM - y) * Math.sin(heading), offM };
  }
  return best?.positionM;
}

/** Every route that runs under a pose of the body's centre. Those with the zone still ahead come before all others. */
export function spotsAt(junction: Junction, vehicleClass: string, pose: BodyState): Spot[] {
  const spots = junction.routes.flatMap(({ movement }) => {
    const course = junction.course(movement.id, vehicleClass) as Course;
    const positionM = positionOn(course, pose);
    return positionM === undefined ? [] : [{ course, positionM }];
  });
  const inbound = spots.filter(({ positionM }) => positionM < 0);
  return inbound.length > 0 ? inbound : spots;
}
