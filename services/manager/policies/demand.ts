/** The scenario's demand as a policy sees it: lane by lane, beside what each lane can carry. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { TurnFlow } from '../../scenario/setup.js';
import type { Passages } from '../planning/passages.js';
import type { LaneDemand } from './policy.js';

/** Spreading a turn over its lanes in this many parts leaves them evenly loaded. */
const PARTS = 20;

/** Vehicles an hour on each route, as courses of the junction's first class. */
export function courseFlows(junction: Junction, flows: readonly TurnFlow[]): Map<Course, number> {
  const courses = junction.courses.filter(({ vehicleClass }) => vehicleClass === junction.spec.classes[0]);
  const vehPerH = new Map(courses.map((course) => [course, 0]));
  const load = (laneId: string): number => laneFlow(vehPerH, laneId);

  const choices = flows.map((flow) => {
    const routes = junction.routesFor(flow.approach, flow.turn, flow.exit);
    return { flow, options: courses.filter(({ route }) => routes.includes(route)) };
  });
  for (const { flow, options } of choices.sort((a, b) => a.options.length - b.options.length)) {
    for (let part = 0; part < PARTS && options.length > 0; part++) {
      const lightest = options.reduce((a, b) => (load(b.route.from.id) < load(a.route.from.id) ? b : a));
      vehPerH.set(lightest, (vehPerH.get(lightest) ?? 0) + flow.vehPerH / PARTS);
    }
  }
  return vehPerH;
}

function laneFlow(vehPerH: ReadonlyMap<Course, number>, laneId: string): number {
  return [...vehPerH].reduce((sum, [{ route }, flow]) => sum + (route.from.id === laneId ? flow : 0), 0);
}

export function laneDemand(junction: Junction, passages: Passages, flows: readonly TurnFlow[]): LaneDemand[] {
  const vehPerH = courseFlows(junction, flows);
  const courses = [...vehPerH.keys()];
  const inLane = (laneId: string): Course[] => courses.filter(({ route }) => route.from.id === laneId);
  const load = (laneId: string): number => laneFlow(vehPerH, laneId);
  return junction.inbound
    .filter(({ id }) => inLane(id).length > 0)
    .map(({ id, arm }) => {
      const own = inLane(id);
      const share = (course: Course): number =>
        load(id) > 0 ? (vehPerH.get(course) ?? 0) / load(id) : 1 / own.length;
      const lagsS = own.flatMap((a) => own.map((b) => share(a) * share(b) * passages.lagS(a.index, b.index)));
      const others = courses.filter(({ route }) => route.from.arm !== arm);
      return {
        lane: id,
        arm,
        vehPerH: load(id),
        saturationVehPerH: 3600 / lagsS.reduce((sum, lagS) => sum + lagS),
        clearanceS: Math.max(0, ...own.flatMap((a) => others.map((b) => passages.lagS(a.index, b.index)))),
      };
    });
}
