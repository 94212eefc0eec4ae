/** Chooses the acceleration for each step. Every way of driving here can stop before the wait line, except a committed plan. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Rules } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import { Following, stoppingCap } from './following.js';

/** A vehicle aims to stop this far short of a line or an obstacle. */
export const SHORT_OF_LINE_M = 0.3;
/** Slowing early, it aims this much before the slot that it was told to expect, in case that improves. */
const KEEP_IN_HAND_S = 1;
const SLOWEST_CRUISE_SHARE = 0.45;
const EASING_MPS2 = 1;

export class Driver {
  readonly following: Following;
  /** Whether there is a predecessor to mind. */
  follows = false;
  waitLineM = 0;
  positionM = 0;
  speedMps = 0;

  constructor(
    private readonly course: Course,
    private readonly rules: Rules,
  ) {
    this.following = new Following(rules);
  }

  /** The speed at which it can enter the road now, or undefined if it must wait. */
  entrySpeedMps(): number | undefined {
    const { following, course, rules } = this;
    const { startM } = course.route;
    const freeMps = course.planned.first.speedMps;
    if (!this.follows) return freeMps;
    const { brakingMps2 } = course.planLimits;
    const within = (limitM: number, braking: number): number =>
      Math.sqrt((braking * TICK_S) ** 2 + 2 * braking * (limitM - startM)) - braking * TICK_S;
    const speedMps = Math.min(
      freeMps,
      following.spacingErrorM(startM, 0) / following.headwayS,
      within(following.plannedLimitM(brakingMps2), brakingMps2),
      within(following.safeLimitM(), rules.emergencyBrakingMps2),
    );
    // Entering slower than the vehicle ahead would cost more than waiting for it to pull away.
    return speedMps >= Math.max(0, Math.min(freeMps, following.speedMps) - 0.02) ? speedMps : undefined;
  }

  /** With no plan: follow, absorb the expected wait, and hold back from the line. `waitS` is until the expected slot. */
  approach(leader: State | undefined, place: number, waitS: number): number {
    const { following, course, positionM, speedMps } = this;
    const { accelerationMps2, brakingMps2 } = course.planLimits;
    const limitMps = course.planned.speedAtPosition(positionM + speedMps * TICK_S);
    const holdM = this.waitLineM - Math.max(SHORT_OF_LINE_M + 0.5, course.runUpM);
    let wantedMps2 = Math.min(
      accelerationMps2,
      (limitMps - speedMps) / TICK_S,
      this.easeFor(waitS),
      stoppingCap(positionM, speedMps, holdM, brakingMps2),
    );
    if (this.follows && following.heard) {
      const closingMps2 = stoppingCap(positionM, speedMps, following.plannedLimitM(brakingMps2), brakingMps2);
      wantedMps2 = Math.min(wantedMps2, closingMps2, following.control(positionM, speedMps, leader, place));
    }
    const appliedMps2 = this.guard(Math.max(-brakingMps2, wantedMps2));
    following.applied(appliedMps2);
    return appliedMps2;
  }

  /** Limits any driving that is not yet committed. */
  guard(wantedMps2: number): number {
    const { positionM, speedMps, rules } = this;
    const lineMps2 = stoppingCap(positionM, speedMps, this.waitLineM - SHORT_OF_LINE_M, rules.brakingMps2);
    return this.possible(Math.min(wantedMps2, lineMps2, this.predecessorCap()));
  }

  /** The most that it may accelerate, should the predecessor brake as hard as it can. */
  predecessorCap(): number {
    if (!this.follows) return Infinity;
    return stoppingCap(
      this.positionM,
      this.speedMps,
      this.following.safeLimitM(),
      this.rules.emergencyBrakingMps2,
    );
  }

  canStopBy(limitM: number, brakingMps2: number): boolean {
    return this.positionM + this.speedMps ** 2 / (2 * brakingMps2) <= limitM - SHORT_OF_LINE_M / 2;
  }

  /** Brakes steadily to a halt by a position, and at no less than the planned rate, so that others can tell where. */
  stopBy(limitM: number, mindPredecessor: boolean): number {
    const roomM = Math.max(1e-3, limitM - SHORT_OF_LINE_M - this.positionM);
    const brakingMps2 = Math.max(this.rules.brakingMps2, this.speedMps ** 2 / (2 * roomM));
    return this.possible(Math.min(-brakingMps2, mindPredecessor ? this.predecessorCap() : Infinity));
  }

  private possible(accelerationMps2: number): number {
    return this.speedMps === 0 && accelerationMps2 < 1e-3
      ? 0
      : Math.max(-this.rules.emergencyBrakingMps2, accelerationMps2);
  }

  /** Eases toward the one cruising speed from which a last run-up reaches the line on time and at full speed. */
  private easeFor(waitS: number): number {
    if (waitS <= 0) return Infinity;
    const { planned, planLimits, route } = this.course;
    const fullMps = route.from.speedLimitMps;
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
