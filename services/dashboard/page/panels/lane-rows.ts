/** The frame that the approaches and the timeline share: an axis on top, and a named row for each inbound lane. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Lane } from '../../../../protocol/junction.js';
import { penFor } from '../dom.js';
import type { Selection } from '../selection.js';
import { font, type Palette } from '../theme.js';

export const AXIS_PX = 16;
/** More rows than this are drawn thinner, and go beside the map. */
export const FEW_LANES = 5;
const MAX_LABEL_PX = 110;
/** Marks are small and they move, so a click need only be near. */
const REACH_PX = 4;

export interface Rows {
  readonly pen: CanvasRenderingContext2D;
  readonly rowPx: number;
  readonly leftPx: number;
  readonly widthPx: number;
  readonly heightPx: number;
  topOf(lane: Lane): number;
}

/** Where a vehicle's mark was drawn. */
export interface Target {
  readonly vin: string;
  readonly box: DOMRect;
}

/** Leaves the pen clipped to the right of the names, with centred text, until the caller restores it. */
export function drawRows(
  canvas: HTMLCanvasElement,
  junction: Junction,
  palette: Palette,
  fill: string,
): Rows {
  const lanes = junction.inbound;
  const rowPx = lanes.length <= FEW_LANES ? 22 : 18;
  const heightPx = lanes.length * rowPx + AXIS_PX;
  canvas.style.height = `${heightPx}px`;
  const widthPx = canvas.clientWidth;
  const pen = penFor(canvas, widthPx, heightPx);
  pen.font = font(11);
  pen.textAlign = 'left';
  pen.textBaseline = 'middle';
  const oneEach = new Set(lanes.map(({ arm }) => arm)).size === lanes.length;
  const names = lanes.map(({ id, arm }) => (oneEach ? arm : id));
  const leftPx = Math.min(MAX_LABEL_PX, Math.max(...names.map((name) => pen.measureText(name).width)) + 8);
  names.forEach((name, row) => {
    pen.fillStyle = palette.faint;
    pen.fillText(name, 0, AXIS_PX + (row + 0.5) * rowPx, leftPx - 6);
    pen.fillStyle = fill;
    pen.fillRect(leftPx, AXIS_PX + row * rowPx + 1, widthPx - leftPx, rowPx - 2);
  });
  pen.save();
  pen.beginPath();
  pen.rect(leftPx, 0, widthPx, heightPx);
  pen.clip();
  pen.textAlign = 'center';
  return { pen, rowPx, leftPx, widthPx, heightPx, topOf: (lane) => AXIS_PX + lanes.indexOf(lane) * rowPx };
}

export function pickOnClick(
  canvas: HTMLCanvasElement,
  targets: () => readonly Target[],
  selection: Selection,
): void {
  canvas.addEventListener('click', ({ offsetX: x, offsetY: y }) => {
    const within = (reachPx: number): Target | undefined =>
      targets().findLast(
        ({ box }) =>
          x > box.left - reachPx &&
          x < box.right + reachPx &&
          y > box.top - reachPx &&
          y < box.bottom + reachPx,
      );
    const target = within(0) ?? within(REACH_PX);
    if (target) selection.pick(target.vin);
  });
}
