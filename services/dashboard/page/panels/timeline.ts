/** The reservations of each inbound lane against time, from nose in to tail out. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Turn } from '../../../../protocol/junction.js';
import { TIMELINE_PAST_S, type Booking } from '../../view.js';
import { byId, penFor } from '../dom.js';
import type { Selection } from '../selection.js';
import type { Moment } from '../sources/source.js';
import { font, type Palette } from '../theme.js';

const AHEAD_S = 18;
const AXIS_PX = 16;
const MAX_LABEL_PX = 130;
const TURN_LETTERS: Record<Turn, string> = { left: 'L', straight: 'S', right: 'R', uturn: 'U' };

interface Bar {
  readonly booking: Booking;
  readonly turn: Turn;
  readonly box: DOMRect;
}

export class Timeline {
  private readonly canvas = byId<HTMLCanvasElement>('timeline');
  private bars: Bar[] = [];

  constructor(private readonly selection: Selection) {}

  start(): void {
    this.canvas.addEventListener('click', ({ offsetX: x, offsetY: y }) => {
      const bar = this.bars.findLast(
        ({ box }) => x > box.left && x < box.right && y > box.top && y < box.bottom,
      );
      if (bar) this.selection.pick(bar.booking.vin);
    });
  }

  draw(junction: Junction, moment: Moment, palette: Palette): void {
    const { canvas } = this;
    const lanes = junction.inbound;
    const rowPx = lanes.length <= 6 ? 24 : 16;
    const heightPx = lanes.length * rowPx + AXIS_PX;
    canvas.style.height = `${heightPx}px`;
    const widthPx = canvas.clientWidth;
    const pen = penFor(canvas, widthPx, heightPx);
    pen.font = font(11);
    pen.textBaseline = 'middle';
    const names = lanes.map(({ id, arm }) =>
      lanes.filter((lane) => lane.arm === arm).length === 1 ? arm : id,
    );
    const leftPx = Math.min(MAX_LABEL_PX, Math.max(...names.map((name) => pen.measureText(name).width)) + 10);
    const xOf = (aheadS: number): number =>
      leftPx + ((aheadS + TIMELINE_PAST_S) / (TIMELINE_PAST_S + AHEAD_S)) * (widthPx - leftPx);

    pen.textAlign = 'left';
    names.forEach((name, row) => {
      pen.fillStyle = palette.faint;
      pen.fillText(name, 0, AXIS_PX + (row + 0.5) * rowPx, leftPx - 8);
      pen.fillStyle = palette.well;
      pen.fillRect(leftPx, AXIS_PX + row * rowPx + 1, widthPx - leftPx, rowPx - 2);
    });
    pen.textAlign = 'center';
    for (let aheadS = -10; aheadS < AHEAD_S; aheadS += 5) {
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
      const top = AXIS_PX + lanes.indexOf(route.from) * rowPx + 2.5;
      return { booking, turn: route.movement.turn, box: new DOMRect(left, top, right - left, rowPx - 5) };
    });
    pen.save();
    pen.beginPath();
    pen.rect(leftPx, 0, widthPx, heightPx);
    pen.clip();
    for (const bar of this.bars) this.drawBar(pen, bar, moment.timeS, palette);
    pen.restore();
    pen.fillStyle = palette.ink;
    pen.fillRect(xOf(0) - 0.75, AXIS_PX - 2, 1.5, heightPx);

    const ahead = this.bars.filter(({ booking }) => booking.exitS > moment.timeS).length;
    canvas.ariaLabel = `${ahead} reservations in force`;
  }

  private drawBar(
    pen: CanvasRenderingContext2D,
    { booking, turn, box }: Bar,
    nowS: number,
    palette: Palette,
  ): void {
    const selected = booking.vin === this.selection.vin;
    const upcoming = booking.entryS > nowS ? palette.granted : palette.accent;
    const colour = selected ? palette.ink : booking.exitS < nowS ? palette.faint : upcoming;
    pen.beginPath();
    pen.roundRect(box.x, box.y, box.width, box.height, 4);
    pen.fillStyle = booking.committed ? colour : palette.card;
    pen.fill();
    pen.strokeStyle = booking.committed ? palette.card : colour;
    pen.lineWidth = 1.25;
    pen.stroke();
    pen.font = font(box.height > 14 ? 11 : 9, 600);
    pen.fillStyle = booking.committed ? palette.card : colour;
    if (box.width > 11) pen.fillText(TURN_LETTERS[turn], box.x + 7, box.y + box.height / 2 + 0.5);
  }
}
