/** Which vehicles need more room than the map gives their class, for operators to see. */
import { gradeOf } from '../../../protocol/envelope.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Track } from '../state/vehicles.js';

export function isWidened({ course }: Track, junction: Junction): boolean {
  const declared = junction.course(course.route.movement.id, course.vehicleClass.name) ?? course;
  return course.grade.index > declared.grade.index;
}

/** Either no grade covers it, and it does not even ask, or its turn was found to sweep ground where others wait. */
export function isKeptOut({ state, told }: Track): boolean {
  return told?.reason === 'envelope' || (state?.envelope !== undefined && !gradeOf(state.envelope));
}
