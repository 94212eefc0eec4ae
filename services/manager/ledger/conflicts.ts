/** Where the courses of a junction meet: crossing, merging and diverging alike. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { InputError } from '../../runtime/errors.js';
import { checkLanesApart } from './lanes-apart.js';
import { contacts, STEP_M, sweep, type Contact, type Sweep } from './sweep.js';

/** How far before the stop line and past the zone a turning body can reach into another lane. */
const REACH_M = 30;
/** Along shared ground, one gate stands for this many contacts. */
const CONTACTS_PER_GATE = 3;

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

/** A vehicle that may be anywhere between two positions, at any time. */
export interface Obstacle {
  readonly vin: string;
  readonly course: Course;
  readonly fromM: number;
  readonly toM: number;
}

export class Conflicts {
  private readonly sweeps = new Map<Course, Sweep>();
  private readonly pairs = new Map<number, Conflict>();
  private readonly waitLines = new Map<string, number>();

  /** Refuses a junction whose lanes touch where no reservation guards them. */
  constructor(readonly junction: Junction) {
    for (const lane of this.junction.inbound) {
      if (this.waitLineM(lane.id) < -REACH_M) {
        throw new InputError(`lane "${lane.id}" is too close to another for the junction's vehicles to pass`);
      }
    }
    checkLanesApart(this.junction, REACH_M);
  }

  between(first: Course, second: Course): Conflict {
    const key = first.index * this.junction.courses.length + second.index;
    let conflict = this.pairs.get(key);
    if (!conflict) this.pairs.set(key, (conflict = this.compute(first, second)));
    return conflict;
  }

  /** Whether vehicles from different lanes meet. */
  cross(a: Course, b: Course): boolean {
    return a.route.from !== b.route.from && this.between(a, b).gates.length > 0;
  }

  /** The furthest that a vehicle of this lane may go without being in the way of any other lane. */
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
      }
      this.waitLines.set(laneId, lineM);
    }
    return lineM;
  }

  /** The first position past `positionM` at which a vehicle could touch the obstacle, if any. */
  blockedAtM(course: Course, positionM: number, obstacle: Obstacle): number | undefined {
    const { route } = course;
    const other = obstacle.course.route;
    const tailM = obstacle.fromM - obstacle.course.vehicleClass.lengthM;
    const pastZoneM = obstacle.fromM - other.zoneM;
    const sameExit = route.to === other.to;
    if (route.from === other.from && obstacle.fromM < positionM) return undefined;
    if (sameExit && positionM > route.zoneM && pastZoneM < positionM - route.zoneM) return undefined;
    const contact = this.between(obstacle.course, course).contacts.find(
      ({ atM, fromM, toM }) =>
        atM > positionM - STEP_M && fromM - STEP_M <= obstacle.toM && toM + STEP_M >= obstacle.fromM,
    );
    if (contact) return contact.atM;
    return sameExit && pastZoneM > 0 ? tailM - other.zoneM + route.zoneM : undefined;
  }

  private sweepOf(course: Course): Sweep {
    let swept = this.sweeps.get(course);
    if (!swept) this.sweeps.set(course, (swept = sweep(course, -REACH_M, course.clearM + REACH_M)));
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
