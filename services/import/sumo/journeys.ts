/** Follows a vehicle through the network to find where, and how soon, it crosses the chosen junction. */
import type { Random } from '../../runtime/random.js';
import { STOP_KINDS, type Definitions } from './definitions.js';
import type { Element } from './element.js';
import type { Edge, Network, Node } from './network.js';
import { Router, stepTimeS } from './router.js';
import type { TurnRatios } from './turn-ratios.js';

const MAX_ROUTE_EDGES = 1_000_000;
const UNKNOWN_PLACE = 'vehicles that name an edge, district or stop that the files do not have';
const INSIDE = "vehicles that start or end between the junction's nodes";
const NO_DESTINATION =
  'vehicles with no destination and no turn ratios (name the file of ratios too, or run jtrrouter first)';

export interface Passage {
  readonly from: Edge;
  readonly to: Edge;
  /** From its departure to the start of `from`, at the speed limits. */
  readonly afterS: number;
  /** Part of its way is not in the network, so it may really cross otherwise. */
  readonly isGuess?: boolean;
}

/** Its passages, or why it has to be left out. */
export type Journey = readonly Passage[] | string;

function asGuess(journey: Journey): Journey {
  if (typeof journey === 'string') return journey;
  return journey.length > 0 ? journey.map((passage) => ({ ...passage, isGuess: true })) : UNKNOWN_PLACE;
}

export class Journeys {
  private readonly routers = new Map<string, Router>();
  private readonly known = new WeakMap<Element, Journey>();

  constructor(
    private readonly network: Network,
    private readonly node: Node,
    private readonly definitions: Definitions,
    private readonly ratios: TurnRatios,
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
    const journey = this.mended(edges);
    if (whole) this.known.set(route, journey);
    return journey;
  }

  /** Whether each of its vehicles finds its own way, by turn ratios. */
  wanders(trip: Element): boolean {
    const isOpen = trip.text('from') !== undefined && !trip.text('via') && trip.all('stop').length === 0;
    return isOpen && !['to', 'toTaz', 'toJunction', 'toXY', 'toLonLat'].some((key) => trip.text(key));
  }

  wandered(trip: Element, vClass: string, timeS: number, random: Random): Journey {
    const start = this.edgeNamed(trip.text('from')).at(0);
    if (!start) return UNKNOWN_PLACE;
    if (this.ratios.isEmpty) return NO_DESTINATION;
    const { edges, isComplete } = this.ratios.walk(start, timeS, vClass, random);
    const journey = this.passagesOf(edges);
    return isComplete || (typeof journey !== 'string' && journey.length > 0) ? journey : NO_DESTINATION;
  }

  routed(trip: Element, vClass: string): Journey {
    if (['fromXY', 'toXY', 'fromLonLat', 'toLonLat'].some((key) => trip.text(key))) {
      return 'trips between coordinates (route them with duarouter first)';
    }
    const named = trip.list('via').map((id) => this.edgeNamed(id));
    const vias = named.filter((via) => via.length > 0);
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
    return vias.length < named.length ? asGuess(this.passagesOf(edges)) : this.passagesOf(edges);
  }

  /** Joining nodes removes the edges between them. A route that still names those closes up without them. */
  private mended(route: readonly (Edge | undefined)[]): Journey {
    const known = route.filter((edge) => edge !== undefined);
    const journey = this.passagesOf(known);
    if (known.length === route.length) return journey;
    const roads = known.filter(({ from }) => from !== undefined);
    const { members } = this.node;
    const endsInside =
      (!route[0] && members.has(roads.at(0)?.from ?? '')) ||
      (!route.at(-1) && members.has(roads.at(-1)?.to ?? ''));
    const isClosed = roads.length > 0 && roads.every((edge, i) => i === 0 || roads[i - 1].to === edge.from);
    if (isClosed && !endsInside) return journey;
    return typeof journey === 'string' || journey.length === 0 ? UNKNOWN_PLACE : asGuess(journey);
  }

  private passagesOf(route: readonly Edge[]): Journey {
    // Routes saved from a run may list the edges inside junctions as well.
    const edges = route.filter(({ from }) => from !== undefined);
    const isIn = (id = ''): boolean => this.node.members.has(id);
    const last = edges.findLastIndex(({ from }) => isIn(from));
    const passages: Passage[] = [];
    let entry: Omit<Passage, 'to'> | undefined;
    let afterS = 0;
    for (let i = 0; i <= last; i++) {
      const edge = edges[i];
      const isInside = this.node.members.size > 1 && isIn(edge.from) && isIn(edge.to);
      if (entry && !isInside) passages.push({ ...entry, to: edge });
      if (!isInside) entry = isIn(edge.to) ? { from: edge, afterS } : undefined;
      if (i < last) afterS += stepTimeS(edge, edges[i + 1]);
    }
    const touches = this.node.members.size > 1 && edges.some(({ from, to }) => isIn(from) && isIn(to));
    return passages.length === 0 && touches ? INSIDE : passages;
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
