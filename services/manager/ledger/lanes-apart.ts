/** Away from the zone nothing keeps two lanes' vehicles apart but the lanes themselves, so those are checked once. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Lane } from '../../../protocol/junction.js';
import { InputError } from '../../runtime/errors.js';
import { contacts, sweep, type Sweep } from './sweep.js';

const COARSE_STEP_M = 2;

function covers(a: Course, b: Course): boolean {
  return a.vehicleClass.widthM >= b.vehicleClass.widthM && a.vehicleClass.lengthM >= b.vehicleClass.lengthM;
}

/** The other remedy for lanes that are too close, where a body's declared error takes up their width. */
export function biasHint({ courses }: Junction): string {
  return courses.some(({ grade }) => grade.biasM) ? ', or declare a smaller positionBiasM' : '';
}

export function checkLanesApart(junction: Junction, reachM: number): void {
  const stretches: { lane: Lane; course: Course; swept: Sweep }[] = [];
  for (const lane of junction.spec.lanes) {
    const route = junction.routes.find(({ from, to }) => from === lane || to === lane);
    const courses = junction.courses.filter((course) => course.route === route);
    const largest = courses.filter(
      (a, i) => !courses.some((b, j) => covers(b, a) && (j < i || !covers(a, b))),
    );
    for (const course of largest) {
      const { startM, endM } = course.route;
      const [fromM, toM] = lane.inbound ? [startM, -reachM] : [course.clearM + reachM / 2, endM];
      stretches.push({ lane, course, swept: sweep(course, fromM, toM, COARSE_STEP_M) });
    }
  }
  stretches.forEach((one, i) => {
    for (const other of stretches.slice(0, i)) {
      const oneRoad =
        [one.lane.id, one.lane.nextLane].includes(other.lane.id) || other.lane.nextLane === one.lane.id;
      const [contact] = oneRoad ? [] : contacts(one.swept, other.swept);
      if (!contact) continue;
      const { x, y } = one.course.bodyAt(contact.atM);
      throw new InputError(
        `a ${one.course.vehicleClass.name} in lane "${one.lane.id}" would touch a ${other.course.vehicleClass.name} in lane ` +
          `"${other.lane.id}" near (${x.toFixed(0)}, ${y.toFixed(0)}); move the lanes apart or ease the bend${biasHint(junction)}`,
      );
    }
  });
}
