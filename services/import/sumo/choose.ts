/** Picks the junction to import, and the connections across it that motor traffic uses. */
import { InputError } from '../../runtime/errors.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';
import { isForMotors, merged, nodesWith, signalsOf } from './clusters.js';
import type { Connection, Network, Node } from './network.js';

const MOST_LISTED = 50;

export function motorConnections({ connections }: Node): Connection[] {
  return connections.filter(isForMotors);
}

function roadsAt(node: Node): number {
  return new Set(motorConnections(node).flatMap(({ from, to }) => [from.edge.from, to.edge.to])).size;
}

/** One node for each junction, where a roundabout or a signal has several. */
function distinct(network: Network, nodes: readonly Node[]): Node[] {
  const seen = new Set<Node>();
  return nodes.filter((node) => {
    if (seen.has(node)) return false;
    for (const member of nodesWith(network, node)) seen.add(member);
    return true;
  });
}

/** Largest first, as the junction worth studying is seldom a small one. */
function listing(network: Network, nodes: readonly Node[]): string {
  const rows = nodes
    .map((node) => {
      const members = nodesWith(network, node);
      const inward = members
        .flatMap(motorConnections)
        .filter(({ from }) => !members.some(({ id }) => id === from.edge.from));
      return { node, members, lanes: new Set(inward.map(({ from }) => from)).size };
    })
    .sort((a, b) => b.lanes - a.lanes)
    .slice(0, MOST_LISTED)
    .map(({ node, members, lanes }) => {
      const whole = `${network.roundabouts.has(node.id) ? 'a roundabout' : 'a signal'} of ${members.length} nodes`;
      const size = `${members.length > 1 ? whole : `${roadsAt(node)} arms`}, ${lanes} lanes in`;
      return `\n  ${excerpt(node.id, 1000)}  (${size}, at ${node.x.toFixed(0)},${node.y.toFixed(0)})`;
    });
  return rows.join('') + (nodes.length > MOST_LISTED ? `\n  and ${nodes.length - MOST_LISTED} more` : '');
}

function nodesNamed(network: Network, id: string | undefined): Node[] {
  const file = excerpt(network.path, 400);
  const driven = [...network.nodes.values()].filter((node) => motorConnections(node).length > 0);
  const signalised = driven.filter((node) => node.signalised);
  const kind = signalised.length > 0 ? 'signalised junctions' : 'junctions';
  const candidates = (): Node[] =>
    distinct(network, signalised.length > 0 ? signalised : driven.filter((node) => roadsAt(node) > 2));
  if (id === undefined) {
    const found = candidates();
    if (found.length === 1) return nodesWith(network, found[0]);
    if (found.length === 0) throw new InputError(`${file} has no junction where motor roads meet`);
    throw new InputError(
      `${file} has ${found.length} ${kind}; choose one with --junction ID:${listing(network, found)}`,
    );
  }

  const unknown = (name: string): never => {
    throw new InputError(
      `${file} has no junction ${quoted(name)}; its ${kind} are:${listing(network, candidates())}`,
    );
  };
  const named = network.nodes.get(id);
  if (named) return nodesWith(network, named);
  const ids = id.split(',').map((name) => name.trim());
  if (ids.length > 1 && ids[0] !== '')
    return [...new Set(ids)].filter(Boolean).map((name) => network.nodes.get(name) ?? unknown(name));
  const controlled = distinct(
    network,
    driven.filter((node) => signalsOf(node).includes(id)),
  );
  if (controlled.length > 1) {
    throw new InputError(
      `${file}: traffic light ${quoted(id)} controls several junctions that lie apart; choose one:${listing(network, controlled)}`,
    );
  }
  return nodesWith(network, controlled.at(0) ?? unknown(id));
}

/**
 * `id` names a node, which brings along the rest of its roundabout or signal, or a traffic light, which is what
 * SUMO's signal tools show. With commas in it, it lists exactly the nodes to take.
 */
export function chooseJunction(network: Network, id?: string): Node {
  const node = merged(network, nodesNamed(network, id));
  if (motorConnections(node).length > 0) return node;
  throw new InputError(`${excerpt(network.path, 400)}: no motor traffic crosses junction ${quoted(node.id)}`);
}
