/** Ground that is reserved for a time, for people who follow no plan: a crossing for a walk, or the ways of a green. */
import type { Course } from '../../../protocol/geometry/course.js';
import { LANE_STEP_M, type Conflicts, type Motion, type Obstacle } from './conflicts.js';
import { contacts, type Sweep } from './sweep.js';

/** People are given this much more than the margin between two vehicles. */
const COURTESY_S = 0.5;

/** A vehicle touches an area only while its nose is between these positions. */
export interface Stretch {
  readonly fromM: number;
  readonly toM: number;
}

export interface Times {
  readonly fromS: number;
  readonly untilS: number;
}

export class Area {
  readonly marginS: number;
  private readonly stretches = new Map<Course, Stretch | undefined>();

  /** `admits` names the courses that may use the area all the same, as the lane of a green may. */
  constructor(
    private readonly conflicts: Conflicts,
    readonly grounds: readonly Sweep[],
    private readonly admits: (course: Course) => boolean = () => false,
  ) {
    this.marginS = conflicts.junction.rules.marginS + COURTESY_S;
  }

  stretchOf(course: Course): Stretch | undefined {
    if (!this.stretches.has(course)) {
      const grounds = this.admits(course) ? [] : this.grounds;
      const atsM = grounds.flatMap((ground) =>
        this.conflicts.contactsOn(course, ground).map(({ atM }) => atM),
      );
      const stretch = { fromM: Math.min(...atsM) - LANE_STEP_M, toM: Math.max(...atsM) + LANE_STEP_M };
      this.stretches.set(course, atsM.length > 0 ? stretch : undefined);
    }
    return this.stretches.get(course);
  }

  /** When a plan is on the area, with the margin and its clock's error at each end. Undefined if it never is. */
  timesOf({
    course,
    trajectory,
    padS,
    lateS = 0,
  }: Motion & { padS: number; lateS?: number }): Times | undefined {
    const stretch = this.stretchOf(course);
    if (!stretch || trajectory.first.positionM > stretch.toM) return undefined;
    const spareS = this.marginS + padS;
    const { emergencyBrakingMps2 } = course.own;
    // Under `failSafe` a vehicle needs the area from when it can no longer stop short of it.
    const fromS = course.rules.failSafe
      ? trajectory.pastStoppingS(stretch.fromM, emergencyBrakingMps2) - course.grade.lagS
      : trajectory.timeAt(stretch.fromM);
    return { fromS: fromS - spareS, untilS: trajectory.timeAt(stretch.toM) + lateS + spareS };
  }

  isTouchedBy({ course, ground, fromM, toM }: Obstacle): boolean {
    if (!course) return this.grounds.some((own) => contacts(own, ground as Sweep).length > 0);
    const stretch = this.stretchOf(course);
    if (!stretch) return false;
    return (
      fromM < stretch.toM && toM > Math.max(stretch.fromM, this.conflicts.waitLineM(course.route.from.id))
    );
  }
}

export interface Claim extends Times {
  readonly id: string;
  readonly area: Area;
  /** Somebody may yet set out, so `untilS` is only a forecast, and no plan is granted behind it. */
  readonly open: boolean;
  /** Set for the ground of a human driver, who keeps to this stretch of a course. */
  readonly driven?: Obstacle;
}

export function meets({ area, fromS, untilS, open }: Claim, plan: Motion & { padS: number }): boolean {
  const times = area.timesOf(plan);
  return times !== undefined && times.untilS > fromS && (open || times.fromS < untilS);
}
