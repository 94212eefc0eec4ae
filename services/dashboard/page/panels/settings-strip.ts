/** Over the charts and on their time axis: which policy and demand were in force, and when traffic was halted. */
import type { Mark } from '../../view.js';
import { byId, element, fill } from '../dom.js';
import { clockText } from '../format.js';

const KINDS: readonly Mark['kind'][] = ['policy', 'demand', 'halt'];
/** Pale enough for dark text in both themes. */
const TINTS = ['#9ec9ff', '#ffc970', '#8fe0b8', '#d9bcff', '#ffa9a3', '#e3e77d', '#8fe3ee', '#ffb8e2'];
/** A generous width for one letter of a name. */
const LETTER_PX = 7.5;
const LEAST_PX = 3;

interface Piece {
  readonly name: string;
  readonly fromS: number;
  readonly leftPx: number;
  readonly widthPx: number;
  readonly tint: string;
}

function hasRoom({ name, widthPx }: Piece): boolean {
  return widthPx > name.length * LETTER_PX + 4;
}

function tinted(tint: string, className: string, text = ''): HTMLElement {
  const made = element('span', className, text);
  made.style.background = tint;
  return made;
}

function bar(pieces: readonly Piece[]): HTMLElement {
  const spans = pieces.map((piece) => {
    const span = tinted(piece.tint, '', hasRoom(piece) ? piece.name : '');
    span.title = `${piece.name}, from ${clockText(piece.fromS)}`;
    Object.assign(span.style, { left: `${piece.leftPx}px`, width: `${piece.widthPx}px` });
    // A brief piece lies over its neighbours, so that it is never hidden.
    span.style.zIndex = piece.widthPx === LEAST_PX ? '1' : '';
    return span;
  });
  return element('div', 'bar', ...spans);
}

export class SettingsStrip {
  private readonly tints = new Map<string, string>();

  /** The strip spans `spanS`, and what is in force lasts until `endS`. A name with no room goes into the key. */
  show(marks: readonly Mark[], spanS: readonly [number, number], endS: number): void {
    const bars = byId('setting-bars');
    const pxOf = (timeS: number): number =>
      Math.round((Math.max(0, timeS - spanS[0]) / (spanS[1] - spanS[0])) * bars.clientWidth);
    const rows = KINDS.map((kind) =>
      marks
        .filter((mark) => mark.kind === kind)
        .flatMap(({ timeS, label }, i, own): Piece | never[] => {
          const toS = own.at(i + 1)?.timeS ?? Math.max(timeS, endS);
          if (label === '' || toS < spanS[0]) return [];
          const name = kind === 'demand' ? `demand ${label}` : label;
          const leftPx = pxOf(timeS);
          const widthPx = Math.max(LEAST_PX, pxOf(toS) - leftPx);
          return { name, fromS: timeS, leftPx, widthPx, tint: this.tintOf(name) };
        }),
    ).filter((pieces) => pieces.length > 0);
    fill(bars, rows, bar);
    const unnamed = rows.flat().filter((piece) => !hasRoom(piece));
    fill(byId('setting-key'), [...new Set(unnamed.map(({ name }) => name))], (name) =>
      element('small', '', tinted(this.tintOf(name), 'chip'), name),
    );
  }

  private tintOf(name: string): string {
    const tint = this.tints.get(name) ?? TINTS[this.tints.size % TINTS.length];
    this.tints.set(name, tint);
    return tint;
  }
}
