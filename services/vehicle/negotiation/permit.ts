/** A vehicle's right to cross, from none to committed, and the driving that goes with each stage. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { MessageOf, Plan, State } from '../../../protocol/messages.js';
import type { Driver } from '../control/driver.js';
import type { DeclineCause, VehicleEvent } from '../events.js';
import { Tracking } from '../control/tracking.js';

/** Past this much of the zone, a predecessor on another movement has turned out of the way. */
const PARTED_AFTER_M = 12;

type Stage =
  | { name: 'none' }
  /** It drives the plan only as far as is safe without it. `offsetS` fixes the manager's clock for the plan's life. */
  | { name: 'offered'; tracking: Tracking; offsetS: number }
  | { name: 'committed'; tracking: Tracking; offsetS: number }
  /** It has given up a plan that it was committed to, and brakes to a halt. */
  | { name: 'stopping'; byM: number };

export class Permit {
  stage: Stage = { name: 'none' };
  declinedId = 0;
  /** A plan whose Confirm has been heard, to be taken up at the next step. */
  private inbox: Plan | undefined;

  constructor(
    private readonly course: Course,
    private readonly junction: Junction,
    private readonly driver: Driver,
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

  /** Gives up any plan and brakes, whatever that means for others. */
  abandon(cause: DeclineCause, byM: number): void {
    this.decline(cause);
    this.giveUp(cause, { name: 'stopping', byM });
  }

  /** The manager takes a plan back. A committed vehicle obeys only where stopping is safer than going on. */
  revoke({ reason, reservationId, obstacleM }: MessageOf<'reject'>): void {
    const { driver, stage } = this;
    const { rules } = this.junction;
    const cause = reason === 'hazard' ? 'hazard' : 'released';
    if (stage.name !== 'committed') {
      if (reservationId < Math.max(this.reservationId, this.inbox?.reservationId ?? 0)) return;
      this.decline(cause);
      this.declinedId = Math.max(this.declinedId, reservationId);
      return;
    }
    if (reservationId !== this.reservationId) return;
    const brakingMps2 = cause === 'hazard' ? rules.emergencyBrakingMps2 : rules.brakingMps2;
    // It acts at its next step, and its speed may have risen by then.
    const canStopBy = (limitM: number): boolean =>
      driver.canStopBy(limitM - 0.15 * driver.speedMps, brakingMps2);
    if (canStopBy(driver.waitLineM)) this.abandon(cause, driver.waitLineM);
    else if (cause === 'hazard' && obstacleM !== undefined && canStopBy(obstacleM))
      this.abandon(cause, obstacleM);
  }

  /** The acceleration for the coming step, or undefined when it has no plan and should simply approach. */
  drive(nowS: number, offsetS: number, clockErrorS: number, predecessorVin: string): number | undefined {
    const { driver } = this;
    const { positionM, speedMps } = driver;
    if (this.inbox) this.takeUp(this.inbox, offsetS, clockErrorS);
    if (this.stage.name === 'offered')
      this.weigh(this.stage.tracking, this.stage.offsetS, nowS, predecessorVin);
    const { stage } = this;
    switch (stage.name) {
      case 'none':
        return positionM > driver.waitLineM ? driver.stopBy(positionM, false) : undefined;
      case 'offered':
        return driver.guard(stage.tracking.control(nowS + stage.offsetS, positionM, speedMps));
      case 'committed': {
        const plannedMps2 = stage.tracking.control(nowS + stage.offsetS, positionM, speedMps);
        if (!this.inTrouble(driver.following.heard, stage.tracking.plan)) return plannedMps2;
        const early = driver.canStopBy(driver.waitLineM, this.junction.rules.emergencyBrakingMps2);
        if (!early && driver.predecessorCap() >= plannedMps2) return plannedMps2;
        this.abandon('predecessor', early ? driver.waitLineM : driver.following.safeLimitM());
        return this.drive(nowS, offsetS, clockErrorS, predecessorVin);
      }
      case 'stopping':
        if (
          speedMps > 0 &&
          !(
            stage.byM === driver.waitLineM &&
            driver.canStopBy(stage.byM - 1, this.course.planLimits.brakingMps2)
          )
        ) {
          return driver.stopBy(stage.byM, this.sharesRoad(driver.following.heard));
        }
        this.stage = { name: 'none' };
        return this.drive(nowS, offsetS, clockErrorS, predecessorVin);
    }
  }

  private takeUp(plan: Plan, offsetS: number, clockErrorS: number): void {
    const tracking = new Tracking(plan, this.course, this.junction.leastSeparationS);
    const stopping = this.stage.name === 'stopping';
    if (stopping || clockErrorS > plan.clockToleranceS) {
      this.report({
        type: 'declined',
        reservationId: plan.reservationId,
        cause: stopping ? 'late' : 'clock',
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
    if (!tracking.canMeet(nowS + offsetS, this.driver.positionM, this.driver.speedMps))
      return this.decline('late');
    if (afterVin !== '') {
      const overtaken = ahead && Math.max(ahead.declinedId, ahead.reservationId - 1) >= afterReservationId;
      if (afterVin !== predecessorVin || overtaken) return this.decline('predecessor');
      if (!ahead?.committed || ahead.reservationId !== afterReservationId) return;
    }
    this.stage = { name: 'committed', tracking, offsetS };
    this.report({ type: 'committed', reservationId });
  }

  /** Whether the predecessor has said that it is no longer driving the plan that this one relies on. */
  private inTrouble(ahead: State | undefined, plan: Plan): boolean {
    return (
      ahead?.sender === plan.afterVin && !ahead.committed && ahead.phase !== 'left' && this.sharesRoad(ahead)
    );
  }

  private sharesRoad(ahead: State | undefined): boolean {
    if (!ahead || ahead.phase === 'left') return false;
    return (
      ahead.movementId === this.course.route.movement.id ||
      ahead.positionM - ahead.lengthM < PARTED_AFTER_M / 2
    );
  }

  private giveUp(cause: DeclineCause, next: Stage): void {
    const { reservationId } = this;
    this.stage = next;
    if (reservationId === 0) return;
    this.declinedId = Math.max(this.declinedId, reservationId);
    this.report({ type: 'declined', reservationId, cause });
  }
}
