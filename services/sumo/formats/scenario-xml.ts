/** A PAIM scenario as the files from which netconvert and SUMO build it. Its vehicles get SUMO's own drivers. */
import { bearing, distance } from '../../../protocol/geometry/path.js';
import type { CrossingSpec, JunctionSpec, Lane, Point } from '../../../protocol/junction.js';
import { advance, relativeTo } from '../../scenario/layout/paths.js';
import type { Setup } from '../../scenario/setup.js';
import { Trips } from '../../scenario/trips.js';
import { walkersOf } from '../../scenario/walkers.js';
import { tag } from './output.js';

const CENTRE = 'centre';
const PAVEMENT_M = 2;
/** People set out this far from the corner, and end as far from the other. */
const STROLL_M = 5;

/** The lanes of one arm in one direction, from the kerb inwards, as SUMO numbers them. */
interface Road {
  readonly id: string;
  readonly lanes: readonly Lane[];
  /** At a junction with crossings, it has a pavement as its first lane. */
  readonly paved: boolean;
}

function document(root: string, elements: readonly string[]): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n<${root}>\n${elements.join('')}</${root}>\n`;
}

function parent(
  name: string,
  attributes: Record<string, string | number>,
  children: readonly string[],
): string {
  return `${tag(name, attributes).replace(/\/>\n$/, '>\n')}${children.join('')}</${name}>\n`;
}

function shape(points: readonly Point[]): string {
  return points.map(({ x, y }) => `${x.toFixed(3)},${y.toFixed(3)}`).join(' ');
}

/** SUMO's ids may hold no space and few signs. The number keeps two that differ only in those apart. */
function idOf(name: string, number: number): string {
  return /^[\w.-]+$/.test(name) ? name : `${name.replace(/[^\w.-]/g, '_')}#${number}`;
}

function mouthOf({ inbound, points }: Lane): Point & { heading: number } {
  const [from, to] = inbound ? points.slice(-2) : points;
  return { ...(inbound ? to : from), heading: bearing(from, to) };
}

function roadsOf({ lanes, leftHandTraffic, roadside }: JunctionSpec): Road[] {
  const arms = [...new Set(lanes.map(({ arm }) => arm))];
  return arms.flatMap((arm, i) =>
    [true, false].flatMap((inbound) => {
      const own = lanes.filter((lane) => lane.arm === arm && lane.inbound === inbound);
      if (own.length === 0) return [];
      const [axis] = own.map(mouthOf);
      const fromKerbM = (lane: Lane): number =>
        relativeTo(axis, mouthOf(lane)).leftM * (leftHandTraffic ? -1 : 1);
      own.sort((a, b) => fromKerbM(a) - fromKerbM(b));
      return {
        id: `${idOf(arm, i)}-${inbound ? 'in' : 'out'}`,
        lanes: own,
        paved: Boolean(roadside?.crossings.length),
      };
    }),
  );
}

/** The edge of a road that is furthest from its kerb, beside which SUMO lays out its lanes. */
function insideOf({ lanes }: Road, leftHand: boolean): Point[] {
  const { points, widthM } = lanes[lanes.length - 1];
  return points.map((point, i) => {
    const heading = bearing(points[Math.max(0, i - 1)], points[Math.min(points.length - 1, i + 1)]);
    return advance({ ...point, heading }, 0, leftHand ? -widthM / 2 : widthM / 2);
  });
}

/** Given as the junction's outline, these keep netconvert from moving the stop lines. */
function outlineOf(roads: readonly Road[], leftHand: boolean): { centre: Point; corners: Point[] } {
  const inward = leftHand ? -1 : 1;
  const corners = roads.flatMap(({ lanes, paved }) => {
    const [kerb, inner] = [lanes[0], lanes[lanes.length - 1]];
    const outM = kerb.widthM / 2 + (paved ? PAVEMENT_M : 0);
    return [
      advance(mouthOf(kerb), 0, -inward * outM),
      advance(mouthOf(inner), 0, (inward * inner.widthM) / 2),
    ];
  });
  const mean = (axis: 'x' | 'y'): number =>
    corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
  const centre = { x: mean('x'), y: mean('y') };
  return { centre, corners: corners.sort((a, b) => bearing(centre, b) - bearing(centre, a)) };
}

/** SUMO draws a crossing by itself, across the roads that it is given: those of the nearest arm. */
function roadsUnder({ from, to }: CrossingSpec, roads: readonly Road[]): Road[] {
  const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  const awayM = ({ lanes }: Road): number =>
    Math.min(...lanes.map((lane) => distance(middle, mouthOf(lane))));
  const [{ arm }] = roads.reduce((a, b) => (awayM(b) < awayM(a) ? b : a)).lanes;
  return roads.filter(({ lanes }) => lanes[0].arm === arm);
}

export function networkXml(junction: JunctionSpec): { nodes: string; edges: string; connections: string } {
  const { leftHandTraffic: leftHand, movements, roadside } = junction;
  const roads = roadsOf(junction);
  const { centre, corners } = outlineOf(roads, leftHand);
  const ends = roads.map((road) => {
    const { x, y } = insideOf(road, leftHand).at(road.lanes[0].inbound ? 0 : -1) as Point;
    return tag('node', { id: road.id, x, y });
  });
  const edges = roads.map((road) => {
    const { id, lanes, paved } = road;
    const [from, to] = lanes[0].inbound ? [id, CENTRE] : [CENTRE, id];
    const all = [
      ...(paved ? [{ width: PAVEMENT_M, speed: lanes[0].speedLimitMps, allow: 'pedestrian' }] : []),
      ...lanes.map((lane) => ({ width: lane.widthM, speed: lane.speedLimitMps, disallow: 'pedestrian' })),
    ];
    const edge = { id, from, to, numLanes: String(all.length), shape: shape(insideOf(road, leftHand)) };
    return parent(
      'edge',
      edge,
      all.map((lane, i) => tag('lane', { index: String(i), ...lane })),
    );
  });
  const placeOf = (laneId: string): [edge: string, index: string] => {
    const { id, lanes, paved } = roads.find((road) => road.lanes.some((lane) => lane.id === laneId)) as Road;
    return [id, String(lanes.findIndex((lane) => lane.id === laneId) + Number(paved))];
  };
  const connections = movements.map((movement) => {
    const [[from, fromLane], [to, toLane]] = [placeOf(movement.fromLane), placeOf(movement.toLane)];
    return tag('connection', { from, to, fromLane, toLane });
  });
  const crossings = (roadside?.crossings ?? []).map((crossing) => {
    const crossed = roadsUnder(crossing, roads).map(({ id }) => id);
    return tag('crossing', { node: CENTRE, edges: crossed.join(' '), width: crossing.widthM });
  });
  const node = tag('node', { id: CENTRE, ...centre, type: 'traffic_light', shape: shape(corners) });
  return {
    nodes: document('nodes', [node, ...ends]),
    edges: document('edges', edges),
    connections: document('connections', [...connections, ...crossings]),
  };
}

/** Each walks from one pavement of an arm to the other. A one-way arm has only one, so its crossing gets nobody. */
export function peopleXml(setup: Setup): string {
  const roads = roadsOf(setup.junction);
  const crossings = setup.junction.roadside?.crossings ?? [];
  const under = new Map(crossings.map((crossing) => [crossing.id, roadsUnder(crossing, roads)]));
  const nearCornerM = ({ lanes }: Road): number => (lanes[0].inbound ? -STROLL_M : STROLL_M);
  const people = [...walkersOf(setup)].flatMap(({ id, timeS, crossingId, reversed, speedMps }, i) => {
    const sides = under.get(crossingId) as Road[];
    const [from, to] = reversed ? sides.toReversed() : sides;
    if (sides.length < 2) return [];
    const walk = tag('walk', { from: from.id, to: to.id, arrivalPos: nearCornerM(to), speed: speedMps });
    return parent('person', { id: idOf(id, i), depart: timeS, departPos: nearCornerM(from) }, [walk]);
  });
  return document('routes', people);
}

export function routesXml({ junction, arrivals }: Setup): string {
  const roads = roadsOf(junction);
  const trips = new Trips(junction);
  const edgeOf = (arm: string, inbound: boolean): string =>
    (roads.find(({ lanes: [lane] }) => lane.arm === arm && lane.inbound === inbound) as Road).id;
  const typeOf = (name: string): string =>
    idOf(
      name,
      junction.classes.findIndex((each) => each.name === name),
    );
  const used = new Set<string>();
  const vehicles = [...arrivals()].map(({ id, timeS, approach, turn, exit, vehicleClass }, i) => {
    used.add(vehicleClass);
    const [from, to] = [edgeOf(approach, true), edgeOf(exit ?? trips.exitsFor(approach, turn)[0], false)];
    const start = { depart: timeS, departLane: 'best', departPos: '0', departSpeed: 'max' };
    return tag('trip', { id: idOf(id, i), type: typeOf(vehicleClass), ...start, from, to });
  });
  const types = junction.classes
    .filter(({ name }) => used.has(name))
    .map(({ name, lengthM, widthM, accelerationMps2, priority }) => {
      const vClass = priority === 'emergency' ? 'emergency' : 'passenger';
      return tag('vType', {
        id: typeOf(name),
        vClass,
        length: lengthM,
        width: widthM,
        accel: accelerationMps2,
      });
    });
  return document('routes', [...types, ...vehicles]);
}

export function configurationXml(netFile: string, routeFiles: readonly string[]): string {
  const files = tag('net-file', { value: netFile }) + tag('route-files', { value: routeFiles.join() });
  return document('configuration', [`<input>\n${files}</input>\n`]);
}
