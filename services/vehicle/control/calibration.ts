/**
 * Measures a body on its approach, where that does no harm: it dips the speed and sways the steering a little,
 * and then looks for the lags that best explain what followed.
 */
import { BODIES, responseS, type BodyFigures, type Flaws } from '../../../protocol/body.js';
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
/** A longer nose than this swings further, and so is swayed less. */
const SWAYING_NOSE_M = 3.6;
/** A body that claims to be perfect is found out by less. Times are in ticks. */
const BRIEF = { ticks: 12, dipTicks: 2, swayTicks: 8, swayMps2: 0.5 };
/** A small dip can bear a declaration out, and costs a third as much time. It cannot replace one. */
const CHECK = { ticks: 32, dipTicks: 4, swayTicks: 20, swayMps2: 1.5 };
const FULL = { ticks: 42, dipTicks: 8, swayTicks: 20, swayMps2: 1.5 };
/** A fit is believed if all that explain the readings about as well lie this close together. */
const SURE_WITHIN_S = 0.3;
/** A fit that misses by more than its noise explains was spoilt, by hard braking say, and is tried again. */
const MISFIT = { share: 1.35, mps: 0.03 };
const RESOLUTION_S = 0.1;
/** At speed, tyres take about this long to turn a body, which passes for a lag of its steering. */
const TYRES_S = 0.1;
/** Noise blurs the measurement by about this much for each m/s of it. */
const BLUR_S2_PER_M = 1.5;
/** Less noise than this is rounding. More is rounded up, since few readings can understate it. */
const EXACT = { positionM: 0.012, speedMps: 0.004, gain: 0.03 };
const NOISE_SHARE = 1.25;
const MOST_MASS_ERROR = 0.5;
const CHECK_BLUR = 0.3;
const CHECK_ODDS = 30;

export interface Measurement {
  readonly figures: BodyFigures;
  /** Dead time and lag together, as found. */
  readonly lagS: number;
  readonly biasMps2: number;
}

interface Fix {
  readonly positionM: number;
  readonly headingRad: number;
}

interface Step {
  /** As the body read them, where they were believed. */
  readonly speedMps?: number;
  readonly fix?: Fix;
  /** What the body was told after this reading. */
  readonly commandMps2: number;
  readonly curvature: number;
}

/** The flaws that would pass for lag or noise, as they are known when a probe ends. */
type Known = Pick<Flaws, 'speedScale' | 'poseAgeS'>;

export class Calibration {
  private tick = 0;
  /** A body enters the road under no command, whatever it is told first. */
  private commands: Step[] = [{ commandMps2: 0, curvature: 0 }];
  private probe: typeof FULL;
  private depthMps2 = DIP_MPS2;
  private seemedOdd = false;

  /** `thorough`: its flaws must be bounded closely, whatever it declares. */
  constructor(
    private readonly declared: BodyFigures | undefined,
    thorough: boolean,
  ) {
    const perfect = declared && responseS(declared) + declared.speedNoiseMps + declared.steeringLagS === 0;
    this.probe = perfect ? BRIEF : declared && !thorough ? CHECK : FULL;
  }

  /** How much more evidence a flaw needs, for being looked for with so small a probe. */
  get odds(): number {
    return this.probe === CHECK ? CHECK_ODDS : 1;
  }

  /** The most that it should accelerate now. */
  get dipMps2(): number {
    return this.tick > 0 && this.tick <= this.probe.dipTicks ? -this.depthMps2 : Infinity;
  }

  /** Curvature to add. Whole swings of a cosine leave the vehicle where it was, and heading as it was. */
  swayAt(speedMps: number, noseM: number): number {
    const { swayTicks, swayMps2, ticks } = this.probe;
    // It sways at the end of the probe, by when a trim that pulls it aside has been learnt.
    const sinceTicks = this.tick - (ticks - swayTicks - 2);
    if (sinceTicks <= 0 || sinceTicks > swayTicks) return 0;
    const share = Math.min(1, SWAYING_NOSE_M / noseM);
    return (
      (share * swayMps2 * Math.cos((2 * Math.PI * (sinceTicks - 0.5)) / swayTicks)) /
      Math.max(speedMps, 6) ** 2
    );
  }

  /** Takes each step's commands, with its reading if that was believed. Returns the result once there is one. */
  record(step: Step, known: Known): Measurement | undefined {
    if (this.tick === 0) this.commands = this.commands.slice(-LEAD_IN_TICKS);
    this.commands.push(step);
    if (this.tick === 0) {
      const { speedMps = 0, commandMps2 } = step;
      if (speedMps < (commandMps2 > GAINING_MPS2 ? SPEED_MPS.full : SPEED_MPS.least)) return undefined;
      this.depthMps2 = DIP_MPS2 * Math.min(1, speedMps / SPEED_MPS.full);
    }
    if ((step.speedMps ?? Infinity) < SPEED_MPS.spoilt) return this.restart();
    if (++this.tick < this.probe.ticks) return undefined;
    const measurement = this.conclude(known);
    this.restart();
    return measurement;
  }

  /** Drops the probe that is under way. */
  restart(): undefined {
    this.tick = 0;
  }

  private conclude(known: Known): Measurement | undefined {
    const { commands, declared } = this;
    const probed = [...commands.keys()].slice(-this.probe.ticks);
    const timed = probed.filter((tick) => commands[tick].speedMps !== undefined);
    const fixed = probed.filter((tick) => commands[tick].fix);
    if (timed.length <= this.probe.ticks / 3 || fixed.length <= this.probe.ticks / 6) return undefined;
    const speeds = timed.map((tick) => (commands[tick].speedMps as number) / known.speedScale);
    const pedal = fitLag(
      commands.map(({ commandMps2 }) => commandMps2),
      timed,
      speeds,
    );
    const speedAt = (tick: number): number =>
      speeds[
        Math.max(
          0,
          timed.findLastIndex((each) => each <= tick),
        )
      ];
    const fixes = fixed.map((tick) => ({ tick, speedMps: speedAt(tick), ...(commands[tick].fix as Fix) }));
    const wheel = fitLag(
      commands.map(({ curvature }) => curvature),
      fixed,
      fixes.map(({ headingRad }) => headingRad),
      commands.map((_, tick) => (speedAt(tick) + speedAt(tick + 1)) / 2),
    );
    const slips = fixes.slice(1).map(({ tick, positionM, speedMps }, i) => {
      const last = fixes[i];
      const wayM = ((speedMps + last.speedMps) / 2) * (tick - last.tick) * TICK_S;
      return positionM - last.positionM - wayM + known.poseAgeS * (speedMps - last.speedMps);
    });
    const noiseM = Math.sqrt(slips.reduce((sum, slip) => sum + slip ** 2, 0) / slips.length / 2);
    const found = this.figuresFrom(pedal, wheel, noiseM, known.poseAgeS);
    const perfect = Object.values(found).every((figure) => !figure);
    if (this.probe === BRIEF && !perfect) return void (this.probe = FULL);
    const lagS = pedal.lagS + pedal.deadTimeS;
    if (this.probe === CHECK && declared) {
      // So small a dip shows only a load that is far out.
      const massError = Math.max(0, found.massError - CHECK_BLUR);
      const borneOut = Object.entries(checked(declared, { ...found, massError }, wheel.spreadS)).every(
        ([name, value]) => declared[name as keyof BodyFigures] === value,
      );
      const asOld = Math.abs(known.poseAgeS - (declared.poseAgeS ?? 0)) < RESOLUTION_S / 2;
      return borneOut && asOld
        ? { figures: declared, lagS, biasMps2: pedal.drift }
        : void (this.probe = FULL);
    }
    if (pedal.spreadS > SURE_WITHIN_S || pedal.scatter > MISFIT.share * pedal.jitter + MISFIT.mps)
      return undefined;
    // Now and then noise passes for a quick body, or for a load beyond all bounds. Either must show twice.
    const quick = responseS(found) < (1 - LAG_DOUBT) * responseS(declared ?? CAUTIOUS) - RESOLUTION_S;
    const odd = found.speedNoiseMps > 0 && (quick || found.massError === MOST_MASS_ERROR);
    if (odd && !this.seemedOdd) return void (this.seemedOdd = true);
    const figures = declared ? checked(declared, found, wheel.spreadS) : found;
    return {
      figures,
      lagS,
      biasMps2: perfect ? 0 : pedal.drift,
    };
  }

  private figuresFrom(pedal: LagFit, wheel: LagFit, noiseM: number, poseAgeS: number): BodyFigures {
    const { declared } = this;
    const above = (least: number, value: number): number =>
      value > least ? Math.min(1, value * NOISE_SHARE) : 0;
    const lags = pedal.lagS + pedal.deadTimeS > 0 || pedal.scatter > EXACT.speedMps;
    const steeringS =
      wheel.spreadS > SURE_WITHIN_S
        ? (declared ?? BODIES.sluggish).steeringLagS + pedal.deadTimeS
        : Math.max(0, wheel.lagS + wheel.deadTimeS - poseAgeS);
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
function checked(declared: BodyFigures, found: BodyFigures, steeringBlurS: number): BodyFigures {
  const near = (claimedS: number, foundS: number, blurS = 0): boolean =>
    Math.abs(foundS - claimedS) <= (claimedS > 0 ? LAG_DOUBT * claimedS + RESOLUTION_S + blurS : 0);
  const steeringS = ({ steeringLagS, deadTimeS }: BodyFigures): number => steeringLagS + deadTimeS;
  const lags =
    near(responseS(declared), responseS(found), BLUR_S2_PER_M * declared.speedNoiseMps) &&
    near(steeringS(declared), steeringS(found), steeringBlurS + TYRES_S);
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
