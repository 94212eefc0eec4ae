/** What the learner estimates, and what it assumes of each before it has seen the body move. */
import type { BodyFigures, Flaws } from '../../../../protocol/body.js';
import { DEGREE_RAD, flawsOf } from '../../body/flaws.js';

/** The pose of the rear axle as it was when the present fix was taken. */
export const [X, Y, HEADING] = [0, 1, 2];
/** The speed as the body reads it, and what a slope or drag adds to every acceleration. */
export const [SPEED, PULL] = [3, 4];
/** The states above change as the body moves. Those below are steady. */
export const MOVING = 5;
export const [SCALE, AGE, HEADING_BIAS] = [5, 6, 7];
export const [DRIVE_GAIN, BRAKE_GAIN, PEDAL_LATE] = [8, 9, 10];
export const [TRIM, STEERING_GAIN, UNDERSTEER, WHEEL_LATE] = [11, 12, 13, 14];
/** The angle at which the rear tyres slip, for each m/s² of cornering. */
export const SLIP = 15;
/** For each band of small accelerations, the share of them that the body ignores. */
export const IGNORED = [16, 17];
export const BAND_MPS2 = 0.2;
export const UNKNOWNS = 18;

export interface Prior {
  readonly mean: number;
  readonly sigma: number;
  /** No body that can be driven lies outside these. */
  readonly least: number;
  readonly most: number;
}

/** A figure that is declared, or that a built-in body is known not to have, is doubted only this much. */
const DECLARED_SHARE = 0.2;

/** `unknown`: the body may have flaws that its figures do not give. `guessed`: even its lags are a guess. */
export function priorsOf(figures: BodyFigures, unknown: boolean, guessed: boolean): Prior[] {
  const flaws = flawsOf(figures);
  const priors: Prior[] = [];
  const assume = (state: number, mean: number, sigma: number, least: number, most: number): void => {
    priors[state] = { mean, sigma, least, most };
  };
  const doubt = (name: keyof Flaws): number => (unknown && figures[name] === undefined ? 1 : DECLARED_SHARE);
  assume(SCALE, flaws.speedScale, 0.05 * doubt('speedScale'), 0.7, 1.3);
  assume(AGE, flaws.poseAgeS, 0.12 * doubt('poseAgeS'), -0.1, 0.6);
  assume(HEADING_BIAS, flaws.headingBiasRad, 1.5 * DEGREE_RAD * doubt('headingBiasRad'), -0.15, 0.15);
  assume(DRIVE_GAIN, 1, 0.1, 0.7, 1.5);
  assume(BRAKE_GAIN, flaws.brakeGain, Math.max(0.15 * doubt('brakeGain'), figures.massError / 2), 0.5, 1.5);
  assume(PEDAL_LATE, 0, guessed ? 0.3 : 0.1, -0.5, 0.6);
  assume(TRIM, flaws.steeringTrimRad, 1.5 * DEGREE_RAD * doubt('steeringTrimRad'), -0.15, 0.15);
  assume(STEERING_GAIN, flaws.steeringGain, 0.06 * doubt('steeringGain'), 0.5, 1.5);
  // At one speed, weak steering and soft tyres look alike. A body with lags is first taken to have a car's tyres.
  const steeringS = figures.steeringLagS + figures.deadTimeS;
  const tyres = unknown && steeringS > 0 ? 1 : 0;
  assume(
    UNDERSTEER,
    figures.understeerRadPerMps2 ?? 0.003 * tyres,
    0.002 * doubt('understeerRadPerMps2'),
    -0.002,
    0.03,
  );
  assume(WHEEL_LATE, 0.05 * tyres, guessed ? 0.2 : 0.03 + 0.3 * Math.max(0, steeringS - 0.25), -0.3, 0.4);
  assume(SLIP, 0.003 * tyres, 0.002 * (unknown ? 1 : DECLARED_SHARE), -0.005, 0.03);
  IGNORED.forEach((state, band) => {
    const share = Math.max(0, Math.min(1, flaws.deadBandMps2 / BAND_MPS2 - band));
    assume(state, share, 0.4 * doubt('deadBandMps2'), -0.5, 1.2);
  });
  return priors;
}
