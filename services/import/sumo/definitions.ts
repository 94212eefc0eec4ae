/** What vehicles refer to by id: types, routes, distributions of either, stops and districts. */
import type { Random } from '../../runtime/random.js';
import { quoted } from '../../scenario/files/wording.js';
import { parseNumber, type Element } from './element.js';
import { defaultType, readType, type VehicleType } from './vehicle-types.js';
import { readXml } from './xml.js';

export const STOP_KINDS = ['busStop', 'trainStop', 'containerStop', 'chargingStation', 'parkingArea'];
const MAX_NESTING = 8;

const BUILT_IN_TYPES = new Map([
  ['DEFAULT_VEHTYPE', defaultType('passenger')],
  ['DEFAULT_TAXITYPE', defaultType('taxi')],
  ['DEFAULT_BIKETYPE', defaultType('bicycle')],
  ['DEFAULT_RAILTYPE', defaultType('rail')],
  ['DEFAULT_PEDTYPE', defaultType('pedestrian')],
]);

export type Draw<Value> = (random: Random) => Value;

export function weighted<Value>(choices: readonly (readonly [Value, number])[], owner: Element): Draw<Value> {
  let total = 0;
  const bounds = choices.map(([, weight]) => (total += weight));
  if (total <= 0) owner.fail('has no member with a probability above 0');
  return (random) => {
    const at = random() * total;
    return choices[bounds.findIndex((bound) => at < bound)][0];
  };
}

export class Definitions {
  private readonly elements = new Map<string, Element>();
  private readonly types = new Map<Element, Draw<VehicleType>>();
  private readonly routes = new WeakMap<Element, Draw<Element>>();

  /** Read before any vehicle, so the order of the files does not matter. */
  static async read(paths: readonly string[]): Promise<Definitions> {
    const definitions = new Definitions();
    for (const path of paths) await readXml(path, (element) => definitions.add(element));
    return definitions;
  }

  find(kind: string, id: string): Element | undefined {
    return this.elements.get(`${kind} ${id}`);
  }

  typeFor(user: Element, id: string, depth = 0): Draw<VehicleType> {
    const builtIn = BUILT_IN_TYPES.get(id);
    if (builtIn && !this.find('vType', id)) return () => builtIn;
    return this.typeOf(this.get(user, 'vType', id), depth);
  }

  /** The <route> for a vehicle or flow, unless it is a trip that has yet to be routed. */
  routeFor(user: Element): Draw<Element> | undefined {
    const id = user.text('route');
    const own = user.children.find(({ name }) => name === 'route' || name === 'routeDistribution');
    const route = id === undefined ? own : this.get(user, 'route', id);
    return route && this.routeOf(route, 0);
  }

  private add(element: Element): void {
    const kind = element.name.replace(/Distribution$/, '').replace('trainStop', 'busStop');
    if (kind === 'interval' || element.name.endsWith('Distribution')) {
      for (const child of element.children) this.add(child);
    }
    const id = ['vType', 'route', 'taz', ...STOP_KINDS].includes(kind) ? element.text('id') : undefined;
    // A member that refers to a route may repeat its id, and must not take its place.
    if (id === undefined || (kind === 'route' && element.text('refId'))) return;
    this.elements.set(`${kind} ${id}`, element);
  }

  private get(user: Element, kind: string, id: string): Element {
    const reason = `uses ${kind} ${quoted(id)}, which no file defines; name the file that does as well`;
    return this.find(kind, id) ?? user.fail(reason);
  }

  /** Members are children, or are listed by id in an attribute. */
  private members(distribution: Element, kind: string): [Element, number][] {
    const weights = distribution.list('probabilities').map((text) => {
      const weight = parseNumber(text) ?? -1;
      return weight >= 0 ? weight : distribution.fail(`has the probability ${quoted(text)}`);
    });
    const named = distribution.list(`${kind}s`).map((id) => this.get(distribution, kind, id));
    return [...named, ...distribution.all(kind)].map((member, i) => [
      member,
      (i < named.length ? weights[i] : undefined) ?? member.number('probability') ?? 1,
    ]);
  }

  private mixOf<Value>(
    distribution: Element,
    kind: string,
    of: (member: Element) => Draw<Value>,
  ): Draw<Value> {
    const choices = this.members(distribution, kind).map(([member, weight]) => [of(member), weight] as const);
    const choose = weighted(choices, distribution);
    return (random) => choose(random)(random);
  }

  private typeOf(element: Element, depth: number): Draw<VehicleType> {
    if (depth > MAX_NESTING) element.fail('refers to itself');
    let draw = this.types.get(element);
    if (draw) return draw;
    if (element.name === 'vType') {
      const parentId = element.text('refId');
      const type = readType(
        element,
        parentId ? this.typeFor(element, parentId, depth + 1)(() => 0) : undefined,
      );
      draw = () => type;
    } else {
      draw = this.mixOf(element, 'vType', (member) => this.typeOf(member, depth + 1));
    }
    this.types.set(element, draw);
    return draw;
  }

  private routeOf(element: Element, depth: number): Draw<Element> {
    if (depth > MAX_NESTING) element.fail('refers to itself');
    const id = element.text('refId');
    if (id !== undefined) return this.routeOf(this.get(element, 'route', id), depth + 1);
    if (element.name === 'route') return () => element;
    const draw =
      this.routes.get(element) ?? this.mixOf(element, 'route', (member) => this.routeOf(member, depth + 1));
    this.routes.set(element, draw);
    return draw;
  }
}
