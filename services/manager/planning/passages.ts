/** Passages reduced to numbers: how soon one may follow another, under one policy's way of crossing. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import type { Area, Times } from '../ledger/claims.js';
import type { Separation } from '../ledger/separation.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { fromRest, HALT_BEFORE_LINE_M, haltingProfile } from '../../../protocol/geometry/profiles.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { slotOf, SLOT_TOLERANCE_S } from './planner.js';

/** A Confirm is sent this long before the vehicle would have to brake without one. */
const CONFIRM_EARLY_S = 2;
const LONGEST_LAG_S = 120;
const WARM_COURSES = 32;
/** Vehicles choose their grades and top speeds, so the lags are forgotten once there are this many. */
const MOST_LAGS = 1_000_000;

export interface Passage {
  /** The fastest that plans take the course. */
  readonly profile: Trajectory;
  /** Where plans are back on the profile, if they can be. */
  readonly rejoinM: number;
  /** From the nose entering the zone to the tail leaving it. */
  readonly zoneS: number;
  /** How long before its slot a vehicle needs its Confirm: at speed, and when it waits. */
  readonly noticeS: number;
  readonly noticeAtRestS: number;
}

const bySeparation = new WeakMap<Separation, Map<string, Passages>>();

export class Passages {
  /** Lags are slow to work out and never change, so all managers of a junction in one process share them. */
  static of(separation: Separation, exclusive: boolean, halts: boolean): Passages {
    const byMode = bySeparation.get(separation) ?? new Map<string, Passages>();
    const mode = `${exclusive}/${halts}`;
    const passages = byMode.get(mode) ?? new Passages(separation, exclusive, halts);
    bySeparation.set(separation, byMode.set(mode, passages));
    return passages;
  }

  private readonly junction: Junction;
  private readonly passages = new Map<Course, Passage>();
  private readonly areas = new WeakMap<Area, Map<number, Times | undefined>>();
  /** By the first course's index, and then the second's. */
  private readonly lags = new Map<number, Map<number, number>>();
  private knownLags = 0;

  constructor(
    private readonly separation: Separation,
    readonly exclusive: boolean,
    private readonly halts: boolean,
  ) {
    this.junction = separation.conflicts.junction;
  }

  of(course: Course): Passage {
    let passage = this.passages.get(course);
    if (!passage) this.passages.set(course, (passage = this.describe(course)));
    return passage;
  }

  /** The least time from one slot to the next. It may be negative, and is -Infinity if they never meet. */
  lagS(firstIndex: number, secondIndex: number): number {
    const known = this.lags.get(firstIndex)?.get(secondIndex);
    if (known !== undefined) return known;
    if (++this.knownLags % MOST_LAGS === 0) this.lags.clear();
    const lagS = this.findLagS(this.junction.courseAt(firstIndex), this.junction.courseAt(secondIndex));
    this.lags.set(
      firstIndex,
      (this.lags.get(firstIndex) ?? new Map<number, number>()).set(secondIndex, lagS),
    );
    return lagS;
  }

  /** When a passage is on an area, counted from its slot. */
  timesOn(area: Area, courseIndex: number): Times | undefined {
    const known = this.areas.get(area) ?? new Map<number, Times | undefined>();
    if (!known.has(courseIndex)) {
      const course = this.junction.courseAt(courseIndex);
      const { profile } = this.of(course);
      const trajectory = profile.delayed(-profile.timeAt(0));
      this.areas.set(
        area,
        known.set(courseIndex, area.timesOf({ course, trajectory, padS: SLOT_TOLERANCE_S })),
      );
    }
    return known.get(courseIndex);
  }

  /** Works out the commonest lags now, so that the first rounds do not have to. */
  warmUp(): void {
    const { courses } = this.junction;
    const common = courses
      .filter(({ vehicleClass }) => vehicleClass === courses[0].vehicleClass)
      .slice(0, WARM_COURSES);
    for (const first of common) for (const second of common) this.lagS(first.index, second.index);
  }

  private describe(course: Course): Passage {
    const { route, planLimits } = course;
    const waitLineM = this.separation.conflicts.waitLineM(route.from.id);
    const rejoinM = waitLineM - (this.halts ? HALT_BEFORE_LINE_M : 0);
    const profile = this.halts ? haltingProfile(course, waitLineM) : course.planned;
    const holdM = waitLineM - course.runUpM;
    const brakeM = holdM - stoppingM(course.approachMps, planLimits.brakingMps2);
    const noticeS = profile.timeAt(0) - profile.timeAt(brakeM) + CONFIRM_EARLY_S;
    const atRestS = slotOf(fromRest(course, holdM, profile), profile) + 1;
    const zoneS = profile.timeAt(course.clearM) - profile.timeAt(0);
    return { profile, rejoinM, zoneS, noticeS, noticeAtRestS: Math.max(noticeS, atRestS) };
  }

  private findLagS(firstCourse: Course, secondCourse: Course): number {
    if (this.separation.conflicts.between(firstCourse, secondCourse).gates.length === 0) return -Infinity;
    const first = { course: firstCourse, trajectory: this.of(firstCourse).profile };
    const second = { course: secondCourse, trajectory: this.of(secondCourse).profile };
    const levelS = second.trajectory.timeAt(0) - first.trajectory.timeAt(0);
    let [unsafeS, safeS] = [-LONGEST_LAG_S, LONGEST_LAG_S];
    while (safeS - unsafeS > 1e-3) {
      const lagS = (unsafeS + safeS) / 2;
      if (this.separation.safeAfter(first, second, levelS - lagS, this.exclusive)) safeS = lagS;
      else unsafeS = lagS;
    }
    return safeS + SLOT_TOLERANCE_S;
  }
}
