/**
 * Learns a body's steady errors as it drives, and says where it is with those taken out.
 *
 * One extended Kalman filter holds both the body's motion and the figures of its model (unknowns.ts). Each tick the
 * model is run under the controls that the body was given. Whatever the readings then show that the model did not is
 * shared out among all that could have caused it. So a speed that disagrees with the positions moves the speed's
 * scale, and positions that answer a dip in speed late move the age of the pose.
 *
 * The pose in the filter is as old as the fixes are. The present one is found by running the model on from it.
 */
import type { BodyFigures } from '../../../../protocol/body.js';
import { wrapAngle } from '../../../../protocol/geometry/path.js';
import { TICK_S } from '../../../../protocol/limits.js';
import { Actuator } from '../../body/actuator.js';
import type { BodyState, Controls } from '../../body/body.js';
import { DEGREE_RAD, poseOffsetM } from '../../body/flaws.js';
import { CAUTIOUS } from '../calibration.js';
import { Beliefs } from './beliefs.js';
import { History } from './history.js';
import { Kalman, type Terms } from './kalman.js';
import { Noise } from './noise.js';
import * as is from './unknowns.js';

export type Pose = Omit<BodyState, 'speedMps'>;

/** What the model may be out by in a tick. Most of it grows with the way covered, or with the effort. */
const BLUR = {
  m: 0.002,
  mPerM: 0.003,
  mPerMps2: 0.006,
  lateSPerMps: 0.02,
  rad: 0.0004,
  radPerRad: 0.05,
  mps: 0.004,
  mpsPerMps: 0.04,
  pullMps2: 0.015,
};
/** A position that may be biased also wanders, by this share of that bias in a tick. */
const WANDER_SHARE = 0.03;
/** A surprise of this many standard deviations is a mishap, not a steady error. Nothing is learnt for a while. */
const MISHAP = { sigmas: 5.5, ticks: 8 };
/** Nearer a standstill than this, brakes hold and motors stall, which the model knows nothing of. */
const LEARNS_ABOVE_MPS = 1;
const RUN_KEPT = 0.6;
const MOST_LESSONS = 300;
const LEAST_NOISE = { m: 0.004, rad: 0.001, mps: 0.005 };
/** Masks of states. How tyres behave is only roughly known, so turning must not decide how far along the body is. */
const STEADY = -1 << is.MOVING;
const LENGTHWISE = (1 << is.AGE) | (1 << is.SCALE);

export class Learner {
  readonly beliefs: Beliefs;
  /** The centre of the body now. */
  readonly pose = { xM: NaN, yM: NaN, headingRad: NaN };
  /** Whether steady figures may move. They must not while the body is at fault. */
  learns = true;
  drivenM = 0;
  private readonly filter = new Kalman(is.UNKNOWNS);
  /** How far the point that fixes give is ahead of the rear axle. */
  private readonly fixAheadM: number;
  private readonly wanderM: number;
  private readonly noise: Record<'along' | 'across' | 'heading' | 'speed', Noise>;
  private readonly actuators: { pedal: Actuator; wheel: Actuator; trim: Actuator; bands: Actuator[] };
  private readonly pedals = new History();
  private readonly wheels = new History();
  /** A body arrives going straight, whatever its trim. That sets in with the first command, and as late. */
  private readonly trims = new History();
  private readonly accelerations = new History();
  /** Unlike the others, these are of the instant at which each tick ended. */
  private readonly speeds = new History();
  /** What it has lately been told, until the body has been measured. */
  private lessons: ((learner: Learner) => void)[] | undefined;
  private started = false;
  private calmInTicks = 0;
  private speedRun = 0;

  /** `unknown`: the body may have flaws that its figures do not give. */
  constructor(
    private readonly wheelbaseM: number,
    private readonly figures: BodyFigures,
    unknown: boolean,
  ) {
    const { positionNoiseM, speedNoiseMps, headingNoiseRad = unknown ? 2 * DEGREE_RAD : 0 } = figures;
    this.fixAheadM = wheelbaseM / 2 + poseOffsetM(figures, wheelbaseM);
    this.wanderM = WANDER_SHARE * (figures.positionBiasM ?? 0);
    // The figures of a body that has declared nothing are only a cautious guess.
    const noiseOf = (sigma: number, least: number): Noise =>
      new Noise(sigma, Math.max(least, figures === CAUTIOUS ? 0 : 0.8 * sigma));
    this.noise = {
      along: noiseOf(positionNoiseM, LEAST_NOISE.m),
      across: noiseOf(positionNoiseM, LEAST_NOISE.m),
      heading: new Noise(headingNoiseRad, LEAST_NOISE.rad),
      speed: noiseOf(speedNoiseMps, LEAST_NOISE.mps),
    };
    this.beliefs = new Beliefs(
      this.filter,
      figures,
      is.priorsOf(figures, unknown, figures === CAUTIOUS),
      this.noise.heading,
    );
    this.filter.set(is.PULL, 0, 0.4);
    const { accelerationLagS, deadTimeS, jerkLimitMps3, steeringLagS, steeringRateRadPerS } = figures;
    this.actuators = {
      pedal: new Actuator(accelerationLagS, deadTimeS, figures === CAUTIOUS ? undefined : jerkLimitMps3),
      wheel: new Actuator(steeringLagS, deadTimeS, steeringRateRadPerS),
      trim: new Actuator(steeringLagS, deadTimeS),
      bands: is.IGNORED.map(() => new Actuator(accelerationLagS, deadTimeS)),
    };
    this.lessons = unknown ? [] : undefined;
  }

  /**
   * Call once the body's lags have been measured. What was learnt with the wrong ones is wrong too, so if they are
   * not those assumed, a new learner goes through the same readings with the right ones.
   */
  measured(figures: BodyFigures): Learner {
    const { lessons = [], figures: assumed } = this;
    this.lessons = undefined;
    const lags = [
      'accelerationLagS',
      'deadTimeS',
      'steeringLagS',
      'positionNoiseM',
      'speedNoiseMps',
    ] as const;
    this.beliefs.settled = true;
    if (assumed !== CAUTIOUS && lags.every((name) => figures[name] === assumed[name])) return this;
    const learner = new Learner(this.wheelbaseM, figures, true);
    learner.lessons = undefined;
    for (const lesson of lessons) lesson(learner);
    learner.beliefs.settled = true;
    return learner;
  }

  /** Moves on by a tick, under the controls that the body was given. */
  predict(controls: Controls): void {
    this.note((learner) => learner.predict(controls));
    const { accelerationMps2, steeringRad } = controls;
    const { pedal, wheel, trim, bands } = this.actuators;
    this.pedals.push(pedal.follow(accelerationMps2, TICK_S));
    this.wheels.push(wheel.follow(steeringRad, TICK_S));
    this.trims.push(trim.follow(1, TICK_S));
    const band = Math.floor(Math.abs(accelerationMps2) / is.BAND_MPS2);
    const smallMps2 = bands.map((each, i) => each.follow(i === band ? accelerationMps2 : 0, TICK_S));
    if (!this.started) return;
    this.calmInTicks--;
    this.accelerate(smallMps2);
    this.speeds.push(this.filter.mean[is.SPEED]);
    this.travel();
    this.settle();
  }

  /** Where a fix would put the centre of the body now, were it free of noise. */
  asNow(fix: Pose): Pose {
    const { pose, fixAheadM } = this;
    const { mean } = this.filter;
    const headingRad = fix.headingRad - mean[is.HEADING_BIAS];
    const from = this.started ? mean[is.HEADING] : headingRad;
    const [xM, yM] = [fix.xM - fixAheadM * Math.cos(from), fix.yM - fixAheadM * Math.sin(from)];
    if (this.started) {
      const turnedRad = pose.headingRad - from;
      return {
        xM: pose.xM + xM - mean[is.X],
        yM: pose.yM + yM - mean[is.Y],
        headingRad: headingRad + turnedRad,
      };
    }
    const aheadM = this.wheelbaseM / 2;
    return { xM: xM + aheadM * Math.cos(from), yM: yM + aheadM * Math.sin(from), headingRad };
  }

  /** Drops the pose, and keeps what was learnt. The next whole reading starts it again. */
  lose(): void {
    this.note((learner) => learner.lose());
    this.started = false;
  }

  /** Takes a reading that is believed. Parts of it that are missing or stale are left out. */
  observe({ xM, yM, headingRad, speedMps }: Partial<BodyState>): void {
    const { learns } = this;
    this.note((learner) => Object.assign(learner, { learns }).observe({ xM, yM, headingRad, speedMps }));
    const { noise, filter } = this;
    const { mean } = filter;
    const whole = xM !== undefined && yM !== undefined && headingRad !== undefined && speedMps !== undefined;
    if (!this.started) return whole ? this.start({ xM, yM, headingRad, speedMps }) : undefined;
    if (speedMps !== undefined) this.take(speedMps - mean[is.SPEED], [[is.SPEED, 1]], noise.speed, 0);
    if (headingRad !== undefined) {
      const surpriseRad = wrapAngle(headingRad - mean[is.HEADING] - mean[is.HEADING_BIAS]);
      this.take(
        surpriseRad,
        [
          [is.HEADING, 1],
          [is.HEADING_BIAS, 1],
        ],
        noise.heading,
        LENGTHWISE,
      );
    }
    if (whole) this.place(xM, yM);
    this.speeds.amend(mean[is.SPEED]);
    this.beliefs.update(whole);
    this.settle();
  }

  private note(lesson: (learner: Learner) => void): void {
    if (this.lessons && this.lessons.push(lesson) > MOST_LESSONS) this.lessons.shift();
  }

  private start({ xM, yM, headingRad, speedMps }: BodyState): void {
    const { filter, noise, fixAheadM } = this;
    const facingRad = headingRad - filter.mean[is.HEADING_BIAS];
    const [cos, sin] = [Math.cos(facingRad), Math.sin(facingRad)];
    filter.set(is.HEADING, facingRad, Math.sqrt(noise.heading.variance));
    filter.couple(is.HEADING, is.HEADING_BIAS, -1);
    filter.set(is.X, xM - fixAheadM * cos, Math.sqrt(noise.along.variance));
    filter.set(is.Y, yM - fixAheadM * sin, Math.sqrt(noise.along.variance));
    filter.couple(is.X, is.HEADING, fixAheadM * sin);
    filter.couple(is.Y, is.HEADING, -fixAheadM * cos);
    filter.set(is.SPEED, Math.max(0, speedMps), Math.sqrt(noise.speed.variance));
    this.speeds.fill(filter.mean[is.SPEED]);
    this.started = true;
    this.settle();
  }

  /** A position is taken along the body and across it, since a fix that comes at uneven times is noisier along. */
  private place(xM: number, yM: number): void {
    const { fixAheadM, noise } = this;
    const { mean } = this.filter;
    const [cos, sin] = [Math.cos(mean[is.HEADING]), Math.sin(mean[is.HEADING])];
    const fromRad = mean[is.HEADING];
    const alongM = (xM - mean[is.X]) * cos + (yM - mean[is.Y]) * sin - fixAheadM;
    this.take(
      alongM,
      [
        [is.X, cos],
        [is.Y, sin],
      ],
      noise.along,
      0,
    );
    const leftM =
      (yM - mean[is.Y]) * cos - (xM - mean[is.X]) * sin - fixAheadM * (mean[is.HEADING] - fromRad);
    this.take(
      leftM,
      [
        [is.X, -sin],
        [is.Y, cos],
        [is.HEADING, fixAheadM],
      ],
      noise.across,
      LENGTHWISE,
    );
  }

  /** `held`: the steady figures that this kind of reading must not move. */
  private take(surprise: number, terms: Terms, noise: Noise, held: number): void {
    const { filter } = this;
    let variance = filter.weigh(terms) + noise.variance;
    const sigmas = surprise / Math.sqrt(variance);
    // Smaller surprises of the speed are a mishap too, if they keep to one side.
    if (noise === this.noise.speed) this.speedRun = RUN_KEPT * this.speedRun + sigmas;
    const isMishap = Math.abs(noise === this.noise.speed ? this.speedRun : sigmas) > MISHAP.sigmas;
    const moving = filter.mean[is.SPEED] > LEARNS_ABOVE_MPS;
    if (moving && !(noise === this.noise.speed && this.calmInTicks > 0 && isMishap))
      noise.hear(surprise, variance);
    if (isMishap) {
      this.calmInTicks = MISHAP.ticks;
      const isPosition = terms[0][0] === is.X;
      for (const state of isPosition ? [is.X, is.Y] : [terms[0][0]]) filter.blur(state, surprise);
      if (noise === this.noise.speed) filter.blur(is.PULL, surprise / TICK_S / 2);
      variance = filter.weigh(terms) + noise.variance;
    }
    filter.correct(surprise, variance, this.learns && moving && this.calmInTicks <= 0 ? held : STEADY);
  }

  private accelerate(smallMps2: readonly number[]): void {
    const { filter, pedals } = this;
    const { mean } = filter;
    const pedalMps2 = pedals.at(mean[is.PEDAL_LATE]);
    const gain = pedalMps2 < 0 ? is.BRAKE_GAIN : is.DRIVE_GAIN;
    let netMps2 = mean[gain] * pedalMps2 + mean[is.PULL];
    is.IGNORED.forEach((state, band) => (netMps2 -= mean[state] * smallMps2[band]));
    const perMps2 = mean[is.SCALE] * TICK_S;
    if (mean[is.SPEED] + netMps2 * perMps2 <= 0) {
      this.accelerations.push(-mean[is.SPEED] / perMps2);
      return filter.set(is.SPEED, 0, 2 * BLUR.mps);
    }
    this.accelerations.push(netMps2);
    mean[is.SPEED] += netMps2 * perMps2;
    filter.couple(is.SPEED, is.PULL, perMps2);
    filter.couple(is.SPEED, gain, pedalMps2 * perMps2);
    filter.couple(is.SPEED, is.PEDAL_LATE, -mean[gain] * pedals.rateAt(mean[is.PEDAL_LATE]) * perMps2);
    is.IGNORED.forEach((state, band) => filter.couple(is.SPEED, state, -smallMps2[band] * perMps2));
    filter.blur(is.SPEED, BLUR.mps + BLUR.mpsPerMps * Math.abs(pedalMps2) * TICK_S);
    filter.blur(is.PULL, BLUR.pullMps2);
    // Tyres answer differently at another speed.
    filter.blur(is.WHEEL_LATE, BLUR.lateSPerMps * Math.abs(netMps2) * TICK_S);
  }

  /** The true speed in the middle of the tick that ended this long ago. */
  private speedAt(agoS: number, scale: number): number {
    return Math.max(0, this.speeds.at(agoS + TICK_S / 2)) / scale;
  }

  private wheelRadAt(agoS: number): number {
    const { mean } = this.filter;
    const atS = agoS + mean[is.WHEEL_LATE];
    return mean[is.STEERING_GAIN] * this.wheels.at(atS) + mean[is.TRIM] * this.trims.at(atS);
  }

  /** Tyres that slip steer as a longer wheelbase would. */
  private spanM(speedMps: number): number {
    return Math.max(this.wheelbaseM / 2, this.wheelbaseM + this.filter.mean[is.UNDERSTEER] * speedMps ** 2);
  }

  /** Moves the filter's pose on by the tick that the next fix will end. */
  private travel(): void {
    const { filter, wheels, trims } = this;
    const { mean } = filter;
    const [ageS, scale] = [mean[is.AGE], mean[is.SCALE]];
    const speedMps = this.speedAt(ageS, scale);
    const stepM = speedMps * TICK_S;
    const spanM = this.spanM(speedMps);
    const tangent = Math.tan(this.wheelRadAt(ageS));
    const turnRad = (stepM * tangent) / spanM;
    const lateralMps2 = (speedMps * turnRad) / TICK_S;
    const towardRad = mean[is.HEADING] + turnRad / 2 - mean[is.SLIP] * lateralMps2;
    const [cos, sin] = [Math.cos(towardRad), Math.sin(towardRad)];
    mean[is.X] += stepM * cos;
    mean[is.Y] += stepM * sin;
    mean[is.HEADING] += turnRad;
    this.drivenM += stepM;

    const perWheelRad = (stepM * (1 + tangent * tangent)) / spanM;
    const wheelAgoS = ageS + mean[is.WHEEL_LATE];
    const perLateS =
      -perWheelRad *
      (mean[is.STEERING_GAIN] * wheels.rateAt(wheelAgoS) + mean[is.TRIM] * trims.rateAt(wheelAgoS));
    const halfTurn = (): void => {
      filter.couple(is.HEADING, is.TRIM, (perWheelRad * trims.at(wheelAgoS)) / 2);
      filter.couple(is.HEADING, is.STEERING_GAIN, (perWheelRad * wheels.at(wheelAgoS)) / 2);
      filter.couple(is.HEADING, is.UNDERSTEER, (-turnRad * speedMps ** 2) / spanM / 2);
      filter.couple(is.HEADING, is.WHEEL_LATE, perLateS / 2);
      filter.couple(is.HEADING, is.AGE, perLateS / 2);
    };
    const advance = (state: number, along: number, across: number): void => {
      filter.couple(state, is.SPEED, (along * TICK_S) / scale);
      filter.couple(state, is.SCALE, (-along * TICK_S * mean[is.SPEED]) / scale ** 2);
      filter.couple(state, is.AGE, -along * TICK_S * this.accelerations.at(ageS));
      filter.couple(state, is.HEADING, across * stepM);
      filter.couple(state, is.SLIP, -across * stepM * lateralMps2);
      filter.blur(
        state,
        Math.hypot(
          BLUR.m + BLUR.mPerM * stepM + BLUR.mPerMps2 * Math.abs(across * lateralMps2),
          this.wanderM,
        ),
      );
    };
    halfTurn();
    advance(is.X, cos, -sin);
    advance(is.Y, sin, cos);
    halfTurn();
    filter.blur(is.HEADING, BLUR.rad * Math.min(1, speedMps) + BLUR.radPerRad * Math.abs(turnRad));
  }

  /** Works out the present pose, by running the model on over the age of the fixes. */
  private settle(): void {
    const { mean } = this.filter;
    const { poseAgeS, speedScale } = this.beliefs;
    let [xM, yM, headingRad] = [mean[is.X], mean[is.Y], mean[is.HEADING]];
    for (let leftS = poseAgeS; leftS > 1e-6; leftS -= TICK_S) {
      const forS = Math.min(TICK_S, leftS);
      const agoS = leftS - (forS + TICK_S) / 2;
      const speedMps = this.speedAt(agoS, speedScale);
      const perS = (speedMps * Math.tan(this.wheelRadAt(agoS))) / this.spanM(speedMps);
      const towardRad = headingRad + (perS * forS) / 2 - mean[is.SLIP] * speedMps * perS;
      xM += speedMps * forS * Math.cos(towardRad);
      yM += speedMps * forS * Math.sin(towardRad);
      headingRad += perS * forS;
    }
    this.pose.xM = xM + (this.wheelbaseM / 2) * Math.cos(headingRad);
    this.pose.yM = yM + (this.wheelbaseM / 2) * Math.sin(headingRad);
    this.pose.headingRad = headingRad;
  }
}
