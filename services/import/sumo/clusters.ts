/** Takes several nodes as one junction: those of a roundabout, or those close together under one signal. */
import { distance } from '../../../protocol/geometry/path.js';
import { InputError } from '../../runtime/errors.js';
import { listed } from '../../scenario/files/wording.js';
import { admits, type Connection, type Edge, type Network, type Node } from './network.js';
import { MOTOR_CLASSES } from './vehicle-types.js';

/** Nodes of one signal with more road than this between them are junctions of their own. */
const MAX_LINK_M = 60;
/** A path across a junction is at most 200 m long. */
const MAX_SPAN_M = 150;
const MAX_NODES = 100;

export function isForMotors(connection: Connection): boolean {
  return MOTOR_CLASSES.some((vClass) => admits(connection, vClass));
}

export function signalsOf({ connections }: Node): string[] {
  const steps = connections.flatMap((connection) => connection.steps ?? connection);
  return [...new Set(steps.flatMap(({ element }) => element.text('tl') ?? []))];
}

/** The nodes of the same signal a short drive before or after this one, with any nodes on the way. */
function neighboursUnderSignal({ nodes }: Network, start: Node): Node[] {
  const signals = signalsOf(start);
  if (signals.length === 0) return [];
  const found: Node[] = [];
  for (const [side, end] of [
    ['outgoing', 'to'],
    ['incoming', 'from'],
  ] as const) {
    const seen = new Set([start]);
    const ways = [{ node: start, via: [] as Node[], lengthM: 0 }];
    for (const { node, via, lengthM } of ways) {
      for (const edge of node[side]) {
        const next = nodes.get(edge[end] ?? '');
        const reachM = lengthM + edge.lanes[0].lengthM;
        const isRoad = edge.lanes.some(({ allows }) => MOTOR_CLASSES.some(allows));
        if (!next || seen.has(next) || !isRoad || reachM > MAX_LINK_M || seen.size > MAX_NODES) continue;
        seen.add(next);
        if (signalsOf(next).some((signal) => signals.includes(signal))) found.push(...via, next);
        else ways.push({ node: next, via: [...via, next], lengthM: reachM });
      }
    }
  }
  return found;
}

/** Every node that belongs to the same junction as `node`, itself included. */
export function nodesWith(network: Network, node: Node): Node[] {
  const members = new Set([node]);
  for (const member of members) {
    if (members.size > MAX_NODES) break;
    const ring = (network.roundabouts.get(member.id) ?? []).flatMap((id) => network.nodes.get(id) ?? []);
    for (const other of [...ring, ...neighboursUnderSignal(network, member)]) members.add(other);
  }
  return [...members].sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** The shortest ways from one edge across the nodes, as one connection for each pair of end lanes. */
function waysFrom(entry: Edge, isInside: (edge: Edge) => boolean, changesLane: boolean): Connection[] {
  return entry.lanes.flatMap((from) => {
    const ways = entry.connections
      .filter((first) => first.from === from && isForMotors(first))
      .map((first) => [first]);
    const reached = new Set<object>();
    const found: Connection[] = [];
    for (const steps of ways) {
      const { to, element } = steps[steps.length - 1];
      if (reached.has(to)) continue;
      reached.add(to);
      if (!isInside(to.edge)) found.push({ from, to, element, steps });
      else {
        const onward = to.edge.connections.filter(
          (next) => (changesLane || next.from === to) && isForMotors(next),
        );
        ways.push(...onward.map((next) => [...steps, next]));
      }
    }
    return found;
  });
}

/** One node in place of several. The edges between them are gone, and its connections lead right across. */
export function merged(network: Network, members: readonly Node[]): Node {
  if (members.length === 1) return members[0];
  const ids = new Set(members.map(({ id }) => id));
  const isRoundabout = members.some(({ id }) => network.roundabouts.has(id));
  if (members.some((a) => members.some((b) => distance(a, b) > MAX_SPAN_M))) {
    throw new InputError(
      `the ${isRoundabout ? 'roundabout' : 'junction'} of nodes ${listed(ids, 8)} is over ${MAX_SPAN_M} m across, ` +
        'which is too large to import as one; list a part of it, as in --junction A,B or, for one node, --junction A,',
    );
  }
  const isInside = ({ to }: Edge): boolean => ids.has(to ?? '');
  const incoming = members.flatMap((node) => node.incoming).filter(({ from }) => !ids.has(from ?? ''));
  const connections = incoming.flatMap((entry) => {
    const inLane = waysFrom(entry, isInside, false);
    // A change of lane between the nodes is taken only for a turn that cannot be made without one.
    const changing = waysFrom(entry, isInside, true).filter(
      ({ to }) => !inLane.some((way) => way.to.edge === to.edge),
    );
    const fewest = (edge: Edge): number =>
      Math.min(...inLane.filter(({ to }) => to.edge === edge).map(({ steps = [] }) => steps.length));
    // A lane that gets there only by a detour, such as a turn-round at the next node, does not make that turn.
    return [...inLane.filter(({ to, steps = [] }) => steps.length === fewest(to.edge)), ...changing];
  });
  const mean = (axis: 'x' | 'y'): number =>
    Number((members.reduce((sum, node) => sum + node[axis], 0) / members.length).toFixed(2));
  return {
    id: [...ids].join(','),
    members: ids,
    signalised: members.some(({ signalised }) => signalised),
    x: mean('x'),
    y: mean('y'),
    incoming,
    outgoing: members.flatMap((node) => node.outgoing).filter((edge) => !isInside(edge)),
    connections,
  };
}

/** Across several nodes a driver can often turn back. Such ways are kept only where traffic takes them. */
export function withoutIdleLoops(node: Node, traffic: readonly { from: Edge; to: Edge }[]): Node {
  const connections = node.connections.filter(({ from, to, steps = [] }) => {
    const turnsBack =
      from.edge.from === to.edge.to || steps.some(({ element }) => /^t$/i.test(element.text('dir') ?? ''));
    return (
      steps.length < 2 || !turnsBack || traffic.some((way) => way.from === from.edge && way.to === to.edge)
    );
  });
  return { ...node, connections };
}
