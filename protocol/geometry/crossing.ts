/** Where people cross a road: a rectangle from kerb to kerb. */
import type { CrossingSpec, Point } from '../junction.js';
import type { Course } from './course.js';
import { bearing, distance } from './path.js';

const STEP_M = 0.25;
/** How far before the stop line and past the zone a crossing may lie. */
export const CROSSING_REACH_M = 30;
/** People wait within this far behind a kerb, where no vehicle goes. */
export const WAITING_ROOM_M = 0.6;

/** From the `from` kerb toward the other, and to the left of the middle line. */
export interface Spot {
  readonly alongM: number;
  readonly asideM: number;
}

/** A stretch of a crossing's length. */
export interface Span {
  readonly fromM: number;
  readonly toM: number;
}

export class Crossing {
  readonly id: string;
  readonly lengthM: number;
  readonly widthM: number;
  readonly headingRad: number;
  private readonly cos: number;
  private readonly sin: number;
  private readonly spans = new Map<Course, readonly Span[]>();

  constructor(readonly spec: CrossingSpec) {
    this.id = spec.id;
    this.widthM = spec.widthM;
    this.lengthM = distance(spec.from, spec.to);
    this.headingRad = bearing(spec.from, spec.to);
    this.cos = Math.cos(this.headingRad);
    this.sin = Math.sin(this.headingRad);
  }

  spotOf(x: number, y: number): Spot {
    const [dx, dy] = [x - this.spec.from.x, y - this.spec.from.y];
    return { alongM: dx * this.cos + dy * this.sin, asideM: dy * this.cos - dx * this.sin };
  }

  pointAt(alongM: number, asideM = 0): Point {
    const { x, y } = this.spec.from;
    return { x: x + alongM * this.cos - asideM * this.sin, y: y + alongM * this.sin + asideM * this.cos };
  }

  /** What a vehicle covers of the crossing's strip, which runs on past both kerbs: a span for each time it passes. */
  spansOf(course: Course): readonly Span[] {
    const known = this.spans.get(course);
    if (known) return known;
    const spans: Span[] = [];
    let passing = false;
    for (let atM = -CROSSING_REACH_M; atM <= course.clearM + CROSSING_REACH_M; atM += STEP_M) {
      const alongsM = this.cutOf(course, atM);
      if (alongsM.length > 0) {
        const last = passing ? spans.pop() : undefined;
        if (last) alongsM.push(last.fromM, last.toM);
        spans.push({ fromM: Math.min(...alongsM), toM: Math.max(...alongsM) });
      }
      passing = alongsM.length > 0;
    }
    this.spans.set(course, spans);
    return spans;
  }

  /** The corners of what lies within the strip of a body, as distances along it. */
  private cutOf(course: Course, positionM: number): number[] {
    const { x, y, heading } = course.bodyAt(positionM);
    const { lengthM, widthM } = course.vehicleClass;
    const halfM = this.widthM / 2;
    if (Math.abs(this.spotOf(x, y).asideM) > halfM + (lengthM + widthM) / 2) return [];
    const [cos, sin] = [Math.cos(heading) / 2, Math.sin(heading) / 2];
    const corners = [0, 1, 3, 2].map((corner) => {
      const [aheadM, leftM] = [corner & 1 ? lengthM : -lengthM, corner & 2 ? widthM : -widthM];
      return this.spotOf(x + aheadM * cos - leftM * sin, y + aheadM * sin + leftM * cos);
    });
    return corners.flatMap((from, i) => {
      const to = corners[(i + 1) % corners.length];
      const cuts = [-halfM, halfM]
        .map((edgeM) => (edgeM - from.asideM) / (to.asideM - from.asideM))
        .filter((share) => share >= 0 && share <= 1)
        .map((share) => from.alongM + share * (to.alongM - from.alongM));
      return Math.abs(from.asideM) <= halfM ? [from.alongM, ...cuts] : cuts;
    });
  }
}
