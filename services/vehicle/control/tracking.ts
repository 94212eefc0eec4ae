/** Driving a plan: its acceleration fed forward, with PID on the error in position. */
import type { Course } from '../../../protocol/geometry/course.js';
import { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Plan } from '../../../protocol/messages.js';
import { Pid } from './pid.js';

const GAINS = { proportional: 3, integral: 0.5, derivative: 3.5 };
/** How far from its plan a vehicle may be: a length at rest, and a share of the least separation at speed. */
const TOLERANCE_M = 0.25;
const TOLERANCE_SHARE = 0.08;

export class Tracking {
  readonly trajectory: Trajectory;
  private readonly pid = new Pid(GAINS);

  constructor(
    readonly plan: Plan,
    private readonly course: Course,
    private readonly separationS: number,
  ) {
    this.trajectory = new Trajectory(plan.knots);
  }

  /** The acceleration for the coming step, within the planned limits. */
  control(timeS: number, positionM: number, speedMps: number, pid = this.pid): number {
    const { trajectory } = this;
    const { limits, fastest } = this.course;
    const plannedMps = trajectory.speedAt(timeS);
    const nextMps = trajectory.speedAt(timeS + TICK_S);
    const errorM = trajectory.positionAt(timeS) - positionM;
    if (nextMps === 0 && errorM < TOLERANCE_M) return Math.max(-limits.brakingMps2, -speedMps / TICK_S);
    const wantedMps2 = (nextMps - plannedMps) / TICK_S + pid.output(errorM, plannedMps - speedMps);
    const limitMps = fastest.speedAtPosition(positionM + ((speedMps + nextMps) / 2) * TICK_S);
    const mostMps2 = Math.min(limits.accelerationMps2, (limitMps - speedMps) / TICK_S);
    const appliedMps2 = Math.max(-limits.brakingMps2, -speedMps / TICK_S, Math.min(mostMps2, wantedMps2));
    pid.integrate(errorM, wantedMps2 - appliedMps2, TICK_S);
    return appliedMps2;
  }

  /** Whether this controller would stay within tolerance of the plan from here on, found by trying it. */
  canMeet(startS: number, startM: number, startMps: number): boolean {
    const { trajectory } = this;
    if (startS < trajectory.first.timeS - TICK_S || startS > trajectory.last.timeS) return false;
    const pid = new Pid(GAINS);
    let positionM = startM;
    let speedMps = startMps;
    for (let timeS = startS; timeS < trajectory.last.timeS; timeS += TICK_S) {
      const offM = Math.abs(trajectory.positionAt(timeS) - positionM);
      const plannedMps = trajectory.speedAt(timeS);
      if (offM > TOLERANCE_M + TOLERANCE_SHARE * this.separationS * plannedMps) return false;
      if (offM < 0.01 && Math.abs(plannedMps - speedMps) < 0.01) return true;
      const nextMps = speedMps + this.control(timeS, positionM, speedMps, pid) * TICK_S;
      positionM += ((speedMps + nextMps) / 2) * TICK_S;
      speedMps = nextMps;
    }
    return true;
  }
}
