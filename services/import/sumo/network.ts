/** A SUMO network as a graph: nodes, edges, lanes and the connections between lanes. */
import type { Point } from '../../../protocol/junction.js';
import { quoted } from '../../scenario/files/wording.js';
import type { Element } from './element.js';
import { readXml } from './xml.js';

const DEFAULT_LANE_WIDTH_M = 3.2;

export interface NetLane {
  readonly id: string;
  readonly edge: Edge;
  readonly speedMps: number;
  /** Limits that its edge's type sets for some classes of vehicle. */
  readonly classSpeedsMps?: ReadonlyMap<string, number>;
  readonly lengthM: number;
  readonly widthM: number;
  readonly allows: (vClass: string) => boolean;
  /** Shapes are parsed only for the one junction that needs them. */
  readonly element: Element;
}

export interface Edge {
  readonly id: string;
  /** Absent on the edges inside a junction: its internal lanes, crossings and walking areas. */
  readonly from?: string;
  readonly to?: string;
  /** From the kerb inwards. */
  readonly lanes: NetLane[];
  readonly connections: Connection[];
}

export interface Connection {
  readonly from: NetLane;
  readonly to: NetLane;
  readonly via?: NetLane;
  /** Across a junction of several nodes, the network's own connections that make it up. */
  readonly steps?: readonly Connection[];
  readonly element: Element;
}

export interface Node extends Point {
  readonly id: string;
  /** The ids of the network's nodes that it stands for: its own, unless several were merged. */
  readonly members: ReadonlySet<string>;
  readonly signalised: boolean;
  readonly incoming: Edge[];
  readonly outgoing: Edge[];
  /** From its incoming lanes. */
  readonly connections: Connection[];
}

export interface Network {
  readonly path: string;
  readonly leftHand: boolean;
  readonly nodes: ReadonlyMap<string, Node>;
  readonly edges: ReadonlyMap<string, Edge>;
  readonly lanes: ReadonlyMap<string, NetLane>;
  /** For each node on a roundabout, the ids of all its nodes. */
  readonly roundabouts: ReadonlyMap<string, readonly string[]>;
  /** The last <tlLogic> of each signal. */
  readonly programs: ReadonlyMap<string, Element>;
  /** Those for people. */
  readonly crossings: readonly Edge[];
}

export function permissionsOf(
  lane: Element,
  known = new Map<string, NetLane['allows']>(),
): NetLane['allows'] {
  const key = `${lane.text('allow')}/${lane.text('disallow')}`;
  let allows = known.get(key);
  if (!allows) {
    const allowing = lane.text('allow') !== undefined;
    const named = new Set(lane.list(allowing ? 'allow' : 'disallow'));
    allows = (vClass) => vClass === 'ignoring' || (named.has('all') || named.has(vClass)) === allowing;
    known.set(key, allows);
  }
  return allows;
}

function edgeOf(
  element: Element,
  permissions: Map<string, NetLane['allows']>,
  restrictions: ReadonlyMap<string | undefined, NetLane['classSpeedsMps']>,
): Edge {
  const id = element.required('id');
  const inside = ['internal', 'crossing', 'walkingarea'].includes(element.text('function') ?? '');
  const ends = inside ? {} : { from: element.required('from'), to: element.required('to') };
  const edge: Edge = { id, ...ends, lanes: [], connections: [] };
  const lanes = element.all('lane').sort((a, b) => (a.number('index') ?? 0) - (b.number('index') ?? 0));
  if (lanes.length === 0) element.fail(`${quoted(id)} has no lanes`);
  for (const lane of lanes) {
    edge.lanes.push({
      id: lane.required('id'),
      edge,
      speedMps: lane.number('speed') ?? lane.fail('has no "speed"'),
      classSpeedsMps: restrictions.get(element.text('type')),
      lengthM: lane.number('length') ?? lane.fail('has no "length"'),
      widthM: lane.text('width')?.startsWith('-1')
        ? DEFAULT_LANE_WIDTH_M
        : (lane.number('width') ?? DEFAULT_LANE_WIDTH_M),
      allows: permissionsOf(lane, permissions),
      element: lane,
    });
  }
  return edge;
}

function nodeOf(element: Element): Node {
  const coordinate = (key: string): number => {
    const value = Number(element.required(key));
    return Number.isFinite(value) ? value : element.fail(`${key} must be a number`);
  };
  return {
    id: element.required('id'),
    members: new Set([element.required('id')]),
    signalised: element.text('type')?.startsWith('traffic_light') ?? false,
    x: coordinate('x'),
    y: coordinate('y'),
    incoming: [],
    outgoing: [],
    connections: [],
  };
}

export async function readNetwork(root: Element): Promise<Network> {
  const nodes = new Map<string, Node>();
  const edges = new Map<string, Edge>();
  const lanes = new Map<string, NetLane>();
  const permissions = new Map<string, NetLane['allows']>();
  const connections: Element[] = [];
  const roundabouts = new Map<string, string[]>();
  const programs = new Map<string, Element>();
  const crossings: Edge[] = [];
  const restrictions = new Map<string, Map<string, number>>();
  await readXml(root.path, (element) => {
    if (element.name === 'type' && element.children.length > 0) {
      const speeds = element
        .all('restriction')
        .map((one) => [one.required('vClass'), one.number('speed') ?? Infinity] as const);
      restrictions.set(element.required('id'), new Map(speeds));
    }
    if (element.name === 'tlLogic') programs.set(element.required('id'), element);
    if (element.name === 'roundabout') {
      const ring = element.list('nodes');
      for (const id of ring) roundabouts.set(id, ring);
    }
    if (element.name === 'connection') connections.push(element);
    if (element.name === 'junction' && element.text('type') !== 'internal') {
      nodes.set(element.required('id'), nodeOf(element));
    }
    if (element.name !== 'edge') return;
    const edge = edgeOf(element, permissions, restrictions);
    edges.set(edge.id, edge);
    if (element.text('function') === 'crossing') crossings.push(edge);
    for (const lane of edge.lanes) lanes.set(lane.id, lane);
  });

  for (const edge of edges.values()) {
    if (edge.from !== undefined) nodes.get(edge.from)?.outgoing.push(edge);
    if (edge.to !== undefined) nodes.get(edge.to)?.incoming.push(edge);
  }
  for (const element of connections) {
    const [from, to] = ['from', 'to'].map((end) => {
      const id = element.required(end);
      const index = element.required(`${end}Lane`);
      const lane = edges.get(id)?.lanes.find((_, i) => i === Number(index));
      return lane ?? element.fail(`names lane ${quoted(index)} of edge ${quoted(id)}, which does not exist`);
    });
    if (from.edge.to !== undefined && to.edge.from !== undefined && from.edge.to !== to.edge.from)
      element.fail(`joins edges ${quoted(from.edge.id)} and ${quoted(to.edge.id)}, which do not meet`);
    from.edge.connections.push({ from, to, via: lanes.get(element.text('via') ?? ''), element });
  }
  for (const node of nodes.values()) {
    for (const edge of node.incoming)
      for (const connection of edge.connections) node.connections.push(connection);
  }
  const leftHand = /^(true|1|yes|on)$/i.test(root.text('lefthand') ?? '');
  return { path: root.path, leftHand, nodes, edges, lanes, roundabouts, programs, crossings };
}

/** Whether a class may drive a connection from one road to another. */
export function admits({ from, to, via, steps }: Connection, vClass: string): boolean {
  if (steps) return steps.every((step) => admits(step, vClass));
  return (
    to.edge.from !== undefined && from.allows(vClass) && to.allows(vClass) && (via?.allows(vClass) ?? true)
  );
}

/** A connection's way across its junction. SUMO splits it wherever vehicles may wait inside. */
export function internalLanes({ via }: Connection): NetLane[] {
  const chain: NetLane[] = [];
  let lane = via;
  while (lane && !chain.includes(lane)) {
    chain.push(lane);
    lane = lane.edge.connections.find(({ from }) => from === lane)?.via;
  }
  return chain;
}
