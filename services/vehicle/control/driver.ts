/** Chooses the acceleration for each step. Only a committed plan, or an authority, takes a vehicle past its wait line. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Rules } from '../../../protocol/junction.js';
import { brakingToStopIn, speedToStopIn, stoppingCap, stoppingM } from '../../../protocol/kernel/motion.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import type { Chassis } from './chassis.js';
import { correctingLimits, eased } from './comfort.js';
import { Following } from './following.js';
import { Guard } from './guard.js';

/** A vehicle aims to stop this far short of a line or an obstacle. */
export const SHORT_OF_LINE_M = 0.3;
/** Slowing early, it aims this much before the slot that it was told to expect, in case that improves. */
const KEEP_IN_HAND_S = 1;
const SLOWEST_CRUISE_SHARE = 0.45;
const EASING_MPS2 = 1;
const SMOOTH_STEP_S = 0.6;
/** The share of emergency braking that it may count on before there is an emergency. */
const FIRM_SHARE = 0.85;

/** Positions and speeds here are those of the lead point. */
export class Driver {
  readonly following: Following;
  /** Only under `failSafe`. */
  readonly authority: Guard | undefined;
  /** Whether there is a predecessor to mind. */
  follows = false;
  waitLineM = 0;
  /** Something that the manager says is in the way, for as long as it keeps saying so. */
  obstacleM = Infinity;
  /** The nearest that anything in its own sight could come to rest, of what does not speak the protocol. */
  sightM = Infinity;

  constructor(
    readonly chassis: Chassis,
    private readonly rules: Rules,
  ) {
    this.authority = rules.failSafe ? new Guard(chassis) : undefined;
    this.following = new Following(rules, chassis, this.authority);
  }

  get course(): Course {
    return this.chassis.course;
  }

  get positionM(): number {
    return this.chassis.leadM;
  }

  get speedMps(): number {
    return this.chassis.leadMps;
  }

  /** The furthest that its nose may really be. */
  private get frontM(): number {
    const { leadM, course, observer } = this.chassis;
    return leadM + course.grade.alongM / 2 + observer.doubtM;
  }

  /** The speed at which it can enter the road now, or undefined if it must wait. */
  entrySpeedMps(): number | undefined {
    const { following, course } = this;
    const { responseS, slackS } = this.chassis;
    const startM = course.route.startM + course.grade.alongM / 2 + this.chassis.observer.doubtM;
    const freeMps = course.planned.first.speedMps;
    const roomM = this.sightM - this.rules.standstillGapM - startM;
    if (roomM < 0) return undefined;
    const sightedMps = speedToStopIn(roomM, course.planLimits.brakingMps2, responseS + this.stepS);
    const allowedMps = Math.min(freeMps, sightedMps, this.authority?.entrySpeedMps(startM) ?? Infinity);
    if (!this.follows) return allowedMps >= 0 ? allowedMps : undefined;
    const { brakingMps2 } = course.planLimits;
    const within = (limitM: number, braking: number, lagS: number): number =>
      speedToStopIn(limitM - startM, braking, lagS);
    const matchedMps = Math.min(freeMps, following.speedMps);
    const speedMps = Math.min(
      allowedMps,
      matchedMps +
        following.spacingErrorM(course.route.startM + responseS * matchedMps, matchedMps) /
          (following.headwayAt(matchedMps) + responseS),
      within(following.plannedLimitM(brakingMps2), brakingMps2, responseS + this.stepS),
      within(following.safeLimitM(), course.own.emergencyBrakingMps2, responseS + slackS + TICK_S),
    );
    // Entering slower than the vehicle ahead would cost more than waiting for it to pull away.
    return speedMps >= Math.max(0, matchedMps - 0.02) ? speedMps : undefined;
  }

  /** Whether a vehicle that is already on the road can be driven from where it is. Past the line, only from rest. */
  canTakeOver(positionM: number, speedMps: number): boolean {
    const stopM = positionM + stoppingM(speedMps, FIRM_SHARE * this.course.own.emergencyBrakingMps2, TICK_S);
    const lineM = Math.min(this.waitLineM, this.authority?.untilM ?? Infinity);
    const keepsOut = speedMps === 0 || stopM < lineM - SHORT_OF_LINE_M;
    return keepsOut && (!this.follows || stopM < this.following.safeLimitM());
  }

  /** Whether it stands behind something that it sees, where a plan would have to be given up at once. */
  get isBlocked(): boolean {
    return this.speedMps === 0 && this.sightM < this.frontM + 2 * this.rules.standstillGapM;
  }

  /** Where it must stop by, once what it sees ahead leaves no room to carry on with a plan. */
  sightLimitM(): number | undefined {
    const { sightM } = this;
    return sightM === Infinity || this.canStopBy(sightM, this.course.own.emergencyBrakingMps2, 1.5 * TICK_S)
      ? undefined
      : sightM;
  }

  /** With no plan: follow, absorb the expected wait, and hold back from the line. `waitS` is until the expected slot. */
  approach(leader: State | undefined, place: number, waitS: number): number {
    const { following, course, chassis, positionM, speedMps, stepS } = this;
    const { accelerationMps2, brakingMps2 } = course.planLimits;
    const limitMps = course.planned.speedAtPosition(positionM + speedMps * stepS);
    const lineM = this.waitLineM - Math.max(SHORT_OF_LINE_M + 0.5 + course.grade.alongM, course.runUpM);
    const obstacleM = Math.min(this.obstacleM, this.sightM, this.authority?.last?.stopM ?? Infinity);
    const holdM = Math.min(lineM, obstacleM - this.rules.standstillGapM);
    let wantedMps2 = Math.min(
      accelerationMps2,
      (limitMps - speedMps) / stepS,
      this.easeFor(waitS),
      stoppingCap(holdM - positionM, speedMps, brakingMps2, 0, stepS),
      chassis.dipMps2,
    );
    if (this.follows && following.heard) {
      const closingMps2 = stoppingCap(
        following.plannedLimitM(brakingMps2) - positionM,
        speedMps,
        brakingMps2,
        0,
        stepS,
      );
      wantedMps2 = Math.min(wantedMps2, closingMps2, following.control(positionM, speedMps, leader, place));
    }
    const hardestMps2 = stepS === TICK_S ? brakingMps2 : correctingLimits(course).brakingMps2;
    wantedMps2 = Math.max(-hardestMps2, wantedMps2);
    const sharp = chassis.dipsSharply && wantedMps2 === chassis.dipMps2;
    const appliedMps2 = this.guard(
      sharp ? wantedMps2 : eased(course, wantedMps2, chassis.accelerationMps2, speedMps),
    );
    following.applied(appliedMps2);
    return appliedMps2;
  }

  /** Past the wait line with no plan: as fast as its course allows, and able to stop gently within its authority. */
  onSight({ untilM }: Guard): number {
    const { course, chassis, positionM, speedMps, stepS } = this;
    const { accelerationMps2, brakingMps2 } = course.planLimits;
    const limitMps = course.planned.speedAtPosition(positionM + speedMps * stepS);
    const roomM = Math.min(untilM, this.sightM - this.rules.standstillGapM) - SHORT_OF_LINE_M - this.frontM;
    const wantedMps2 = Math.min(
      accelerationMps2,
      (limitMps - speedMps) / stepS,
      stoppingCap(roomM, speedMps, brakingMps2, 0, stepS),
    );
    const gentleMps2 = Math.max(-correctingLimits(course).brakingMps2, wantedMps2);
    const appliedMps2 = eased(course, gentleMps2, Math.max(-brakingMps2, chassis.accelerationMps2), speedMps);
    return Math.min(appliedMps2, this.emergencyCap(this.sightM - SHORT_OF_LINE_M));
  }

  /** Under `failSafe`, the last word on every command. */
  authorised(wantedMps2: number, nowS: number): number {
    const capMps2 = this.authority?.capMps2(this.frontM, nowS) ?? Infinity;
    return capMps2 < wantedMps2 ? this.possible(capMps2) : wantedMps2;
  }

  /** Limits any driving that is not yet committed. */
  guard(wantedMps2: number): number {
    const { frontM, speedMps } = this;
    const lineM = this.waitLineM - SHORT_OF_LINE_M;
    const lineMps2 = stoppingCap(
      lineM - frontM,
      speedMps,
      this.course.own.brakingMps2,
      this.chassis.slackS / 2,
    );
    const obstacleM = Math.min(this.obstacleM, this.sightM);
    const obstacleMps2 = obstacleM < Infinity ? this.emergencyCap(obstacleM - SHORT_OF_LINE_M) : Infinity;
    return this.possible(Math.min(wantedMps2, lineMps2, obstacleMps2, this.predecessorCap()));
  }

  /** The most that it may accelerate, should the predecessor brake as hard as it can. */
  predecessorCap(): number {
    return this.follows && !this.authority ? this.emergencyCap(this.following.safeLimitM()) : Infinity;
  }

  /** Where its nose is at the furthest once it has braked at a rate, beginning `afterS` from now. */
  stopsAtM(brakingMps2: number, afterS = 0): number {
    const { speedMps, chassis } = this;
    const fastestMps = speedMps + Math.max(0, chassis.accelerationMps2) * afterS;
    return this.frontM + stoppingM(fastestMps, brakingMps2, afterS + chassis.slackS);
  }

  canStopBy(limitM: number, brakingMps2: number, afterS = 0): boolean {
    return this.stopsAtM(brakingMps2, afterS) <= limitM - SHORT_OF_LINE_M / 2;
  }

  /** Brakes steadily to a halt by a position, and at no less than the planned rate, so that others can tell where. */
  stopBy(limitM: number): number {
    const { speedMps } = this;
    const roomM = limitM - SHORT_OF_LINE_M - this.frontM - speedMps * this.chassis.slackS;
    return this.possible(-Math.max(this.course.own.brakingMps2, brakingToStopIn(roomM, speedMps)));
  }

  /** A body that must be driven smoothly looks further ahead. */
  private get stepS(): number {
    return this.course.grade.index === 0 ? TICK_S : SMOOTH_STEP_S;
  }

  private emergencyCap(limitM: number): number {
    return stoppingCap(
      limitM - this.frontM,
      this.speedMps,
      this.course.own.emergencyBrakingMps2,
      this.chassis.slackS,
    );
  }

  private possible(accelerationMps2: number): number {
    return this.speedMps === 0 && accelerationMps2 < 1e-3 && this.chassis.observer.speedMps === 0
      ? 0
      : Math.max(-this.course.own.emergencyBrakingMps2, accelerationMps2);
  }

  /** Eases toward the one cruising speed from which a last run-up reaches the line on time and at full speed. */
  private easeFor(waitS: number): number {
    if (waitS <= 0) return Infinity;
    const { planned, planLimits, approachMps: fullMps } = this.course;
    const distanceM = -this.positionM;
    const turnLossS = planned.timeAt(0) - planned.timeAt(this.positionM) - distanceM / fullMps;
    const budgetS = waitS - KEEP_IN_HAND_S - turnLossS;
    const spareM = fullMps * budgetS - distanceM;
    if (spareM <= 0) return Infinity;
    const gainMps = planLimits.accelerationMps2 * budgetS;
    const dipMps = gainMps - Math.sqrt(Math.max(0, gainMps ** 2 - 2 * planLimits.accelerationMps2 * spareM));
    const cruiseMps = Math.max(fullMps - dipMps, fullMps * SLOWEST_CRUISE_SHARE);
    return Math.max(-EASING_MPS2, cruiseMps - this.speedMps);
  }
}
