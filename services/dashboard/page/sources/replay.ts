/** A recorded run, fetched a few seconds at a time around the playhead. */
import { Junction } from '../../../../protocol/geometry/junction.js';
import { TICK_S } from '../../../../protocol/limits.js';
import { FRAMES_PER_CHUNK, type Frame, type Health, type History, type ReplaySession } from '../../view.js';
import { ask } from '../server.js';
import { blend, type Moment, type Source } from './source.js';

const CHUNKS_AHEAD = 2;
const RETRY_MS = 1000;

export class ReplaySource implements Source {
  readonly junction: Junction;
  readonly history: History;
  readonly notes: readonly string[];
  readonly spanS: readonly [number, number];
  connected = true;
  health?: Health;
  playing = true;
  speed = 1;
  timeS: number;
  /** A chunk on its way is empty. */
  private readonly chunks = new Map<number, Frame[]>();
  private shown?: Moment;

  constructor(private readonly session: ReplaySession) {
    this.junction = new Junction(session.junction);
    this.history = session.history;
    this.notes = session.notes;
    this.spanS = [session.startS, session.startS + (session.frames - 1) * TICK_S];
    this.timeS = session.startS;
  }

  seek(timeS: number): void {
    this.timeS = Math.min(this.spanS[1], Math.max(this.spanS[0], timeS));
  }

  togglePlaying(): void {
    if (!this.playing && this.timeS >= this.spanS[1]) this.seek(this.spanS[0]);
    this.playing = !this.playing;
  }

  advance(realS: number): Moment | undefined {
    if (this.playing && this.frame(this.index)) this.seek(this.timeS + realS * this.speed);
    if (this.timeS >= this.spanS[1]) this.playing = false;
    this.keepChunksAround(Math.floor(this.index / FRAMES_PER_CHUNK));
    const frame = this.frame(this.index);
    if (frame) this.shown = blend(frame, this.frame(this.index + 1), this.timeS);
    const board = this.shown?.board;
    this.health = { managerUp: board?.manager?.up ?? true, silent: board?.silent, stopped: board?.stopped };
    return this.shown;
  }

  private get index(): number {
    return Math.floor((this.timeS - this.spanS[0]) / TICK_S + 1e-3);
  }

  private frame(index: number): Frame | undefined {
    return this.chunks.get(Math.floor(index / FRAMES_PER_CHUNK))?.[index % FRAMES_PER_CHUNK];
  }

  private keepChunksAround(current: number): void {
    for (const chunk of this.chunks.keys()) {
      if (Math.abs(chunk - current) > CHUNKS_AHEAD) this.chunks.delete(chunk);
    }
    const last = Math.min(current + CHUNKS_AHEAD, Math.floor((this.session.frames - 1) / FRAMES_PER_CHUNK));
    for (let chunk = current; chunk <= last; chunk++) if (!this.chunks.has(chunk)) void this.load(chunk);
  }

  private async load(chunk: number): Promise<void> {
    this.chunks.set(chunk, []);
    try {
      const frames: Frame[] = [];
      for (const frame of await ask<Frame[]>('chunk', { index: String(chunk) }))
        frames.push({ board: frames.at(-1)?.board, ...frame });
      this.chunks.set(chunk, frames);
      this.connected = true;
    } catch {
      this.connected = false;
      setTimeout(() => this.chunks.delete(chunk), RETRY_MS);
    }
  }
}
