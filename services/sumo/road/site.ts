/** One junction of a SUMO network as its manager's map, drawn from the network's own shapes and lengths. */
import { bearing, distance, withoutRepeats, wrapAngle } from '../../../protocol/geometry/path.js';
import { speedToStopIn } from '../../../protocol/kernel/motion.js';
import type { Lane, Movement, Point, Turn } from '../../../protocol/junction.js';
import { MAX_LANES, MAX_MOVEMENTS } from '../../../protocol/limits.js';
import { findArms, fromCentre, pointAlong } from '../../import/sumo/arms.js';
import {
  internalLanes,
  type Connection,
  type NetLane,
  type Network,
  type Node,
} from '../../import/sumo/network.js';
import { InputError } from '../../runtime/errors.js';
import { DEFAULT_RULES } from '../../scenario/defaults.js';
import { quoted } from '../../scenario/files/wording.js';
import { advance } from '../../scenario/layout/paths.js';
import { downstream, isRoad, lengthOf, shapeOf, upstream, type Chain } from './chains.js';
import { crosswalksOf, type Crosswalk } from './crossings.js';
import { headOf, type Head } from './head.js';

/** Vehicles are taken over from this long before the line, at the limit, and within radio range. */
const APPROACH_S = 15;
/** Plans keep their gaps this far past the junction, so that SUMO gets back no vehicle that is closing on another. */
export const EXIT_M = 60;
const SLOWEST_MPS = 2;
const FASTEST_MPS = 36;
/** What is left of the road to the next signal once a vehicle has been handed back. */
const HANDED_BACK_M = 7;
const TURNS: Record<string, Turn> = { s: 'straight', l: 'left', r: 'right', t: 'uturn' };

/** A movement as SUMO has it. */
export interface Way {
  readonly movement: Movement;
  readonly from: NetLane;
  readonly to: NetLane;
  /** The lanes between the stop line and the outbound lane. */
  readonly inside: readonly NetLane[];
  readonly head: Head | undefined;
}

export interface Site {
  /** The network's name for it. */
  readonly id: string;
  readonly node: Node;
  readonly lanes: Lane[];
  readonly ways: readonly Way[];
  readonly crosswalks: readonly Crosswalk[];
  /** By the id of the map's lane. */
  readonly chains: ReadonlyMap<string, Chain>;
}

function toMillimetre({ x, y }: Point): Point {
  return { x: Math.round(x * 1e3) / 1e3 + 0, y: Math.round(y * 1e3) / 1e3 + 0 };
}

/** Drops the points that matter least, until few enough are left. */
function thinned(shape: readonly Point[], most: number): Point[] {
  const points = withoutRepeats(shape.map(toMillimetre));
  const detourM = (i: number): number =>
    distance(points[i - 1], points[i]) +
    distance(points[i], points[i + 1]) -
    distance(points[i - 1], points[i + 1]);
  while (points.length > most) {
    const detoursM = points.slice(1, -1).map((_, i) => detourM(i + 1));
    points.splice(1 + detoursM.indexOf(detoursM.reduce((a, b) => Math.min(a, b))), 1);
  }
  return points;
}

/** The first `lengthM` of a line. One that is too short runs straight on if it is `extended`. */
function cut(shape: readonly Point[], lengthM: number, extended: boolean): Point[] {
  const points = withoutRepeats(shape);
  let drawnM = 0;
  for (let i = 1; i < points.length; i++) {
    drawnM += distance(points[i - 1], points[i]);
    if (drawnM >= lengthM) return [...points.slice(0, i), pointAlong(points, lengthM)];
  }
  const [before, last] = points.slice(-2);
  return extended
    ? [...points, advance({ ...last, heading: bearing(before, last) }, lengthM - drawnM)]
    : points;
}

function limited(speedMps: number): number {
  return Math.round(100 * Math.max(SLOWEST_MPS, Math.min(FASTEST_MPS, speedMps))) / 100;
}

function insideOf(connection: Connection): NetLane[] {
  const steps = connection.steps ?? [connection];
  if (steps.some(({ via }) => !via))
    connection.element.fail('has no internal lane; build the network without --no-internal-links');
  return steps.flatMap((step) => [...internalLanes(step), step.to]).slice(0, -1);
}

/** SUMO lets a vehicle take a turn at any speed unless the network says otherwise. A real one could not. */
function turningSpeedMps(shape: readonly Point[], lengthM: number): number {
  const points = withoutRepeats(shape);
  const headings = [bearing(points[0], points[1])];
  for (let i = 2; i < points.length; i++)
    headings.push(headings[i - 2] + wrapAngle(bearing(points[i - 1], points[i]) - headings[i - 2]));
  const radiusM = lengthM / (Math.max(...headings) - Math.min(...headings));
  return Math.sqrt(DEFAULT_RULES.lateralMps2 * radiusM);
}

function turnOf({ element, steps }: Connection, from: Lane, to: Lane): Turn {
  if (from.arm === to.arm) return 'uturn';
  const [before, mouth] = from.points.slice(-2);
  const leftRad = wrapAngle(bearing(to.points[0], to.points[1]) - bearing(before, mouth));
  const bySide = Math.abs(leftRad) < Math.PI / 4 ? 'straight' : leftRad > 0 ? 'left' : 'right';
  return steps ? bySide : (TURNS[element.text('dir')?.toLowerCase() ?? ''] ?? bySide);
}

/** The connections that vehicles of any kind take. A footway's lead to a walking area. */
export function vehicleConnections({ connections }: Node): Connection[] {
  return connections.filter(({ to }) => isRoad(to));
}

/** The lanes of its approaches, its ways and their exits. */
export function lanesOf({ ways, chains, lanes }: Site): NetLane[] {
  const approaches = lanes.filter(({ inbound }) => inbound).flatMap(({ id }) => chains.get(id)?.lanes ?? []);
  return [...approaches, ...ways.flatMap(({ inside, to }) => [...inside, to])];
}

/** `taken` holds the lanes that lead to any stop line of any managed junction. */
export function siteOf(network: Network, node: Node, taken: Set<NetLane>): Site {
  const connections = vehicleConnections(node);
  const [inbound, outbound] = (['from', 'to'] as const).map((end) => [
    ...new Set(connections.map((c) => c[end])),
  ]);
  if (inbound.length + outbound.length > MAX_LANES || connections.length > MAX_MOVEMENTS)
    throw new InputError(
      `junction ${quoted(node.id)} has more than ${MAX_LANES} lanes or ${MAX_MOVEMENTS} connections`,
    );

  const chains = new Map<string, Chain>();
  const [entries, exits] = [new Map<NetLane, Lane>(), new Map<NetLane, Lane>()];
  for (const arm of findArms(node, inbound, outbound)) {
    for (const { source, inbound: isInbound } of arm.lanes) {
      const fromKerb = arm.lanes.filter((lane) => lane.inbound === isInbound).map((lane) => lane.source);
      const fromLeft = network.leftHand
        ? fromKerb.indexOf(source) + 1
        : fromKerb.length - fromKerb.indexOf(source);
      const id = `${arm.name}-${isInbound ? 'in' : 'out'}-${fromLeft}`;
      const { chain, points, speedMps } = isInbound
        ? approachOf(network, source, taken)
        : exitOf(network, source);
      chains.set(id, chain);
      (isInbound ? entries : exits).set(source, {
        id,
        arm: arm.name,
        inbound: isInbound,
        widthM: Math.max(1.5, Math.min(10, source.widthM)),
        speedLimitMps: limited(speedMps),
        points: thinned(fromCentre(node, points), 32),
      });
    }
  }

  const ways = connections.map((connection): Way => {
    const [from, to] = [entries.get(connection.from) as Lane, exits.get(connection.to) as Lane];
    const inside = insideOf(connection);
    const shape = fromCentre(node, shapeOf(inside));
    const lengthM = Math.round(100 * lengthOf(inside)) / 100;
    const turningMps = turningSpeedMps(
      [...from.points.slice(-2), ...shape.map(toMillimetre), ...to.points.slice(0, 2)],
      lengthM,
    );
    const turn = turnOf(connection, from, to);
    const movement = {
      id: `${from.id.replace('-in-', '-')}-${turn}-${to.id.replace('-out-', '-')}`,
      fromLane: from.id,
      toLane: to.id,
      turn,
      speedLimitMps: limited(Math.min(turningMps, ...inside.map(({ speedMps }) => speedMps))),
      points: thinned(shape, 34).slice(1, -1),
      guidedLengthM: lengthM,
    };
    return {
      movement,
      from: connection.from,
      to: connection.to,
      inside,
      head: headOf(connection.steps?.[0] ?? connection),
    };
  });
  return {
    id: node.id,
    node,
    lanes: [...entries.values(), ...exits.values()],
    ways,
    crosswalks: crosswalksOf(network, node),
    chains,
  };
}

interface Drawn {
  readonly chain: Chain;
  readonly points: Point[];
  readonly speedMps: number;
}

function approachOf(network: Network, lane: NetLane, taken: Set<NetLane>): Drawn {
  const reachM = Math.min(APPROACH_S * lane.speedMps, DEFAULT_RULES.radioRangeM - 5);
  const chain = upstream(network, lane, reachM, taken);
  const points = cut(shapeOf(chain.lanes).reverse(), reachM, false).reverse();
  return { chain, points, speedMps: lane.speedMps };
}

/** Where another signal follows closely, a vehicle must leave slowly enough for SUMO to stop it there. */
function exitOf(network: Network, lane: NetLane): Drawn {
  const chain = downstream(network, lane, 2 * EXIT_M);
  const freeM = chain.signalled ? Math.max(0, lengthOf(chain.lanes) - HANDED_BACK_M) : Infinity;
  const speedMps = Math.min(lane.speedMps, speedToStopIn(freeM, DEFAULT_RULES.brakingMps2));
  return { chain, points: cut(shapeOf(chain.lanes), EXIT_M, true), speedMps };
}
