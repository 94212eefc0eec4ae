/** What is written over the map, in screen pixels. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Point } from '../../../../protocol/junction.js';
import type { Blockage } from '../../../../protocol/messages.js';
import type { Crash, Vehicle } from '../../view.js';
import { routeOf } from '../relations.js';
import { ALARM_COLOUR, font, OBSTACLE_COLOUR, type Palette } from '../theme.js';
import { units } from '../units.js';
import type { Camera } from './camera.js';
import { beside, type Shapes } from './shapes.js';

const TAG_HEIGHT_PX = 20;
const MAX_TAG_CHARS = 32;
const NEAR_POSES = 4;
/** The scale lies over the foot of the map. */
const INSET_PX = { top: 20, bottom: 40, side: 20 };
/** The buttons lie over this much of its top left corner. */
const TOOLS_PX = { x: 130, y: 190 };

/** A rounded label, centred on `at` as far as the edges of the view allow. */
function drawTag(
  pen: CanvasRenderingContext2D,
  camera: Camera,
  text: string,
  at: Point,
  fill: string,
  ink: string,
): void {
  pen.font = font(12, 600);
  const halfPx = pen.measureText(text).width / 2 + 7;
  const x = Math.min(Math.max(at.x, halfPx + 6), camera.widthPx - halfPx - 6);
  pen.fillStyle = fill;
  pen.beginPath();
  pen.roundRect(x - halfPx, at.y - TAG_HEIGHT_PX / 2, 2 * halfPx, TAG_HEIGHT_PX, TAG_HEIGHT_PX / 2);
  pen.fill();
  pen.fillStyle = ink;
  pen.textAlign = 'center';
  pen.textBaseline = 'middle';
  pen.fillText(text, x, at.y + 0.5);
}

function shorten(text: string): string {
  return text.length > MAX_TAG_CHARS ? `${text.slice(0, MAX_TAG_CHARS - 1)}…` : text;
}

function inView(camera: Camera, point: Point, inset = { top: 0, bottom: 0, side: 0 }): boolean {
  const { x, y } = camera.toScreen(point);
  return (
    x > inset.side && x < camera.widthPx - inset.side && y > inset.top && y < camera.heightPx - inset.bottom
  );
}

/** Names each arm where it leaves the view, with the number of vehicles still to come into sight. */
export function drawArmNames(
  pen: CanvasRenderingContext2D,
  camera: Camera,
  junction: Junction,
  shapes: Shapes,
  vehicles: readonly Vehicle[],
  palette: Palette,
): void {
  const kerbSide = junction.spec.leftHandTraffic ? 1 : -1;
  for (const arm of new Set(junction.inbound.map((lane) => lane.arm))) {
    const lanes = shapes.lanes.filter(({ lane }) => lane.inbound && lane.arm === arm);
    const outwardM = ({ x, y }: Point): number => {
      const { heading } = lanes[0].poses[0];
      return kerbSide * (y * Math.cos(heading) - x * Math.sin(heading));
    };
    const { lane, poses, joined } = lanes.reduce((a, b) =>
      outwardM(b.poses[0]) > outwardM(a.poses[0]) ? b : a,
    );
    const unseen = vehicles.filter(
      (vehicle) =>
        routeOf(junction, vehicle)?.from.arm === arm &&
        (vehicle.trip?.positionM ?? 0) < 0 &&
        !inView(camera, vehicle),
    ).length;
    const text = shorten(arm) + (unseen > 0 ? `  +${unseen}` : '');
    pen.font = font(12, 600);
    const halfPx = pen.measureText(`${shorten(arm)}  +00`).width / 2;
    // A return road bends away towards another arm, so its name stays near the zone.
    const spots = poses.slice(0, joined ? NEAR_POSES : undefined).map((pose) => {
      const clearPx = 22 + halfPx * Math.abs(Math.sin(pose.heading));
      return beside(pose, kerbSide * (lane.widthM / 2 + 1 + clearPx / camera.pxPerM));
    });
    const underTools = ({ x, y }: Point): boolean => x - halfPx < TOOLS_PX.x && y < TOOLS_PX.y;
    const spot = spots.findLast(
      (point) => inView(camera, point, INSET_PX) && !underTools(camera.toScreen(point)),
    );
    if (spot) drawTag(pen, camera, text, camera.toScreen(spot), palette.card, palette.faint);
  }
}

export function drawVehicleName(
  pen: CanvasRenderingContext2D,
  camera: Camera,
  vehicle: Vehicle,
  palette: Palette,
): void {
  if (!inView(camera, vehicle)) return;
  const { heading, lengthM, widthM } = vehicle;
  const heightM = lengthM * Math.abs(Math.sin(heading)) + widthM * Math.abs(Math.cos(heading));
  const { x, y } = camera.toScreen(vehicle);
  const at = { x, y: y - (heightM / 2) * camera.pxPerM - 19 };
  drawTag(pen, camera, shorten(vehicle.name), at, palette.ink, palette.card);
}

/** To one side of the line from the junction's centre, so that it is off the road where an arm is straight. */
export function drawObstacleName(
  pen: CanvasRenderingContext2D,
  camera: Camera,
  { id, laneId, xM, yM, lengthM, widthM }: Blockage,
): void {
  const pose = { x: xM, y: yM, heading: Math.atan2(yM, xM) };
  if (!inView(camera, pose)) return;
  const text = laneId === undefined ? shorten(id) : 'closed';
  pen.font = font(12, 600);
  const clearPx = 16 + (pen.measureText(text).width / 2) * Math.abs(Math.sin(pose.heading));
  const at = beside(pose, -(Math.max(lengthM, widthM) / 2 + clearPx / camera.pxPerM));
  drawTag(pen, camera, text, camera.toScreen(at), OBSTACLE_COLOUR, '#10161f');
}

/** At the foot of the map, where it hides nothing that happens in the junction. */
export function drawCaption(
  pen: CanvasRenderingContext2D,
  camera: Camera,
  words: string,
  palette: Palette,
): void {
  const at = { x: 0.72 * camera.widthPx, y: camera.heightPx - 18 };
  drawTag(pen, camera, shorten(words), at, palette.ink, palette.card);
}

export function drawCrash(pen: CanvasRenderingContext2D, camera: Camera, crash: Crash): void {
  if (!inView(camera, crash)) return;
  const { x, y } = camera.toScreen(crash);
  const radiusPx = Math.max(14, 4.5 * camera.pxPerM);
  pen.beginPath();
  for (let i = 0; i < 24; i++) {
    const reachPx = i % 2 === 0 ? radiusPx * 1.25 : radiusPx;
    pen.lineTo(x + reachPx * Math.cos((i * Math.PI) / 12), y + reachPx * Math.sin((i * Math.PI) / 12));
  }
  pen.closePath();
  pen.fillStyle = `${ALARM_COLOUR}40`;
  pen.fill();
  pen.strokeStyle = ALARM_COLOUR;
  pen.lineWidth = 3;
  pen.stroke();
  drawTag(pen, camera, 'COLLISION', { x, y: y + radiusPx * 1.25 + 14 }, '#c4121f', '#ffffff');
}

export function drawScale(pen: CanvasRenderingContext2D, camera: Camera, palette: Palette): void {
  const pxPerM = camera.pxPerM * units.divisor;
  const roughM = 110 / pxPerM;
  const decade = 10 ** Math.floor(Math.log10(roughM));
  const lengthM = decade * ([5, 2].find((step) => step * decade <= roughM) ?? 1);
  const [x, y, lengthPx] = [14, camera.heightPx - 12, lengthM * pxPerM];
  pen.strokeStyle = pen.fillStyle = palette.faint;
  pen.lineWidth = 1.5;
  pen.stroke(new Path2D(`M${x} ${y - 5}v5h${lengthPx}v-5`));
  pen.font = font(11);
  pen.textAlign = 'center';
  pen.textBaseline = 'bottom';
  pen.fillText(`${Number(lengthM.toPrecision(1))} m`, x + lengthPx / 2, y - 3);
  pen.fillText('↑ N', camera.widthPx - 24, y + 2);
}
