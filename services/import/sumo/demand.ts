/** Reads vehicles, trips and flows, and keeps each crossing of the chosen junction. */
import { seededRandom } from '../../runtime/random.js';
import { MAX_ARRIVALS } from '../../scenario/limits.js';
import { Definitions } from './definitions.js';
import { countBefore, departuresOf, readFlow, type Window } from './departures.js';
import type { Element } from './element.js';
import type { Inputs } from './inputs.js';
import { Journeys, type Journey } from './journeys.js';
import type { Edge, Network, Node } from './network.js';
import type { Notes } from './tally.js';
import { TurnRatios } from './turn-ratios.js';
import { MOTOR_CLASSES, refusalOf, type VehicleType } from './vehicle-types.js';
import { readXml } from './xml.js';

/** In the whole network, whether or not they cross the junction. */
export const MAX_DEPARTURES = 10_000_000;

const OUTSIDE = 'vehicles that depart outside the time window';
const NARROW = 'choose a shorter time with --begin and --end';

export interface Crossing {
  readonly id: string;
  /** When it reaches the start of `from`, on SUMO's clock. */
  readonly timeS: number;
  readonly from: Edge;
  readonly to: Edge;
  readonly type: VehicleType;
}

export interface DemandSettings {
  readonly window: Window;
  readonly seed: number;
}

class DemandReader {
  readonly crossings: Crossing[] = [];
  private departures = 0;
  /** The fraction of a vehicle owed to each type by scaling. */
  private readonly owed = new Map<VehicleType, number>();

  constructor(
    private readonly inputs: Inputs,
    private readonly settings: DemandSettings,
    private readonly definitions: Definitions,
    private readonly journeys: Journeys,
    private readonly notes: Notes,
  ) {}

  read(element: Element, defaults: Partial<Window> = this.inputs): void {
    const { leftOut, unobeyed } = this.notes;
    const drives = element
      .all('personTrip')
      .some((trip) => trip.list('modes').includes('car') || trip.text('vTypes'));
    if (drives)
      return unobeyed.add('persons who may drive (route them with duarouter first)', 1, element.place);
    switch (element.name) {
      case 'interval': {
        const interval = {
          beginS: element.time('begin') ?? defaults.beginS,
          endS: element.time('end') ?? defaults.endS,
        };
        return element.children.forEach((child) => this.read(child, interval));
      }
      case 'vehicle':
      case 'trip':
        return this.readVehicle(element);
      case 'flow':
        return this.readFlow(element, defaults);
      case 'person':
      case 'container':
        return leftOut.add(`${element.name}s`);
      case 'personFlow':
      case 'containerFlow':
        return leftOut.add(`${element.name.replace('Flow', '')} flows`);
      case 'calibrator':
      case 'rerouter':
        return unobeyed.add(`<${element.name}> elements`, 1, element.place);
      case 'variableSpeedSign':
        return leftOut.add(`<${element.name}> elements`, 1, element.place);
    }
  }

  private readVehicle(element: Element): void {
    const depart = element.required('depart');
    if (/^(triggered|containerTriggered|split)$/.test(depart)) {
      return this.notes.lost.add('vehicles that wait for a trigger to depart', 1, element.place);
    }
    const atStart = depart === 'begin' || depart === 'now';
    const timeS = (atStart ? this.inputs.beginS : element.time('depart')) ?? 0;
    this.expect(element, 1);
    this.sender(element)(element.text('id') ?? `trip${this.departures}`, timeS);
  }

  private readFlow(element: Element, defaults: Partial<Window>): void {
    const id = element.required('id');
    const flow = readFlow(element, defaults);
    const { window, seed } = this.settings;
    const count = countBefore(flow, window.endS);
    this.expect(element, count);
    this.notes.leftOut.add(OUTSIDE, countBefore(flow, Infinity) - count);
    const send = this.sender(element);
    let i = 0;
    for (const timeS of departuresOf(flow, window.endS, seededRandom(seed, `times of ${id}`))) {
      send(`${id}.${i++}`, timeS);
    }
  }

  private expect(element: Element, count: number): void {
    this.departures += count * Math.max(1, this.inputs.scale);
    if (this.departures <= MAX_DEPARTURES) return;
    element.fail(`takes the files past the limit of ${MAX_DEPARTURES} vehicles; ${NARROW}`);
  }

  /** Sends off the vehicles of one element, drawing a type and a route for each. */
  private sender(element: Element): (id: string, timeS: number) => void {
    const { window, seed } = this.settings;
    const random = seededRandom(seed, `choices of ${element.text('id') ?? this.departures}`);
    const drawType = this.definitions.typeFor(element, element.text('type') ?? 'DEFAULT_VEHTYPE');
    const drawRoute = this.definitions.routeFor(element);
    const routed = new Map<string, Journey>();
    const wanders = !drawRoute && this.journeys.wanders(element);
    const tripOf = (id: string, timeS: number, { vClass }: VehicleType): Journey => {
      if (wanders)
        return this.journeys.wandered(element, vClass, timeS, seededRandom(seed, `turns of ${id}`));
      const journey = routed.get(vClass) ?? this.journeys.routed(element, vClass);
      routed.set(vClass, journey);
      return journey;
    };
    return (id, timeS) => {
      // Drawn first, so that a window does not change the vehicles inside it.
      const [type, route] = [drawType(random), drawRoute?.(random)];
      if (timeS < window.beginS || timeS >= window.endS) return this.notes.leftOut.add(OUTSIDE);
      const refusal = refusalOf(type);
      if (refusal && !MOTOR_CLASSES.includes(type.vClass)) return this.notes.leftOut.add(refusal);
      const journey = route ? this.journeys.along(route, element) : tripOf(id, timeS, type);
      if (typeof journey === 'string') return this.notes.lost.add(journey, 1, element.place);
      if (journey.length === 0) return this.notes.leftOut.add('vehicles that do not cross the junction');
      if (refusal) return this.notes.lost.add(refusal);

      const copies = this.copiesOf(type);
      if (journey[0].isGuess)
        this.notes.guessed.add('vehicles whose way names edges that the network lacks', copies);
      const stops = element.all('stop').length + (route?.all('stop').length ?? 0);
      if (stops > 0) this.notes.changed.add('vehicles that drive past their stops', copies);
      if (journey.length > 1)
        this.notes.changed.add('vehicles that arrive once for each time they cross', copies);
      if (this.crossings.length + copies * journey.length > MAX_ARRIVALS) {
        element.fail(`takes the junction past the limit of ${MAX_ARRIVALS} vehicles; ${NARROW}`);
      }
      for (let copy = 0; copy < copies; copy++) {
        for (const { from, to, afterS } of journey)
          this.crossings.push({ id, timeS: timeS + afterS, from, to, type });
      }
    };
  }

  private copiesOf(type: VehicleType): number {
    const owed = (this.owed.get(type) ?? 0.5) + this.inputs.scale * type.scale;
    const copies = Math.floor(owed);
    this.owed.set(type, owed - copies);
    if (copies === 0) this.notes.leftOut.add('vehicles dropped by the scale setting');
    this.notes.changed.add('vehicles added by the scale setting', copies - 1);
    return copies;
  }
}

/** In time order. */
export async function readDemand(
  inputs: Inputs,
  { network, node }: { network: Network; node: Node },
  settings: DemandSettings,
  notes: Notes,
): Promise<Crossing[]> {
  const paths = [...inputs.additionalPaths, ...inputs.routePaths];
  const definitions = await Definitions.read(paths);
  const reader = new DemandReader(
    inputs,
    settings,
    definitions,
    new Journeys(
      network,
      node,
      definitions,
      await TurnRatios.read([...inputs.ratioPaths, ...inputs.additionalPaths], network),
    ),
    notes,
  );
  for (const path of paths) await readXml(path, (element) => reader.read(element));
  return reader.crossings.sort((a, b) => a.timeS - b.timeS);
}
