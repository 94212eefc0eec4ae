/** One vehicle. Its state shows twice: as a colour, and as a sign on its roof. */
import type { Point } from '../../../../protocol/junction.js';
import type { Look, Vehicle } from '../../view.js';
import { LOOK_COLOURS } from '../theme.js';

const INK = '#10161f';
/** Zoomed far out, a vehicle is drawn larger than life so that it can still be seen. */
const MIN_WIDTH_PX = 4.5;
const DETAIL_FROM_PX = 5;

/** In a box from -1 to 1, with y down. */
const SIGNS: Partial<Record<Look, Path2D>> = {
  waiting: new Path2D('M-.8 0H-.7M-.05 0H.05M.7 0H.8'),
  confirmed: new Path2D('M-.85 .05L-.25 .7L.85 -.7'),
  crossing: new Path2D('M-1 -.8L-.2 0L-1 .8M.2 -.8L1 0L.2 .8'),
  leaving: new Path2D('M-.6 0H.6'),
  stopping: new Path2D('M0 -.85V.2M0 .85V.87'),
  unheard: new Path2D('M-.55 -.5C-.5 -1.15 .6 -1.15 .55 -.5C.5 -.1 0 -.15 0 .25M0 .9V.92'),
  driver: new Path2D('M.8 0A.8 .8 0 1 1 .8 -.01M-.8 0H.8M0 0V.8'),
  queuing: new Path2D('M-.7 .8L0 -.8L.7 .8M-.4 .3H.4'),
  parked: new Path2D('M-.45 .9V-.85H.1C.8 -.85 .8 .15 .1 .15H-.45'),
  broken: new Path2D('M-.75 -.75L.75 .75M-.75 .75L.75 -.75'),
};

export type Body = Pick<Vehicle, 'look' | 'heading' | 'lengthM' | 'widthM' | 'trip'>;

/** Draws in screen pixels, centred on `at`. */
export function drawVehicle(
  pen: CanvasRenderingContext2D,
  { look, heading, lengthM, widthM, trip }: Body,
  at: Point,
  pxPerM: number,
  selected = false,
): void {
  const width = Math.max(widthM * pxPerM, MIN_WIDTH_PX);
  const length = Math.max(lengthM * pxPerM, MIN_WIDTH_PX * 1.4);
  const nose = length / 2;
  const detailed = width >= DETAIL_FROM_PX;
  const [rear, front] = lengthM > 7 ? [0.08, 0.16] : [0.2, 0.38];
  pen.save();
  pen.translate(at.x, at.y);
  pen.rotate(-heading);
  pen.lineJoin = pen.lineCap = 'round';

  if (selected) {
    pen.beginPath();
    pen.roundRect(-nose - 4, -width / 2 - 4, length + 8, width + 8, 6);
    for (const [colour, lineWidth] of [[INK, 4] as const, ['#ffffff', 2] as const]) {
      pen.strokeStyle = colour;
      pen.lineWidth = lineWidth;
      pen.stroke();
    }
  }
  pen.beginPath();
  pen.roundRect(
    -nose,
    -width / 2,
    length,
    width,
    [rear, front, front, rear].map((share) => share * width),
  );
  pen.fillStyle = LOOK_COLOURS[look];
  pen.fill();
  pen.strokeStyle = pen.fillStyle = INK;
  pen.lineWidth = 1;
  if (look === 'unheard') pen.setLineDash([3, 3]);
  if (detailed) pen.stroke();
  pen.setLineDash([]);

  if (detailed) {
    const bonnet = lengthM > 7 ? 0.35 : 0.62;
    const { globalAlpha } = pen;
    pen.globalAlpha *= 0.55;
    pen.beginPath();
    pen.roundRect(nose - bonnet * width, -0.37 * width, 0.22 * width, 0.74 * width, 0.1 * width);
    pen.fill();
    pen.globalAlpha = globalAlpha;
    if (trip?.vehicleClass === 'truck') pen.fillRect(nose - 0.8 * width, -width / 2, 0.07 * width, width);
    if (trip?.vehicleClass === 'emergency') drawBeacon(pen, nose - 0.92 * width, width);
  }

  const sign = SIGNS[look];
  if (sign && detailed) {
    pen.translate(-0.2 * width, 0);
    // Chevrons point the way that it drives; the other signs stay upright.
    if (look !== 'crossing' && look !== 'leaving') pen.rotate(heading);
    pen.scale(0.32 * width, 0.32 * width);
    pen.lineWidth = 0.42;
    pen.stroke(sign);
  }
  pen.restore();
}

function drawBeacon(pen: CanvasRenderingContext2D, x: number, width: number): void {
  ['#e01030', '#1040e0'].forEach((colour, i) => {
    pen.fillStyle = colour;
    pen.fillRect(x, ((i - 1) * width) / 2, 0.24 * width, width / 2);
  });
}
