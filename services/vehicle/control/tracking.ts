/**
 * Driving a plan: its acceleration fed forward, with PID on the error in position. The lead point drives the plan
 * a lag early, so that the body is on time. For a real body the plan's corners are rounded, which limits jerk.
 */
import { takingToleranceM, trackingToleranceM } from '../../../protocol/envelope.js';
import type { Course } from '../../../protocol/geometry/course.js';
import { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Plan } from '../../../protocol/messages.js';
import type { Chassis } from './chassis.js';
import { correctingLimits, eased } from './comfort.js';
import { Pid, type Gains } from './pid.js';

const EXACT_GAINS: Gains = { proportional: 3, integral: 0.5, derivative: 3.5 };
/** A lasting error is the observer's to remove, and noise and lag call for a lighter hand. */
const SMOOTH_GAINS: Gains = { proportional: 1, integral: 0, derivative: 1.9 };
/** A real body drives the mean of its plan over this long. */
const ROUNDING_S = 1.5;
const AT_REST_M = 0.25;
/** On authority, a vehicle that is further behind than this, beyond its own errors, is late. */
const BEHIND_M = 0.3;
/** It brakes this much for each second by which it must fall back, if that is more than the least. */
const YIELDING_MPS3 = 8;
const OWED_S = 0.02;
const STALLED = { mps: 0.4, perLagMps2: 0.9 };

export class Tracking {
  readonly trajectory: Trajectory;
  /** On authority: how late it drives the plan, and how late it will be once it is back at the plan's speed. */
  lateS = 0;
  expectedLateS = 0;
  /** How much more it must yet fall back. */
  private owedS = 0;
  private lastMps2 = 0;
  private readonly course: Course;
  private readonly smooth: boolean;
  private readonly limits: ReturnType<typeof correctingLimits>;
  private readonly pid: Pid;
  /** Where the lead point should be, as of the last call of `aim`. */
  private readonly target = { positionM: 0, speedMps: 0, nextMps: 0 };

  constructor(
    readonly plan: Plan,
    private readonly chassis: Chassis,
    private readonly separationS: number,
  ) {
    this.trajectory = new Trajectory(plan.knots);
    this.course = chassis.course;
    this.smooth = this.course.grade.index > 0;
    this.limits = correctingLimits(this.course);
    this.pid = this.newPid();
  }

  /** The acceleration for the coming step. */
  control(timeS: number): number {
    const { leadM, leadMps, accelerationMps2 } = this.chassis;
    this.aim(timeS - this.lateS);
    // A step in which the guard braked is no reason to go on braking.
    const fromMps2 = this.course.rules.failSafe
      ? Math.max(accelerationMps2, this.lastMps2 - 1)
      : accelerationMps2;
    const mostMps2 =
      this.owedS > 0 ? -Math.min(this.course.planLimits.brakingMps2, YIELDING_MPS3 * this.owedS) : Infinity;
    return (this.lastMps2 = this.correct(leadM, leadMps, fromMps2, this.pid, mostMps2));
  }

  /**
   * On authority, call at each step. A vehicle that has fallen behind its plan drives the rest of it late, rather than
   * race to catch up. One that is told to be later still brakes until it is.
   */
  runLate(timeS: number, toldS: number): void {
    const { target, course } = this;
    const { leadM, leadMps } = this.chassis;
    this.aim(timeS - this.lateS);
    const behindM = target.positionM - leadM;
    const slackM = BEHIND_M + course.grade.alongM / 2;
    const plannedMps = Math.max(1, target.speedMps);
    const slippedS = Math.min(TICK_S, (behindM - slackM) / plannedMps);
    this.lateS += Math.max(0, slippedS, Math.min(toldS - this.lateS, (behindM + slackM / 2) / plannedMps));
    const shortMps = Math.max(0, target.speedMps - leadMps - course.grade.alongM / 2);
    const regainingS = shortMps ** 2 / (2 * course.planLimits.accelerationMps2 * plannedMps);
    this.expectedLateS = this.lateS + regainingS;
    this.owedS = toldS - this.expectedLateS > OWED_S ? toldS - this.expectedLateS : 0;
  }

  /** How far the body is ahead of its plan. */
  errorM(timeS: number): number {
    return this.chassis.observer.positionM - this.trajectory.positionAt(timeS - this.lateS);
  }

  /** A lagging body that fails to set off loses ground slowly, so its speed shows that long before its position does. */
  hasStalled(timeS: number): boolean {
    const { envelope, observer } = this.chassis;
    if (!envelope || this.course.rules.failSafe) return false;
    const shortMps = this.trajectory.speedAt(timeS) - observer.speedMps;
    return shortMps > observer.speedMps && shortMps > STALLED.mps + STALLED.perLagMps2 * envelope.lagS;
  }

  get toleranceM(): number {
    // On authority a vehicle may be anywhere that its authority allows.
    if (this.course.rules.failSafe) return Infinity;
    return trackingToleranceM(this.chassis.observer.speedMps, this.separationS, this.course.grade);
  }

  /** Whether this controller would stay close to the plan from here on, found by trying it. */
  canMeet(startS: number): boolean {
    const { trajectory, target } = this;
    if (startS < trajectory.first.timeS - TICK_S || startS > trajectory.last.timeS) return false;
    if (this.chassis.course !== this.course) return false;
    const pid = this.newPid();
    const settled = this.smooth ? 0.05 : 0.01;
    let { leadM: positionM, leadMps: speedMps, accelerationMps2, owedMps } = this.chassis;
    for (let timeS = startS; timeS < trajectory.last.timeS; timeS += TICK_S) {
      this.aim(timeS);
      const offM = Math.abs(target.positionM - positionM);
      if (offM > takingToleranceM(target.speedMps, this.separationS) + this.course.grade.alongM / 4)
        return false;
      const inStep =
        !this.smooth || Math.abs(target.nextMps - target.speedMps - accelerationMps2 * TICK_S) < settled;
      if (offM < settled && Math.abs(target.speedMps - speedMps) < settled && inStep) return true;
      accelerationMps2 = this.correct(positionM, speedMps, accelerationMps2, pid);
      const paidMps = Math.min(owedMps, Math.max(0, accelerationMps2) * TICK_S);
      const nextMps = Math.max(0, speedMps + accelerationMps2 * TICK_S - paidMps);
      owedMps -= paidMps;
      positionM += ((speedMps + nextMps) / 2) * TICK_S;
      speedMps = nextMps;
    }
    return true;
  }

  private newPid(): Pid {
    return new Pid(this.smooth ? SMOOTH_GAINS : EXACT_GAINS);
  }

  private aim(timeS: number): void {
    const { trajectory, target } = this;
    if (!this.smooth) {
      target.positionM = trajectory.positionAt(timeS);
      target.speedMps = trajectory.speedAt(timeS);
      target.nextMps = trajectory.speedAt(timeS + TICK_S);
      return;
    }
    const fromS = timeS + this.chassis.responseS - ROUNDING_S / 2;
    const [fromM, toM] = [this.plannedM(fromS), this.plannedM(fromS + ROUNDING_S)];
    target.positionM = (fromM + 4 * this.plannedM(fromS + ROUNDING_S / 2) + toM) / 6;
    target.speedMps = (toM - fromM) / ROUNDING_S;
    target.nextMps =
      (this.plannedM(fromS + ROUNDING_S + TICK_S) - this.plannedM(fromS + TICK_S)) / ROUNDING_S;
  }

  /** The rounding looks a little way back, to before the plan began. */
  private plannedM(timeS: number): number {
    const { first } = this.trajectory;
    return this.trajectory.positionAt(timeS) + Math.min(0, timeS - first.timeS) * first.speedMps;
  }

  private correct(
    positionM: number,
    speedMps: number,
    lastMps2: number,
    pid: Pid,
    mostMps2 = Infinity,
  ): number {
    const { limits, course, smooth } = this;
    const { speedMps: plannedMps, nextMps } = this.target;
    const errorM = this.target.positionM - positionM;
    const haltMps2 = Math.max(-limits.brakingMps2, smooth ? -Infinity : -speedMps / TICK_S);
    if (nextMps === 0 && errorM < AT_REST_M + course.grade.alongM / 8)
      return eased(course, haltMps2, lastMps2, speedMps);
    const wantedMps2 = (nextMps - plannedMps) / TICK_S + pid.output(errorM, plannedMps - speedMps);
    const limitMps = course.fastest.speedAtPosition(positionM + ((speedMps + nextMps) / 2) * TICK_S);
    // The lead point meets a bend early, and a noisy speed must not be clipped step by step.
    const underLimitMps2 = smooth
      ? (nextMps - plannedMps) / TICK_S + 2 * (Math.max(limitMps, plannedMps / course.grade.speed) - speedMps)
      : (limitMps - speedMps) / TICK_S;
    const appliedMps2 = Math.max(
      haltMps2,
      Math.min(limits.accelerationMps2, underLimitMps2, wantedMps2, mostMps2),
    );
    pid.integrate(errorM, wantedMps2 - appliedMps2, TICK_S);
    return eased(course, appliedMps2, lastMps2, speedMps);
  }
}
