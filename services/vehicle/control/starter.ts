/**
 * Sets off a body whose motor stalls below a least speed.
 *
 * Such a body stands until its commands add up to that speed, and then lurches to it. No model of lags describes that,
 * so this keeps the sum, and says when the model must not be trusted.
 */
import { TICK_S } from '../../../protocol/limits.js';

/** After it catches or stalls, it takes this long to do as it is told again. */
const LURCH_S = 2.5;
const NEAR_MPS = 0.3;
/** A body that has not set off is next tried as if this were its least speed. */
const GUESS_MPS = 3;
/** It is moving at this speed. A least speed below this is none. */
const MOVING_MPS = 0.5;

export class Starter {
  /** What its commands add up to. */
  private setMps = 0;
  private lurchS = 0;
  private guessing = false;
  /** While it guesses, what was set at each tick since it was told to go. */
  private readonly tried: number[] = [];

  constructor(public leastMps: number) {}

  /** It will stand, or come to stand, whatever it is told in this step. */
  get stalled(): boolean {
    return this.setMps < this.leastMps && !this.guessing;
  }

  get lurching(): boolean {
    return this.lurchS > 0;
  }

  /** For a body that did not set off, though its readings are alive. */
  suspect(): void {
    if (this.leastMps > 0) return;
    this.leastMps = GUESS_MPS;
    this.guessing = true;
  }

  /** Takes each step's acceleration, and returns the one to give. A body that is to go is hurried to its least speed. */
  command(wantedMps2: number, mostMps2: number, speedMps: number, responseS: number): number {
    if (this.leastMps === 0) return wantedMps2;
    if (this.guessing) this.narrow(speedMps, responseS);
    const below = this.setMps < this.leastMps + NEAR_MPS;
    const givenMps2 = below && wantedMps2 > 0 && speedMps < MOVING_MPS ? mostMps2 : wantedMps2;
    const steady = speedMps > this.leastMps && !this.lurching;
    this.setMps = Math.max(0, steady ? speedMps + responseS * givenMps2 : this.setMps + givenMps2 * TICK_S);
    // One that has had time enough to catch is stuck, which is a fault and must show as one.
    const stuck = speedMps === 0 && this.setMps > this.leastMps + mostMps2 * (2 * responseS + 0.6);
    const changing = below && (this.setMps > 0 || speedMps > 0);
    this.lurchS = stuck ? 0 : changing ? LURCH_S : this.lurchS - TICK_S;
    return givenMps2;
  }

  /** The least speed is what had been set a response before the body began to move. */
  private narrow(speedMps: number, responseS: number): void {
    const { tried } = this;
    if (this.setMps === 0) tried.length = 0;
    else if (speedMps < MOVING_MPS) tried.push(this.setMps);
    else {
      const setMps = tried.at(-Math.round((responseS + 0.5) / TICK_S)) ?? 0;
      this.leastMps = setMps < MOVING_MPS ? 0 : Math.min(GUESS_MPS, setMps);
      this.guessing = false;
      this.lurchS = 0 < this.leastMps ? LURCH_S : 0;
    }
  }
}
