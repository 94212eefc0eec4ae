/** Smooth paths: straight lines joined by circular arcs. */
import type { Point } from '../junction.js';

export interface Pose {
  x: number;
  y: number;
  /** Counter-clockwise from +x. It is continuous along a path, so it may leave (-pi, pi]. */
  heading: number;
}

export interface Piece extends Pose {
  readonly startM: number;
  readonly lengthM: number;
  /** 1 / radius, positive to the left; 0 for a line. */
  readonly curvature: number;
  readonly cos: number;
  readonly sin: number;
}

/** A piece before it is placed on the ground. */
export type Bend = Pick<Piece, 'lengthM' | 'curvature'>;

const STRAIGHT_RAD = 1e-7;

export function wrapAngle(radians: number): number {
  return radians - 2 * Math.PI * Math.round(radians / (2 * Math.PI));
}

export function bearing(from: Point, to: Point): number {
  return Math.atan2(to.y - from.y, to.x - from.x);
}

export function distance(from: Point, to: Point): number {
  return Math.hypot(to.x - from.x, to.y - from.y);
}

export function withoutRepeats(points: readonly Point[]): Point[] {
  return points.filter((point, i) => i === 0 || distance(points[i - 1], point) > 1e-6);
}

/**
 * Rounds each corner of a polyline with the widest arc that fits. Two corners share the side between
 * them so that their radii match, and a lone corner with equal sides becomes a single arc.
 */
export function roundCorners(points: readonly Point[], maxTangentM = Infinity): Bend[] {
  const sides = points.slice(1).map((to, i) => distance(points[i], to));
  const turns = points.map((point, i) =>
    i === 0 || i === sides.length
      ? 0
      : wrapAngle(bearing(point, points[i + 1]) - bearing(points[i - 1], point)),
  );
  const needs = turns.map((turn) => (Math.abs(turn) < STRAIGHT_RAD ? 0 : Math.tan(Math.abs(turn) / 2)));
  const tangents = needs.map((need, i) =>
    need === 0
      ? 0
      : Math.min(
          maxTangentM,
          (sides[i - 1] * need) / (need + needs[i - 1]),
          (sides[i] * need) / (need + needs[i + 1]),
        ),
  );
  const bends: Bend[] = [];
  sides.forEach((side, i) => {
    const straightM = side - tangents[i] - tangents[i + 1];
    if (straightM > 1e-9) bends.push({ lengthM: straightM, curvature: 0 });
    if (needs[i + 1] === 0) return;
    const lengthM = (tangents[i + 1] / needs[i + 1]) * Math.abs(turns[i + 1]);
    bends.push({ lengthM, curvature: turns[i + 1] / lengthM });
  });
  return bends;
}

export function poseOn(piece: Piece, alongM: number): Pose {
  const { x, y, heading, curvature, cos, sin } = piece;
  if (curvature === 0) return { x: x + alongM * cos, y: y + alongM * sin, heading };
  const turned = heading + curvature * alongM;
  return {
    x: x + (Math.sin(turned) - sin) / curvature,
    y: y - (Math.cos(turned) - cos) / curvature,
    heading: turned,
  };
}

/** A path runs on in a straight line past both of its ends. */
export class Path {
  readonly pieces: Piece[] = [];

  constructor(origin: Pose, startM: number, bends: readonly Bend[]) {
    const straight: Bend = { lengthM: 0, curvature: 0 };
    let pose = origin;
    let atM = startM;
    for (const { lengthM, curvature } of [straight, ...bends, straight]) {
      const { x, y, heading } = pose;
      const piece = {
        x,
        y,
        heading,
        startM: atM,
        lengthM,
        curvature,
        cos: Math.cos(heading),
        sin: Math.sin(heading),
      };
      this.pieces.push(piece);
      pose = poseOn(piece, lengthM);
      atM += lengthM;
    }
  }

  /** Straight from each point to the next, reaching each at its own position, whatever the distance between. */
  static through(stations: readonly (Point & { atM: number })[]): Path {
    let heading = bearing(stations[0], stations[1]);
    const sides = stations.slice(1).map((to, i): Piece => {
      const { x, y, atM } = stations[i];
      const lengthM = to.atM - atM;
      heading += wrapAngle(bearing(stations[i], to) - heading);
      const [cos, sin] = [(to.x - x) / lengthM, (to.y - y) / lengthM];
      return { x, y, heading, startM: atM, lengthM, curvature: 0, cos, sin };
    });
    const path = new Path(sides[0], sides[0].startM, []);
    path.pieces.splice(1, 1, ...sides);
    return path;
  }

  pieceAt(atM: number): Piece {
    const { pieces } = this;
    let i = 0;
    while (i + 1 < pieces.length && pieces[i + 1].startM <= atM) i++;
    return pieces[i];
  }

  poseAt(atM: number): Pose {
    const piece = this.pieceAt(atM);
    return poseOn(piece, atM - piece.startM);
  }

  headingAt(atM: number): number {
    const piece = this.pieceAt(atM);
    return piece.heading + piece.curvature * (atM - piece.startM);
  }
}
