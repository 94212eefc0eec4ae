/** The ground, the roads and their paint, in metres. */
import type { Pose } from '../../../../protocol/geometry/path.js';
import type { Point, Turn } from '../../../../protocol/junction.js';
import type { Palette } from '../theme.js';
import { beside, line, type Shapes } from './shapes.js';

const VERGE_M = 1.8;
const SHOULDER_M = 0.35;
/** Past the end of the map, a road fades into the ground over this distance. */
const FADE_M = 40;
/** Below this scale paint is only noise. */
const PAINT_FROM_PX_PER_M = 2;

export function drawRoad(
  pen: CanvasRenderingContext2D,
  shapes: Shapes,
  palette: Palette,
  pxPerM: number,
  leftHandTraffic: boolean,
): void {
  pen.lineJoin = 'round';
  pave(pen, shapes, palette.kerb, palette.ground, Math.max(VERGE_M, 3 / pxPerM));
  pave(pen, shapes, palette.road, palette.ground, Math.max(SHOULDER_M, 2 / pxPerM));
  pen.fillStyle = palette.zone;
  pen.fill(shapes.zone);
  if (pxPerM < PAINT_FROM_PX_PER_M) return;

  pen.strokeStyle = pen.fillStyle = palette.paint;
  pen.lineWidth = 0.12;
  pen.globalAlpha = Math.max(0.02, 0.5 / shapes.movements.length ** 0.6);
  for (const { poses } of shapes.movements) pen.stroke(line(poses));
  for (const { kind, points } of shapes.edges) {
    pen.globalAlpha = kind === 'kerb' ? 0.4 : 0.7;
    pen.setLineDash(kind === 'divider' ? [3, 3] : []);
    pen.stroke(line(points));
  }
  pen.setLineDash([]);
  for (const { lane, poses, turns } of shapes.lanes.filter((shape) => shape.lane.inbound)) {
    pen.globalAlpha = 0.9;
    pen.lineWidth = 0.45;
    pen.stroke(line([beside(poses[0], lane.widthM / 2), beside(poses[0], -lane.widthM / 2)]));
    pen.globalAlpha = 0.6;
    drawArrows(pen, poses[Math.min(3, poses.length - 1)], turns, leftHandTraffic);
  }
}

function pave(
  pen: CanvasRenderingContext2D,
  shapes: Shapes,
  colour: string,
  ground: string,
  extraM: number,
): void {
  for (const { lane, poses } of shapes.lanes.filter(({ joined }) => !joined)) {
    const { x, y, heading } = poses[poses.length - 1];
    const along = (outM: number): Point => {
      const aheadM = lane.inbound ? -outM : outM;
      return { x: x + aheadM * Math.cos(heading), y: y + aheadM * Math.sin(heading) };
    };
    const far = along(FADE_M);
    const fade = pen.createLinearGradient(x, y, far.x, far.y);
    fade.addColorStop(0, colour);
    fade.addColorStop(1, ground);
    pen.strokeStyle = fade;
    pen.lineWidth = lane.widthM + 2 * extraM;
    pen.stroke(line([along(-1), far]));
  }
  pen.strokeStyle = pen.fillStyle = colour;
  const strips = [
    ...shapes.lanes.map(({ poses, lane }) => ({ poses, widthM: lane.widthM })),
    ...shapes.movements,
  ];
  for (const { poses, widthM } of strips) {
    pen.lineWidth = widthM + 2 * extraM;
    pen.stroke(line(poses));
  }
  // A disc closes the hairline where two lanes of a return road meet.
  for (const { lane, poses } of shapes.lanes.filter(({ joined }) => joined)) {
    const { x, y } = poses[poses.length - 1];
    pen.beginPath();
    pen.arc(x, y, lane.widthM / 2 + extraM, 0, 2 * Math.PI);
    pen.fill();
  }
  pen.lineWidth = 2 * extraM;
  pen.stroke(shapes.zone);
  pen.fill(shapes.zone);
}

/** Drawn along +x, with left as +y. */
const ARROWS: Record<Turn, string> = {
  straight: 'M-2 0H2M1.3 .4L2 0L1.3 -.4',
  left: 'M-2 0H-.6Q.2 0 .2 1.1M-.2 .6L.2 1.1L.55 .55',
  right: 'M-2 0H-.6Q.2 0 .2 -1.1M-.2 -.6L.2 -1.1L.55 -.55',
  uturn: 'M-2 0H-1.3C-.6 0 -.6 .9 -1.3 .9H-2M-1.55 1.2L-2 .9L-1.55 .6',
};

function drawArrows(
  pen: CanvasRenderingContext2D,
  pose: Pose,
  turns: readonly Turn[],
  mirrored: boolean,
): void {
  const arrows = new Path2D();
  for (const turn of turns) {
    arrows.addPath(new Path2D(ARROWS[turn]), { d: mirrored && turn === 'uturn' ? -1 : 1 });
  }
  pen.save();
  pen.translate(pose.x, pose.y);
  pen.rotate(pose.heading);
  pen.lineWidth = 0.18;
  pen.stroke(arrows);
  pen.restore();
}
