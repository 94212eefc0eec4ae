/**
 * Bounds on the manager's clock. Anything that the manager sent was sent before it arrived, which
 * gives a lower bound; a pong was sent after its ping, which gives an upper one. No delay is assumed
 * to be short or the same both ways, so the error that this reports is a true bound.
 */

/** The most that two clocks are taken to drift apart: 1000 ppm. */
const DRIFT = 1e-3;
/** The error reported before the first pong. */
export const UNKNOWN_ERROR_S = 999;

export class ClockSync {
  /** The best guess at the manager's clock less this vehicle's. */
  offsetS = 0;
  /** The bounds on it, as of `atS`. */
  private lowS = -Infinity;
  private highS = Infinity;
  private atS = 0;

  errorS(nowS: number): number {
    return Math.min(UNKNOWN_ERROR_S, (this.highS - this.lowS) / 2 + DRIFT * Math.max(0, nowS - this.atS));
  }

  /** How long a message from the manager has at least been under way. */
  ageS(sentS: number, nowS: number): number {
    return nowS + this.lowS - sentS;
  }

  reset(): void {
    this.lowS = -Infinity;
    this.highS = Infinity;
  }

  /** `pingSentS` is given for a pong. */
  hear(managerS: number, nowS: number, pingSentS = -Infinity): void {
    const driftS = DRIFT * Math.max(0, nowS - this.atS);
    const lowS = managerS - nowS;
    // The manager's clock may have gained on this one since the ping.
    const highS = managerS - pingSentS + DRIFT * (nowS - pingSentS);
    this.atS = nowS;
    this.lowS = Math.max(this.lowS - driftS, lowS);
    this.highS = Math.min(this.highS + driftS, highS);
    // Bounds that cross mean that a clock has jumped: only the newest sample holds.
    if (this.lowS > this.highS + 1e-3) [this.lowS, this.highS] = [lowS, highS];
    this.highS = Math.max(this.highS, this.lowS);
    this.offsetS = this.highS < Infinity ? (this.lowS + this.highS) / 2 : this.lowS;
  }
}
