/** The line that answers an order. An answer goes as soon as it may have stopped being true. */
import type { Outcome } from '../../view.js';
import { byId } from '../dom.js';

const SHOWN_MS = { done: 10_000, refused: 30_000 };
/** The picture trails the junction, so a change this soon after an answer is the order's own effect. */
const CATCH_UP_MS = 2000;

export class OutcomeLine {
  private situation = '';
  private answer?: { atMs: number; untilMs: number };

  sending(): void {
    this.answer = undefined;
    this.show('', 'Sending…');
  }

  report({ ok, detail }: Outcome): void {
    const kind = ok ? 'done' : 'refused';
    const atMs = performance.now();
    this.answer = { atMs, untilMs: atMs + SHOWN_MS[kind] };
    this.show(kind, `${ok ? '✓' : '✗ Refused:'} ${detail}`);
  }

  /** `situation` differs whenever anything has changed that an answer could speak of. */
  update(situation: string): void {
    const { answer } = this;
    const nowMs = performance.now();
    const changed = situation !== this.situation;
    this.situation = situation;
    if (!answer || !(nowMs > answer.untilMs || (changed && nowMs > answer.atMs + CATCH_UP_MS))) return;
    this.answer = undefined;
    this.show('', '');
  }

  private show(className: string, textContent: string): void {
    Object.assign(byId('outcome'), { className, textContent });
  }
}
