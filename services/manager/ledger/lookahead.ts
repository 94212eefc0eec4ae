/** How far ahead a reservation may reach, which is also how long a manager with no state must wait. */
import { GRADES } from '../../../protocol/envelope.js';
import type { Course } from '../../../protocol/geometry/course.js';
import { fromRest, haltingProfile } from '../../../protocol/geometry/profiles.js';
import type { Conflicts } from './conflicts.js';

const LEAST_LOOKAHEAD_S = 15;
/** What the slowest vehicle may spend waiting, on top of its run from a standstill. */
const WAIT_ALLOWANCE_S = 1.5;

export interface Lookahead {
  /** A reservation's tail must leave the zone within this long of its Confirm. */
  readonly clearS: number;
  /** After that, how long its holder could still be caught up on the way out. */
  readonly exitS: number;
}

export function lookaheadOf(conflicts: Conflicts): Lookahead {
  const { courses, rules } = conflicts.junction;
  // The slowest way through: from rest at the hold point, with a second halt at the line.
  const crossingS = (course: Course): number => {
    const lineM = conflicts.waitLineM(course.route.from.id);
    return fromRest(course, lineM - course.runUpM - 1, haltingProfile(course, lineM)).timeAt(course.clearM);
  };
  const lossS = (course: Course): number => {
    const { endM, zoneM, to } = course.route;
    const ownS = fromRest(course, zoneM).last.timeS - (endM - zoneM) / to.speedLimitMps;
    // A vehicle may be of a worse grade than its class declares.
    return (ownS * course.grade.acceleration) / GRADES[GRADES.length - 1].acceleration;
  };
  return {
    clearS: Math.max(LEAST_LOOKAHEAD_S, Math.ceil(Math.max(...courses.map(crossingS)) + WAIT_ALLOWANCE_S)),
    exitS: Math.max(...courses.map(lossS)) + rules.headwayS + rules.marginS,
  };
}
