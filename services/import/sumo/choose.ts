/** Picks the junction to import, and the connections across it that motor traffic uses. */
import { InputError } from '../../runtime/errors.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';
import { admits, type Connection, type Network, type Node } from './network.js';
import { MOTOR_CLASSES } from './vehicle-types.js';

const MOST_LISTED = 50;

export function motorConnections({ incoming }: Node): Connection[] {
  return incoming
    .flatMap((edge) => edge.connections)
    .filter((connection) => MOTOR_CLASSES.some((vClass) => admits(connection, vClass)));
}

function roadsAt(node: Node): number {
  return new Set(motorConnections(node).flatMap(({ from, to }) => [from.edge.from, to.edge.to])).size;
}

/** Largest first, as the junction worth studying is seldom a small one. */
function listing(nodes: readonly Node[]): string {
  const rows = nodes
    .map((node) => ({ node, lanes: new Set(motorConnections(node).map(({ from }) => from)).size }))
    .sort((a, b) => b.lanes - a.lanes)
    .slice(0, MOST_LISTED)
    .map(({ node, lanes }) => {
      const size = `${roadsAt(node)} arms, ${lanes} lanes in`;
      return `\n  ${excerpt(node.id, 1000)}  (${size}, at ${node.x.toFixed(0)},${node.y.toFixed(0)})`;
    });
  return rows.join('') + (nodes.length > MOST_LISTED ? `\n  and ${nodes.length - MOST_LISTED} more` : '');
}

/** `id` may also name a traffic light, which is what SUMO's signal tools show. */
export function chooseJunction(network: Network, id?: string): Node {
  const file = excerpt(network.path, 400);
  const driven = [...network.nodes.values()].filter((node) => motorConnections(node).length > 0);
  const signalised = driven.filter((node) => node.signalised);
  const candidates = signalised.length > 0 ? signalised : driven.filter((node) => roadsAt(node) > 2);
  const kind = signalised.length > 0 ? 'signalised junctions' : 'junctions';
  if (id === undefined) {
    if (candidates.length === 1) return candidates[0];
    if (candidates.length === 0) throw new InputError(`${file} has no junction where motor roads meet`);
    throw new InputError(
      `${file} has ${candidates.length} ${kind}; choose one with --junction ID:${listing(candidates)}`,
    );
  }

  const named = network.nodes.get(id);
  if (named && driven.includes(named)) return named;
  if (named) throw new InputError(`${file}: no motor traffic crosses junction ${quoted(id)}`);
  const controlled = driven.filter((node) =>
    motorConnections(node).some(({ element }) => element.text('tl') === id),
  );
  if (controlled.length === 1) return controlled[0];
  if (controlled.length > 1) {
    throw new InputError(
      `${file}: traffic light ${quoted(id)} controls several junctions; choose one, or join them with ` +
        `netconvert --junctions.join:${listing(controlled)}`,
    );
  }
  throw new InputError(`${file} has no junction ${quoted(id)}; its ${kind} are:${listing(candidates)}`);
}
