/**
 * Measures a body on its approach, where that does no harm: it dips the speed and sways the steering a little,
 * and then looks for the lags that best explain what followed.
 */
import { BODIES, responseS, type BodyFigures } from '../../../protocol/body.js';
import { LAG_DOUBT } from '../../../protocol/envelope.js';
import { TICK_S } from '../../../protocol/limits.js';
import { fitLag, type LagFit } from './lag-fit.js';

/** How a body that has declared nothing is driven until it has been measured, and if it cannot be. */
export const CAUTIOUS: BodyFigures = {
  ...BODIES.sluggish,
  accelerationLagS: 0.4,
  deadTimeS: 0.1,
  steeringLagS: 0.2,
};

/** A probe begins at this speed, or at less for a body that will go no faster. A halt spoils it. */
const SPEED_MPS = { full: 4.5, least: 2, spoilt: 0.7 };
const GAINING_MPS2 = 0.3;
/** Commands from this long before a probe still act during it. */
const LEAD_IN_TICKS = 20;
/** From less than the full speed the dip is shallower, so that it does not cause that halt itself. */
const DIP_MPS2 = 2;
/** A body that claims to be perfect is found out by less. Times are in ticks. */
const BRIEF = { ticks: 12, dipTicks: 2, swayTicks: 8, swayMps2: 0.5 };
const FULL = { ticks: 42, dipTicks: 8, swayTicks: 20, swayMps2: 1 };
/** A fit is believed if all that explain the readings about as well lie this close together. */
const SURE_WITHIN_S = 0.3;
/** A fit that misses by more than its noise explains was spoilt, by hard braking say, and is tried again. */
const MISFIT = { share: 1.35, mps: 0.03 };
const RESOLUTION_S = 0.1;
/** Noise blurs the measurement by about this much for each m/s of it. */
const BLUR_S2_PER_M = 1.5;
/** Less noise than this is rounding. More is rounded up, since few readings can understate it. */
const EXACT = { positionM: 0.012, speedMps: 0.004, gain: 0.03 };
const NOISE_SHARE = 1.25;
const MOST_MASS_ERROR = 0.5;

export interface Measurement {
  readonly figures: BodyFigures;
  /** Dead time and lag together, as found. */
  readonly lagS: number;
  readonly biasMps2: number;
}

interface Sample {
  readonly positionM: number;
  readonly speedMps: number;
  readonly headingRad: number;
  /** What the body was told after this reading. */
  readonly commandMps2: number;
  readonly curvature: number;
}

type Step = Partial<Sample> & Pick<Sample, 'commandMps2' | 'curvature'>;

export class Calibration {
  private samples: Sample[] = [];
  /** The tick of each sample. */
  private ticks: number[] = [];
  private tick = 0;
  /** A body enters the road under no command, whatever it is told first. */
  private commands: Step[] = [{ commandMps2: 0, curvature: 0 }];
  private probe: typeof FULL;
  private depthMps2 = DIP_MPS2;
  private seemedOdd = false;

  constructor(private readonly declared: BodyFigures | undefined) {
    const perfect = declared && responseS(declared) + declared.speedNoiseMps + declared.steeringLagS === 0;
    this.probe = perfect ? BRIEF : FULL;
  }

  /** The most that it should accelerate now. */
  get dipMps2(): number {
    return this.tick > 0 && this.tick <= this.probe.dipTicks ? -this.depthMps2 : Infinity;
  }

  /** Curvature to add. Whole swings of a cosine leave the vehicle where it was, and heading as it was. */
  swayAt(speedMps: number): number {
    const { swayTicks, swayMps2, ticks } = this.probe;
    if (this.tick === 0 || this.tick > ticks - (ticks % swayTicks)) return 0;
    return (swayMps2 * Math.cos((2 * Math.PI * (this.tick - 0.5)) / swayTicks)) / Math.max(speedMps, 6) ** 2;
  }

  /** Takes each step's commands, with its reading if that was believed. Returns the result once there is one. */
  record(step: Step): Measurement | undefined {
    if (this.tick === 0) this.commands = this.commands.slice(-LEAD_IN_TICKS);
    this.commands.push(step);
    if (this.tick === 0) {
      const { speedMps = 0, commandMps2 } = step;
      if (speedMps < (commandMps2 > GAINING_MPS2 ? SPEED_MPS.full : SPEED_MPS.least)) return undefined;
      this.depthMps2 = DIP_MPS2 * Math.min(1, speedMps / SPEED_MPS.full);
    }
    if ((step.speedMps ?? Infinity) < SPEED_MPS.spoilt) return this.restart();
    if (step.speedMps !== undefined) {
      this.samples.push(step as Sample);
      this.ticks.push(this.commands.length - 1);
    }
    if (++this.tick < this.probe.ticks) return undefined;
    const measurement = this.samples.length > this.probe.ticks / 3 ? this.conclude() : undefined;
    this.restart();
    return measurement;
  }

  /** Drops the probe that is under way. */
  restart(): undefined {
    this.samples = [];
    this.ticks = [];
    this.tick = 0;
  }

  private conclude(): Measurement | undefined {
    const { samples, ticks, commands, declared } = this;
    const speeds = samples.map(({ speedMps }) => speedMps);
    const pedal = fitLag(
      commands.map(({ commandMps2 }) => commandMps2),
      ticks,
      speeds,
    );
    const meanMps = speeds.reduce((sum, each) => sum + each) / speeds.length;
    const speedAt = (tick: number): number => commands[tick]?.speedMps ?? meanMps;
    const wheel = fitLag(
      commands.map(({ curvature }) => curvature),
      ticks,
      samples.map(({ headingRad }) => headingRad),
      commands.map((_, tick) => (speedAt(tick) + speedAt(tick + 1)) / 2),
    );
    const found = this.figuresFrom(pedal, wheel);
    const perfect = Object.values(found).every((figure) => !figure);
    if (this.probe === BRIEF && !perfect) return void (this.probe = FULL);
    if (pedal.spreadS > SURE_WITHIN_S || pedal.scatter > MISFIT.share * pedal.jitter + MISFIT.mps)
      return undefined;
    // Now and then noise passes for a quick body, or for a load beyond all bounds. Either must show twice.
    const quick = responseS(found) < (1 - LAG_DOUBT) * responseS(declared ?? CAUTIOUS) - RESOLUTION_S;
    const odd = found.speedNoiseMps > 0 && (quick || found.massError === MOST_MASS_ERROR);
    if (odd && !this.seemedOdd) return void (this.seemedOdd = true);
    const figures = declared ? checked(declared, found) : found;
    return {
      figures,
      lagS: pedal.lagS + pedal.deadTimeS,
      biasMps2: perfect ? 0 : pedal.drift,
    };
  }

  private figuresFrom(pedal: LagFit, wheel: LagFit): BodyFigures {
    const { samples, ticks, declared } = this;
    const slips = samples.slice(1).map(({ positionM, speedMps }, i) => {
      const forS = (ticks[i + 1] - ticks[i]) * TICK_S;
      return positionM - samples[i].positionM - ((speedMps + samples[i].speedMps) / 2) * forS;
    });
    const noiseM = Math.sqrt(slips.reduce((sum, slip) => sum + slip ** 2, 0) / slips.length / 2);
    const above = (least: number, value: number): number =>
      value > least ? Math.min(1, value * NOISE_SHARE) : 0;
    const lags = pedal.lagS + pedal.deadTimeS > 0 || pedal.scatter > EXACT.speedMps;
    const steeringS =
      wheel.spreadS > SURE_WITHIN_S
        ? (declared ?? BODIES.sluggish).steeringLagS + pedal.deadTimeS
        : wheel.lagS + wheel.deadTimeS;
    // One dead time serves pedals and steering, so what only the pedals have of it is counted as their lag.
    const deadTimeS = Math.min(pedal.deadTimeS, steeringS);
    return {
      accelerationLagS: pedal.lagS + pedal.deadTimeS - deadTimeS,
      deadTimeS,
      // A gentle dip cannot show how fast the brakes can bite, so a body that lags at all is taken to be slow to.
      jerkLimitMps3: lags ? (declared?.jerkLimitMps3 ?? CAUTIOUS.jerkLimitMps3) : undefined,
      steeringLagS: steeringS - deadTimeS,
      positionNoiseM: above(EXACT.positionM, noiseM),
      speedNoiseMps: above(EXACT.speedMps, pedal.scatter),
      massError: Math.min(MOST_MASS_ERROR, above(EXACT.gain, Math.abs(pedal.gain - 1))),
    };
  }
}

/** A declaration stands wherever the measurement bears it out. */
function checked(declared: BodyFigures, found: BodyFigures): BodyFigures {
  const near = (claimedS: number, foundS: number, blurS = 0): boolean =>
    Math.abs(foundS - claimedS) <= (claimedS > 0 ? LAG_DOUBT * claimedS + RESOLUTION_S + blurS : 0);
  const steeringS = ({ steeringLagS, deadTimeS }: BodyFigures): number => steeringLagS + deadTimeS;
  const lags =
    near(responseS(declared), responseS(found), BLUR_S2_PER_M * declared.speedNoiseMps) &&
    near(steeringS(declared), steeringS(found));
  const size = (figure: 'positionNoiseM' | 'speedNoiseMps' | 'massError'): number =>
    found[figure] > 2 * declared[figure] ? found[figure] : declared[figure];
  return {
    ...declared,
    ...(!lags && found),
    positionNoiseM: size('positionNoiseM'),
    speedNoiseMps: size('speedNoiseMps'),
    massError: size('massError'),
  };
}
