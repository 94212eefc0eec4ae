/** Follows a vehicle through the network to find where, and how soon, it crosses the chosen junction. */
import { STOP_KINDS, type Definitions } from './definitions.js';
import type { Element } from './element.js';
import type { Edge, Network, Node } from './network.js';
import { Router, stepTimeS } from './router.js';

const MAX_ROUTE_EDGES = 1_000_000;
const UNKNOWN_PLACE = 'vehicles that name an edge, district or stop that the files do not have';

export interface Passage {
  readonly from: Edge;
  readonly to: Edge;
  /** From its departure to the start of `from`, at the speed limits. */
  readonly afterS: number;
}

/** Its passages, or why it has to be left out. */
export type Journey = readonly Passage[] | string;

export class Journeys {
  private readonly routers = new Map<string, Router>();
  private readonly known = new WeakMap<Element, Journey>();

  constructor(
    private readonly network: Network,
    private readonly node: Node,
    private readonly definitions: Definitions,
  ) {}

  along(route: Element, vehicle: Element): Journey {
    const index = (key: string): number | undefined =>
      vehicle.text(key) === 'random' ? undefined : vehicle.number(key);
    const [first, last] = [index('departEdge'), index('arrivalEdge')];
    const whole = first === undefined && last === undefined;
    const known = whole ? this.known.get(route) : undefined;
    if (known) return known;

    const lap = route.list('edges').map((id) => this.network.edges.get(id));
    if (lap.length === 0) route.fail('has no "edges"');
    const laps = Math.floor(route.number('repeat') ?? 0) + 1;
    if (laps * lap.length > MAX_ROUTE_EDGES) route.fail(`runs over more than ${MAX_ROUTE_EDGES} edges`);
    const edges = Array.from({ length: laps }, () => lap)
      .flat()
      .slice(first, (last ?? Infinity) + 1);
    const journey = edges.every((edge) => edge !== undefined) ? this.passagesOf(edges) : UNKNOWN_PLACE;
    if (whole) this.known.set(route, journey);
    return journey;
  }

  routed(trip: Element, vClass: string): Journey {
    if (['fromXY', 'toXY', 'fromLonLat', 'toLonLat'].some((key) => trip.text(key))) {
      return 'trips between coordinates (route them with duarouter first)';
    }
    const vias = trip.list('via').map((id) => this.edgeNamed(id));
    const stops = trip.all('stop').map((stop) => this.edgeOfStop(stop));
    const viaJunctions = trip.list('viaJunctions').map((id) => this.network.nodes.get(id)?.incoming ?? []);
    const between = [vias, viaJunctions, stops].find((list) => list.length > 0) ?? [];
    const [from, to] = [this.endOf(trip, 'from'), this.endOf(trip, 'to')];
    const places = [from, ...between, to].filter((place) => place !== undefined);
    if (places.length < 2) return 'trips with no origin or no destination';
    if (places.some((place) => place.length === 0)) return UNKNOWN_PLACE;

    const router = this.routers.get(vClass) ?? new Router(vClass);
    this.routers.set(vClass, router);
    let edges: Edge[] = [];
    for (const place of places.slice(1)) {
      const leg = router.route(edges.length > 0 ? edges.slice(-1) : places[0], place);
      if (!leg) return 'trips with no route through the network';
      edges = edges.slice(0, -1).concat(leg);
    }
    return this.passagesOf(edges);
  }

  private passagesOf(route: readonly Edge[]): Passage[] {
    // Routes saved from a run may list the edges inside junctions as well.
    const edges = route.filter(({ from }) => from !== undefined);
    const last = edges.findLastIndex((edge, i) => edge.to === this.node.id && i + 1 < edges.length);
    const passages: Passage[] = [];
    let afterS = 0;
    for (let i = 0; i <= last; i++) {
      if (edges[i].to === this.node.id) passages.push({ from: edges[i], to: edges[i + 1], afterS });
      afterS += stepTimeS(edges[i], edges[i + 1]);
    }
    return passages;
  }

  private edgeNamed(id: string | undefined): Edge[] {
    const edge = this.network.edges.get(id ?? '');
    return edge ? [edge] : [];
  }

  private edgeOfStop(stop: Element): Edge[] {
    const [site = stop] = STOP_KINDS.flatMap(
      (kind) => this.definitions.find(kind.replace('trainStop', 'busStop'), stop.text(kind) ?? '') ?? [],
    );
    return this.edgeNamed(site.text('edge') ?? this.network.lanes.get(site.text('lane') ?? '')?.edge.id);
  }

  /** The edges that a trip may start or end on, if it says. */
  private endOf(trip: Element, end: 'from' | 'to'): Edge[] | undefined {
    if (trip.text(end)) return this.edgeNamed(trip.text(end));
    const id = trip.text(`${end}Taz`) ?? trip.text(`${end}Junction`);
    if (id === undefined) return undefined;
    const district = trip.text(`${end}Taz`) ? this.definitions.find('taz', id) : undefined;
    if (!district) return this.network.nodes.get(id)?.[end === 'from' ? 'outgoing' : 'incoming'] ?? [];
    // As in SUMO itself, the quickest of a district's edges is taken; their weights are for od2trips.
    const gates = district.all(end === 'from' ? 'tazSource' : 'tazSink').map((gate) => gate.required('id'));
    return [...district.list('edges'), ...gates].flatMap((edge) => this.edgeNamed(edge));
  }
}
