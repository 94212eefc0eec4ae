/**
 * The speed to ask of a motor that is set to a speed, and not to an acceleration.
 *
 * It is the sum of the accelerations asked for so far. Such a motor then behaves like any other body with a lag,
 * whatever its own time constant. A set-point that started from the measured speed at each step would instead
 * multiply every command by the ratio of the declared lag to the true one.
 */
import { TICK_S } from '../../../protocol/limits.js';

/** A sum that is further than this from where the body is heading has been ignored, or has wound up. */
const ADRIFT_MPS = 2;

export class SetPoint {
  private speedMps = NaN;

  /** `leadMps` is the lead point's speed. It is below zero by what a standing body must gain before it moves. */
  next(accelerationMps2: number, leadMps: number): number {
    const stepMps = accelerationMps2 * TICK_S;
    const follows = leadMps > 0 && Math.abs(this.speedMps - leadMps) < ADRIFT_MPS;
    return (this.speedMps = Math.max(0, (follows ? this.speedMps : leadMps) + stepMps));
  }
}
