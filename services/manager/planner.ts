/**
 * Turns a time slot into a drivable plan: slow to a cruising speed, hold it, then rejoin the course's
 * fastest profile. Every plan that rejoins by the wait line crosses the zone in the same way, which is
 * what lets a timetable treat a crossing as one number, its slot.
 */
import type { Course } from '../../protocol/geometry/course.js';
import { fastestTrip } from '../../protocol/geometry/fastest.js';
import { Trajectory } from '../../protocol/geometry/trajectory.js';
import type { Knot, State } from '../../protocol/messages.js';

export const HALT_BEFORE_LINE_M = 0.5;
const HALT_S = 0.5;
/** Below this a vehicle stops and waits instead of creeping. */
const LEAST_CRUISE_MPS = 0.5;
/** A plan may be this much later than its slot. */
export const SLOT_TOLERANCE_S = 0.004;
/** How much faster than its profile a vehicle may be found, and still be planned for. */
const SPEED_TOLERANCE_MPS = 0.2;

/** Clocks are large numbers and cannot resolve a shorter step. The next step takes it in. */
const SHORTEST_S = 1e-4;
const SHORTEST_M = 1e-3;

/** Appends motion to a list of knots, staying under a profile's speeds. */
class Builder {
  private readonly knots: Knot[];

  constructor(
    private readonly course: Course,
    private readonly profile: Trajectory,
    start: readonly Knot[],
  ) {
    this.knots = start.slice();
  }

  private get last(): Knot {
    return this.knots[this.knots.length - 1];
  }

  brakeTo(speedMps: number): this {
    const { positionM, speedMps: fromMps } = this.last;
    const distanceM = (fromMps ** 2 - speedMps ** 2) / (2 * this.course.planLimits.brakingMps2);
    if (distanceM > 0) this.reach(positionM + distanceM, speedMps);
    return this;
  }

  wait(forS: number): this {
    const { timeS, positionM } = this.last;
    if (forS > SHORTEST_S) this.knots.push({ timeS: timeS + forS, positionM, speedMps: 0 });
    return this;
  }

  /** Goes as fast as the profile and `capMps` allow. Squared speeds make each bound a line. */
  drive(capMps: number, untilM: number): this {
    const { knots } = this.profile;
    const cap = capMps ** 2;
    const rise = 2 * this.course.planLimits.accelerationMps2;
    for (let i = 0; i + 1 < knots.length && this.last.positionM < untilM; i++) {
      const from = knots[i];
      const to = knots[i + 1];
      const { positionM: startM, speedMps } = this.last;
      if (to.positionM === from.positionM && Math.abs(startM - to.positionM) < 1e-6)
        this.wait(to.timeS - from.timeS);
      const lengthM = Math.min(untilM, to.positionM) - startM;
      if (lengthM < SHORTEST_M || to.positionM === from.positionM) continue;
      const slope = 2 * this.profile.accelerationAfter(i);
      const limit = to.speedMps ** 2 - slope * (to.positionM - startM);
      const own = speedMps ** 2;
      const toCapM = (cap - own) / rise;
      const toLimitM = rise - slope > 1e-6 ? (limit - own) / (rise - slope) : Infinity;
      const bendsM =
        toCapM < toLimitM
          ? [toCapM, slope < 0 ? (cap - limit) / slope : Infinity]
          : [toLimitM, (cap - limit) / slope];
      for (const atM of bendsM) {
        if (atM > SHORTEST_M && atM < lengthM - SHORTEST_M)
          this.reachSquared(startM + atM, Math.min(own + rise * atM, cap, limit + slope * atM));
      }
      this.reachSquared(startM + lengthM, Math.min(own + rise * lengthM, cap, limit + slope * lengthM));
    }
    return this;
  }

  finish(): Trajectory {
    this.drive(Infinity, Infinity);
    return new Trajectory(this.knots);
  }

  private reachSquared(positionM: number, square: number): void {
    this.reach(positionM, square < 1e-9 ? 0 : Math.sqrt(square));
  }

  private reach(positionM: number, speedMps: number): void {
    const { last } = this;
    const forS = (2 * (positionM - last.positionM)) / (last.speedMps + speedMps);
    if (forS > SHORTEST_S && forS < Infinity)
      this.knots.push({ timeS: last.timeS + forS, positionM, speedMps });
  }
}

/** The profile of a vehicle that comes to a halt at its wait line. */
export function haltingProfile(course: Course, waitLineM: number): Trajectory {
  return fastestTrip(course.route, course.planLimits, { atM: waitLineM - HALT_BEFORE_LINE_M, forS: HALT_S });
}

export function fromRest(course: Course, positionM: number, profile = course.planned): Trajectory {
  return new Builder(course, profile, [{ timeS: 0, positionM, speedMps: 0 }]).finish();
}

/** The time at which a profile that ends with this trajectory would cross the stop line. */
export function slotOf(trajectory: Trajectory, profile: Trajectory): number {
  return trajectory.last.timeS - (profile.last.timeS - profile.timeAt(0));
}

/** The plans open to one vehicle, from what it last broadcast. */
export class Planner {
  readonly earliestS: number;
  /** False while the vehicle is too fast for the profile. */
  readonly feasible: boolean;
  private readonly soonest: Trajectory;
  private readonly leadIn: Knot[];

  /** The vehicle is assumed to carry on as it is until `freeS`, when a Confirm can have reached it. */
  constructor(
    private readonly course: Course,
    private readonly profile: Trajectory,
    state: State,
    freeS: number,
  ) {
    const { accelerationMps2, brakingMps2 } = course.limits;
    const limitMps = profile.speedAtPosition(state.positionM);
    const start = {
      timeS: state.timeS,
      positionM: state.positionM,
      speedMps: Math.min(state.speedMps, limitMps),
    };
    const forS = Math.max(0.01, freeS - state.timeS);
    const changeMps = Math.max(-brakingMps2, Math.min(accelerationMps2, state.accelerationMps2)) * forS;
    const freeMps = Math.max(0, start.speedMps + changeMps);
    const speedMps = Math.min(
      freeMps,
      profile.speedAtPosition(start.positionM + ((start.speedMps + freeMps) / 2) * forS),
    );
    const positionM = start.positionM + ((start.speedMps + speedMps) / 2) * forS;
    this.feasible =
      state.speedMps <= limitMps + SPEED_TOLERANCE_MPS &&
      start.speedMps - speedMps <= brakingMps2 * forS + 1e-6;
    this.leadIn = [start, { timeS: start.timeS + forS, positionM, speedMps }];
    this.soonest = this.builder().finish();
    this.earliestS = slotOf(this.soonest, profile);
  }

  /**
   * The gentlest plan for a slot that is back on the profile by `rejoinM`. An earlier rejoin brakes
   * deeper and so stays further behind the vehicle ahead.
   */
  plan(slotS: number, rejoinM: number): Trajectory {
    if (slotS <= this.earliestS) return this.soonest;
    const lateS = (trajectory: Trajectory): number => slotOf(trajectory, this.profile) - slotS;
    let best = this.cruising(LEAST_CRUISE_MPS, rejoinM);
    let [slowMps, slowLateS] = [LEAST_CRUISE_MPS, lateS(best)];
    if (slowLateS < 0) {
      const waitS = -lateS(this.builder().brakeTo(0).finish());
      return this.builder().brakeTo(0).wait(waitS).finish();
    }
    let fastMps = this.course.route.from.speedLimitMps;
    for (let i = 0; i < 24 && slowLateS > SLOT_TOLERANCE_S; i++) {
      const speedMps = (slowMps + fastMps) / 2;
      const trajectory = this.cruising(speedMps, rejoinM);
      if (lateS(trajectory) < 0) fastMps = speedMps;
      else [best, slowMps, slowLateS] = [trajectory, speedMps, lateS(trajectory)];
    }
    return best;
  }

  private builder(): Builder {
    return new Builder(this.course, this.profile, this.leadIn);
  }

  private cruising(speedMps: number, rejoinM: number): Trajectory {
    const regain = Math.max(0, this.profile.speedAtPosition(rejoinM) ** 2 - speedMps ** 2);
    const untilM = rejoinM - regain / (2 * this.course.planLimits.accelerationMps2);
    return this.builder().brakeTo(speedMps).drive(speedMps, untilM).finish();
  }
}
