/** Turns one junction of a SUMO network into lanes and movements. */
import { bearing, wrapAngle, type Pose } from '../../../protocol/geometry/path.js';
import { laneSchema, type Lane, type Movement, type Point, type Turn } from '../../../protocol/junction.js';
import { MAX_LANES, MAX_MOVEMENTS } from '../../../protocol/limits.js';
import { InputError } from '../../runtime/errors.js';
import { DEFAULT_RULES } from '../../scenario/defaults.js';
import { quoted } from '../../scenario/files/wording.js';
import { findArms, fromCentre, type Arm } from './arms.js';
import { motorConnections } from './choose.js';
import { fitPath } from './fit.js';
import { admits, internalLanes, type Connection, type Edge, type NetLane, type Node } from './network.js';
import { APPROACH_M, drawRoads, EXIT_M, MIN_SPACING_M, type DrawnLane } from './roads.js';
import type { Notes } from './tally.js';
import { MOTOR_CLASSES } from './vehicle-types.js';

/** Above this a vehicle could not stop between coming into radio range and the stop line. */
const MAX_SPEED_MPS = 33.34;
/** Tried in turn until every connection has room to be driven. */
const SETBACKS_M = [0, 1, 2, 4, 8];
const TURNS = new Map<string, Turn>([
  ['s', 'straight'],
  ['l', 'left'],
  ['r', 'right'],
  ['t', 'uturn'],
]);

export interface Way {
  readonly approach: string;
  readonly turn: Turn;
  readonly exit: string;
}

export interface ImportedJunction {
  readonly arms: readonly Arm[];
  readonly lanes: Lane[];
  readonly movements: Movement[];
  /** Each movement, with the connection that it was made from. */
  readonly links: readonly { readonly movement: Movement; readonly connection: Connection }[];
  wayBetween(from: Edge, to: Edge): Way | undefined;
}

/** The largest bodies that will use the junction. */
export interface Envelope {
  readonly lengthM: number;
  readonly widthM: number;
}

/** Any vehicle may take any lane here, so a reserved lane is kept only for a turn that no other lane makes. */
function generalConnections(node: Node): Connection[] {
  const all = motorConnections(node);
  const forCars = all.filter((connection) => admits(connection, 'passenger'));
  return all.filter(
    (connection) =>
      forCars.includes(connection) ||
      !forCars.some(({ from, to }) => from.edge === connection.from.edge && to.edge === connection.to.edge),
  );
}

function usedLanes(
  node: Node,
  connections: readonly Connection[],
  { leftOut }: Notes,
): [NetLane[], NetLane[]] {
  const keep = (edges: readonly Edge[], used: (lane: NetLane) => boolean): NetLane[] =>
    edges
      .flatMap((edge) => edge.lanes)
      .filter((lane) => {
        if (used(lane)) return true;
        if (lane.allows('passenger')) leftOut.add('lanes with no connection at the junction');
        else if (MOTOR_CLASSES.some(lane.allows)) leftOut.add('bus and other reserved lanes');
        else leftOut.add('footways, cycle lanes, tracks and closed lanes');
        return false;
      });
  return [
    keep(node.incoming, (lane) => connections.some(({ from }) => from === lane)),
    keep(node.outgoing, (lane) =>
      connections.some(({ to }) => to === lane || (to.edge === lane.edge && lane.allows('passenger'))),
    ),
  ];
}

function limited(speedMps: number): number {
  return Math.max(1, Math.min(MAX_SPEED_MPS, speedMps));
}

/** A bend in a lane must neither slow its traffic nor swing a long vehicle's nose into the next lane. */
function minLaneRadiusM(lanes: readonly NetLane[], { lengthM, widthM }: Envelope): number {
  const fastestMps = limited(Math.max(...lanes.map(({ speedMps }) => speedMps)));
  const swingM = Math.max(0.01, (MIN_SPACING_M - widthM) / 2);
  return Math.max(100, (1.2 * fastestMps ** 2) / DEFAULT_RULES.lateralMps2, lengthM ** 2 / (2 * swingM));
}

function laneOf({ lane, outward }: DrawnLane, arms: readonly Arm[], leftHand: boolean): Lane {
  const [arm] = arms.filter(({ lanes }) => lanes.includes(lane));
  const fromKerb = arm.lanes.filter(({ inbound }) => inbound === lane.inbound);
  const fromLeft = leftHand ? fromKerb.indexOf(lane) + 1 : fromKerb.length - fromKerb.indexOf(lane);
  return {
    id: `${arm.name}-${lane.inbound ? 'in' : 'out'}-${fromLeft}`,
    arm: arm.name,
    inbound: lane.inbound,
    widthM: Math.min(Math.max(lane.source.widthM, MIN_SPACING_M), laneSchema.shape.widthM.maxValue as number),
    speedLimitMps: limited(lane.source.speedMps),
    points: lane.inbound ? outward.toReversed() : outward,
  };
}

function mouthOf({ inbound, points }: Lane): Pose {
  const [from, to] = inbound ? points.slice(-2) : points;
  return { ...(inbound ? to : from), heading: bearing(from, to) };
}

function turnOf({ element, steps }: Connection, from: Lane, to: Lane): Turn {
  // Between the two halves of a divided road, SUMO may call a U-turn left or right.
  if (from.arm === to.arm) return 'uturn';
  const leftRad = wrapAngle(mouthOf(to).heading - mouthOf(from).heading);
  const bySide = Math.abs(leftRad) < Math.PI / 4 ? 'straight' : leftRad > 0 ? 'left' : 'right';
  if (steps) return bySide;
  // Capitals mark a partial turn, or a turnaround in left-hand traffic.
  return TURNS.get(element.text('dir')?.toLowerCase() ?? '') ?? bySide;
}

/** The shape's own ends are left off, as the lanes' mouths take their place. */
function innerShape(node: Node, connection: Connection): Point[] {
  // The roads between merged nodes become open ground, to be crossed directly.
  if (connection.steps) return [];
  const chain = internalLanes(connection).flatMap(({ element }) => element.shape('shape'));
  const shape = chain.length > 0 ? chain : connection.element.shape('shape');
  if (shape.length > 1000) connection.element.fail('has a shape of more than 1000 points');
  return fromCentre(node, shape.slice(1, -1));
}

function speedOf(connection: Connection): number {
  const inside = internalLanes(connection).map(({ speedMps }) => speedMps);
  const { from, to, element } = connection;
  if (connection.steps) return Math.min(from.speedMps, to.speedMps);
  if (inside.length > 0) return Math.min(...inside);
  return element.number('speed') ?? Math.min(from.speedMps, to.speedMps);
}

/** Ids are as a layout's, with the exit lane added where one lane makes the same turn in several ways. */
function withIds(movements: readonly Omit<Movement, 'id'>[]): Movement[] {
  return movements.map((movement) => {
    const { fromLane, toLane, turn } = movement;
    const several =
      movements.filter((other) => other.fromLane === fromLane && other.turn === turn).length > 1;
    const id = `${fromLane.replace('-in-', '-')}-${turn}${several ? `-${toLane.replace('-out-', '-')}` : ''}`;
    return { id, ...movement };
  });
}

function noteChanges(drawn: readonly DrawnLane[], { changed }: Notes): void {
  for (const { lane, movedM } of drawn) {
    const { lengthM, speedMps, widthM } = lane.source;
    const [kind, tripM] = lane.inbound ? ['inbound', APPROACH_M] : ['outbound', EXIT_M];
    if (lengthM !== tripM) changed.add(`${kind} lanes ${lengthM < tripM ? 'extended' : 'cut'} to ${tripM} m`);
    if (movedM > 0.25) changed.add('lanes moved at the junction to leave room');
    if (widthM < MIN_SPACING_M) changed.add(`lanes widened to ${MIN_SPACING_M} m`);
    if (limited(speedMps) !== speedMps) changed.add(`speed limits brought within 1 to ${MAX_SPEED_MPS} m/s`);
    if (!lane.source.allows('passenger'))
      changed.add('reserved lanes kept, as no other lane makes their turn');
  }
}

export function importJunction(
  node: Node,
  leftHand: boolean,
  envelope: Envelope,
  notes: Notes,
): ImportedJunction {
  const tooLarge = `junction ${quoted(node.id)} has more than ${MAX_LANES} lanes or ${MAX_MOVEMENTS} connections`;
  if (motorConnections(node).length > MAX_MOVEMENTS) throw new InputError(tooLarge);
  const connections = generalConnections(node);
  const [inbound, outbound] = usedLanes(node, connections, notes);
  if (inbound.length + outbound.length > MAX_LANES) throw new InputError(tooLarge);
  const arms = findArms(node, inbound, outbound);
  const minRadiusM = minLaneRadiusM([...inbound, ...outbound], envelope);

  let stuck = connections[0];
  for (const setbackM of SETBACKS_M) {
    const drawn = drawRoads(arms, minRadiusM, setbackM);
    const lanes = drawn.map((one) => laneOf(one, arms, leftHand));
    const find = (source: NetLane, isInbound: boolean): Lane =>
      lanes[drawn.findIndex(({ lane }) => lane.source === source && lane.inbound === isInbound)];
    const links = connections.map((connection) => {
      const [from, to] = [find(connection.from, true), find(connection.to, false)];
      const fit = fitPath(mouthOf(from), mouthOf(to), innerShape(node, connection));
      return { connection, from, to, fit, turn: turnOf(connection, from, to) };
    });
    const failed = links.find(({ fit }) => !fit);
    if (failed) {
      stuck = failed.connection;
      continue;
    }

    noteChanges(drawn, notes);
    const strays = links.filter(({ fit }) => fit && fit.strayM > 1).length;
    notes.changed.add('paths smoothed to more than 1 m from their shape', strays);
    const movements = links.map(({ connection, from, to, fit, turn }) => ({
      fromLane: from.id,
      toLane: to.id,
      turn,
      speedLimitMps: limited(speedOf(connection)),
      points: fit?.corners ?? [],
    }));
    const wayBetween = (from: Edge, to: Edge): Way | undefined => {
      const link = links.find(({ connection }) => connection.from.edge === from && connection.to.edge === to);
      return link && { approach: link.from.arm, turn: link.turn, exit: link.to.arm };
    };
    const named = withIds(movements);
    const sources = named.map((movement, i) => ({ movement, connection: links[i].connection }));
    return { arms, lanes, movements: named, links: sources, wayBetween };
  }
  return stuck.element.fail('leaves no room for a vehicle to drive it; remove it, or enlarge the junction');
}
