/** The pedestrian crossings of a managed junction. */
import type { CrossingSpec } from '../../../protocol/junction.js';
import { fromCentre } from '../../import/sumo/arms.js';
import type { Edge, Network, Node } from '../../import/sumo/network.js';
import { headOf, type Head } from './head.js';

export interface Crosswalk {
  readonly spec: CrossingSpec;
  readonly edge: Edge;
  /** One for each direction, or one for both. None where people cross when they see fit. */
  readonly heads: readonly Head[];
}

/** SUMO names a crossing for its node. */
export function crossingsAt({ crossings }: Network, { members }: Node): Edge[] {
  return crossings.filter(({ id }) => members.has(id.slice(1, id.lastIndexOf('_c'))));
}

export function crosswalksOf(network: Network, node: Node): Crosswalk[] {
  return crossingsAt(network, node).map((edge) => {
    const [lane] = edge.lanes;
    const shape = fromCentre(node, lane.element.shape('shape'));
    if (shape.length < 2) lane.element.fail('needs a shape of two or more points');
    const prefix = `${edge.id.slice(0, edge.id.lastIndexOf('_c'))}_w`;
    const areas = [...network.edges.values()].filter(({ id }) => id.startsWith(prefix));
    const links = [
      ...edge.connections,
      ...areas.flatMap(({ connections }) => connections.filter(({ to }) => to === lane)),
    ];
    const spec = {
      id: edge.id.slice(-200),
      from: shape[0],
      to: shape[shape.length - 1],
      widthM: Math.max(1.5, Math.min(10, lane.widthM)),
    };
    return { spec, edge, heads: links.flatMap((link) => headOf(link) ?? []) };
  });
}
