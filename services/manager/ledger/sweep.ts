/** The ground that a body covers along a stretch of its course, and where two such sweeps meet. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Crossing } from '../../../protocol/geometry/crossing.js';
import { CELL_M, type Cell } from '../../../protocol/kernel/authority.js';

/** Bodies are grown by this much, beyond their envelope, to cover tracking error and the space between samples. */
const END_CLEARANCE_M = 0.3;
const SIDE_CLEARANCE_M = 0.1;
export const STEP_M = CELL_M;
const GROUND_STEP_M = 0.5;
/** How far to the side a body that has left its path may go, for each metre ahead. */
const VEER = 0.15;

/** A rectangle on the ground, by its centre and heading. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly cos: number;
  readonly sin: number;
  readonly halfLengthM: number;
  readonly halfWidthM: number;
}

type Upright = Omit<Box, 'halfLengthM'>;

interface Body extends Upright {
  readonly atM: number;
  /** How much less than the sweep's its half length is. */
  readonly shortM?: number;
}

export interface Sweep {
  readonly bodies: readonly Body[];
  readonly halfLengthM: number;
  /** How far along its path the body may be from where its position puts it. */
  readonly alongM?: number;
  /** Of its widest body. */
  readonly halfWidthM: number;
  /** The furthest that the body's centre moves between samples. */
  readonly strideM: number;
}

/** With its nose at `atM`, one body touches the other wherever that one's nose is in [fromM, toM]. */
export type Contact = Cell;

export function sweep(course: Course, fromM: number, toM: number, stepM = STEP_M): Sweep {
  const bodies: Body[] = [];
  let strideM = stepM;
  const { route, vehicleClass } = course;
  const { lengthM } = vehicleClass;
  // A simulator keeps wide vehicles out of narrow lanes, such as a cycle lane.
  const widthM = Math.min(
    vehicleClass.widthM,
    route.guided ? route.from.widthM - 3 * SIDE_CLEARANCE_M : Infinity,
  );
  let previous = course.bodyAt(fromM);
  for (let atM = fromM; atM <= toM; atM += stepM) {
    const pose = course.bodyAt(atM);
    const halfWidthM = widthM / 2 + SIDE_CLEARANCE_M + course.acrossAt(atM);
    bodies.push({
      atM,
      x: pose.x,
      y: pose.y,
      cos: Math.cos(pose.heading),
      sin: Math.sin(pose.heading),
      shortM: (lengthM - course.lengthAt(atM)) / 2,
      halfWidthM,
    });
    strideM = Math.max(strideM, Math.hypot(pose.x - previous.x, pose.y - previous.y));
    previous = pose;
  }
  return {
    bodies,
    strideM,
    halfLengthM: lengthM / 2 + END_CLEARANCE_M,
    alongM: course.grade.alongM,
    halfWidthM: widthM / 2 + SIDE_CLEARANCE_M + course.acrossM,
  };
}

export interface Footprint {
  readonly xM: number;
  readonly yM: number;
  readonly headingRad: number;
  readonly lengthM: number;
  readonly widthM: number;
}

/** The ground of a body that follows no course, and of as far straight ahead as it may yet go. It may also veer. */
export function groundAhead({ xM, yM, headingRad, lengthM, widthM }: Footprint, aheadM: number): Sweep {
  const [cos, sin] = [Math.cos(headingRad), Math.sin(headingRad)];
  const widthAt = (atM: number): number => widthM / 2 + SIDE_CLEARANCE_M + VEER * atM;
  const bodies: Body[] = [];
  for (let atM = 0; atM < aheadM + GROUND_STEP_M; atM += GROUND_STEP_M)
    bodies.push({ atM, x: xM + atM * cos, y: yM + atM * sin, cos, sin, halfWidthM: widthAt(atM) });
  const halfWidthM = widthAt(aheadM + GROUND_STEP_M);
  return { bodies, strideM: GROUND_STEP_M, halfLengthM: lengthM / 2 + END_CLEARANCE_M, halfWidthM };
}

export function groundOf(crossing: Crossing): Sweep {
  const { lengthM, widthM, headingRad } = crossing;
  const [cos, sin, halfWidthM] = [Math.cos(headingRad), Math.sin(headingRad), widthM / 2];
  const bodies = [{ atM: 0, ...crossing.pointAt(lengthM / 2), cos, sin, halfWidthM }];
  return { bodies, strideM: GROUND_STEP_M, halfLengthM: lengthM / 2, halfWidthM };
}

function touches(a: Body, of: Sweep, b: Body, other: Sweep): boolean {
  return overlap(a, of.halfLengthM - (a.shortM ?? 0), b, other.halfLengthM - (b.shortM ?? 0));
}

/** Two rectangles overlap unless one of their four axes separates them. */
function overlap(a: Upright, aHalfM: number, b: Upright, bHalfM: number): boolean {
  const dx = b.x - a.x;
  const dy = b.y - a.y;
  const cos = Math.abs(a.cos * b.cos + a.sin * b.sin);
  const sin = Math.abs(a.cos * b.sin - a.sin * b.cos);
  return (
    Math.abs(dy * a.cos - dx * a.sin) < a.halfWidthM + bHalfM * sin + b.halfWidthM * cos &&
    Math.abs(dx * a.cos + dy * a.sin) < aHalfM + bHalfM * cos + b.halfWidthM * sin &&
    Math.abs(dy * b.cos - dx * b.sin) < b.halfWidthM + aHalfM * sin + a.halfWidthM * cos &&
    Math.abs(dx * b.cos + dy * b.sin) < bHalfM + aHalfM * cos + a.halfWidthM * sin
  );
}

export function boxesTouch(a: Box, b: Box): boolean {
  const reachM = a.halfLengthM + a.halfWidthM + b.halfLengthM + b.halfWidthM;
  return (
    Math.abs(a.x - b.x) < reachM &&
    Math.abs(a.y - b.y) < reachM &&
    overlap(a, a.halfLengthM, b, b.halfLengthM)
  );
}

export function boxesOf({ bodies, halfLengthM }: Sweep): Box[] {
  return bodies.map(({ x, y, cos, sin, halfWidthM, shortM = 0 }) => ({
    x,
    y,
    cos,
    sin,
    halfLengthM: halfLengthM - shortM,
    halfWidthM,
  }));
}

/** Far apart, both sweeps skip as many samples as cannot close the distance; each may use half of it. */
function skip(spareM: number, { strideM }: Sweep): number {
  return Math.max(1, Math.floor(spareM / 2 / strideM));
}

/** The first body of `other` that `a` touches, going forward (1) or back (-1), and the least distance to spare so far. */
function firstTouch(
  a: Body,
  of: Sweep,
  other: Sweep,
  reachM: number,
  direction: 1 | -1,
): { body: Body | undefined; leastSpareM: number } {
  const { bodies } = other;
  let leastSpareM = Infinity;
  for (let j = direction > 0 ? 0 : bodies.length - 1; j >= 0 && j < bodies.length;) {
    const b = bodies[j];
    const spareM = Math.sqrt((b.x - a.x) ** 2 + (b.y - a.y) ** 2) - reachM;
    leastSpareM = Math.min(leastSpareM, spareM);
    if (spareM < 0 && touches(a, of, b, other)) return { body: b, leastSpareM };
    j += direction * skip(spareM, other);
  }
  return { body: undefined, leastSpareM };
}

/** Every position of `of`, up to `untilM`, at which it touches `other` somewhere, in order. */
export function contacts(of: Sweep, other: Sweep, untilM = Infinity): Contact[] {
  const reachM = Math.hypot(of.halfLengthM, of.halfWidthM) + Math.hypot(other.halfLengthM, other.halfWidthM);
  const found: Contact[] = [];
  // An error along the path moves a body round a bend. To lengthen the body instead would swing its nose out.
  const [ownM, itsM] = [of.alongM ?? 0, other.alongM ?? 0];
  for (let i = 0; i < of.bodies.length && of.bodies[i].atM - ownM <= untilM;) {
    const a = of.bodies[i];
    const first = firstTouch(a, of, other, reachM, 1);
    if (first.body) {
      const toM = (firstTouch(a, of, other, reachM, -1).body as Body).atM + itsM;
      found.push({ atM: a.atM - ownM, fromM: first.body.atM - 2 * ownM - itsM, toM });
    }
    i += skip(first.leastSpareM, of);
  }
  const last = found.at(-1);
  for (let pastM = STEP_M; last && pastM <= 2 * ownM && last.atM + pastM <= untilM; pastM += STEP_M)
    found.push({ ...last, atM: last.atM + pastM });
  return found;
}

/** Whether a bare body, on a stretch of its course, comes within a gap of one that stands still. */
export function comesWithin(
  gapM: number,
  course: Course,
  fromM: number,
  toM: number,
  standing: Footprint,
): boolean {
  const { lengthM, widthM } = course.vehicleClass;
  const { bodies, strideM } = sweep(course, fromM, toM, STEP_M / 2);
  const own = { bodies, strideM, halfLengthM: lengthM / 2 + gapM, halfWidthM: widthM / 2 + gapM };
  const other = { ...groundAhead(standing, 0), halfLengthM: standing.lengthM / 2 };
  const its = { ...other.bodies[0], halfWidthM: standing.widthM / 2 };
  return bodies.some((body) => touches({ ...body, halfWidthM: own.halfWidthM }, own, its, other));
}
