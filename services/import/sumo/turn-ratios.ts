/** The shares in which traffic leaves each edge, as jtrrouter reads them, for flows that have no destination. */
import type { Random } from '../../runtime/random.js';
import { weighted } from './definitions.js';
import type { Element } from './element.js';
import { admits, type Edge, type Network } from './network.js';
import { readXml } from './xml.js';

/** Ratios can lead round in circles. */
const MAX_EDGES = 1000;

interface Share {
  readonly beginS: number;
  readonly endS: number;
  readonly to?: Edge;
  readonly weight: number;
  readonly element: Element;
}

export class TurnRatios {
  private readonly shares = new Map<string, Share[]>();
  private readonly sinks = new Set<string>();

  private constructor(private readonly network: Network) {}

  static async read(paths: readonly string[], network: Network): Promise<TurnRatios> {
    const ratios = new TurnRatios(network);
    for (const path of paths) await readXml(path, (element) => ratios.add(element));
    return ratios;
  }

  get isEmpty(): boolean {
    return this.shares.size === 0;
  }

  /** Drives on from `start` until the road ends, or forks with no ratios to say which way. */
  walk(start: Edge, timeS: number, vClass: string, random: Random): { edges: Edge[]; isComplete: boolean } {
    const edges = [start];
    for (let edge = start; edges.length < MAX_EDGES && !this.sinks.has(edge.id); edges.push(edge)) {
      const shares = (this.shares.get(edge.id) ?? []).filter(
        ({ beginS, endS, weight }) => beginS <= timeS && timeS < endS && weight > 0,
      );
      const onward = edge.connections.filter(
        (connection) => admits(connection, vClass) && !/^t$/i.test(connection.element.text('dir') ?? ''),
      );
      const exits = [...new Set(onward.map(({ to }) => to.edge))];
      const choices = shares.map(({ to, weight }) => [to, weight] as const);
      const next = shares.length > 0 ? weighted(choices, shares[0].element)(random) : exits.at(0);
      if (!next || (shares.length === 0 && exits.length > 1))
        return { edges, isComplete: shares.length + exits.length === 0 };
      edge = next;
    }
    return { edges, isComplete: true };
  }

  private add(element: Element, interval?: Element): void {
    const share = (from: string, to: string, holder: Element): void => {
      const shares = this.shares.get(from) ?? [];
      this.shares.set(from, shares);
      shares.push({
        beginS: interval?.time('begin') ?? 0,
        endS: interval?.time('end') ?? Infinity,
        to: this.network.edges.get(to),
        weight: holder.number('probability') ?? holder.number('count') ?? holder.fail('has no "probability"'),
        element: holder,
      });
    };
    if (element.name === 'interval') element.children.forEach((child) => this.add(child, element));
    if (element.name === 'sink') element.list('edges').forEach((id) => this.sinks.add(id));
    if (element.name === 'edgeRelation') share(element.required('from'), element.required('to'), element);
    if (element.name === 'fromEdge')
      for (const exit of element.all('toEdge')) share(element.required('id'), exit.required('id'), exit);
  }
}
