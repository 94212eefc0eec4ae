/**
 * Turns a time slot into a drivable plan: slow to a cruising speed, hold it, then rejoin the course's
 * fastest profile. Every plan that rejoins by the wait line crosses the zone in the same way, which is
 * what lets a timetable treat a crossing as one number, its slot.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import { Builder } from '../../../protocol/geometry/profiles.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import type { Knot, State } from '../../../protocol/messages.js';

/** Below this a vehicle stops and waits instead of creeping. */
const LEAST_CRUISE_MPS = 0.5;
/** A plan may be this much later than its slot. */
export const SLOT_TOLERANCE_S = 0.004;
/** How much faster than its profile a vehicle may be found, and still be planned for. */
const SPEED_TOLERANCE_MPS = 0.2;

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
      state.speedMps <= limitMps + SPEED_TOLERANCE_MPS + course.grade.alongM / 3 &&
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
    let fastMps = this.course.approachMps;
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
