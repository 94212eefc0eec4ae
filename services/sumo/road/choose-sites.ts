/** Decides which junctions of a network PAIM takes charge of. */
import { ID_PATTERN } from '../../../protocol/limits.js';
import { DEFAULT_JUNCTION_ID } from '../../../protocol/topics.js';
import { merged, nodesWith, signalsOf } from '../../import/sumo/clusters.js';
import { motorConnections } from '../../import/sumo/choose.js';
import type { Network, Node } from '../../import/sumo/network.js';
import { InputError } from '../../runtime/errors.js';
import { excerpt, listed, quoted } from '../../scenario/files/wording.js';
import { vehicleConnections } from './site.js';

function signalised({ nodes }: Network): Node[] {
  return [...nodes.values()].filter((node) => node.signalised && motorConnections(node).length > 0);
}

/** `ids` name nodes or traffic lights. Without them, every signalised node is taken. */
export function nodesNamed(network: Network, ids: readonly string[] | undefined): Node[] {
  const all = signalised(network);
  const file = excerpt(network.path, 400);
  if (!ids && all.length === 0)
    throw new InputError(`${file} has no signalised junction; name one to manage with --junction ID`);
  return (
    ids?.flatMap((id) => {
      const node = network.nodes.get(id);
      const found = node ? [node] : all.filter((each) => signalsOf(each).includes(id));
      if (node && motorConnections(node).length === 0)
        throw new InputError(`${file}: no motor traffic crosses junction ${quoted(id)}`);
      if (found.length > 0) return found;
      const known = all.length > 0 ? `; its signalised ones are ${listed(all.map((each) => each.id))}` : '';
      throw new InputError(`${file} has no junction ${quoted(id)}${known}`);
    }) ?? all
  );
}

/** A traffic light is taken over whole, so a node brings along every other that shares a light with it. */
export function groupsOf(network: Network, named: readonly Node[]): Node[][][] {
  const all = signalised(network);
  const seen = new Set<Node>();
  const groups: Node[][][] = [];
  for (const start of named) {
    const junctions: Node[][] = [];
    const queue = [start];
    for (const node of queue) {
      if (seen.has(node)) continue;
      const members = nodesWith(network, node);
      for (const member of members) seen.add(member);
      junctions.push(members);
      const signals = members.flatMap(signalsOf);
      queue.push(...all.filter((other) => signalsOf(other).some((signal) => signals.includes(signal))));
    }
    if (junctions.length > 0) groups.push(junctions);
  }
  return groups;
}

/** The nodes at which traffic enters a junction with no signal to hold it. */
export function unsignalled(network: Network, members: readonly Node[]): Node[] {
  const entries = vehicleConnections(merged(network, members)).map(({ from }) => from.edge.to);
  return members.filter((node) => !node.signalised && entries.includes(node.id));
}

/** What a junction is called on the broker. A lone one has the name that every other command assumes. */
export function topicIds(ids: readonly string[]): string[] {
  if (ids.length === 1) return [DEFAULT_JUNCTION_ID];
  const plain = ids.map((id) => id.replace(/[^\w-]/g, '_').slice(0, 56));
  return plain.map((id, i) => (ID_PATTERN.test(id) && plain.indexOf(id) === i ? id : `j${i + 1}_${id}`));
}
