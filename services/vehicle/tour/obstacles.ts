/** Where the operators' obstacles lie on one course. A vehicle minds them by itself, so it needs no manager for that. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Blockage } from '../../../protocol/messages.js';

const STEP_M = 0.25;
/** Beyond its envelope, a body is taken to be this much wider on each side. */
const SIDE_M = 0.1;

/** The body touches an obstacle while its nose is between these. */
interface Stretch {
  readonly fromM: number;
  readonly toM: number;
  /** It closes a lane, and is not really there. */
  readonly barrier: boolean;
}

function touches(course: Course, positionM: number, obstacle: Blockage): boolean {
  const { x, y, heading } = course.bodyAt(positionM);
  const own = {
    headingRad: heading,
    lengthM: course.vehicleClass.lengthM + STEP_M,
    widthM: course.vehicleClass.widthM + 2 * (SIDE_M + course.acrossM),
  };
  const reachM = ({ headingRad, lengthM, widthM }: typeof own, axisRad: number): number =>
    (lengthM * Math.abs(Math.cos(headingRad - axisRad)) + widthM * Math.abs(Math.sin(headingRad - axisRad))) /
    2;
  // Two rectangles are apart only if they are so along one of their four sides.
  return [heading, heading + Math.PI / 2, obstacle.headingRad, obstacle.headingRad + Math.PI / 2].every(
    (axisRad) =>
      Math.abs((obstacle.xM - x) * Math.cos(axisRad) + (obstacle.yM - y) * Math.sin(axisRad)) <
      reachM(own, axisRad) + reachM(obstacle, axisRad),
  );
}

function stretchesOf(course: Course, obstacle: Blockage): Stretch[] {
  const { startM, endM } = course.route;
  const stretches: Stretch[] = [];
  let fromM: number | undefined;
  for (let atM = startM; atM < endM + 2 * STEP_M; atM += STEP_M) {
    if (atM < endM + STEP_M && touches(course, atM, obstacle)) {
      fromM ??= atM - STEP_M;
    } else if (fromM !== undefined) {
      stretches.push({ fromM, toM: atM, barrier: obstacle.laneId !== undefined });
      fromM = undefined;
    }
  }
  return stretches;
}

export class Obstacles {
  private known: readonly Blockage[] = [];
  private stretches: Stretch[] = [];

  constructor(private readonly course: Course) {}

  /**
   * The first position at which it would touch one. An obstacle that is put down on top of a vehicle stops it where
   * it is, but a barrier that it has begun to pass does not. One that has yet to enter has no `positionM`.
   */
  firstM(obstacles: readonly Blockage[], positionM = -Infinity): number {
    if (obstacles !== this.known) {
      this.known = obstacles;
      this.stretches = obstacles.flatMap((obstacle) => stretchesOf(this.course, obstacle));
    }
    let firstM = Infinity;
    for (const { fromM, toM, barrier } of this.stretches)
      if (positionM < (barrier ? fromM + STEP_M : toM)) firstM = Math.min(firstM, fromM);
    return firstM;
  }
}
