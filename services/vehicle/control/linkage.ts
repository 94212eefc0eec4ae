/** Turns the acceleration and curvature that the agent wants into the controls that get them from this body. */
import type { Corrections } from './learning/beliefs.js';

export const NO_CORRECTIONS: Corrections = {
  driveGain: 1,
  brakeGain: 1,
  deadBandMps2: 0,
  steeringTrimRad: 0,
  steeringGain: 1,
  understeerRadPerMps2: 0,
};

/** A pulse is this much larger than the dead band that it must get through. */
const PULSE_SHARE = 1.05;

/** It never changes, so a fallback can be worked out later with the one that its command had. */
export class Linkage {
  constructor(
    private readonly wheelbaseM: number,
    private readonly lockRad = Infinity,
    readonly corrections = NO_CORRECTIONS,
  ) {}

  with(corrections: Corrections): Linkage {
    return new Linkage(this.wheelbaseM, this.lockRad, corrections);
  }

  pedalMps2(accelerationMps2: number): number {
    return (
      accelerationMps2 / (accelerationMps2 < 0 ? this.corrections.brakeGain : this.corrections.driveGain)
    );
  }

  steeringRad(curvature: number, speedMps: number): number {
    const { wheelbaseM, lockRad } = this;
    const { steeringTrimRad, steeringGain, understeerRadPerMps2 } = this.corrections;
    const spanM = Math.max(wheelbaseM / 2, wheelbaseM + understeerRadPerMps2 * speedMps * speedMps);
    const wheelRad =
      curvature === 0 ? 0 : Math.max(-lockRad, Math.min(lockRad, Math.atan(spanM * curvature)));
    return (wheelRad - steeringTrimRad) / steeringGain;
  }
}

/** Gets small accelerations through a dead band, as pulses with the same mean, which the body's lag then smooths. */
export class Pulses {
  private owedMps2 = 0;

  /** `holding`: the body must stay at rest, so its brakes stay on. */
  through(deadBandMps2: number, pedalMps2: number, holding: boolean): number {
    const pulseMps2 = PULSE_SHARE * deadBandMps2;
    if (Math.abs(pedalMps2) >= pulseMps2) return pedalMps2;
    if (holding) return -pulseMps2;
    this.owedMps2 += pedalMps2;
    const givenMps2 = pulseMps2 * Math.round(this.owedMps2 / pulseMps2);
    this.owedMps2 -= givenMps2;
    return givenMps2;
  }
}
