/** The mean of a quantity over each of the last few ticks. */
import { TICK_S } from '../../../../protocol/limits.js';

const KEPT = 16;

export class History {
  private readonly values = new Float64Array(KEPT);
  private newest = 0;

  push(value: number): void {
    this.newest = (this.newest + 1) % KEPT;
    this.values[this.newest] = value;
  }

  /** The mean over the tick that ended this long ago. Ahead of now, the last trend goes on. */
  at(agoS: number): number {
    const ticks = Math.min(KEPT - 2, agoS / TICK_S);
    const whole = Math.max(0, Math.floor(ticks));
    const newer = this.values[(this.newest + KEPT - whole) % KEPT];
    const older = this.values[(this.newest + KEPT - whole - 1) % KEPT];
    return newer + (older - newer) * (ticks - whole);
  }

  /** How fast it was changing then. */
  rateAt(agoS: number): number {
    return (this.at(agoS - TICK_S / 2) - this.at(agoS + TICK_S / 2)) / TICK_S;
  }

  /** Puts a better figure in the place of the newest. */
  amend(value: number): void {
    this.values[this.newest] = value;
  }

  fill(value: number): void {
    this.values.fill(value);
  }
}
