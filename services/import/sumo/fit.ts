/**
 * Fits a smooth path to an internal lane. SUMO's shape is a few samples of a curve, rounded to centimetres
 * and often not tangent to its lanes; taken as it stands, its kinks would slow vehicles to a crawl.
 */
import {
  bearing,
  distance,
  Path,
  roundCorners,
  withoutRepeats,
  wrapAngle,
  type Pose,
} from '../../../protocol/geometry/path.js';
import type { Point } from '../../../protocol/junction.js';
import { advance, cornersBetween, MIN_RADIUS_M, relativeTo, tidy } from '../../scenario/layout/paths.js';

/** Within this of the network's shape, the gentlest path wins. */
const CLOSE_M = 0.5;
/** Up to this far, a path may stray to avoid a kink that would cost speed. */
const FAR_M = 1.5;
/** A bend wider than this hardly slows town traffic. */
const GENTLE_M = 50;
const SAMPLES = 24;
const MAX_TRACED_CORNERS = 12;
/** Where corners are tried, as shares of the shape's length. */
const REACHES = [0.06, 0.1, 0.14, 0.18, 0.22, 0.26, 0.3, 0.35, 0.4, 0.47, 0.55, 0.65];

export interface Fit {
  readonly corners: Point[];
  readonly radiusM: number;
  /** The furthest that it strays from the shape. */
  readonly strayM: number;
}

function distanceToLine(point: Point, line: readonly Point[]): number {
  let nearestM2 = Infinity;
  for (let i = 1; i < line.length; i++) {
    const sideX = line[i].x - line[i - 1].x;
    const sideY = line[i].y - line[i - 1].y;
    const x = point.x - line[i - 1].x;
    const y = point.y - line[i - 1].y;
    const share = Math.max(0, Math.min(1, (x * sideX + y * sideY) / (sideX * sideX + sideY * sideY || 1)));
    nearestM2 = Math.min(nearestM2, (x - share * sideX) ** 2 + (y - share * sideY) ** 2);
  }
  return Math.sqrt(nearestM2);
}

function sampled(start: Pose, corners: readonly Point[], end: Pose): { line: Point[]; radiusM: number } {
  const bends = roundCorners(withoutRepeats([start, ...corners, end]));
  const lengthM = bends.reduce((sum, bend) => sum + bend.lengthM, 0);
  const path = new Path(start, 0, bends);
  return {
    line: Array.from({ length: SAMPLES + 1 }, (_, i) => path.poseAt((lengthM * i) / SAMPLES)),
    radiusM: 1 / Math.max(0, ...bends.map(({ curvature }) => Math.abs(curvature))),
  };
}

/** Ever closer outlines of a shape, each adding the point furthest from the last (Douglas and Peucker). */
function outlines(shape: readonly Point[]): Point[][] {
  const kept = new Set([0, shape.length - 1]);
  const found: Point[][] = [];
  while (found.length < MAX_TRACED_CORNERS) {
    const outline = shape.filter((_, i) => kept.has(i));
    const straysM = shape.map((point) => distanceToLine(point, outline));
    const worstM = straysM.reduce((a, b) => Math.max(a, b));
    if (worstM < 0.1) break;
    kept.add(straysM.indexOf(worstM));
    found.push(
      shape
        .filter((_, i) => kept.has(i))
        .slice(1, -1)
        .map(tidy),
    );
  }
  return found;
}

/** Every candidate leaves and joins its lanes along their own direction. */
function candidates(start: Pose, end: Pose, shape: readonly Point[]): Point[][] {
  const lengthM = shape.slice(1).reduce((sum, to, i) => sum + distance(shape[i], to), 0);
  const simple = REACHES.flatMap((a) =>
    REACHES.map((b) => [advance(start, a * lengthM), advance(end, -b * lengthM)]),
  );
  // A shape drawn by hand, round an island say, needs more than two corners.
  const traced = outlines(shape).flatMap((inner) =>
    [0.3, 0.5].map((share) => [
      advance(start, share * distance(start, inner[0])),
      ...inner,
      advance(end, -share * distance(end, inner[inner.length - 1])),
    ]),
  );
  return [cornersBetween(start, end), ...simple, ...traced];
}

/** Lanes that are in line to within the network's rounding need no corners. */
function inLine(start: Pose, end: Pose): boolean {
  const turn = wrapAngle(end.heading - start.heading);
  return Math.abs(turn) < 1e-4 && Math.abs(wrapAngle(bearing(start, end) - start.heading)) < 1e-4;
}

/** Doubling a tight radius is worth straying a metre more. */
function merit({ radiusM, strayM }: Fit): number {
  const gentleness = Math.log2(Math.min(radiusM, GENTLE_M)) + Math.log2(Math.min(radiusM, 1e6)) / 100;
  return gentleness - Math.max(0, strayM - CLOSE_M);
}

/** `inner` may be empty, for a network without internal lanes. Gives nothing if no path can be driven. */
export function fitPath(start: Pose, end: Pose, inner: readonly Point[]): Fit | undefined {
  const turn = Math.abs(wrapAngle(end.heading - start.heading));
  const overshot = turn < Math.PI / 2 && relativeTo(start, end).aheadM < 1;
  if (distance(start, end) < 1 || overshot) return undefined;
  const shape =
    inner.length > 0 ? [start, ...inner, end] : sampled(start, cornersBetween(start, end), end).line;
  const fits = [...(inLine(start, end) ? [[]] : []), ...candidates(start, end, shape)].flatMap((corners) => {
    const { line, radiusM } = sampled(start, corners, end);
    if (!(radiusM >= MIN_RADIUS_M)) return [];
    const furthestM = (from: readonly Point[], to: readonly Point[]): number =>
      from.reduce((worstM, point) => Math.max(worstM, distanceToLine(point, to)), 0);
    return [{ corners, radiusM, strayM: Math.max(furthestM(line, shape), furthestM(shape, line)) }];
  });
  const allowedM = Math.max(FAR_M, Math.min(...fits.map(({ strayM }) => strayM)) + CLOSE_M / 2);
  return fits
    .filter(({ strayM }) => strayM <= allowedM)
    .reduce<Fit | undefined>(
      (best, fit) => (best && merit(best) >= merit(fit) - 1e-3 ? best : fit),
      undefined,
    );
}
