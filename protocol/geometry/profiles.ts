/** Ways along a course other than the fastest: from rest, with a halt, or pieced together. */
import type { Knot } from '../messages.js';
import type { Course } from './course.js';
import { fastestTrip } from './fastest.js';
import { Trajectory } from './trajectory.js';

export const HALT_BEFORE_LINE_M = 0.5;
const HALT_S = 0.5;

/** Clocks are large numbers and cannot resolve a shorter step. The next step takes it in. */
const SHORTEST_S = 1e-4;
const SHORTEST_M = 1e-3;

/** Appends motion to a list of knots, staying under a profile's speeds. */
export class Builder {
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
