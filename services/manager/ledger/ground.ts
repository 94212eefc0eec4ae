/** The ground that an authority covers: a vehicle's path, and for a blind body what lies beside it in a bend. */
import type { Course } from '../../../protocol/geometry/course.js';
import { WAITING_ROOM_M } from '../../../protocol/geometry/crossing.js';
import type { Brakes } from '../../../protocol/messages.js';
import { LONGEST_RUN_M, patchOn, straysOf, type Leash, type Patch, type Strays } from './blind.js';
import type { Conflicts } from './conflicts.js';
import { sharedBy, type Shared } from './shared.js';
import { boxesOf, boxesTouch, STEP_M, sweep, type Box, type Sweep } from './sweep.js';

/** A leash leaves at least this much to crawl in, beyond the vehicle's own doubt about where it is. */
const CRAWL_M = 0.9;
/** Blind bodies whose brakes are this alike share their ground. */
const ALIKE = { lagS: 0.4, brakingMps2: 0.5 };
/** Further than this before the stop line, a vehicle can meet only those of its own lane. */
export const NEAR_M = 60;

export class Ground {
  private readonly shared = new Map<Ground, Shared | null>();
  /** For each leash, the shortest of those from it on. */
  private readonly leashes: Leash[] = [];

  constructor(
    readonly course: Course,
    readonly patches: readonly Patch[],
    /** Those of the patches that lie off its path. */
    private readonly strays: readonly Patch[] = [],
    leashes: readonly Leash[] = [],
  ) {
    let untilM = Infinity;
    for (const leash of leashes.toReversed())
      this.leashes.unshift({ atM: leash.atM, untilM: (untilM = Math.min(untilM, leash.untilM)) });
  }

  /** The furthest authority under which a vehicle that was alive at a position keeps to this ground. */
  limitM(aliveAtM: number): number {
    const leash = this.leashes.find(({ atM }) => atM >= aliveAtM);
    return leash ? Math.max(leash.untilM, aliveAtM + this.course.grade.alongM + CRAWL_M) : Infinity;
  }

  /** The first position, from `fromM` on, at which it could touch something off its path. */
  straysOntoM(ground: Sweep, fromM: number): number {
    if (this.strays.length === 0) return Infinity;
    const boxes = boxesOf(ground);
    let firstM = Infinity;
    for (const patch of this.strays) {
      if (patch.toM > fromM && patch.fromM < firstM && boxes.some((box) => boxesTouch(patch, box)))
        firstM = patch.fromM;
    }
    return firstM;
  }

  /** Undefined if the two never meet. */
  with(other: Ground): Shared | undefined {
    let shared = this.shared.get(other);
    if (shared === undefined) this.shared.set(other, (shared = sharedBy(this, other) ?? null));
    return shared ?? undefined;
  }
}

/** A vehicle keeps to `narrow` ground, its path. A blind one does so only on a short leash, and else needs `wide`. */
export interface Grounds {
  readonly narrow: Ground;
  readonly wide: Ground;
}

export class Atlas {
  private readonly known = new Map<Course, Map<string, Grounds>>();
  private readonly strays = new Map<string, Strays>();

  constructor(private readonly conflicts: Conflicts) {}

  groundsOf({ uncapped: course }: Course, brakes: Brakes | undefined): Grounds {
    const lagS = Math.ceil((brakes?.lagS ?? 0) / ALIKE.lagS - 1e-6) * ALIKE.lagS;
    const { sureMps2 = 0 } = brakes ?? {};
    const brakingMps2 = Math.floor(sureMps2 / ALIKE.brakingMps2 + 1e-6) * ALIKE.brakingMps2 || sureMps2;
    const key = brakes?.blind && !course.route.guided ? `${lagS} ${brakingMps2}` : '';
    const byBrakes = this.known.get(course) ?? new Map<string, Grounds>();
    let grounds = byBrakes.get(key);
    if (grounds) return grounds;
    const path = this.pathOf(course);
    const strays = key === '' ? undefined : this.straysOf(course, lagS, brakingMps2);
    const narrow = new Ground(course, path, [], strays?.narrow);
    grounds = {
      narrow,
      wide: strays?.patches.length
        ? new Ground(course, [...path, ...strays.patches], strays.patches, strays.wide)
        : narrow,
    };
    this.known.set(course, byBrakes.set(key, grounds));
    return grounds;
  }

  private pathOf(course: Course): Patch[] {
    // Far enough for the longest blind run to meet it.
    const reachM = course.route.guided ? this.conflicts.reachM : LONGEST_RUN_M + 15;
    const swept = sweep(course, -reachM, course.clearM + reachM);
    return boxesOf(swept).map((box, i) => {
      const { atM } = swept.bodies[i];
      return patchOn(box, atM - STEP_M / 2, atM + STEP_M / 2);
    });
  }

  private straysOf(course: Course, lagS: number, brakingMps2: number): Strays {
    const key = [course.route.movement.id, course.vehicleClass.name, lagS, brakingMps2].join('\n');
    let strays = this.strays.get(key);
    if (!strays) this.strays.set(key, (strays = straysOf(course, lagS, brakingMps2, this.barredTo(course))));
    return strays;
  }

  /** People may be at any kerb at any time, and on any crossing that the vehicle's path does not need. */
  private barredTo(course: Course): Box[] {
    return [...this.conflicts.crossings].flatMap(([crossing, ground]) => {
      const [box] = boxesOf(ground);
      const kerbs = [-WAITING_ROOM_M / 2, crossing.lengthM + WAITING_ROOM_M / 2].map((alongM) => ({
        ...box,
        ...crossing.pointAt(alongM),
        halfLengthM: WAITING_ROOM_M / 2,
      }));
      return this.conflicts.contactsOn(course, ground).length > 0 ? kerbs : [box, ...kerbs];
    });
  }
}
