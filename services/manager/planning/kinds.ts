/** Under `failSafe`, how soon one slot may follow another also depends on how the two vehicles stop. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Brakes } from '../../../protocol/messages.js';
import type { Atlas } from '../ledger/ground.js';
import { slackS, type Spaced, type Stopper } from '../ledger/spacing.js';
import type { Passages } from './passages.js';
import { SLOT_TOLERANCE_S } from './planner.js';

/** Brakes are rounded to the worse, in these steps, so that vehicles share their lags. */
const STEP = { lagS: 0.025, brakingMps2: 0.125 };

const byPassages = new WeakMap<Passages, WeakMap<Course, Map<string, Kind>>>();

/** A passage of one course by vehicles that stop alike. */
export class Kind implements Spaced {
  /** A vehicle of an earlier release gives no `brakes`, and its grade stands for them. */
  static of(passages: Passages, atlas: Atlas, course: Course, given: Brakes | undefined): Kind {
    const { emergencyBrakingMps2 } = course.rules;
    const up = (value: number, step: number): number => Math.ceil(value / step - 1e-6) * step;
    const sureMps2 = given?.sureMps2 ?? emergencyBrakingMps2;
    const brakes = {
      lagS: up(given?.lagS ?? course.grade.lagS + TICK_S, STEP.lagS),
      sureMps2: -up(-sureMps2, STEP.brakingMps2) || sureMps2,
      hardestMps2: up(given?.hardestMps2 ?? emergencyBrakingMps2, STEP.brakingMps2),
      blind: given?.blind ?? false,
    };
    const byCourse = byPassages.get(passages) ?? new WeakMap<Course, Map<string, Kind>>();
    const kinds = byCourse.get(course) ?? new Map<string, Kind>();
    const key = Object.values(brakes).join(' ');
    let kind = kinds.get(key);
    if (!kind) {
      kind = new Kind(passages, course, { ...atlas.groundsOf(course, brakes), brakes });
      byPassages.set(passages, byCourse.set(course, kinds.set(key, kind)));
    }
    return kind;
  }

  readonly trajectory: Trajectory;
  private readonly lags = new WeakMap<Kind, number>();

  private constructor(
    private readonly passages: Passages,
    readonly course: Course,
    readonly stopper: Stopper,
  ) {
    this.trajectory = passages.of(course).profile;
  }

  /** The least time from a slot of another kind to one of this. */
  lagAfter(first: Kind): number {
    let lagS = this.lags.get(first);
    if (lagS === undefined) {
      const levelS = this.trajectory.timeAt(0) - first.trajectory.timeAt(0);
      const marginS = this.passages.lagS(first.course.index, this.course.index);
      this.lags.set(first, (lagS = Math.max(marginS, levelS - slackS(first, this) + SLOT_TOLERANCE_S)));
    }
    return lagS;
  }
}
