/** Finds a user's arm, turn and class on the map. */
import type { Course } from '../../protocol/geometry/course.js';
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Turn } from '../../protocol/junction.js';
import { InputError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';

export interface Wish {
  /** The arm that it comes from. */
  readonly approach: string;
  readonly turn: Turn;
  /** The arm that it leaves by, where the turn alone does not say. */
  readonly exit?: string;
  /** One of the map's classes. `car` by default. */
  readonly vehicleClass?: string;
}

function lacks(what: string, choices: readonly string[]): InputError {
  return new InputError(printable(`the junction has no ${what}; it has ${[...new Set(choices)].join(', ')}`));
}

export function checkApproach({ inbound }: Junction, approach: string): void {
  const arms = inbound.map(({ arm }) => arm);
  if (!arms.includes(approach)) throw lacks(`approach "${approach}"`, arms);
}

/** Where several lanes allow the turn, it takes the first on the map. */
export function chooseCourse(
  junction: Junction,
  { approach, turn, exit, vehicleClass = 'car' }: Wish,
): Course {
  checkApproach(junction, approach);
  const [route] = junction.routesFor(approach, turn, exit);
  if (!route) {
    const others = junction.routes.filter(({ from }) => from.arm === approach);
    const wanted = `turn "${turn}" from ${approach}${exit ? ` to "${exit}"` : ''}`;
    throw lacks(
      wanted,
      others.map(({ movement, to }) => `${movement.turn} to ${to.arm}`),
    );
  }
  const course = junction.course(route.movement.id, vehicleClass);
  if (course) return course;
  throw lacks(
    `class "${vehicleClass}" in its manager's scenario`,
    junction.spec.classes.map(({ name }) => name),
  );
}
