/** The quickest routes on an empty network, which is how SUMO routes a trip before it knows of traffic. */
import { admits, internalLanes, type Connection, type Edge } from './network.js';

/** Each search tree has an entry for every edge, so only the latest are kept. */
const MAX_CACHED_EDGES = 4_000_000;

/** What SUMO's routers add, by default, for each place where a vehicle must give way. */
const GIVE_WAY_PENALTY_S = 1.5;

interface Reached {
  readonly edge: Edge;
  readonly timeS: number;
  readonly previous?: Reached;
}

function fastestMps(edge: Edge): number {
  return Math.max(0.1, ...edge.lanes.map(({ speedMps }) => speedMps));
}

/** The time at the speed limits from the start of one edge to the start of the next. */
export function stepTimeS(from: Edge, to: Edge): number {
  const connection = from.connections.find((one) => one.to.edge === to);
  const inside = connection ? internalLanes(connection) : [];
  const insideS = inside.reduce((sum, { lengthM, speedMps }) => sum + lengthM / Math.max(0.1, speedMps), 0);
  return from.lanes[0].lengthM / fastestMps(from) + insideS;
}

/** A vehicle may give way at the stop line, and again inside the junction. */
function penaltyS(connection: Connection): number {
  const inside = internalLanes(connection).flatMap((lane) =>
    lane.edge.connections.filter(({ from }) => from === lane),
  );
  const minor = [connection, ...inside].filter(
    ({ element, via }) => via && /^[m=sw]$/.test(element.text('state') ?? ''),
  );
  return minor.length * GIVE_WAY_PENALTY_S;
}

/** A binary heap by time. */
class Frontier {
  private readonly heap: Reached[] = [];

  push(item: Reached): void {
    let i = this.heap.length;
    for (; i > 0 && this.heap[(i - 1) >> 1].timeS > item.timeS; i = (i - 1) >> 1) {
      this.heap[i] = this.heap[(i - 1) >> 1];
    }
    this.heap[i] = item;
  }

  pop(): Reached | undefined {
    const { heap } = this;
    const [first, last] = [heap[0], heap.pop()];
    if (!last || heap.length === 0) return last;
    let i = 0;
    for (let child = 1; child < heap.length; child = 2 * i + 1) {
      if (child + 1 < heap.length && heap[child + 1].timeS < heap[child].timeS) child++;
      if (heap[child].timeS >= last.timeS) break;
      heap[i] = heap[child];
      i = child;
    }
    heap[i] = last;
    return first;
  }
}

/** Dijkstra's search, which stops at its target and resumes for the next trip from the same place. */
interface Search {
  readonly settled: Map<Edge, Reached>;
  readonly frontier: Frontier;
}

/** Routes for one vClass. */
export class Router {
  private readonly steps = new Map<Edge, { to: Edge; timeS: number }[]>();
  private readonly searches = new Map<string, Search>();
  private cachedEdges = 0;

  constructor(private readonly vClass: string) {}

  /** From the best of `sources` to the best of `targets`, both included. */
  route(sources: readonly Edge[], targets: readonly Edge[]): Edge[] | undefined {
    const { settled, frontier } = this.searchFrom(sources);
    let [found]: (Reached | undefined)[] = targets
      .flatMap((edge) => settled.get(edge) ?? [])
      .sort((a, b) => a.timeS - b.timeS);
    while (!found) {
      const next = frontier.pop();
      if (!next) return undefined;
      if (settled.has(next.edge)) continue;
      settled.set(next.edge, next);
      this.cachedEdges++;
      for (const { to, timeS } of this.stepsFrom(next.edge)) {
        if (!settled.has(to)) frontier.push({ edge: to, timeS: next.timeS + timeS, previous: next });
      }
      if (targets.includes(next.edge)) found = next;
    }
    const edges: Edge[] = [];
    for (let at: Reached | undefined = found; at; at = at.previous) edges.push(at.edge);
    return edges.reverse();
  }

  private searchFrom(sources: readonly Edge[]): Search {
    if (this.cachedEdges > MAX_CACHED_EDGES) {
      this.searches.clear();
      this.cachedEdges = 0;
    }
    const key = sources.map(({ id }) => id).join(' ');
    let search = this.searches.get(key);
    if (!search) {
      search = { settled: new Map(), frontier: new Frontier() };
      for (const edge of sources) search.frontier.push({ edge, timeS: 0 });
      this.searches.set(key, search);
    }
    return search;
  }

  private stepsFrom(edge: Edge): { to: Edge; timeS: number }[] {
    let steps = this.steps.get(edge);
    if (!steps) {
      const open = edge.connections.filter((connection) => admits(connection, this.vClass));
      steps = open.map((connection) => ({
        to: connection.to.edge,
        timeS: stepTimeS(edge, connection.to.edge) + penaltyS(connection),
      }));
      this.steps.set(edge, steps);
    }
    return steps;
  }
}
