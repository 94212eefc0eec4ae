/**
 * Works out where the body is, from its readings and from what it was told to do. The model of the body predicts
 * each reading. A small surprise is noise, and is filtered; a lasting one is a slope or a load, and is learnt as a
 * bias; a large one is a fault. A reading that cannot be true is left out, and the prediction stands in for it.
 *
 * A body that may have steady flaws also has a learner. That gives the pose, and the scale of the speed. The speed
 * itself is still followed here, by a quicker filter, since a fault must show before anything is learnt from it.
 */
import type { BodyFigures } from '../../../protocol/body.js';
import type { Course } from '../../../protocol/geometry/course.js';
import { wrapAngle } from '../../../protocol/geometry/path.js';
import { GRAVITY_MPS2, TICK_S } from '../../../protocol/limits.js';
import { Actuator } from '../body/actuator.js';
import type { BodyState } from '../body/body.js';
import type { Learner } from './learning/learner.js';
import { Locator } from './locator.js';
import { Motion } from './motion.js';

/** Noise alone passes this many standard deviations about once in a thousand million readings. */
const SIGMAS = 6;
/** How far a reading may be from its prediction, beyond noise, and still be believed. */
const JUMP = { alongM: 1, leftM: 0.6, skewRad: 0.35, speedMps: 1.5, firstM: 6 };
/** Dead reckoning may be out by this share of the way that it covers. With no speed to go by, lag and load add to it. */
const DRIFT_SHARE = 0.03;
/** So does a slope that it has had no chance to learn. */
const UNLEARNT_SHARE = 0.3;
/** Localisation often runs slower than the beat, or skips. Longer than this is a fault. */
const BLIND_TICKS = 3;
/** A step in speed that no slope or load explains, and likewise a lasting acceleration. */
const SURPRISE_MPS = 0.15;
const SURPRISE_MPS2 = 1.7;
const UNEXPLAINED_MPS2 = 0.95;
const MOVING_MPS = 0.3;
const JITTERS = 12;
const RETURN_M = 2;
const DOUBTING_FAILURES = 3;
const UNANSWERED_MPS = 0.3;
/** The same for a body that is not yet measured, or whose motor has a least speed. */
const UNMODELLED_MPS = 7;
/** Setting off, a lag that is longer than declared looks like a hill. Only this much of it is believed. */
const SETTING_OFF = { belowMps: 1.5, pullMps2: 0.3 };

export class Observer extends Motion {
  /** While it has no position to go by, how far its estimate may have drifted. */
  private driftM = 0;
  /** How much further on it may come to rest than it reckons, and how much sooner, for flaws not yet learnt. */
  unlearnt = { aheadM: 0, behindM: 0 };
  /** How much further it may go because its motor cannot go slowly. */
  lurchM = 0;
  /** What the last reading showed to be wrong. */
  fault: 'sensor' | 'slow' | 'runaway' | undefined;
  /** The last reading as the body gave it, if it was believed, and its speed, if at least that was. */
  reading: BodyState | undefined;
  readMps: number | undefined;
  private measured: Locator;
  private speedScale: number;
  private poseAgeS = 0;
  private figures!: BodyFigures;
  private gains = { position: 1, speed: 1, bias: 0, skew: 1 };
  /** The bias over the last seconds, to go back to when the body proves faulty. */
  private steadyMps2 = 0;
  private started = false;
  private blindTicks = 0;
  private frozen = false;
  private learnt = false;
  private failures = 0;
  /** The speed that it should have gained while it has read a standstill. */
  private unansweredMps = 0;
  private modelHeld = false;
  /** How far behind the estimate a reading that was not believed puts it. A learner may be what is wrong. */
  private disputedM = 0;
  /** It is blind for want of readings, rather than because they jumped. */
  private blackout = false;
  /** Steps in which the position showed noise. One that has is frozen if it ever repeats, even at rest. */
  private jitters = 0;
  private readonly last = { xM: NaN, yM: NaN, speedMps: NaN, positionM: NaN };

  constructor(
    course: Course,
    figures: BodyFigures,
    public learner?: Learner,
  ) {
    super(course, new Actuator(0, 0), new Actuator(0, 0));
    this.measured = new Locator(course);
    this.speedScale = learner?.beliefs.speedScale ?? 1;
    this.assume(figures, 0);
  }

  /** How far ahead of its estimate it must be taken to be. */
  get doubtM(): number {
    return this.driftM + this.unlearnt.aheadM + this.lurchM;
  }

  get doubtBehindM(): number {
    return Math.max(this.driftM, this.disputedM) + this.unlearnt.behindM;
  }

  /** Whether its position shows the noise of a sensor that is alive. */
  get alive(): boolean {
    return this.jitters >= JITTERS && !this.frozen && this.blindTicks <= this.mostBlindTicks;
  }

  private get mostBlindTicks(): number {
    return Math.max(BLIND_TICKS, Math.ceil((this.figures.fixPeriodS ?? 0) / TICK_S));
  }

  assume(figures: BodyFigures, biasMps2: number): void {
    const { accelerationLagS, deadTimeS, jerkLimitMps3, steeringLagS, positionNoiseM, speedNoiseMps } =
      figures;
    const held = this.pedal.value;
    this.figures = figures;
    this.pedal = new Actuator(accelerationLagS, deadTimeS, jerkLimitMps3);
    this.pedal.value = held;
    this.wheel = new Actuator(steeringLagS, deadTimeS);
    this.biasMps2 = this.steadyMps2 = biasMps2;
    // The noisier or later the body, the longer each estimate is averaged.
    const doubt = speedNoiseMps + (accelerationLagS + deadTimeS) / 8;
    this.gains = {
      position: 1 / (1 + 12 * Math.sqrt(positionNoiseM)),
      speed: 1 / (1 + 3.2 * Math.sqrt(doubt)),
      bias: 5 / (1 + 40 * doubt),
      skew: positionNoiseM > 0 ? 0.8 : 1,
    };
  }

  /** As `Chassis.moveTo`. */
  moveTo(course: Course, positionM: number, carried: boolean): void {
    this.last.positionM += positionM - this.positionM;
    this.course = course;
    this.measured = new Locator(course);
    this.positionM = positionM;
    if (!carried) return;
    this.learner?.lose();
    this.started = this.frozen = this.blackout = false;
    this.speedMps = this.blindTicks = this.driftM = this.disputedM = 0;
    this.last.xM = this.last.positionM = NaN;
    this.fault = undefined;
  }

  /** `modelHolds`: the body is expected to do as the model says, so that a surprise means something. */
  observe(reading: BodyState, modelHolds: boolean): void {
    const believed = this.believes(reading);
    const { measured, gains, last, learner } = this;
    if (!believed || gains.position < 1) this.predictAcross();
    this.reading = believed ? reading : undefined;
    this.readMps = this.reading?.speedMps;
    this.fault = undefined;
    if (believed) this.disputedM = 0;
    else {
      this.reckon(reading ?? {});
      // Some receivers hold their last fix at a standstill, which does no harm.
      if (this.frozen && this.speedMps === 0 && this.blindTicks === 0) return;
      if (++this.blindTicks > this.mostBlindTicks) this.fault = 'sensor';
      return;
    }
    const anew = !this.started || this.blindTicks > this.mostBlindTicks;
    const fromM = this.blindTicks === 0 ? last.positionM : NaN;
    const stuckMps = this.stuckSpeedMps(reading, measured.positionM - fromM);
    last.positionM = measured.positionM;
    if (learner) {
      if (anew) learner.lose();
      this.learnFrom(
        learner,
        stuckMps === undefined ? reading : { ...reading, speedMps: stuckMps * this.speedScale },
      );
    }
    this.correctSpeed(stuckMps ?? reading.speedMps / this.speedScale, anew, modelHolds);
    const gain = anew ? 1 : gains.position;
    this.positionM += gain * (measured.positionM - this.positionM);
    this.leftM += gain * (measured.leftM - this.leftM);
    this.skewRad += (anew ? 1 : gains.skew) * (measured.skewRad - this.skewRad);
    last.speedMps = reading.speedMps;
    this.started = true;
    this.blindTicks = this.driftM = 0;
    this.blackout = false;
  }

  /** The estimate in the junction's frame. */
  pose(): BodyState {
    const { reading, speedMps, leftM } = this;
    if (reading && this.gains.position === 1 && !this.learner) return reading;
    const { route, limits, vehicleClass } = this.course;
    const { x, y, heading } = route.path.poseAt(this.positionM - limits.noseM);
    const headingRad = heading + this.skewRad;
    const aheadM = vehicleClass.wheelbaseM / 2;
    return {
      xM: x - leftM * Math.sin(heading) + aheadM * Math.cos(headingRad),
      yM: y + leftM * Math.cos(heading) + aheadM * Math.sin(headingRad),
      headingRad,
      speedMps,
    };
  }

  /** A step without a position. Speed and heading often have sensors of their own, and may still be sound. */
  private reckon({ speedMps: measuredMps = NaN, headingRad = NaN }: Partial<BodyState>): void {
    const { figures, last, learner } = this;
    const surpriseMps = measuredMps / this.speedScale - this.speedMps;
    const live = measuredMps !== last.speedMps || Math.abs(surpriseMps) < 1e-3;
    const sound = live && Math.abs(surpriseMps) < JUMP.speedMps / 2 + SIGMAS * figures.speedNoiseMps;
    if (sound)
      this.correctSpeed((this.readMps = last.speedMps = measuredMps) / this.speedScale, false, false);
    const { route, limits } = this.course;
    const skewRad = wrapAngle(headingRad - route.path.headingAt(this.positionM - limits.noseM));
    const facing = sound && !this.frozen && Math.abs(skewRad - this.skewRad) < JUMP.skewRad / 4;
    if (learner && this.started)
      this.learnFrom(learner, { speedMps: this.readMps, headingRad: facing ? headingRad : undefined });
    else if (facing) this.skewRad = skewRad;
    const unaided = sound ? 0 : 1.2 * figures.massError + (figures.accelerationLagS + figures.deadTimeS) / 5;
    this.driftM += this.stepM * (DRIFT_SHARE + unaided + (sound || this.learnt ? 0 : UNLEARNT_SHARE));
  }

  /**
   * What was learnt as a fault set in is the fault, not the road. A pull backward is dropped, since to make up for one
   * that is not there would drive the body on when it should stand. If it fails again and again, what it learnt
   * before may be the cause, and only the map's slope is kept.
   */
  unlearn(): void {
    if (++this.failures >= DOUBTING_FAILURES)
      this.steadyMps2 = Math.min(this.steadyMps2, -GRAVITY_MPS2 * this.course.slopeAt(this.positionM));
    this.biasMps2 = this.steadyMps2 = Math.max(0, this.steadyMps2);
    this.learnt = false;
  }

  /** Takes the learner's pose, once that has heard the sound parts of a reading. */
  private learnFrom(learner: Learner, reading: Partial<BodyState>): void {
    learner.observe(reading);
    const { beliefs, pose } = learner;
    const { positionM, leftM, skewRad } = this.measured.locate(pose, this.positionM);
    // An older pose moves every position on, the last one too.
    this.last.positionM += (beliefs.poseAgeS - this.poseAgeS) * this.speedMps;
    this.positionM = positionM;
    this.leftM = leftM;
    this.skewRad = skewRad;
    this.speedMps *= this.speedScale / beliefs.speedScale;
    this.speedScale = beliefs.speedScale;
    this.poseAgeS = beliefs.poseAgeS;
    this.steeringLateS = beliefs.steeringLateS;
    this.slipRadPerMps2 = beliefs.slipRadPerMps2;
  }

  private believes(reading: BodyState): boolean {
    const { measured, last, figures } = this;
    // A body of the user's may return anything at all.
    const { xM, yM, headingRad, speedMps } = (reading ?? {}) as BodyState;
    const absent = !Number.isFinite(xM + yM + headingRad + speedMps) || speedMps < -1 || speedMps > 70;
    this.blackout ||= absent;
    if (absent) return false;
    const noiseM = SIGMAS * figures.positionNoiseM;
    const noiseMps = SIGMAS * figures.speedNoiseMps;
    const repeated = xM === last.xM && yM === last.yM;
    last.xM = xM;
    last.yM = yM;
    this.frozen = repeated && (this.frozen || speedMps > MOVING_MPS + noiseMps || this.jitters >= JITTERS);
    this.blackout ||= this.frozen;
    if (this.frozen) return false;

    const lastLeftM = measured.leftM + this.stepM * measured.skewRad;
    measured.locate(this.learner?.asNow(reading) ?? reading, this.positionM);
    if (noiseM > 0 && Math.abs(measured.leftM - lastLeftM) > figures.positionNoiseM / 2) this.jitters++;
    const alongM = measured.positionM - this.positionM;
    if (!this.started) return Math.hypot(alongM, measured.leftM) < JUMP.firstM;
    // Readings that come back have contradicted nothing, and know better than a long reckoning does.
    const lostM =
      this.blackout && this.blindTicks > this.mostBlindTicks ? RETURN_M + 3 * this.driftM : this.driftM;
    if (this.learner) this.disputedM = -alongM;
    const gainMps = speedMps / this.speedScale - this.speedMps;
    // A body may stop dead, against a kerb say. Its position then bears its speed out by the next reading.
    const shortM = gainMps * (this.blindTicks + 0.5) * TICK_S;
    const borneOut =
      this.blindTicks > 0 && gainMps < 0 && Math.abs(alongM - shortM) < 0.5 - shortM / 3 + noiseM;
    return (
      (borneOut ||
        (Math.abs(alongM) < JUMP.alongM + noiseM + lostM && Math.abs(gainMps) < JUMP.speedMps + noiseMps)) &&
      Math.abs(measured.leftM - this.leftM) < JUMP.leftM + noiseM + lostM &&
      Math.abs(measured.skewRad - this.skewRad) < JUMP.skewRad + lostM / 10
    );
  }

  /** A speed that has not changed at all when it should have may be frozen, so the positions speak instead. */
  private stuckSpeedMps({ speedMps }: BodyState, movedM: number): number | undefined {
    const stuck =
      speedMps === this.last.speedMps &&
      Math.abs(speedMps / this.speedScale - this.speedMps) > 0.1 + 3 * this.figures.speedNoiseMps;
    if (!stuck || Number.isNaN(movedM)) return undefined;
    const noiseM = speedMps === 0 ? 4 * this.figures.positionNoiseM : 0;
    return movedM <= noiseM ? 0 : Math.max(0, this.speedMps + (movedM - this.stepM) / TICK_S);
  }

  /** Too large for any road, or far from all that could explain it: a level road, the map's slope, and the past. */
  private biasIsFaulty(): boolean {
    const { biasMps2, figures } = this;
    const size = Math.abs(biasMps2);
    if (size < UNEXPLAINED_MPS2 + figures.massError / 2) return false;
    const fromSlope = Math.abs(biasMps2 + GRAVITY_MPS2 * this.course.slopeAt(this.positionM));
    const unexplained =
      Math.min(fromSlope, Math.abs(biasMps2 - this.steadyMps2)) > UNEXPLAINED_MPS2 + figures.massError / 2;
    return unexplained || size > SURPRISE_MPS2 + 4 * figures.massError;
  }

  private correctSpeed(measuredMps: number, anew: boolean, modelHolds: boolean): void {
    const { gains, figures } = this;
    const surpriseMps = measuredMps - this.speedMps;
    const noiseMps = SIGMAS * figures.speedNoiseMps;
    if (measuredMps !== 0 || modelHolds !== this.modelHeld) this.unansweredMps = 0;
    this.modelHeld = modelHolds;
    if (this.speedMps === 0 && measuredMps <= noiseMps && !anew) return;
    const sudden = Math.abs(surpriseMps) > SURPRISE_MPS + 1.2 * noiseMps + figures.accelerationLagS / 4;
    const gain = anew || sudden ? 1 : modelHolds ? gains.speed : Math.max(gains.speed, 0.7);
    this.speedMps = Math.max(0, this.speedMps + gain * surpriseMps);
    if (measuredMps === 0 && !anew) {
      // A body that does not set off is stuck, or its readings are. To push harder would roll the second on unseen.
      this.unansweredMps -= surpriseMps * gain;
      const mostMps = UNANSWERED_MPS + figures.accelerationLagS + figures.deadTimeS;
      if (modelHolds ? sudden || this.unansweredMps > mostMps : this.unansweredMps > UNMODELLED_MPS) {
        this.fault = 'slow';
        this.unansweredMps = 0;
      }
      return;
    }
    if (!modelHolds || anew) return;
    const settingOff =
      this.speedMps < SETTING_OFF.belowMps && figures.accelerationLagS + figures.deadTimeS > 0;
    const leastMps2 = settingOff
      ? Math.min(this.biasMps2, -SETTING_OFF.pullMps2 - GRAVITY_MPS2 * this.course.slopeAt(this.positionM))
      : -Infinity;
    this.biasMps2 = Math.max(leastMps2, this.biasMps2 + gains.bias * surpriseMps);
    if (sudden || this.biasIsFaulty()) {
      this.fault = (sudden ? surpriseMps : this.biasMps2) < 0 ? 'slow' : 'runaway';
      this.biasMps2 = this.steadyMps2;
    } else {
      this.steadyMps2 += (this.biasMps2 - this.steadyMps2) / 40;
      this.learnt = Math.abs(this.biasMps2 - this.steadyMps2) < 0.3;
    }
  }
}
