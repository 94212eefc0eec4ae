/** Checks of a junction's geometry that work from sampled paths alone. */
import { Junction } from '../../protocol/geometry/junction.js';
import type { Route } from '../../protocol/geometry/route.js';
import type { Point } from '../../protocol/junction.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import type { Scenario } from '../../services/scenario/schema.js';

export function junctionOf(scenario: Omit<Scenario, 'version'>) {
  return new Junction(resolveSetup({ ...scenario, version: 1 }).junction);
}

export function routeOf(junction: Junction, id: string) {
  const route = junction.routes.find(({ movement }) => movement.id === id);
  if (!route) throw new Error(`no ${id} among ${junction.routes.map(({ movement }) => movement.id)}`);
  return route;
}

export function pointsOf({ path }: Route, fromM: number, toM: number, stepM = 0.5) {
  return Array.from({ length: Math.floor((toM - fromM) / stepM) + 1 }, (_, i) =>
    path.poseAt(fromM + i * stepM),
  );
}

export function nearestM(a: readonly Point[], b: readonly Point[]) {
  let least = Infinity;
  for (const p of a) for (const q of b) least = Math.min(least, (p.x - q.x) ** 2 + (p.y - q.y) ** 2);
  return Math.sqrt(least);
}

/** The least distance between the centres of two lanes. Lanes may meet corner to corner at their mouths. */
export function laneSpacingM({ routes }: Junction) {
  const lanes = new Map(
    routes.flatMap((route) => [
      [route.from.id, pointsOf(route, route.startM, -route.from.widthM / 2, 1)] as const,
      [route.to.id, pointsOf(route, route.zoneM + route.to.widthM / 2, route.endM, 1)] as const,
    ]),
  );
  const all = [...lanes.values()];
  return Math.min(...all.flatMap((a, i) => all.slice(0, i).map((b) => nearestM(a, b))));
}

export function radiusM({ path }: Route) {
  return 1 / Math.max(...path.pieces.map(({ curvature }) => Math.abs(curvature)));
}

/** How far a route's path ends from the end of its exit lane. */
export function driftM(route: Route) {
  return nearestM([route.path.poseAt(route.endM)], route.to.points.slice(-1));
}
