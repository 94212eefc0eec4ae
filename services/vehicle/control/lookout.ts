/**
 * Watches the vehicles ahead while this one drives a plan: its predecessor in the lane, and whichever is before it
 * on the way out. No plan overrides what they say. Their silence says nothing, since it may be this vehicle's own
 * radio that has failed; silence is for the manager to judge.
 */
import { EXACT, trackingToleranceM } from '../../../protocol/envelope.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { brakingToStopIn } from '../../../protocol/kernel/motion.js';
import type { State } from '../../../protocol/messages.js';
import { nearestStopM, sharesRoad } from '../../../protocol/stopping.js';
import type { Driver } from './driver.js';
import { LAST_GAP_M } from './following.js';

/** A State whose time is further than this from the vehicle's own is too old, or on another clock, to compare. */
const COMPARABLE_S = 1.5;
/** What the ledger may forgive at the start of a plan, and a little for rounding. */
const FORGIVEN_M = 1.3;
/** Plans never need this much beyond one vehicle's braking and the other's acceleration to keep their gap. */
const CLOSING_SLACK_MPS2 = 0.3;

export class Lookout {
  private exitAhead: State | undefined;
  /** What turns its positions into this vehicle's. */
  private exitOffsetM = 0;

  constructor(
    private readonly driver: Driver,
    private readonly junction: Junction,
  ) {}

  forgetExitAhead(): void {
    this.exitAhead = undefined;
  }

  hearExitAhead(state: State): void {
    const { exitAhead: last } = this;
    if (last && (state.boot !== last.boot || state.seq <= last.seq)) return;
    if (!last) {
      const route = this.junction.course(state.movementId, state.vehicleClass)?.route;
      const own = this.driver.course.route;
      if (route?.to !== own.to) return;
      this.exitOffsetM = own.zoneM - route.zoneM;
    }
    this.exitAhead = state;
  }

  /** Where it must stop by, if a vehicle ahead is not driving the plan that this one was built behind. */
  limitM(afterVin: string, plan: Trajectory, timeS: number): number | undefined {
    const { exitAhead, exitOffsetM } = this;
    const { route } = this.driver.course;
    const ahead = this.driver.following.heard;
    if (ahead?.sender === afterVin && sharesRoad(ahead, route.movement.id)) {
      const inLine = ahead.movementId === route.movement.id || ahead.positionM < 0;
      if (!ahead.committed || (inLine && this.closesOn(ahead, 0, plan, timeS))) return this.behind(ahead, 0);
    }
    if (!exitAhead || exitAhead.phase === 'left') return undefined;
    if (!exitAhead.committed) return this.exitLimitM();
    const inLine = plan.positionAt(exitAhead.timeS) > route.zoneM;
    return inLine && this.closesOn(exitAhead, exitOffsetM, plan, timeS) ? this.exitLimitM() : undefined;
  }

  /** For a vehicle that is already stopping: behind any that is ahead and is stopping too. */
  haltingLimitM(): number {
    const { exitAhead } = this;
    const ahead = this.driver.following.heard;
    const inLane = ahead && !ahead.committed && sharesRoad(ahead, this.driver.course.route.movement.id);
    const onExit = exitAhead && !exitAhead.committed && exitAhead.phase !== 'left';
    return Math.min(
      inLane ? this.behind(ahead, 0) : Infinity,
      (onExit ? this.exitLimitM() : undefined) ?? Infinity,
    );
  }

  /** Only for one that is ahead, and will stop on the outbound lane. In the zone, the manager knows better. */
  private exitLimitM(): number | undefined {
    const ahead = this.exitAhead as State;
    const { course, chassis } = this.driver;
    const limitM = this.behind(ahead, this.exitOffsetM);
    const onLane = limitM + ahead.lengthM > course.route.zoneM && limitM < course.route.endM - 2;
    return onLane && ahead.positionM + this.exitOffsetM > chassis.observer.positionM ? limitM : undefined;
  }

  private behind(ahead: State, offsetM: number): number {
    return nearestStopM(ahead, this.junction.rules) + offsetM - ahead.lengthM - LAST_GAP_M;
  }

  /**
   * Whether a vehicle that still says it is committed is nearer, or slower, than any pair of plans allows. Both are
   * taken at the time of its State, so neither delay nor clock error can raise a false alarm.
   */
  private closesOn(ahead: State, offsetM: number, plan: Trajectory, timeS: number): boolean {
    if (Math.abs(timeS - ahead.timeS) > COMPARABLE_S || ahead.timeS < plan.first.timeS) return false;
    const { rules, leastSeparationS } = this.junction;
    const speedMps = plan.speedAt(ahead.timeS);
    const gapM = ahead.positionM + offsetM - ahead.lengthM - plan.positionAt(ahead.timeS);
    if (gapM < -ahead.lengthM) return false;
    const slackM = FORGIVEN_M + trackingToleranceM(ahead.speedMps, leastSeparationS, ahead.envelope ?? EXACT);
    if (gapM < rules.standstillGapM + rules.headwayS * speedMps - slackM) return true;
    const neededMps2 = brakingToStopIn(
      Math.max(0.1, gapM - LAST_GAP_M),
      Math.max(0, speedMps - ahead.speedMps),
    );
    if (neededMps2 < rules.brakingMps2) return false;
    const pullMps2 = this.junction.course(ahead.movementId, ahead.vehicleClass)?.limits.accelerationMps2 ?? 0;
    return neededMps2 > rules.brakingMps2 + pullMps2 + CLOSING_SLACK_MPS2;
  }
}
