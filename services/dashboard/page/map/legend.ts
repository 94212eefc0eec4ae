/** The key under the map, drawn with the map's own pens. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Look } from '../../view.js';
import { byId, element, fill, penFor } from '../dom.js';
import type { Moment } from '../sources/source.js';
import type { Palette } from '../theme.js';
import { LOOK_WORDS } from '../words.js';
import { drawObstacles } from './draw-limits.js';
import { drawLamp, drawPeople } from './draw-signals.js';
import { drawPlatoonBand, drawReservedPath } from './draw-traffic.js';
import { drawVehicle } from './draw-vehicle.js';

type Entry = Look | 'platoon' | 'reserved' | 'person' | 'give way' | 'obstacle';

const ENTRIES: Entry[] = [
  'approaching',
  'waiting',
  'confirmed',
  'crossing',
  'leaving',
  'stopping',
  'unheard',
  'broken',
  'platoon',
  'reserved',
];
const [WIDTH_PX, HEIGHT_PX, PX_PER_M] = [36, 20, 6.6];

function swatch(entry: Entry, road: string): HTMLCanvasElement {
  const canvas = element('canvas', '');
  const pen = penFor(canvas, WIDTH_PX, HEIGHT_PX);
  pen.fillStyle = road;
  pen.fillRect(0, 0, WIDTH_PX, HEIGHT_PX);
  pen.translate(WIDTH_PX / 2, HEIGHT_PX / 2);
  if (entry === 'platoon') {
    drawPlatoonBand(pen, new Path2D('M-9 0H9'), 14);
  } else if (entry === 'reserved') {
    pen.scale(PX_PER_M, PX_PER_M);
    drawReservedPath(
      pen,
      [-2.4, 1].map((x) => ({ x, y: 0, heading: 0 })),
      false,
    );
  } else if (entry === 'obstacle') {
    pen.scale(PX_PER_M, PX_PER_M);
    drawObstacles(pen, [{ id: '', xM: 0, yM: 0, headingRad: 0, lengthM: 4, widthM: 1.8 }], PX_PER_M);
  } else if (entry === 'person') {
    pen.scale(12, 12);
    drawPeople(pen, [{ name: '', x: 0, y: 0, heading: 0 }], 12);
  } else if (entry === 'give way') {
    pen.scale(8, -8);
    pen.rotate(Math.PI / 2);
    drawLamp(pen, 'permitted', 'left');
  } else {
    drawVehicle(pen, { look: entry, heading: 0, lengthM: 4.5, widthM: 1.8 }, { x: 0, y: 0 }, PX_PER_M);
  }
  return canvas;
}

export function showLegend(
  { road }: Palette,
  hasStates: boolean,
  junction: Junction | undefined,
  moment: Moment | undefined,
): void {
  const { lights, vehicles, board } = moment ?? {};
  const entries = [...ENTRIES];
  if (vehicles?.some(({ look }) => look === 'parked')) entries.push('parked');
  if (board?.obstacles?.length) entries.push('obstacle');
  if (junction?.spec.roadside?.drivers) entries.push('driver', 'queuing');
  if (lights?.figures.length) entries.push('person');
  if (lights?.aspects.some(Boolean)) entries.push('give way');
  const legend = byId('legend');
  legend.hidden = !hasStates;
  fill(
    legend,
    entries.map((entry) => ({ entry, road })),
    ({ entry }) => {
      const [word, title] = entry in LOOK_WORDS ? LOOK_WORDS[entry as Look] : [entry, ''];
      return Object.assign(element('li', '', swatch(entry, road), word), { title });
    },
  );
}
