/** A whole trip: an inbound lane, a movement and an outbound lane, as one path with 0 at the stop line. */
import type { Lane, Movement, Point } from '../junction.js';
import { bearing, distance, Path, roundCorners, withoutRepeats, wrapAngle, type Bend } from './path.js';

export interface Route {
  readonly movement: Movement;
  readonly from: Lane;
  readonly to: Lane;
  readonly path: Path;
  /** Its vehicles are not steered: a traffic simulator keeps both their ends on the path. */
  readonly guided: boolean;
  /** Where a trip starts (negative), where the zone ends, and where a trip ends. */
  readonly startM: number;
  readonly zoneM: number;
  readonly endM: number;
}

/** Keeps a bend in a lane near the point that was drawn, and so parallel to its neighbours. */
const LANE_TANGENT_M = 15;

/** A corner that lets a path leave `end` along `heading` on its way to `next`, unless it already does. */
function easing(end: Point, heading: number, next: Point): Point[] {
  if (Math.abs(wrapAngle(bearing(end, next) - heading)) < 1e-7) return [];
  const reachM = distance(end, next) * 0.4;
  return [{ x: end.x + reachM * Math.cos(heading), y: end.y + reachM * Math.sin(heading) }];
}

function lengthOf(bends: readonly Bend[]): number {
  return bends.reduce((sum, bend) => sum + bend.lengthM, 0);
}

function spanOf(points: readonly Point[]): number {
  return points.slice(1).reduce((sum, to, i) => sum + distance(points[i], to), 0);
}

function guidedRoute(movement: Movement, from: Lane, to: Lane, zoneM: number): Route {
  const zone = [from.points[from.points.length - 1], ...movement.points, to.points[0]];
  const startM = -spanOf(from.points);
  const stations = [{ ...from.points[0], atM: startM }];
  for (const points of [from.points, zone, to.points]) {
    const scale = points === zone ? zoneM / spanOf(zone) : 1;
    for (const point of points) {
      const last = stations[stations.length - 1];
      const stepM = distance(last, point);
      if (stepM > 1e-6) stations.push({ ...point, atM: last.atM + stepM * scale });
    }
  }
  const endM = zoneM + spanOf(to.points);
  return { movement, from, to, path: Path.through(stations), guided: true, startM, zoneM, endM };
}

export function buildRoute(movement: Movement, from: Lane, to: Lane): Route {
  if (movement.guidedLengthM !== undefined) return guidedRoute(movement, from, to, movement.guidedLengthM);
  const approach = withoutRepeats(from.points);
  const exit = withoutRepeats(to.points);
  const stopLine = approach[approach.length - 1];
  const corners = withoutRepeats([stopLine, ...movement.points, exit[0]]);
  const zone = [
    stopLine,
    ...easing(stopLine, bearing(approach[approach.length - 2], stopLine), corners[1]),
    ...corners.slice(1, -1),
    ...easing(exit[0], bearing(exit[1], exit[0]), corners[corners.length - 2]),
    exit[0],
  ];
  const before = roundCorners(approach, LANE_TANGENT_M);
  const inside = roundCorners(zone);
  const after = roundCorners(exit, LANE_TANGENT_M);
  const startM = -lengthOf(before);
  const zoneM = lengthOf(inside);
  const origin = { ...approach[0], heading: bearing(approach[0], approach[1]) };
  const path = new Path(origin, startM, [...before, ...inside, ...after]);
  return { movement, from, to, path, guided: false, startM, zoneM, endM: zoneM + lengthOf(after) };
}
