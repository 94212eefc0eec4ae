/** Draws the way across a junction between the end of one lane and the start of another. */
import { distance, wrapAngle, type Pose } from '../../../protocol/geometry/path.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { Point } from '../../../protocol/junction.js';

/** The tightest bend that a vehicle can track. */
export const MIN_RADIUS_M = 1.5;

/** Drops floating-point dust, yet keeps a point on its line closely enough to add no corner to a route. */
export function tidy({ x, y }: Point): Point {
  return { x: Math.round(x * 1e9) / 1e9 + 0, y: Math.round(y * 1e9) / 1e9 + 0 };
}

export function advance(pose: Pose, aheadM: number, leftM = 0): Point {
  const cos = Math.cos(pose.heading);
  const sin = Math.sin(pose.heading);
  return tidy({ x: pose.x + aheadM * cos - leftM * sin, y: pose.y + aheadM * sin + leftM * cos });
}

/** Where a point lies as seen from a pose. */
export function relativeTo(pose: Pose, point: Point): { aheadM: number; leftM: number } {
  const cos = Math.cos(pose.heading);
  const sin = Math.sin(pose.heading);
  const dx = point.x - pose.x;
  const dy = point.y - pose.y;
  return { aheadM: dx * cos + dy * sin, leftM: dy * cos - dx * sin };
}

/** The corners of a movement: none if straight, one for an arc, and two for an S-bend or a U-turn. */
export function cornersBetween(start: Pose, end: Pose): Point[] {
  const turn = wrapAngle(end.heading - start.heading);
  const { aheadM, leftM } = relativeTo(start, end);
  const chordM = distance(start, end);
  if (Math.abs(turn) < 1e-8 && Math.abs(leftM) < 1e-7) return [];
  if (Math.abs(turn) > Math.PI * (17 / 18)) {
    const depthM = Math.max(0, aheadM) + Math.abs(leftM) / 2;
    return [advance(start, depthM), advance(end, aheadM - depthM)];
  }
  const afterM = leftM / Math.sin(turn);
  const beforeM = aheadM - afterM * Math.cos(turn);
  if (Math.min(beforeM, afterM) >= chordM / 8) return [advance(start, beforeM)];
  return [advance(start, chordM / 4), advance(end, -chordM / 4)];
}

export function tightestRadiusM({ path }: Route): number {
  return 1 / Math.max(...path.pieces.map(({ curvature }) => Math.abs(curvature)));
}
