/**
 * Draws every lane out to the length of the reference trip. Lanes that share a road are offsets of one
 * smooth spine, so they stay parallel however far they are extended.
 */
import { bearing, distance, wrapAngle, type Pose } from '../../../protocol/geometry/path.js';
import type { Point } from '../../../protocol/junction.js';
import { advance, relativeTo } from '../../scenario/layout/paths.js';
import { MOUTH_M, outwardHeading, pointAlong, type Arm, type ArmLane } from './arms.js';

export const APPROACH_M = 300;
export const EXIT_M = 100;
/** Lane centres are at least this far apart: room for the widest body, and for the tightest U-turn. */
export const MIN_SPACING_M = 3.1;

/** The spine bends once a step, at places that put both ends of the trip midway between two bends. */
const STEP_M = 2 * MOUTH_M;
const STEPS = APPROACH_M / STEP_M;
const NOISE_RAD = 0.005;
const MAX_SETBACK_M = 20;

interface Road {
  readonly lanes: readonly ArmLane[];
  /** Whether it follows the network's shape, or runs straight. */
  readonly curved: boolean;
  readonly setbackM: number;
}

export interface DrawnLane {
  readonly lane: ArmLane;
  readonly outward: Point[];
  /** How far its mouth is from where the network has it. */
  readonly movedM: number;
}

/** The corners of a spine, each with the heading that follows it. */
function spineOf(road: Road, start: Pose, minRadiusM: number): Pose[] {
  if (!road.curved) return [];
  const { outward } = road.lanes.reduce((a, b) => (b.source.lengthM > a.source.lengthM ? b : a));
  // Routes round a lane's corner over at most 15 m on each side.
  const maxTurn = 2 * Math.atan(15 / minRadiusM);
  const corners: Pose[] = [];
  let pose = { ...advance(start, MOUTH_M), heading: start.heading };
  for (let step = 0; step < STEPS; step++) {
    const alongM = road.setbackM + MOUTH_M + step * STEP_M;
    const [from, to] = [pointAlong(outward, alongM), pointAlong(outward, alongM + STEP_M)];
    const turn = distance(from, to) < STEP_M / 4 ? 0 : wrapAngle(bearing(from, to) - pose.heading);
    const heading =
      pose.heading + (Math.abs(turn) < NOISE_RAD ? 0 : Math.max(-maxTurn, Math.min(maxTurn, turn)));
    corners.push({ ...pose, heading });
    pose = { ...advance({ ...pose, heading }, STEP_M), heading };
  }
  return corners;
}

/** Offsets in the same order, pushed apart evenly where they are too close. */
function spreadOut(offsetsM: readonly number[]): number[] {
  const order = offsetsM.map((_, i) => i).sort((a, b) => offsetsM[a] - offsetsM[b]);
  const spread = [...offsetsM];
  order
    .slice(1)
    .forEach((lane, i) => (spread[lane] = Math.max(spread[lane], spread[order[i]] + MIN_SPACING_M)));
  const driftM = spread.reduce((sum, offsetM, i) => sum + offsetM - offsetsM[i], 0) / spread.length;
  return spread.map((offsetM) => offsetM - driftM);
}

function offsetLine(mouth: Pose, corners: readonly Pose[], leftM: number, lengthM: number): Point[] {
  let last = mouth;
  let drawnM = 0;
  const points: Point[] = [mouth];
  for (const corner of corners.slice(0, Math.round(lengthM / STEP_M))) {
    const halfTurn = (corner.heading - last.heading) / 2;
    if (halfTurn === 0) continue;
    const point = advance({ ...corner, heading: corner.heading - halfTurn }, 0, leftM / Math.cos(halfTurn));
    drawnM += distance(last, point);
    last = { ...point, heading: corner.heading };
    points.push(point);
  }
  // A short last side would tighten the bend before it.
  points.push(advance(last, Math.max(lengthM - drawnM, 15)));
  return points.map(({ x, y }) => ({ x: Math.round(x * 1e3) / 1e3 + 0, y: Math.round(y * 1e3) / 1e3 + 0 }));
}

function draw(road: Road, minRadiusM: number): DrawnLane[] {
  const axis = { ...road.lanes[0].outward[0], heading: outwardHeading(road.lanes) };
  const mouths = road.lanes.map(({ outward }) => relativeTo(axis, outward[0]));
  const offsetsM = spreadOut(mouths.map(({ leftM }) => leftM));
  const middleM = (Math.min(...offsetsM) + Math.max(...offsetsM)) / 2;
  const furthestM = Math.max(...mouths.map(({ aheadM }) => aheadM));
  const start = { ...advance(axis, furthestM + road.setbackM, middleM), heading: axis.heading };
  const corners = spineOf(road, start, minRadiusM + Math.max(...offsetsM) - middleM);
  return road.lanes.map((lane, i) => {
    const mouth = { ...advance(axis, mouths[i].aheadM + road.setbackM, offsetsM[i]), heading: axis.heading };
    const outward = offsetLine(mouth, corners, offsetsM[i] - middleM, lane.inbound ? APPROACH_M : EXIT_M);
    return { lane, outward, movedM: distance(mouth, lane.outward[0]) };
  });
}

/** A side of a lane as a rectangle, a little narrower than the spacing so that neighbours do not touch. */
function stripsOf({ outward }: DrawnLane): Point[][] {
  const halfM = MIN_SPACING_M / 2 - 0.05;
  return outward.slice(1).map((to, i) => {
    const from = { ...outward[i], heading: bearing(outward[i], to) };
    const lengthM = distance(from, to);
    return [
      advance(from, 0, halfM),
      advance(from, 0, -halfM),
      advance(from, lengthM, -halfM),
      advance(from, lengthM, halfM),
    ];
  });
}

/** Whether one anticlockwise rectangle has a side with all of another beyond it. */
function shuts(own: readonly Point[], other: readonly Point[]): boolean {
  return own.some((from, i) => {
    const to = own[(i + 1) % own.length];
    return other.every(({ x, y }) => (to.x - from.x) * (y - from.y) <= (to.y - from.y) * (x - from.x));
  });
}

function overlap(a: readonly DrawnLane[], b: readonly DrawnLane[]): boolean {
  const others = b.flatMap(stripsOf);
  return a.flatMap(stripsOf).some((own) => others.some((other) => !shuts(own, other) && !shuts(other, own)));
}

/** The mildest change that parts two roads: later stop lines, then no bends, then one road for both. */
function parted(a: Road, b: Road, minRadiusM: number): Road[] {
  for (let backM = 1; Math.max(a.setbackM, b.setbackM) + backM <= MAX_SETBACK_M; backM++) {
    const [first, second] = [a, b].map((road) => ({ ...road, setbackM: road.setbackM + backM }));
    if (!overlap(draw(first, minRadiusM), draw(second, minRadiusM))) return [first, second];
  }
  if (a.curved || b.curved) return [a, b].map((road) => ({ ...road, curved: false }));
  return [{ lanes: [...a.lanes, ...b.lanes], curved: false, setbackM: Math.min(a.setbackM, b.setbackM) }];
}

/** No two of the lanes overlap, and none bends tighter than `minRadiusM`. */
export function drawRoads(arms: readonly Arm[], minRadiusM: number, setbackM: number): DrawnLane[] {
  let roads: Road[] = arms.map(({ lanes }) => ({ lanes, curved: true, setbackM }));
  for (;;) {
    const drawn = roads.map((road) => draw(road, minRadiusM));
    const clash = drawn
      .flatMap((_, i) => drawn.slice(0, i).map((__, j) => [j, i]))
      .find(([i, j]) => overlap(drawn[i], drawn[j]));
    if (!clash) return drawn.flat();
    const rest = roads.filter((_, i) => !clash.includes(i));
    roads = [...rest, ...parted(roads[clash[0]], roads[clash[1]], minRadiusM)];
  }
}
