/** Each inbound lane laid out straight over its whole length, where platoons form out of the map's sight. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Look } from '../../view.js';
import { byId } from '../dom.js';
import { isRouted, platoonsOf, routeOf, type Routed } from '../relations.js';
import type { Selection } from '../selection.js';
import type { Moment } from '../sources/source.js';
import { LOOK_COLOURS, PLATOON_COLOUR, type Palette } from '../theme.js';
import { units } from '../units.js';
import { AXIS_PX, drawRows, pickOnClick, type Target } from './lane-rows.js';

/** Room to the right of the stop line, for its label. */
const PAST_LINE_PX = 14;
const TICK_STEPS_M = [0.5, 1, 2, 5, 10, 25, 50, 100, 250, 500, 1000];

/** Too small for a sign, a mark shows its state by its height as well as its colour. */
const HEIGHTS: Partial<Record<Look, number>> = { approaching: 0.22, waiting: 0.42 };
const FULL_HEIGHT = 0.66;

export class Approaches {
  private readonly canvas = byId<HTMLCanvasElement>('approaches');
  private marks: Target[] = [];

  constructor(private readonly selection: Selection) {}

  start(): void {
    pickOnClick(this.canvas, () => this.marks, this.selection);
  }

  draw(junction: Junction, moment: Moment, palette: Palette): void {
    const { pen, rowPx, leftPx, widthPx, heightPx, topOf } = drawRows(
      this.canvas,
      junction,
      palette,
      palette.road,
    );
    const lengthM = Math.max(...junction.routes.map(({ startM }) => -startM));
    const linePx = widthPx - PAST_LINE_PX;
    const pxPerM = (linePx - leftPx) / lengthM;
    const { divisor } = units;
    const stepM = (TICK_STEPS_M.find((step) => step * divisor * pxPerM > 56) ?? Infinity) * divisor;
    pen.fillStyle = palette.faint;
    pen.fillText('line', linePx, 7);
    for (let backM = stepM; (lengthM - backM) * pxPerM > 20; backM += stepM) {
      pen.fillText(`${Number((backM / divisor).toFixed(1))} m`, linePx - backM * pxPerM, 7);
    }
    pen.fillStyle = palette.paint;
    pen.fillRect(linePx, AXIS_PX + 1, 1.5, heightPx - AXIS_PX - 2);

    /** From the nose of `front` to the tail of `back`. */
    const boxOf = (front: Routed, back: Routed, share: number): DOMRect | undefined => {
      const lane = routeOf(junction, back)?.from;
      const left = linePx + (back.trip.positionM - back.lengthM) * pxPerM;
      const width = Math.max(2.5, linePx + front.trip.positionM * pxPerM - left - 0.5);
      return lane && new DOMRect(left, topOf(lane) + (rowPx * (1 - share)) / 2, width, rowPx * share);
    };
    pen.fillStyle = `${PLATOON_COLOUR}80`;
    for (const members of platoonsOf(moment.vehicles)) {
      const box = boxOf(members[0], members[members.length - 1], 0.82);
      pen.beginPath();
      if (box) pen.roundRect(box.x - 2.5, box.y, box.width + 5, box.height, 4);
      pen.fill();
    }
    this.marks = moment.vehicles.filter(isRouted).flatMap((vehicle) => {
      const box = boxOf(vehicle, vehicle, HEIGHTS[vehicle.look] ?? FULL_HEIGHT);
      if (!box || box.left > widthPx) return [];
      pen.strokeStyle = pen.fillStyle = LOOK_COLOURS[vehicle.look];
      pen.lineWidth = 1.5;
      pen[vehicle.look === 'unheard' ? 'strokeRect' : 'fillRect'](box.x, box.y, box.width, box.height);
      pen.strokeStyle = '#ffffff';
      if (vehicle.vin === this.selection.vin)
        pen.strokeRect(box.x - 2.5, box.y - 2.5, box.width + 5, box.height + 5);
      return { vin: vehicle.vin, box };
    });
    pen.restore();
    this.canvas.ariaLabel = `${this.marks.length} vehicles on the approaches`;
  }
}
