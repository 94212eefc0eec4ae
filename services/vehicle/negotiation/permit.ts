/** A vehicle's right to cross, from none to committed, and the driving that goes with each stage. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { LATEST_S, TICK_S } from '../../../protocol/limits.js';
import type { MessageOf, Plan, Trouble } from '../../../protocol/messages.js';
import type { Driver } from '../control/driver.js';
import type { Lookout } from '../control/lookout.js';
import { Tracking } from '../control/tracking.js';
import type { DeclineCause, VehicleEvent } from '../events.js';

/** A message is acted on at the next step, which may be this far off. */
const NEXT_STEP_S = 1.5 * TICK_S;
/** An obstacle that the manager has not mentioned for this long is gone. */
const OBSTACLE_LIFE_S = 1.5;

type Stage =
  | { name: 'none' }
  /** It drives the plan only as far as is safe without it. `offsetS` fixes the manager's clock for the plan's life. */
  | { name: 'offered'; tracking: Tracking; offsetS: number }
  | { name: 'committed'; tracking: Tracking; offsetS: number }
  /** It brakes to a halt. Others have been promised `byM`, so that never moves forward. */
  | { name: 'stopping'; byM: number };

export class Permit {
  stage: Stage = { name: 'none' };
  declinedId = 0;
  /** Why it last had to stop, until it commits to a plan again. */
  trouble: Trouble | undefined;
  /** When its envelope last changed, on its own clock. */
  regradedAtS = -Infinity;
  /** A plan whose Confirm has been heard, to be taken up at the next step. */
  private inbox: Plan | undefined;
  private obstacleUntilS = -Infinity;

  constructor(
    private readonly junction: Junction,
    private readonly driver: Driver,
    private readonly lookout: Lookout,
    private readonly report: (event: VehicleEvent) => void,
  ) {}

  get reservationId(): number {
    return 'tracking' in this.stage ? this.stage.tracking.plan.reservationId : 0;
  }

  get committed(): boolean {
    return this.stage.name === 'committed';
  }

  /** Returns false for a plan that it has seen before. */
  offer(plan: Plan): boolean {
    const seenId = Math.max(this.declinedId, this.reservationId, this.inbox?.reservationId ?? 0);
    if (plan.reservationId <= seenId || this.committed) return false;
    this.inbox = plan;
    return true;
  }

  /** Gives up a plan that it has not committed to. */
  decline(cause: DeclineCause): void {
    if (this.inbox) this.declinedId = this.inbox.reservationId;
    this.inbox = undefined;
    if (this.stage.name === 'offered') this.giveUp(cause, { name: 'none' });
  }

  /** Gives up any plan that it may: on authority, nobody's safety rests on one. */
  drop(cause: DeclineCause): void {
    this.decline(cause);
    if (this.committed && this.driver.authority) this.giveUp(cause, { name: 'none' });
  }

  /** Gives up its plan for an operator's stop. Without authority, only if planned braking keeps it out of the zone. */
  surrender(): void {
    this.drop('own');
    this.release();
  }

  /** Gives up a plan that leads into something that stands, while it can still stop gently. */
  giveWayTo(atM: number): void {
    const { driver } = this;
    const byM = atM - this.junction.rules.standstillGapM;
    if (!this.committed || driver.canStopBy(byM, driver.course.planLimits.brakingMps2, 2 * NEXT_STEP_S))
      return;
    if (driver.authority) this.drop('own');
    else this.halt('hazard', byM);
  }

  private release(): void {
    const { driver } = this;
    if (this.committed && driver.canStopBy(driver.waitLineM, driver.course.own.brakingMps2, NEXT_STEP_S))
      this.giveUp('released', { name: 'stopping', byM: driver.waitLineM });
  }

  /** While it is stopping, the furthest that it will go if it starts to brake `afterS` from its last step. */
  promiseM(afterS = 0): number | undefined {
    const { stage, driver } = this;
    if (stage.name !== 'stopping') return undefined;
    const { brakingMps2, emergencyBrakingMps2 } = this.driver.course.own;
    const aimM = Math.min(stage.byM, driver.stopsAtM(brakingMps2, afterS));
    return Math.max(aimM, driver.stopsAtM(emergencyBrakingMps2, afterS));
  }

  /** Gives up any plan and brakes to a halt: before the wait line if it can, and by a position if it can. */
  halt(trouble: Trouble, byM: number, afterS = 0): void {
    const { driver, stage } = this;
    const early = driver.canStopBy(driver.waitLineM, this.driver.course.own.emergencyBrakingMps2, afterS);
    const promisedM = stage.name === 'stopping' ? stage.byM : Infinity;
    const forTraffic = trouble === 'hazard' || trouble === 'predecessor';
    this.decline(forTraffic ? trouble : 'own');
    this.giveUp(forTraffic ? trouble : 'own', {
      name: 'stopping',
      byM: Math.min(byM, promisedM, early ? driver.waitLineM : Infinity),
    });
    if (stage.name === 'stopping' && (forTraffic || trouble === this.trouble)) return;
    this.trouble = trouble;
    this.report({ type: 'trouble', cause: trouble, positionM: driver.chassis.observer.positionM });
  }

  /** Where a gentle stop must end. Rolling on into the zone, late, would meet traffic that a hard stop keeps out of. */
  gentlyByM(): number {
    const { driver } = this;
    // On authority those behind can always stop, and a body at fault is trusted for no longer than it must be.
    if (driver.authority) return -Infinity;
    const { emergencyBrakingMps2 } = this.driver.course.own;
    const inZone =
      !driver.canStopBy(driver.waitLineM, emergencyBrakingMps2) &&
      driver.canStopBy(driver.course.clearM, emergencyBrakingMps2);
    return inZone ? -Infinity : Infinity;
  }

  /** The manager takes a plan back, or warns of something in the way. */
  revoke({ reason, reservationId, obstacleM, latestStopM }: MessageOf<'reject'>, nowS: number): void {
    const { driver, stage } = this;
    const { emergencyBrakingMps2 } = this.driver.course.own;
    if (stage.name !== 'committed') {
      if (reservationId < Math.max(this.reservationId, this.inbox?.reservationId ?? 0)) return;
      this.decline(reason === 'hazard' ? 'hazard' : 'released');
      this.declinedId = Math.max(this.declinedId, reservationId);
      if (obstacleM === undefined) return;
      if (stage.name === 'stopping') return this.halt('hazard', obstacleM, NEXT_STEP_S);
      driver.obstacleM = obstacleM;
      this.obstacleUntilS = nowS + OBSTACLE_LIFE_S;
    } else if (reservationId !== this.reservationId) {
      return;
    } else if (reason === 'released') {
      this.release();
    } else {
      // With no obstacle named, it is asked only to keep out of the zone.
      const latestM = latestStopM ?? (obstacleM === undefined ? driver.waitLineM : Infinity);
      // Those behind it have been made safe against a stop up to that place, and no further.
      if (driver.canStopBy(latestM, emergencyBrakingMps2, NEXT_STEP_S))
        this.halt('hazard', Math.min(obstacleM ?? Infinity, latestM), NEXT_STEP_S);
    }
  }

  /**
   * The acceleration for the coming step, or undefined when it has no plan and should simply approach. While it is
   * not `fit`, it takes no plan and stays where it stops.
   */
  drive(
    nowS: number,
    offsetS: number,
    clockErrorS: number,
    predecessorVin: string,
    fit: boolean,
  ): number | undefined {
    const { driver } = this;
    if (nowS > this.obstacleUntilS) driver.obstacleM = Infinity;
    if (this.inbox) this.takeUp(this.inbox, offsetS, clockErrorS);
    if (this.stage.name === 'offered')
      this.weigh(this.stage.tracking, this.stage.offsetS, nowS, predecessorVin);
    const { authority } = driver;
    if (this.stage.name === 'committed' && authority) {
      const { tracking, offsetS } = this.stage;
      const { droppedId = 0, lateS = 0 } = authority.last ?? {};
      tracking.runLate(nowS + offsetS, droppedId === this.reservationId - 1 ? lateS : 0);
      if (droppedId >= this.reservationId || tracking.expectedLateS > LATEST_S) this.drop('late');
    }
    if (this.stage.name === 'committed') {
      const { tracking } = this.stage;
      const limitM =
        (authority
          ? undefined
          : this.lookout.limitM(tracking.plan.afterVin, tracking.trajectory, nowS + this.stage.offsetS)) ??
        driver.sightLimitM();
      if (limitM === undefined) return tracking.control(nowS + this.stage.offsetS);
      this.halt('predecessor', limitM);
    }
    if (this.stage.name === 'stopping') {
      if (!fit || !this.hasStopped(this.stage.byM))
        return driver.stopBy(Math.min(this.stage.byM, this.lookout.haltingLimitM(), driver.sightM));
      this.stage = { name: 'none' };
      // It may never have another plan.
      if (authority) this.trouble = undefined;
    }
    if (this.stage.name === 'offered')
      return driver.guard(this.stage.tracking.control(nowS + this.stage.offsetS));
    if (authority && authority.untilM > driver.waitLineM) return driver.onSight(authority);
    return driver.positionM > driver.waitLineM ? driver.stopBy(driver.positionM) : undefined;
  }

  /** One that only had to keep out of the zone may drive on toward it, once it can do that at leisure. */
  private hasStopped(byM: number): boolean {
    const { driver } = this;
    if (driver.speedMps === 0 && driver.chassis.observer.speedMps === 0) return true;
    return byM === driver.waitLineM && driver.canStopBy(byM - 1, driver.course.planLimits.brakingMps2);
  }

  private takeUp(plan: Plan, offsetS: number, clockErrorS: number): void {
    const tracking = new Tracking(plan, this.driver.chassis, this.junction.leastSeparationS);
    // A plan that was made from a State with another envelope does not leave the room that it needs now.
    const late = this.stage.name === 'stopping' || plan.knots[0].timeS - offsetS < this.regradedAtS;
    if (late || clockErrorS >= plan.clockToleranceS) {
      this.report({
        type: 'declined',
        reservationId: plan.reservationId,
        cause: late ? 'late' : 'clock',
      });
      return this.decline('clock');
    }
    this.inbox = undefined;
    this.stage = { name: 'offered', tracking, offsetS };
  }

  /** Commits once the plan ahead, which this one was built behind, is known to be committed. */
  private weigh(tracking: Tracking, offsetS: number, nowS: number, predecessorVin: string): void {
    const { afterVin, afterReservationId, reservationId } = tracking.plan;
    const ahead = this.driver.following.heard;
    if (!tracking.canMeet(nowS + offsetS)) return this.decline('late');
    if (afterVin !== '' && !this.driver.authority) {
      const overtaken = ahead && Math.max(ahead.declinedId, ahead.reservationId - 1) >= afterReservationId;
      if (afterVin !== predecessorVin || overtaken) return this.decline('predecessor');
      if (!ahead?.committed || ahead.reservationId !== afterReservationId) return;
    }
    this.stage = { name: 'committed', tracking, offsetS };
    this.trouble = undefined;
    // What it last heard from the outbound lane may be of a vehicle that has long gone.
    this.lookout.forgetExitAhead();
    this.report({ type: 'committed', reservationId });
  }

  private giveUp(cause: DeclineCause, next: Stage): void {
    const { reservationId } = this;
    this.stage = next;
    if (reservationId === 0) return;
    this.declinedId = Math.max(this.declinedId, reservationId);
    this.report({ type: 'declined', reservationId, cause });
  }
}
