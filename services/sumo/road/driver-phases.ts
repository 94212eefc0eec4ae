/**
 * Which lanes may show drivers a green together. Two lanes may if their ways never meet, or if the network's own
 * program lets them, and it then says who gives way. So its free and permitted turns are kept, with two exceptions in
 * which SUMO's drivers hit each other, and an automated vehicle may be the one that is hit:
 *
 * - A driver who gives way waits inside the junction, and in some networks that is in the path of oncoming traffic.
 * - Ways from two lanes of one arm cross, as where cars turn over a cycle lane.
 */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { wrapAngle } from '../../../protocol/geometry/path.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { DriversSpec } from '../../../protocol/junction.js';
import { MAX_LANES } from '../../../protocol/limits.js';
import type { Network } from '../../import/sumo/network.js';
import { contacts, sweep, type Sweep } from '../../manager/ledger/sweep.js';
import { isRoad } from './chains.js';
import type { Site, Way } from './site.js';

/** A vehicle waits this far short of the place that the network marks, which is about the clearance of a sweep. */
const SHORT_M = 0.4;
/** The longest that a map can hold. */
const LONGEST_RED_S = 600;

type Phase = DriversSpec['phases'][number];
/** The ways from one inbound lane. */
type Lane = readonly Way[];

/** Where the ways across a junction touch. */
class Ground {
  private readonly sweeps = new Map<Way, { usual: Sweep; longest: Sweep; waiting: Sweep | undefined }>();

  constructor(
    ways: readonly Way[],
    private readonly junction: Junction,
  ) {
    for (const way of ways) {
      const courses = junction.courses.filter(({ route }) => route.movement.id === way.movement.id);
      const longest = courses.reduce((a, b) => (b.vehicleClass.lengthM > a.vehicleClass.lengthM ? b : a));
      const atM = way.inside[0].lengthM - SHORT_M;
      this.sweeps.set(way, {
        usual: sweep(courses[0], 0, courses[0].clearM),
        longest: sweep(longest, 0, longest.clearM),
        waiting: way.inside.length > 1 ? sweep(courses[0], atM, atM) : undefined,
      });
    }
  }

  /** SUMO keeps neighbouring lanes apart by itself, however long their vehicles are. */
  meet(way: Way, other: Way): boolean {
    const size = way.from.edge === other.from.edge ? 'usual' : 'longest';
    return way.to === other.to || this.touch(this.sweeps.get(way)?.[size], this.sweeps.get(other)?.[size]);
  }

  /** Whether two ways from one arm cross: the one from nearer the kerb turns further away from it. */
  changeSides(way: Way, other: Way): boolean {
    const fromKerb = ({ from }: Way): number => from.edge.lanes.indexOf(from);
    const awayRad = ({ movement }: Way): number => {
      const { path, zoneM } = this.junction.routes.find(
        (route) => route.movement.id === movement.id,
      ) as Route;
      const turnRad = wrapAngle(path.headingAt(zoneM + 1) - path.headingAt(-1));
      return movement.turn === 'uturn' ? Math.PI : this.junction.spec.leftHandTraffic ? -turnRad : turnRad;
    };
    return (
      way.to.edge !== other.to.edge && (fromKerb(way) - fromKerb(other)) * (awayRad(way) - awayRad(other)) < 0
    );
  }

  waitsInTheWay(way: Way, other: Way): boolean {
    return this.touch(this.sweeps.get(way)?.waiting, this.sweeps.get(other)?.usual);
  }

  private touch(one: Sweep | undefined, other: Sweep | undefined): boolean {
    return one !== undefined && other !== undefined && contacts(one, other).length > 0;
  }
}

/** The steps of the network's program. */
function stepsOf(network: Network, ways: readonly Way[]): { state: string; forS: number }[] {
  const signalIds = [...new Set(ways.map(({ head }) => head?.signalId))];
  const program = signalIds.length === 1 ? network.programs.get(signalIds[0] ?? '') : undefined;
  const phases = program?.all('phase') ?? [];
  return phases.map((phase) => ({ state: phase.text('state') ?? '', forS: phase.time('duration') ?? 0 }));
}

/** The longest that the program keeps a way from its green. Infinity if it never gives it one. */
function redOf(way: Way, steps: ReturnType<typeof stepsOf>): number {
  if (!steps.some(({ state }) => /g/i.test(lightOf(state, way)))) return Infinity;
  let [longestS, redS] = [0, 0];
  for (const { state, forS } of [...steps, ...steps]) {
    redS = /g/i.test(lightOf(state, way)) ? 0 : redS + forS;
    longestS = Math.max(longestS, redS);
  }
  return longestS;
}

/** Between the nodes of a junction of several, the program's lights are not the ones that drivers get. */
function lightOf(state: string, { head, inside }: Way): string {
  return inside.some(isRoad) ? 'r' : (state[head?.index ?? -1] ?? 'r');
}

/** Of two lanes' ways, those that give way when both are green. Undefined if they may not be. */
function yieldingOf(one: Lane, other: Lane, states: readonly string[], ground: Ground): Way[] | undefined {
  const pairs = one
    .flatMap((way) => other.map((foe) => [way, foe]))
    .filter(([way, foe]) => ground.meet(way, foe));
  if (pairs.length === 0) return [];
  const shared = states.filter((state) => [...one, ...other].every((way) => /g/i.test(lightOf(state, way))));
  if (one[0].from.edge === other[0].from.edge) {
    if (pairs.some(([way, foe]) => ground.changeSides(way, foe))) return undefined;
    // Lanes of one arm that merge are left to the network's right of way.
    if (shared.length === 0) return pairs.filter(([way, foe]) => way.to === foe.to).flat();
  }
  if (shared.length === 0) return undefined;
  const yields = (way: Way): boolean => shared.some((state) => lightOf(state, way) === 'g');
  const unsafe = ([way, foe]: Way[]): boolean =>
    way.from.edge !== foe.from.edge && yields(way) && ground.waitsInTheWay(way, foe);
  return pairs.some((pair) => unsafe(pair) || unsafe(pair.toReversed()))
    ? undefined
    : pairs.flat().filter(yields);
}

/** Sets of lanes that cover every pair that may be green together. Each is as large as it can be. */
function cover(lanes: readonly Lane[], together: (one: Lane, other: Lane) => boolean): Lane[][] {
  const sets: Lane[][] = [];
  for (const one of lanes)
    for (const other of lanes) {
      if (!together(one, other) || sets.some((set) => set.includes(one) && set.includes(other))) continue;
      const set = [...new Set([one, other])];
      for (const lane of lanes)
        if (!set.includes(lane) && set.every((member) => together(member, lane))) set.push(lane);
      sets.push(set);
    }
  return sets;
}

export function driverPhases(network: Network, { ways }: Site, junction: Junction): Phase[] {
  const ground = new Ground(ways, junction);
  const steps = stepsOf(network, ways);
  const states = steps.map(({ state }) => state);
  const lanes = [...new Set(ways.map(({ from }) => from))].map((from) =>
    ways.filter((way) => way.from === from),
  );
  const yielding = lanes.map((one) =>
    lanes.map((other) => (one === other ? [] : yieldingOf(one, other, states, ground))),
  );
  const between = (one: Lane, other: Lane): Way[] | undefined =>
    yielding[lanes.indexOf(one as Way[])][lanes.indexOf(other as Way[])];
  const alwaysYields = (way: Way): boolean =>
    /^[^G]*g[^G]*$/.test(states.map((state) => lightOf(state, way)).join(''));
  const phaseOf = (set: readonly Lane[]): Phase => {
    const green = ways.filter((way) => set.some((lane) => lane.includes(way)));
    const giving = set.flatMap((one) => set.flatMap((other) => between(one, other) ?? []));
    const permitted = green.filter((way) => giving.includes(way) || alwaysYields(way));
    const redS = Math.max(...green.map((way) => redOf(way, steps)));
    return {
      ...(redS <= LONGEST_RED_S && { redS }),
      green: green.map(({ movement }) => movement.id),
      permitted: permitted.map(({ movement }) => movement.id),
    };
  };
  // The sets in which nobody gives way tell the manager which turns are protected while the oncoming lanes are red.
  const sets = [
    ...cover(lanes, (one, other) => between(one, other)?.every(alwaysYields) ?? false),
    ...cover(lanes, (one, other) => between(one, other) !== undefined),
  ];
  const phases = [...new Map(sets.map(phaseOf).map((phase) => [phase.green.join(), phase])).values()];
  // A map holds only so many. Those that first serve some lane must stay, and the others only save time.
  const needed = phases.filter((phase, i) =>
    phase.green.some((id) => phases.findIndex(({ green }) => green.includes(id)) === i),
  );
  return [...new Set([...needed, ...phases])].slice(0, MAX_LANES);
}
