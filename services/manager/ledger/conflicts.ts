/** Where the courses of a junction meet: crossing, merging and diverging alike. */
import { GRADES } from '../../../protocol/envelope.js';
import type { Course } from '../../../protocol/geometry/course.js';
import type { Crossing } from '../../../protocol/geometry/crossing.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { InputError } from '../../runtime/errors.js';
import { biasHint, checkLanesApart } from './lanes-apart.js';
import { contacts, groundOf, STEP_M, sweep, type Contact, type Sweep } from './sweep.js';

/** How far before the stop line and past the zone a turning body can reach into another lane. */
const REACH_M = 30;
const GUIDED_REACH_M = 3;
/** Along shared ground, one gate stands for this many contacts. */
const CONTACTS_PER_GATE = 3;
/** The step along a whole route, which is mostly straight. */
export const LANE_STEP_M = 0.5;

/** The second vehicle may reach `secondM` only a margin after the first has passed `firstM`. */
export interface Gate {
  readonly firstM: number;
  readonly secondM: number;
}

export interface Conflict {
  /** In order along the second vehicle's route. Empty if the two never meet. */
  readonly gates: readonly Gate[];
  /** The first vehicle's position once it is out of the second's way, near the zone. */
  readonly partedM: number;
  readonly contacts: readonly Contact[];
}

export interface Motion {
  readonly course: Course;
  readonly trajectory: Trajectory;
}

/** A vehicle that may be anywhere between two positions of its course at any time, or else ground that is taken. */
export interface Obstacle {
  readonly vin: string;
  readonly course?: Course;
  readonly ground?: Sweep;
  readonly fromM: number;
  readonly toM: number;
  /** Vehicles that came after it on a road that they share. They may be past `fromM` by now, but not past it. */
  readonly followers?: ReadonlySet<string>;
  /** Vehicles that are known to get past it. */
  readonly passers?: ReadonlySet<string>;
}

/** An obstacle as it lies for one vehicle, which may know that it is still ahead. */
export function seenBy<Seen extends Obstacle>(
  obstacle: Seen,
  vin: string,
  { route }: Course,
  positionM: number,
): Seen {
  const other = obstacle.course?.route;
  if (!other || !obstacle.followers?.has(vin)) return obstacle;
  const onExit = route.to === other.to && positionM > route.zoneM;
  if (!onExit && route.from !== other.from) return obstacle;
  const leastM = onExit
    ? positionM - route.zoneM + other.zoneM
    : route === other
      ? positionM
      : Math.min(positionM, 0);
  return { ...obstacle, fromM: Math.max(obstacle.fromM, leastM), toM: Math.max(obstacle.toM, leastM) };
}

function overlaps({ fromM, toM }: Contact, obstacle: Obstacle): boolean {
  return fromM - STEP_M <= obstacle.toM && toM + STEP_M >= obstacle.fromM;
}

/** Adds to the contacts near the zone those along a lane that two courses share, in or out. */
function withSharedLanes(near: readonly Contact[], course: Course, other: Course): Contact[] {
  const [own, its] = [course.route, other.route];
  const clearM = 0.6 + LANE_STEP_M + course.grade.alongM + other.grade.alongM;
  const along = (fromM: number, toM: number, offsetM: number): Contact[] =>
    Array.from({ length: Math.max(0, Math.ceil((toM - fromM) / LANE_STEP_M)) }, (_, i) => {
      const atM = fromM + i * LANE_STEP_M;
      return {
        atM,
        fromM: atM + offsetM - course.vehicleClass.lengthM - clearM,
        toM: atM + offsetM + other.vehicleClass.lengthM + clearM,
      };
    });
  const before = own.from === its.from ? along(own.startM, own.guided ? -GUIDED_REACH_M : -REACH_M, 0) : [];
  const lastM = near.at(-1)?.atM ?? own.zoneM;
  const after =
    own.to === its.to ? along(lastM + LANE_STEP_M, own.endM + LANE_STEP_M, its.zoneM - own.zoneM) : [];
  return [...before, ...near, ...after];
}

export class Conflicts {
  readonly crossings: ReadonlyMap<Crossing, Sweep>;
  private readonly sweeps = new Map<Course, Sweep>();
  private readonly pairs = new Map<number, Conflict>();
  private readonly wholeSweeps = new Map<Course, Sweep>();
  private readonly wholePairs = new Map<Conflict, Contact[]>();
  private readonly groundContacts = new WeakMap<Sweep, Map<Course, Contact[]>>();
  private readonly fitting = new Map<Course, boolean>();
  private readonly waitLines = new Map<string, number>();

  /** Refuses a junction whose lanes touch where no reservation guards them. */
  constructor(readonly junction: Junction) {
    this.crossings = new Map(junction.crossings.map((crossing) => [crossing, groundOf(crossing)]));
    for (const [{ id }, ground] of this.crossings) {
      const far = junction.courses.find((course) =>
        this.contactsOn(course, ground).some(({ atM }) => atM <= -REACH_M || atM > course.clearM + REACH_M),
      );
      if (far)
        throw new InputError(
          `crossing "${id}" is over ${REACH_M} m from the zone on "${far.route.movement.id}"`,
        );
    }
    for (const lane of this.junction.inbound) {
      if (this.waitLineM(lane.id) < -REACH_M) {
        throw new InputError(
          `lane "${lane.id}" is too close to another for the junction's vehicles to pass${biasHint(junction)}`,
        );
      }
    }
    if (!junction.routes[0].guided) checkLanesApart(this.junction, REACH_M);
  }

  /** How far from the zone two courses can meet. A guided body does not swing out, and real roads near its junction may cross. */
  get reachM(): number {
    return this.junction.routes[0].guided ? GUIDED_REACH_M : REACH_M;
  }

  between({ uncapped: first }: Course, { uncapped: second }: Course): Conflict {
    const key = first.index * this.junction.courseIndices + second.index;
    let conflict = this.pairs.get(key);
    if (!conflict) this.pairs.set(key, (conflict = this.compute(first, second)));
    return conflict;
  }

  /** Whether vehicles from different lanes meet. */
  cross(a: Course, b: Course): boolean {
    return a.route.from !== b.route.from && this.between(a, b).gates.length > 0;
  }

  /** The furthest that a vehicle of this lane may go without being in the way of any other lane, or of people. */
  waitLineM(laneId: string): number {
    let lineM = this.waitLines.get(laneId);
    if (lineM === undefined) {
      lineM = 0;
      const { courses } = this.junction;
      const others = courses.filter((course) => course.route.from.id !== laneId);
      for (const course of courses.filter(({ route }) => route.from.id === laneId)) {
        for (const other of others) {
          const [first]: Contact[] = contacts(this.sweepOf(course), this.sweepOf(other), lineM);
          if (first) lineM = first.atM - STEP_M;
        }
        for (const ground of this.crossings.values())
          lineM = Math.min(lineM, (this.contactsOn(course, ground).at(0)?.atM ?? Infinity) - LANE_STEP_M);
      }
      this.waitLines.set(laneId, lineM);
    }
    return lineM;
  }

  /** Whether a course keeps off the ground where other lanes may wait. Those that the junction declares always do. */
  fits({ uncapped: course }: Course): boolean {
    let fits = this.fitting.get(course);
    if (fits === undefined) {
      const { courses } = this.junction;
      const declared = courses[Math.floor(course.index / GRADES.length)];
      const touches = (other: Course): boolean =>
        other.route.from !== course.route.from &&
        contacts(this.sweepOf(other), this.sweepOf(course), this.waitLineM(other.route.from.id) - STEP_M)
          .length > 0;
      this.fitting.set(course, (fits = course === declared || !courses.some(touches)));
    }
    return fits;
  }

  /** The first position past `positionM` at which a vehicle could touch the obstacle, if any. */
  blockedAtM(course: Course, positionM: number, obstacle: Obstacle): number | undefined {
    if (this.isBehind(obstacle, course, positionM)) return undefined;
    const all = this.contactsWith(course, obstacle);
    // Ground that it is already halfway past is beside it or behind it.
    if (obstacle.ground && all.length > 0 && positionM > (all[0].atM + all[all.length - 1].atM) / 2)
      return undefined;
    return all.find((contact) => contact.atM > positionM - STEP_M && overlaps(contact, obstacle))?.atM;
  }

  /** Whether the obstacle is behind a vehicle on a road that they share. */
  isBehind({ course: other, fromM }: Obstacle, { route }: Course, positionM: number): boolean {
    if (!other) return false;
    if (route.from === other.route.from && fromM < positionM) return route === other.route || fromM < 0;
    return (
      route.to === other.route.to &&
      positionM > route.zoneM &&
      fromM - other.route.zoneM < positionM - route.zoneM - 1e-6
    );
  }

  /** Every position of a whole course at which it could touch an obstacle, wherever on its own course that was. */
  contactsWith(course: Course, { course: other, ground }: Obstacle): readonly Contact[] {
    if (other) {
      const conflict = this.between(other, course);
      let all = this.wholePairs.get(conflict);
      if (!all) this.wholePairs.set(conflict, (all = withSharedLanes(conflict.contacts, course, other)));
      return all;
    }
    return this.contactsOn(course, ground as Sweep);
  }

  contactsOn({ uncapped: course }: Course, ground: Sweep): readonly Contact[] {
    const known = this.groundContacts.get(ground) ?? new Map<Course, Contact[]>();
    this.groundContacts.set(ground, known);
    let all = known.get(course);
    if (!all) known.set(course, (all = contacts(this.wholeSweepOf(course), ground)));
    return all;
  }

  private wholeSweepOf(course: Course): Sweep {
    let swept = this.wholeSweeps.get(course);
    if (!swept)
      this.wholeSweeps.set(
        course,
        (swept = sweep(course, course.route.startM, course.route.endM, LANE_STEP_M)),
      );
    return swept;
  }

  private sweepOf(course: Course): Sweep {
    let swept = this.sweeps.get(course);
    if (swept) return swept;
    const { reachM } = this;
    this.sweeps.set(course, (swept = sweep(course, -reachM, course.clearM + reachM)));
    return swept;
  }

  private compute(first: Course, second: Course): Conflict {
    const sameEntry = first.route.from === second.route.from;
    const sameExit = first.route.to === second.route.to;
    // On a shared lane, the following gap takes over once both bodies are straight.
    const untilM = sameExit ? second.route.zoneM + second.limits.noseM + 1 : Infinity;
    const all = contacts(this.sweepOf(second), this.sweepOf(first), untilM);
    const near = sameEntry ? all.filter(({ atM }) => atM >= -second.vehicleClass.widthM) : all;
    // Crossing paths take turns over the whole area where they meet; on shared ground one trails the other.
    const perGate = sameEntry || sameExit ? CONTACTS_PER_GATE : near.length;
    const gates: Gate[] = [];
    for (let i = 0; i < near.length; i += perGate) {
      const firstM = Math.max(...near.slice(i, i + perGate).map(({ toM }) => toM));
      gates.push({ firstM, secondM: near[i].atM });
    }
    return { gates, partedM: Math.max(...all.map(({ toM }) => toM)), contacts: all };
  }
}
