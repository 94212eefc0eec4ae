/** The reservations of each inbound lane against time, from nose in to tail out. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Turn } from '../../../../protocol/junction.js';
import { TIMELINE_PAST_S, type Booking } from '../../view.js';
import { byId } from '../dom.js';
import type { Selection } from '../selection.js';
import type { Moment } from '../sources/source.js';
import { font, type Palette } from '../theme.js';
import { AXIS_PX, drawRows, pickOnClick, type Target } from './lane-rows.js';

const AHEAD_S = 17;
const TURN_LETTERS: Record<Turn, string> = { left: 'L', straight: 'S', right: 'R', uturn: 'U' };

type Bar = Booking & Target & { readonly turn: Turn };

export class Timeline {
  private readonly canvas = byId<HTMLCanvasElement>('timeline');
  private bars: Bar[] = [];

  constructor(private readonly selection: Selection) {}

  start(): void {
    pickOnClick(this.canvas, () => this.bars, this.selection);
  }

  draw(junction: Junction, moment: Moment, palette: Palette): void {
    const { pen, rowPx, leftPx, widthPx, heightPx, topOf } = drawRows(
      this.canvas,
      junction,
      palette,
      palette.well,
    );
    const xOf = (aheadS: number): number =>
      leftPx + ((aheadS + TIMELINE_PAST_S) / (TIMELINE_PAST_S + AHEAD_S)) * (widthPx - leftPx);
    for (let aheadS = -5; aheadS < AHEAD_S; aheadS += 5) {
      pen.fillStyle = aheadS === 0 ? palette.ink : palette.faint;
      pen.fillText(aheadS === 0 ? 'now' : `${aheadS > 0 ? '+' : '−'}${Math.abs(aheadS)} s`, xOf(aheadS), 7);
      pen.fillStyle = palette.line;
      pen.fillRect(xOf(aheadS), AXIS_PX, 1, heightPx);
    }

    const routes = new Map(junction.routes.map((route) => [route.movement.id, route]));
    const bookings = (moment.board?.manager?.bookings ?? []).toSorted((a, b) => a.entryS - b.entryS);
    this.bars = bookings.flatMap((booking) => {
      const route = routes.get(booking.movementId);
      if (!route) return [];
      const [left, right] = [booking.entryS, booking.exitS].map((timeS) => xOf(timeS - moment.timeS));
      const box = new DOMRect(left, topOf(route.from) + 2.5, right - left, rowPx - 5);
      return { ...booking, turn: route.movement.turn, box };
    });
    for (const bar of this.bars) this.drawBar(pen, bar, moment.timeS, palette);
    pen.fillStyle = palette.ink;
    pen.fillRect(xOf(0) - 0.75, AXIS_PX - 2, 1.5, heightPx);
    pen.restore();
    this.canvas.ariaLabel = `${this.bars.filter(({ exitS }) => exitS > moment.timeS).length} reservations in force`;
  }

  private drawBar(pen: CanvasRenderingContext2D, bar: Bar, nowS: number, palette: Palette): void {
    const { vin, entryS, exitS, committed, turn, box } = bar;
    const inForce = entryS > nowS ? palette.granted : palette.accent;
    const colour = vin === this.selection.vin ? palette.ink : exitS < nowS ? palette.faint : inForce;
    const [body, detail] = committed ? [colour, palette.card] : [palette.card, colour];
    pen.beginPath();
    pen.roundRect(box.x, box.y, box.width, box.height, 4);
    pen.fillStyle = body;
    pen.fill();
    pen.strokeStyle = pen.fillStyle = detail;
    pen.lineWidth = 1.25;
    pen.stroke();
    pen.font = font(box.height > 14 ? 11 : 9, 600);
    if (box.width > 11) pen.fillText(TURN_LETTERS[turn], box.x + 7, box.y + box.height / 2 + 0.5);
  }
}
