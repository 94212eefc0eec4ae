/** What keeps vehicles from going on, in metres: obstacles, and the end of a picked vehicle's authority. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Path } from '../../../../protocol/geometry/path.js';
import type { Point } from '../../../../protocol/junction.js';
import type { Blockage } from '../../../../protocol/messages.js';
import { AUTHORITY_COLOUR, OBSTACLE_COLOUR } from '../theme.js';
import { beside, line, posesAlong } from './shapes.js';

const STRIPE_PX = 5;
const LEAST_PX = 5;
const BAR_HALF_M = 1.7;

/** The barrier that closes a lane is only a post to the manager, but is drawn from kerb to kerb. */
export function acrossLane(obstacle: Blockage, { spec }: Junction): Blockage {
  return {
    ...obstacle,
    widthM: spec.lanes.find(({ id }) => id === obstacle.laneId)?.widthM ?? obstacle.widthM,
  };
}

export function drawObstacles(
  pen: CanvasRenderingContext2D,
  obstacles: readonly Blockage[],
  pxPerM: number,
): void {
  for (const { xM, yM, headingRad, lengthM, widthM } of obstacles) {
    const [length, width] = [lengthM, widthM].map((sizeM) => Math.max(sizeM, LEAST_PX / pxPerM));
    const outline = new Path2D();
    outline.rect(-length / 2, -width / 2, length, width);
    pen.save();
    pen.translate(xM, yM);
    pen.rotate(headingRad);
    pen.fillStyle = OBSTACLE_COLOUR;
    pen.fill(outline);
    pen.clip(outline);
    // One broad dashed line, slanted, makes the stripes.
    const reachM = length + width;
    pen.strokeStyle = '#10161f';
    pen.lineWidth = 2 * reachM;
    pen.setLineDash([STRIPE_PX / pxPerM]);
    pen.stroke(line([-reachM, reachM].map((atM) => ({ x: atM / 2, y: atM / 2 }))));
    pen.restore();
  }
}

/** The ground that a vehicle may use, with a bar at its end and a dotted ring round its holder. */
export function drawAuthority(
  pen: CanvasRenderingContext2D,
  path: Path,
  [fromM, untilM]: readonly [number, number],
  holder: Point | undefined,
  pxPerM: number,
): void {
  const end = path.poseAt(untilM);
  const halfM = Math.max(BAR_HALF_M, 6 / pxPerM);
  pen.save();
  pen.strokeStyle = AUTHORITY_COLOUR;
  pen.globalAlpha = 0.5;
  pen.lineWidth = 1.2 * halfM;
  pen.stroke(line(posesAlong(path, Math.min(fromM, untilM), untilM, 0.5)));
  pen.globalAlpha = 1;
  pen.lineWidth = 3.5 / pxPerM;
  pen.stroke(line([beside(end, halfM), beside(end, -halfM)]));
  pen.lineWidth = 1.5 / pxPerM;
  pen.setLineDash([2 / pxPerM, 4 / pxPerM]);
  if (holder) {
    const link = line([end, holder]);
    link.moveTo(holder.x + 2 * halfM, holder.y);
    link.arc(holder.x, holder.y, 2 * halfM, 0, 2 * Math.PI);
    pen.stroke(link);
  }
  pen.restore();
}
