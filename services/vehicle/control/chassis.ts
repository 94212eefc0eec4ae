/**
 * Stands between the agent and its body, and makes any body look like a perfect one.
 *
 * A lagging body does what a perfect one would, only later and more smoothly. So the agent drives that perfect
 * body, the *lead point*, which runs ahead of the real one by the lag. The real one never passes it, and comes to
 * rest where it does, so whatever keeps the lead point clear keeps the body clear.
 */
import { responseS, watchdogOf, type BodyFigures, type Watchdog } from '../../../protocol/body.js';
import {
  brakeLagS,
  envelopeOf,
  EXACT,
  gradeOf,
  drivenGradeOf,
  LOOSEST,
  stoppingSlackS,
  type Envelope,
} from '../../../protocol/envelope.js';
import type { Course } from '../../../protocol/geometry/course.js';
import type { Lane } from '../../../protocol/junction.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { GRAVITY_MPS2, TICK_S } from '../../../protocol/limits.js';
import type { Trouble } from '../../../protocol/messages.js';
import type { Body, BodyState, Controls } from '../body/body.js';
import { FLAWLESS, isFlawed, poseOffsetM } from '../body/flaws.js';
import type { VehicleEvent } from '../events.js';
import { startsBesideAnother } from '../neighbour-lanes.js';
import { refusalOf } from '../refusal.js';
import { BlindRun } from './blind-run.js';
import { Braking } from './braking.js';
import { Calibration, CAUTIOUS } from './calibration.js';
import { LAST_MPS2 } from './comfort.js';
import { Command } from './command.js';
import { Learner } from './learning/learner.js';
import { Linkage, NO_CORRECTIONS, Pulses } from './linkage.js';
import { Locator } from './locator.js';
import { Observer } from './observer.js';
import { Starter } from './starter.js';
import { SetPoint } from './set-point.js';
import { curvatureFor } from './steering.js';
import { Symptoms } from './symptoms.js';

/** At rest, a body that may creep is held by this much braking. */
const HOLD_MPS2 = 0.3;
/** A body that should stand, and has gone this far nonetheless, is on a slope that it has not learnt. */
const CREEP = { belowMps: 0.6, distanceM: 0.15, afterS: 1, pullMps2: 0.3 };
/** After braking harder than this, a lag that is a little off is a large surprise, for about this many lags. */
const HARSH_MPS2 = 3.3;
const HARSH_LAGS = 1.5;
/** How far a corner may be off its path: in a lane, as it sets out, and in the zone beyond its envelope. */
const ASTRAY = { laneM: 0.75, startM: 1.5, zoneM: 0.25 };
/** It is setting out for this far, and for this long after it has been swayed. */
const START_M = 40;
const SWAY_DIES_S = 2;
/** The speed of a body that sets out warily, and how far it keeps to that. */
const WARY = { mps: 6, forM: 20 };
/** On a straight in its first metres, a body that is being learnt steers with no more than this share of its lateral limit. */
const GROPING = { forM: 40, share: 0.6 };
/** More trim than this takes a centred wheel out of a lane. */
const VEERING_RAD = 0.004;
/** Where it is, and where it heads within a second. */
const PULLED_M = 0.15;
const VEERING_TEXT =
  'its steering pulls to one side, so a watchdog that centres the wheel would take it out of its lane. Take the trim out, or play the fallback';
const STANDING_MPS = 0.5;
const SWING_S = 0.15;
const NEAR_ZONE_M = 10;

export interface ChassisOptions {
  readonly course: Course;
  readonly body: Body;
  /** What the body has declared, if anything. */
  readonly figures: BodyFigures | undefined;
  /** It is a user's own, so it is measured before it may cross. */
  readonly measure: boolean;
  /** All those of the junction. */
  readonly lanes?: readonly Lane[];
  report(event: VehicleEvent): void;
}

export class Chassis {
  /** In the grade of its envelope. */
  course: Course;
  /** Undefined for a body that keeps to a plan exactly. */
  envelope: Envelope | undefined;
  /** No grade covers it, so it must keep out of the zone. */
  unfit = false;
  /** Why it cannot drive its course at all, and so must not enter the road. */
  refusal: string | undefined;
  responseS = 0;
  /** How much later than that its brakes may take hold, and the same with its load counted as time too. */
  brakeLagS = 0;
  slackS = 0;
  readonly watchdog: Watchdog;
  /** Dead time and lag together, once it has been measured. */
  measuredLagS: number | undefined;
  /** The lead point. */
  leadM = 0;
  leadMps = 0;
  /** At rest, the speed that it must gain before the brakes have let go and the body moves. */
  owedMps = 0;
  /** What it was last asked for. */
  accelerationMps2 = 0;
  readonly observer: Observer;
  private figures: BodyFigures;
  private linkage: Linkage;
  private readonly pulses = new Pulses();
  private readonly starter: Starter;
  /** Only a body that may be flawed is examined. Any other has trouble only when something has gone wrong with it. */
  private readonly symptoms: Symptoms | undefined;
  private blindRun: BlindRun | undefined;
  /** Under `failSafe`, a body whose trim is unknown sets out slowly where a swerve could meet another lane. */
  private readonly wary: boolean;
  private toldLearnt = false;
  private calibration: Calibration | undefined;
  private braking!: Braking;
  /** Where it was put on the road. */
  private setOutM: number;
  private harshForS = 0;
  private troubled = false;
  /** For how long it has been braking at a crawl, and where it was once that should have stopped it. */
  private crawl = { forS: 0, fromM: 0 };
  /** What this step's command is meant to bring about, and the controls that were given for that. */
  private readonly setPoint = new SetPoint();
  private readonly pending = {
    commandMps2: 0,
    curvature: 0,
    controls: { accelerationMps2: 0, steeringRad: 0 },
  };

  constructor(private readonly options: ChassisOptions) {
    this.course = options.course;
    this.setOutM = options.course.route.startM;
    this.figures = options.figures ?? CAUTIOUS;
    this.watchdog = watchdogOf(options.figures, options.measure);
    const { figures } = this;
    const { wheelbaseM } = options.course.vehicleClass;
    const unknown = options.measure || Boolean(figures.wear);
    const learns = (unknown || isFlawed(figures)) && !options.course.route.guided;
    this.linkage = new Linkage(wheelbaseM, figures.steeringLockRad);
    this.observer = new Observer(
      options.course,
      figures,
      learns ? new Learner(wheelbaseM, figures, unknown) : undefined,
    );
    if (unknown)
      this.calibration = new Calibration(
        options.figures,
        Boolean(options.course.rules.failSafe || figures.wear),
      );
    this.wary =
      learns &&
      unknown &&
      figures.steeringTrimRad === undefined &&
      Boolean(options.course.rules.failSafe) &&
      startsBesideAnother(options.course, options.lanes ?? []);
    this.starter = new Starter(figures.leastSpeedMps ?? 0);
    if (learns) this.symptoms = new Symptoms(wheelbaseM, wheelbaseM / 2 + poseOffsetM(figures, wheelbaseM));
    this.declare(envelopeOf(figures, this.course.bend));
    this.refusal = refusalOf(this.course, figures, this.envelope ?? EXACT);
    if (this.learner) this.heed(this.learner, this.course.planned.first.speedMps);
  }

  /** What it is driven as, with the flaws that it has found. */
  get body(): BodyFigures {
    const { leastMps: leastSpeedMps } = this.starter;
    return { ...this.figures, ...this.learner?.beliefs.found, ...(leastSpeedMps > 0 && { leastSpeedMps }) };
  }

  get sureBrakingMps2(): number {
    return this.braking.sureMps2;
  }

  get unattendedMps2(): number {
    return this.braking.unattendedMps2;
  }

  get hardestBrakingMps2(): number {
    return this.braking.hardestMps2;
  }

  private get learner(): Learner | undefined {
    return this.observer.learner;
  }

  get measuring(): boolean {
    return this.calibration !== undefined;
  }

  /** How far its worst corner is from where the path would put it. */
  get acrossM(): number {
    const { leftM, skewRad } = this.observer;
    const { noseM } = this.course.limits;
    const tailM = this.course.vehicleClass.lengthM - noseM;
    return Math.max(Math.abs(leftM + noseM * skewRad), Math.abs(leftM - tailM * skewRad));
  }

  /** What is wrong with the body at this instant. */
  get fault(): Trouble | undefined {
    const { course, observer } = this;
    const { positionM } = observer;
    const inZone = positionM > 0 && positionM < course.clearM + NEAR_ZONE_M;
    const laneM = this.settingOut ? ASTRAY.startM : ASTRAY.laneM;
    // It cannot see its bias, which may have used up that much of its room already.
    const mostM = Math.max(inZone ? 0 : laneM, course.acrossM + ASTRAY.zoneM) - course.grade.biasM;
    return this.acrossM > mostM ? 'astray' : observer.fault;
  }

  /** Whether it may not have found its lane yet, since it was put down or swayed to be measured. */
  get settingOut(): boolean {
    return this.measuring || this.observer.positionM < this.setOutM + START_M;
  }

  /** How far on from its lead point it could run blind and stay in its lane. It must be able to stop within that. */
  get blindRunM(): number {
    // Until it has moved for a while, the way that it seems to face is mostly the bias and noise of its heading.
    if (this.learner && this.learner.drivenM < START_M) return Infinity;
    return (this.blindRun?.longestM ?? Infinity) - (this.leadM - this.observer.positionM);
  }

  /** Its motor is catching or stalling, so for the moment it does not do as it is told. */
  get lurching(): boolean {
    return this.starter.lurching;
  }

  /** Takes note of a fault of its own, and returns the likely cause. */
  examine(trouble: Trouble): string | undefined {
    const { observer, symptoms } = this;
    const standing = observer.speedMps < STANDING_MPS;
    if (trouble === 'slow' || trouble === 'runaway') observer.unlearn();
    if (symptoms && trouble === 'slow' && standing && observer.alive) this.starter.suspect();
    return symptoms?.advice(trouble, standing, this.linkage.corrections.steeringTrimRad);
  }

  enter(start: BodyState): void {
    this.observer.positionM = start.positionM ?? this.observer.positionM;
    this.options.body.enter(this.wary ? { ...start, speedMps: Math.min(start.speedMps, WARY.mps) } : start);
  }

  /**
   * Goes on along another course, from a position on that, with all that it has learnt. `carried`: somebody has put
   * it down there, so its next reading is believed afresh. Otherwise it is on the same ground as before.
   */
  moveTo(course: Course, positionM: number, carried: boolean): void {
    const shiftM = positionM - this.observer.positionM;
    this.setOutM = carried ? positionM : this.setOutM + shiftM;
    this.crawl.forS = 0;
    this.calibration?.restart();
    this.leadM = carried ? positionM : this.leadM + shiftM;
    this.course = course;
    this.observer.moveTo(course, positionM, carried);
    // The new course may have other bends, and so other limits.
    const { lagS, alongM, acrossM } = this.envelope ?? EXACT;
    this.declare({ ...envelopeOf(this.figures, course.bend), lagS, alongM, acrossM });
    this.refusal = refusalOf(this.course, this.figures, this.envelope ?? EXACT);
  }

  /** `troubled`: the body is known to be at fault, so nothing is learnt from it. */
  sense(troubled: boolean): void {
    const { observer, responseS: lagS } = this;
    this.troubled = troubled;
    if (this.learner) this.learner.learns = !troubled && !this.lurching;
    const reading = this.options.body.read();
    this.symptoms?.hear(
      reading,
      observer,
      this.course.route.path.pieceAt(observer.positionM - this.course.limits.noseM).curvature !== 0,
    );
    observer.observe(reading, !troubled && !this.calibration && !this.lurching && this.harshForS <= 0);
    const { positionM, speedMps, pedal, biasMps2 } = observer;
    if (this.learner) this.heed(this.learner, speedMps);
    this.blindRun = this.blindRunNow();
    this.leadM = positionM;
    this.leadMps = speedMps;
    const { leastMps } = this.starter;
    observer.lurchM = leastMps && this.braking.lurchM(leastMps, speedMps, lagS + this.slackS + TICK_S);
    if (lagS === 0) return;
    const comingM =
      lagS * speedMps + observer.accelerationMps2 * pedal.deadTimeS * (lagS - pedal.deadTimeS / 2);
    this.leadM += Math.max(0, comingM);
    const freeMps = speedMps + pedal.outstanding + lagS * biasMps2;
    this.leadMps = Math.max(0, freeMps);
    this.owedMps = this.leadMps - freeMps;
  }

  /** While it is being measured, the most that it should accelerate. */
  get dipMps2(): number {
    const wary = this.wary && (this.learner?.drivenM ?? Infinity) < WARY.forM;
    return Math.min(this.calibration?.dipMps2 ?? Infinity, wary ? 2 * (WARY.mps - this.leadMps) : Infinity);
  }

  /** Whether a dip may come as a step. That shows up a limit on jerk, which a body that declares one need not. */
  get dipsSharply(): boolean {
    return this.options.figures?.jerkLimitMps3 === undefined;
  }

  /**
   * `fallbackBrakingMps2` is the braking that the command's fallback must be sure of, up to `sureBrakingMps2`.
   * Without it the fallback asks for the planned braking.
   */
  drive(accelerationMps2: number, fallbackBrakingMps2?: number): void {
    const { observer, course, calibration } = this;
    if (this.envelope) this.checkCreep(accelerationMps2);
    const { biasMps2, pedal, speedMps } = observer;
    const holds =
      this.leadMps === 0 &&
      accelerationMps2 <= 0 &&
      (this.envelope !== undefined || this.troubled || biasMps2 > 0.01);
    // A body at fault may not be standing when it seems to be, so it is held hard.
    const holdMps2 = this.troubled ? course.own.brakingMps2 : speedMps > 0 ? LAST_MPS2 : HOLD_MPS2;
    this.accelerationMps2 = holds ? Math.min(accelerationMps2, -holdMps2) : accelerationMps2;
    const resting = speedMps === 0 && accelerationMps2 === 0 && !holds;
    // Others count on it to brake no sooner than its envelope implies, even if its limit on jerk is only a guess.
    const soonestMps2 = pedal.value - (this.figures.jerkLimitMps3 ?? Infinity) * (this.responseS + TICK_S);
    const opposedMps2 = holds
      ? Math.max(0, biasMps2, -GRAVITY_MPS2 * course.slopeAt(observer.positionM))
      : biasMps2;
    const commandMps2 = resting
      ? 0
      : Math.max(soonestMps2, -this.braking.limitMps2, this.accelerationMps2 - opposedMps2);
    const steered = curvatureFor(
      course,
      observer,
      this.responseS > 0 ? observer.accelerationMps2 : accelerationMps2,
    );
    const curvature = this.holdable(steered + (calibration?.swayAt(speedMps, course.limits.noseM) ?? 0));
    const { linkage, watchdog } = this;
    const startingMps2 = this.starter.command(
      commandMps2,
      course.own.accelerationMps2,
      speedMps,
      this.responseS,
    );
    const pedalMps2 = linkage.pedalMps2(startingMps2);
    const controls = {
      accelerationMps2: resting ? 0 : this.pulses.through(linkage.corrections.deadBandMps2, pedalMps2, holds),
      steeringRad: linkage.steeringRad(curvature, speedMps),
      speedMps: this.setPoint.next(commandMps2, this.leadMps - this.owedMps),
    };
    const stop = {
      course,
      from: observer.copy(),
      linkage,
      accelerationMps2: commandMps2,
      curvature,
      afterS: watchdog.afterS,
      brakingMps2: this.braking.askingFor(fallbackBrakingMps2, biasMps2),
    };
    this.options.body.drive(new Command(controls, stop), TICK_S);
    this.pending.controls = controls;
    this.harshForS =
      accelerationMps2 < -HARSH_MPS2 ? HARSH_LAGS * (this.responseS + this.slackS) : this.harshForS - TICK_S;
    this.pending.commandMps2 =
      this.starter.stalled && speedMps < STANDING_MPS ? Math.min(0, commandMps2) : commandMps2;
    this.pending.curvature = curvature;
  }

  /** Ends the step, once the estimate of this instant has been broadcast. */
  advance(): void {
    const { commandMps2, curvature, controls } = this.pending;
    if (this.calibration) this.measure(this.calibration, controls);
    this.observer.predict(commandMps2, curvature);
    if (!this.learner) return;
    this.learner.predict(controls);
    if (this.toldLearnt || this.observer.positionM < this.course.clearM + NEAR_ZONE_M) return;
    this.toldLearnt = true;
    const { body } = this;
    const veers = !this.watchdog.playsFallback && Math.abs(body.steeringTrimRad ?? 0) > VEERING_RAD;
    this.options.report({ type: 'learnt', body, ...(veers && { advice: VEERING_TEXT }) });
  }

  /** For a body that has had no room to be measured: it goes as it declared, or as the most cautious guess. */
  stopMeasuring(): void {
    this.calibration = undefined;
    if (this.options.figures) return;
    this.declare(LOOSEST);
    this.announce();
  }

  /** For a body that has failed to keep its envelope. */
  widen(across = false): void {
    const { alongM, acrossM, biasM } = this.course.grade;
    const { envelope = EXACT } = this;
    // The least step past its grade, which is then rounded up to the next that covers it.
    const roundedM = biasM - (envelope.biasM ?? 0);
    const wider = {
      alongM: alongM - 2 * roundedM + (across ? 0 : 0.01),
      acrossM: acrossM - roundedM + (across ? 0.01 : 0),
    };
    const next = gradeOf({ ...envelope, ...wider, lagS: this.course.grade.lagS });
    const covered = next && { alongM: next.alongM - 2 * roundedM, acrossM: next.acrossM - roundedM };
    this.declare({ ...envelope, ...(covered ?? wider) });
    this.announce();
  }

  /** Says what envelope it now has, or why it cannot go on. */
  announce(reason = this.refusal): void {
    const { body, envelope = EXACT } = this;
    if (reason) this.options.report({ type: 'keptOut', envelope, body, reason });
    else this.options.report({ type: this.unfit ? 'keptOut' : 'widened', envelope, body });
  }

  /** Acts on what has been learnt so far. Under `failSafe`, what may still be wrong widens its bounds too. */
  private heed({ beliefs }: Learner, speedMps: number): void {
    beliefs.odds = this.calibration?.odds ?? beliefs.odds;
    const { corrections } = beliefs;
    // While its lags are only a guess, so are its gains.
    const guessed = this.figures === CAUTIOUS;
    this.linkage = this.linkage.with(
      guessed ? { ...NO_CORRECTIONS, steeringTrimRad: corrections.steeringTrimRad } : corrections,
    );
    if (!this.course.rules.failSafe) return;
    const { course, figures, watchdog, linkage } = this;
    this.braking = new Braking(
      course,
      figures,
      watchdog,
      beliefs.leastBrakeGain / linkage.corrections.brakeGain,
    );
    this.observer.unlearnt = this.braking.unlearnt(
      beliefs,
      speedMps,
      this.responseS + this.brakeLagS + watchdog.afterS,
    );
  }

  /** Only under `failSafe`, for a body whose watchdog only brakes. */
  private blindRunNow(): BlindRun | undefined {
    const { course, observer } = this;
    if (this.watchdog.playsFallback || !course.rules.failSafe) return undefined;
    const run = BlindRun.of(course, observer);
    // A trim that nobody declared pulls a body aside as it sets out at speed. Only firm steering ends that.
    const pulled =
      this.measuring && !this.wary && Math.abs(this.linkage.corrections.steeringTrimRad) > VEERING_RAD;
    return pulled && Math.abs(observer.leftM) + observer.speedMps * Math.abs(observer.skewRad) > PULLED_M
      ? undefined
      : run;
  }

  private get isStraightAhead(): boolean {
    const { route, limits } = this.course;
    const { positionM, speedMps } = this.observer;
    return route.path.pieces.every(
      ({ curvature, startM, lengthM }) =>
        curvature === 0 || startM > positionM + speedMps || startM + lengthM < positionM - limits.noseM,
    );
  }

  private holdable(wanted: number): number {
    const { watchdog, observer, blindRun } = this;
    const drivenM = this.learner?.drivenM ?? Infinity;
    // Its first estimates are mostly noise, and a trim that it does not know of yet may add to what it asks for.
    const most =
      drivenM < GROPING.forM && this.isStraightAhead
        ? (GROPING.share * this.course.own.lateralMps2) / observer.speedMps ** 2
        : Infinity;
    const curvature = Math.max(-most, Math.min(most, wanted));
    if (!blindRun) return curvature;
    const rollsS = watchdog.afterS + this.responseS + this.brakeLagS;
    const speedMps = Math.max(observer.speedMps, this.leadMps);
    const runM = stoppingM(speedMps, this.unattendedMps2, rollsS);
    const held = blindRun.holdable(curvature, runM);
    return this.wary && drivenM < WARY.forM ? blindRun.holdableAsPutDown(held, runM) : held;
  }

  /** Near a standstill the speed is lost in its noise, and only the position can show that the body still rolls. */
  private checkCreep(accelerationMps2: number): void {
    const { crawl, observer } = this;
    crawl.forS = accelerationMps2 <= 0 && this.leadMps < CREEP.belowMps ? crawl.forS + TICK_S : 0;
    if (crawl.forS < CREEP.afterS + 2 * this.responseS) crawl.fromM = observer.positionM;
    else if (observer.positionM - crawl.fromM > CREEP.distanceM + 1.5 * this.figures.positionNoiseM) {
      observer.biasMps2 = Math.min(1, Math.max(0, observer.biasMps2) + CREEP.pullMps2);
      crawl.forS = CREEP.afterS;
    }
  }

  private measure(calibration: Calibration, { accelerationMps2, steeringRad }: Controls): void {
    const { observer, course, learner } = this;
    const { reading, readMps: speedMps } = observer;
    const at = reading && new Locator(course).locate(reading, observer.positionM);
    // The heading is unwrapped, whatever range the body keeps it in.
    const fix = at && {
      positionM: at.positionM,
      headingRad: course.route.path.headingAt(at.positionM - course.limits.noseM) + at.skewRad,
    };
    // A body that is at fault says nothing of what it is like when it works.
    if (this.troubled) calibration.restart();
    const curvature = Math.tan(steeringRad) / course.vehicleClass.wheelbaseM;
    const found = calibration.record(
      { speedMps, fix, commandMps2: accelerationMps2, curvature },
      { ...FLAWLESS, ...learner?.beliefs.found },
    );
    if (!found) return;
    this.calibration = undefined;
    this.setOutM = Math.max(this.setOutM, observer.positionM + SWAY_DIES_S * observer.speedMps - START_M);
    this.measuredLagS = found.lagS;
    this.figures = found.figures;
    // A limit on jerk that is only a cautious guess is no part of the model.
    observer.learner = learner?.measured({
      ...found.figures,
      jerkLimitMps3: this.options.figures?.jerkLimitMps3,
    });
    this.observer.assume(found.figures, found.biasMps2);
    this.declare(envelopeOf(found.figures, course.bend));
    this.options.report({ type: 'measured', lagS: found.lagS, body: this.body });
    if (this.unfit) this.announce();
  }

  private declare(envelope: Envelope): void {
    const grade = gradeOf(envelope);
    this.unfit = grade === undefined;
    this.course = this.course.graded(drivenGradeOf(envelope));
    this.envelope = grade?.index === 0 ? undefined : envelope;
    this.responseS = responseS(this.figures);
    this.brakeLagS = brakeLagS(this.body);
    this.slackS = stoppingSlackS(this.body);
    this.braking = new Braking(this.course, this.figures, this.watchdog);
    const swingS = this.course.bend.steeringRad / (this.figures.steeringRateRadPerS ?? Infinity);
    this.observer.swingS = this.learner || swingS > 0 ? Math.max(SWING_S, swingS) : 0;
  }
}
