/** Real time for the cores: a steady clock, and the 10 Hz beat. */
import { TICK_S } from '../../protocol/limits.js';

const BEATS_PER_S = Math.round(1 / TICK_S);
const ORIGIN_MS = performance.timeOrigin;

/** Unix time at the start of the process plus a monotonic clock, so that it never steps. */
export function nowS(): number {
  return (ORIGIN_MS + performance.now()) / 1000;
}

export function randomPhaseS(): number {
  return Math.random() * TICK_S;
}

/**
 * Calls back once for every multiple of TICK_S on the steady clock, with that beat's own time. A late timer
 * loses no beat, because physics advances in fixed steps.
 */
export class Ticker {
  private nextBeat = Infinity;
  private timer: NodeJS.Timeout | undefined;

  /** `phaseS` shifts every beat. Senders that share a phase make bursts, which every answer then queues behind. */
  constructor(
    private readonly onBeat: (beatS: number) => void,
    private readonly phaseS = 0,
  ) {}

  start(): void {
    this.nextBeat = Math.floor((nowS() - this.phaseS) * BEATS_PER_S) + 1;
    this.schedule();
  }

  /** Runs the beats that are due, and returns the time. Call it before handing a core a message. */
  catchUp(): number {
    const timeS = nowS();
    while (this.timeOf(this.nextBeat) <= timeS) this.onBeat(this.timeOf(this.nextBeat++));
    return timeS;
  }

  stop(): void {
    this.nextBeat = Infinity;
    clearTimeout(this.timer);
  }

  private timeOf(beat: number): number {
    return beat / BEATS_PER_S + this.phaseS;
  }

  private schedule(): void {
    const waitMs = Math.ceil((this.timeOf(this.nextBeat) - nowS()) * 1000);
    this.timer = setTimeout(
      () => {
        this.catchUp();
        if (this.nextBeat !== Infinity) this.schedule();
      },
      Math.max(1, waitMs),
    );
  }
}
