/** A whole run's frames, kept compressed in the pieces that the page fetches. */
import { gzipSync } from 'node:zlib';
import type { JunctionSpec } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import { InputError } from '../../runtime/errors.js';
import type { Exchanges } from '../exchanges.js';
import { emptyHistory, FRAMES_PER_CHUNK, type Frame, type History } from '../view.js';

export const MAX_REPLAY_S = 24 * 3600;
const MAX_STORED_BYTES = 2 ** 30;
const MAX_EVENTS = 1000;

export class FrameStore {
  readonly chunks: Buffer[] = [];
  readonly history = emptyHistory();
  frames = 0;
  startS = 0;
  private pending: Frame[] = [];
  private bytes = 0;

  add(frame: Frame, { samples, marks, crashes }: History): void {
    if (this.frames++ === 0) this.startS = frame.timeS;
    if (this.frames * TICK_S > MAX_REPLAY_S + 1 || this.bytes > MAX_STORED_BYTES) throw tooLong();
    const { history } = this;
    history.samples.push(...samples);
    if (history.marks.length < MAX_EVENTS) history.marks.push(...marks);
    // The last place always goes to the latest collision, whose number is the count.
    for (const crash of crashes) history.crashes[Math.min(history.crashes.length, MAX_EVENTS)] = crash;
    if (this.pending.push(frame) === FRAMES_PER_CHUNK) this.seal();
  }

  /** Call it once more after the last frame. */
  seal(): void {
    if (this.pending.length === 0) return;
    // Copied, because zlib returns a view of a larger buffer.
    const chunk = Buffer.from(gzipSync(JSON.stringify(this.pending), { level: 2 }));
    this.pending = [];
    this.chunks.push(chunk);
    this.bytes += chunk.length;
  }
}

export function tooLong(): InputError {
  return new InputError(
    `is too long to replay; the limit is ${MAX_REPLAY_S / 3600} hours, or 1 GiB of frames`,
  );
}

/** A file, read and ready to play. */
export interface Run {
  readonly junction: JunctionSpec;
  readonly store: FrameStore;
  /** A trace has none. */
  readonly exchanges?: Exchanges;
  readonly notes: string[];
}
