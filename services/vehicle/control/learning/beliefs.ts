/**
 * Reads the learner's filter: which of its estimates to act on, and how far they may still be out.
 *
 * Most bodies lack most flaws, and to correct for one that is not there does harm: at 13 m/s, a pose that is wrongly
 * taken to be 0.03 s old is 0.4 m out. So an estimate counts only as far as the evidence favours it over none.
 */
import type { BodyFigures, Flaws } from '../../../../protocol/body.js';
import { TICK_S } from '../../../../protocol/limits.js';
import { FLAW_NAMES, FLAWLESS } from '../../body/flaws.js';
import type { Kalman } from './kalman.js';
import type { Noise } from './noise.js';
import * as is from './unknowns.js';

/** Bounds lie this many standard deviations from an estimate. */
const SIGMAS = 3;
/** The least error of each kind that is worth reporting. */
const NOTABLE: Flaws = {
  speedScale: 0.003,
  steeringTrimRad: 0.002,
  steeringGain: 0.03,
  understeerRadPerMps2: 0.001,
  headingBiasRad: 0.003,
  headingNoiseRad: 0.003,
  poseAgeS: 0.02,
  fixPeriodS: 0.02,
  deadBandMps2: 0.05,
  brakeGain: 0.05,
};
const SLEW_MPS = 0.3;
const SPLIT_SIGMA = 0.03;
/** The period of fixes is the mean of the last so many, leaving out gaps that are longer than any period. */
const FIXES = { kept: 20, longestS: 0.55 };

/** What stands between the agent's wishes and the controls that bring them about. */
export interface Corrections {
  readonly driveGain: number;
  readonly brakeGain: number;
  readonly deadBandMps2: number;
  readonly steeringTrimRad: number;
  readonly steeringGain: number;
  readonly understeerRadPerMps2: number;
}

export class Beliefs {
  speedScale: number;
  poseAgeS: number;
  /** The odds against a flaw before any evidence. They are long after a probe that was too small to bound one. */
  odds = 1;
  /** The age that it acts on moves the body along its plan, so once it may hold one that changes only slowly. */
  settled = false;
  private fixPeriodS: number;
  private sinceFixS = 0;

  constructor(
    private readonly filter: Kalman,
    private readonly declared: BodyFigures,
    private readonly priors: readonly is.Prior[],
    private readonly headingNoise: Noise,
  ) {
    priors.forEach(({ mean, sigma }, state) => filter.set(state, mean, sigma));
    this.speedScale = priors[is.SCALE].mean;
    this.poseAgeS = priors[is.AGE].mean;
    this.fixPeriodS = declared.fixPeriodS ?? TICK_S;
  }

  get corrections(): Corrections {
    const { mean } = this.filter;
    const bands = is.IGNORED.findLastIndex((state) => this.believed(state) > 0.35) + 1;
    return {
      driveGain: this.believed(is.DRIVE_GAIN),
      brakeGain: this.believed(is.BRAKE_GAIN),
      deadBandMps2: Math.max(this.declared.deadBandMps2 ?? 0, bands * is.BAND_MPS2),
      // These three explain the same turning between them, so only all together are right.
      steeringTrimRad: mean[is.TRIM],
      steeringGain: mean[is.STEERING_GAIN],
      understeerRadPerMps2: mean[is.UNDERSTEER],
    };
  }

  /** How much later than its figures say the steering answers, and how the rear tyres slip. */
  get steeringLateS(): number {
    return this.filter.mean[is.WHEEL_LATE];
  }

  get slipRadPerMps2(): number {
    return this.filter.mean[is.SLIP];
  }

  /** How much older than `poseAgeS` its fixes may be, and how much newer. */
  get olderS(): number {
    return Math.max(0, this.bound(is.AGE, 1) - this.poseAgeS);
  }

  get newerS(): number {
    return Math.max(0, this.poseAgeS - Math.max(0, this.bound(is.AGE, -1)));
  }

  /** The share by which its true speed may be above the estimate, and below it. */
  get fasterShare(): number {
    return Math.max(0, this.speedScale / this.bound(is.SCALE, -1) - 1);
  }

  get slowerShare(): number {
    return Math.max(0, 1 - this.speedScale / this.bound(is.SCALE, 1));
  }

  get leastBrakeGain(): number {
    return this.bound(is.BRAKE_GAIN, -1);
  }

  /** The flaws that it has found, as they would be declared. */
  get found(): Partial<Flaws> {
    const all: Flaws = {
      ...this.corrections,
      speedScale: this.speedScale,
      poseAgeS: this.poseAgeS,
      understeerRadPerMps2: Math.max(0, this.filter.mean[is.UNDERSTEER]),
      headingBiasRad: this.believed(is.HEADING_BIAS),
      headingNoiseRad: Math.min(0.1, Math.sqrt(this.headingNoise.variance)),
      fixPeriodS: Math.min(0.5, this.fixPeriodS),
    };
    // Until it has taken a bend, it knows only the product of its steering's gain and its understeer.
    const split = this.filter.sigma(is.STEERING_GAIN) < SPLIT_SIGMA;
    const sure = (name: keyof Flaws): boolean =>
      split || (name !== 'steeringGain' && name !== 'understeerRadPerMps2');
    const notable = FLAW_NAMES.filter(
      (name) =>
        this.declared[name] !== undefined ||
        (sure(name) && Math.abs(all[name] - FLAWLESS[name]) > NOTABLE[name]),
    );
    return Object.fromEntries(notable.map((name) => [name, all[name]]));
  }

  /** Call after each reading. `fixed`: it held a new position. */
  update(fixed: boolean): void {
    const { mean } = this.filter;
    for (let state = is.MOVING; state < is.UNKNOWNS; state++)
      mean[state] = Math.max(this.priors[state].least, Math.min(this.priors[state].most, mean[state]));
    this.speedScale = this.believed(is.SCALE);
    const changeS = Math.max(0, Math.min(0.5, this.believed(is.AGE))) - this.poseAgeS;
    const mostS = this.settled ? (SLEW_MPS * TICK_S) / Math.max(1, mean[is.SPEED]) : Infinity;
    this.poseAgeS += Math.max(-mostS, Math.min(mostS, changeS));
    this.sinceFixS += TICK_S;
    if (!fixed) return;
    if (this.sinceFixS < FIXES.longestS) this.fixPeriodS += (this.sinceFixS - this.fixPeriodS) / FIXES.kept;
    this.sinceFixS = 0;
  }

  private bound(state: number, side: 1 | -1): number {
    const { least, most } = this.priors[state];
    return Math.max(
      least,
      Math.min(most, this.filter.mean[state] + side * SIGMAS * this.filter.sigma(state)),
    );
  }

  /** The mean of the estimate and of what was first assumed, weighted by their odds. */
  private believed(state: number): number {
    const prior = this.priors[state];
    const sigma = Math.max(1e-9, this.filter.sigma(state));
    const off = this.filter.mean[state] - prior.mean;
    const against = this.odds * (prior.sigma / sigma) * Math.exp(-((off / sigma) ** 2) / 2);
    return prior.mean + off / (1 + against);
  }
}
