/** Whether a vehicle that swerved as it entered the road could meet those of another lane. */
import type { Course } from '../../protocol/geometry/course.js';
import type { Lane, Point } from '../../protocol/junction.js';

/** A trim that is not yet known can take a body this far aside, within this much of its start. */
const SWERVE = { asideM: 6, withinM: 50, stepM: 5 };

function distanceM({ x, y }: Point, from: Point, to: Point): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const share = Math.max(0, Math.min(1, ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - from.x - share * dx, y - from.y - share * dy);
}

export function startsBesideAnother({ route }: Course, lanes: readonly Lane[]): boolean {
  const others = lanes.filter(({ id }) => id !== route.from.id);
  for (let goneM = 0; goneM <= SWERVE.withinM; goneM += SWERVE.stepM) {
    const at = route.path.poseAt(route.startM + goneM);
    const near = ({ points }: Lane): boolean =>
      points.slice(1).some((to, i) => distanceM(at, points[i], to) < SWERVE.asideM);
    if (others.some(near)) return true;
  }
  return false;
}
