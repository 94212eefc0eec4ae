/**
 * Which lanes may show drivers a green together. The network's own program says what its engineer allowed, and who
 * gives way then. But SUMO has a driver who gives way wait inside the junction, and in some networks that is in the
 * path of oncoming traffic. Such a phase is not used as it is, since an automated vehicle may be the one that is hit.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { DriversSpec } from '../../../protocol/junction.js';
import type { Network } from '../../import/sumo/network.js';
import { contacts, sweep } from '../../manager/ledger/sweep.js';
import { isRoad } from './chains.js';
import type { Site, Way } from './site.js';

/** A vehicle waits this far short of the place that the network marks, which is about the clearance of a sweep. */
const SHORT_M = 0.4;

type Phase = DriversSpec['phases'][number];

function byKey(ways: readonly Way[], keyOf: (way: Way) => unknown): Way[][] {
  return [...new Set(ways.map(keyOf))].map((key) => ways.filter((way) => keyOf(way) === key));
}

export function driverPhases(network: Network, { ways }: Site, junction: Junction): Phase[] {
  const courseOf = ({ movement }: Way): Course =>
    junction.course(movement.id, junction.spec.classes[0].name) as Course;
  const touches = (way: Way, fromM: number, toM: number, other: Way): boolean =>
    contacts(sweep(courseOf(way), fromM, toM), sweep(courseOf(other), 0, courseOf(other).clearM)).length > 0;
  const waitsInTheWay = (way: Way, other: Way): boolean => {
    const atM = way.inside[0].lengthM - SHORT_M;
    return way.inside.length > 1 && way.from.edge !== other.from.edge && touches(way, atM, atM, other);
  };
  const idsOf = (some: readonly Way[]): string[] => some.map(({ movement }) => movement.id);
  /** Lanes of one arm that merge are left to the network's right of way. */
  const alone = (arm: readonly Way[]): Phase => ({
    green: idsOf(arm),
    permitted: idsOf(
      arm.filter((way) => arm.some((other) => other.from !== way.from && other.to === way.to)),
    ),
  });

  const signalIds = [...new Set(ways.map(({ head }) => head?.signalId))];
  const program = signalIds.length === 1 ? network.programs.get(signalIds[0] ?? '') : undefined;
  const states = program?.all('phase').map((phase) => phase.text('state') ?? '') ?? [];
  const lightOf = (state: string, { head }: Way): string => state[head?.index ?? -1] ?? 'r';
  const yields = (state: string, way: Way): boolean => lightOf(state, way) === 'g';
  /** The ways of the lanes that a state of the program lets go, if it is safe to. */
  const servedBy = (state: string, lanes: readonly Way[][]): Way[] => {
    const lit = lanes.filter((lane) => lane.every((way) => /g/i.test(lightOf(state, way))));
    const isUnsafe = (way: Way): boolean =>
      yields(state, way) && lit.flat().some((other) => waitsInTheWay(way, other));
    // A lane that only turns can wait for a phase of its own.
    const green = lit
      .filter((lane) => !(lane.some(isUnsafe) && lane.every((way) => yields(state, way))))
      .flat();
    // Between the nodes of a junction of several, the program's lights are not the ones that drivers get.
    const plain = green.every(({ inside }) => !inside.some(isRoad));
    return plain && !green.some(isUnsafe) ? green : [];
  };
  const phases: Phase[] = [];
  let lanes = byKey(ways, ({ from }) => from);
  for (;;) {
    const served = states.map((state) => servedBy(state, lanes));
    const most = Math.max(0, ...served.map(({ length }) => length));
    if (most === 0) return [...phases, ...byKey(lanes.flat(), ({ from }) => from.edge).map(alone)];
    const best = served.findIndex(({ length }) => length === most);
    const green = served[best];
    phases.push({ green: idsOf(green), permitted: idsOf(green.filter((way) => yields(states[best], way))) });
    lanes = lanes.filter(([way]) => !green.includes(way));
  }
}
