/** A PAIM scenario as the files from which netconvert and SUMO build it. Its vehicles get SUMO's own drivers. */
import { bearing } from '../../protocol/geometry/path.js';
import type { JunctionSpec, Lane, Point } from '../../protocol/junction.js';
import { advance, relativeTo } from '../scenario/layout/paths.js';
import type { Setup } from '../scenario/setup.js';
import { Trips } from '../scenario/trips.js';
import { tag } from './output.js';

const CENTRE = 'centre';

/** The lanes of one arm in one direction, from the kerb inwards, as SUMO numbers them. */
interface Road {
  readonly id: string;
  readonly lanes: readonly Lane[];
}

function document(root: string, elements: readonly string[]): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n<${root}>\n${elements.join('')}</${root}>\n`;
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

function roadsOf({ lanes, leftHandTraffic }: JunctionSpec): Road[] {
  const arms = [...new Set(lanes.map(({ arm }) => arm))];
  return arms.flatMap((arm, i) =>
    [true, false].flatMap((inbound) => {
      const own = lanes.filter((lane) => lane.arm === arm && lane.inbound === inbound);
      if (own.length === 0) return [];
      const [axis] = own.map(mouthOf);
      const fromKerbM = (lane: Lane): number => relativeTo(axis, mouthOf(lane)).leftM * (leftHandTraffic ? -1 : 1);
      own.sort((a, b) => fromKerbM(a) - fromKerbM(b));
      return { id: `${idOf(arm, i)}-${inbound ? 'in' : 'out'}`, lanes: own };
    }),
  );
}

function middleOf({ lanes }: Road): Point[] {
  const [first, last] = [lanes[0].points, lanes[lanes.length - 1].points];
  if (first.length !== last.length) return lanes[lanes.length >> 1].points;
  return first.map(({ x, y }, i) => ({ x: (x + last[i].x) / 2, y: (y + last[i].y) / 2 }));
}

/** Given as the junction's outline, these keep netconvert from moving the stop lines. */
function outlineOf(lanes: readonly Lane[]): { centre: Point; corners: Point[] } {
  const corners = lanes.flatMap((lane) => [-1, 1].map((side) => advance(mouthOf(lane), 0, (side * lane.widthM) / 2)));
  const mean = (axis: 'x' | 'y'): number => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
  const centre = { x: mean('x'), y: mean('y') };
  return { centre, corners: corners.sort((a, b) => bearing(centre, b) - bearing(centre, a)) };
}

export function networkXml(junction: JunctionSpec): { nodes: string; edges: string; connections: string } {
  const roads = roadsOf(junction);
  const { centre, corners } = outlineOf(junction.lanes);
  const ends = roads.map((road) => {
    const { x, y } = middleOf(road).at(road.lanes[0].inbound ? 0 : -1) as Point;
    return tag('node', { id: road.id, x, y });
  });
  const edges = roads.map((road) => {
    const { id, lanes } = road;
    const [from, to] = lanes[0].inbound ? [id, CENTRE] : [CENTRE, id];
    const edge = tag('edge', { id, from, to, numLanes: String(lanes.length), shape: shape(middleOf(road)), spreadType: 'center' });
    const inner = lanes.map((lane, i) => tag('lane', { index: String(i), width: lane.widthM, speed: lane.speedLimitMps }));
    return `${edge.replace('/>\n', '>\n')}${inner.join('')}</edge>\n`;
  });
  const placeOf = (laneId: string): [edge: string, index: string] => {
    const road = roads.find(({ lanes }) => lanes.some(({ id }) => id === laneId)) as Road;
    return [road.id, String(road.lanes.findIndex(({ id }) => id === laneId))];
  };
  const connections = junction.movements.map((movement) => {
    const [[from, fromLane], [to, toLane]] = [placeOf(movement.fromLane), placeOf(movement.toLane)];
    return tag('connection', { from, to, fromLane, toLane });
  });
  const node = tag('node', { id: CENTRE, ...centre, type: 'traffic_light', shape: shape(corners) });
  return {
    nodes: document('nodes', [node, ...ends]),
    edges: document('edges', edges),
    connections: document('connections', connections),
  };
}

export function routesXml({ junction, arrivals }: Setup): string {
  const roads = roadsOf(junction);
  const trips = new Trips(junction);
  const edgeOf = (arm: string, inbound: boolean): string =>
    (roads.find(({ lanes: [lane] }) => lane.arm === arm && lane.inbound === inbound) as Road).id;
  const typeOf = (name: string): string => idOf(name, junction.classes.findIndex((each) => each.name === name));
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
      return tag('vType', { id: typeOf(name), vClass, length: lengthM, width: widthM, accel: accelerationMps2 });
    });
  return document('routes', [...types, ...vehicles]);
}

export function configurationXml(netFile: string, routeFile: string): string {
  const files = tag('net-file', { value: netFile }) + tag('route-files', { value: routeFile });
  return document('configuration', [`<input>\n${files}</input>\n`]);
}
