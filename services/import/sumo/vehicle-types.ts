/** SUMO's vTypes, and how they are grouped into the few classes that a junction admits. */
import { vehicleClassSchema } from '../../../protocol/junction.js';
import { DEFAULT_CLASSES } from '../../scenario/defaults.js';
import type { Scenario } from '../../scenario/schema.js';
import type { Element } from './element.js';
import type { Tally } from './tally.js';

type Base = 'car' | 'van' | 'bus' | 'truck' | 'emergency';

interface Body {
  readonly base: Base;
  readonly lengthM: number;
  readonly widthM: number;
  readonly accelerationMps2: number;
}

export interface VehicleType extends Body {
  readonly vClass: string;
  readonly maxSpeedMps: number;
  /** Multiplies the number of its vehicles. */
  readonly scale: number;
}

const CAR: Body = { base: 'car', lengthM: 5, widthM: 1.8, accelerationMps2: 2.6 };

/** What SUMO assumes for each vClass. Those not listed are cars. */
const BODIES = new Map<string, Body>([
  ['delivery', { base: 'van', lengthM: 6.5, widthM: 2.16, accelerationMps2: 2.6 }],
  ['emergency', { base: 'emergency', lengthM: 6.5, widthM: 2.16, accelerationMps2: 2.6 }],
  ['truck', { base: 'truck', lengthM: 7.1, widthM: 2.4, accelerationMps2: 1.3 }],
  ['trailer', { base: 'truck', lengthM: 16.5, widthM: 2.55, accelerationMps2: 1.1 }],
  ['bus', { base: 'bus', lengthM: 12, widthM: 2.5, accelerationMps2: 1.2 }],
  ['coach', { base: 'bus', lengthM: 14, widthM: 2.6, accelerationMps2: 2 }],
  ['motorcycle', { base: 'car', lengthM: 2.2, widthM: 0.9, accelerationMps2: 6 }],
  ['moped', { base: 'car', lengthM: 2.1, widthM: 0.8, accelerationMps2: 1.1 }],
]);

const OLD_NAMES = new Map([
  ['public_transport', 'bus'],
  ['public_emergency', 'emergency'],
  ['public_authority', 'authority'],
  ['public_army', 'army'],
  ['transport', 'truck'],
  ['lightrail', 'tram'],
  ['cityrail', 'rail_urban'],
  ['rail_slow', 'rail'],
]);

export const MOTOR_CLASSES: readonly string[] = [
  ...['passenger', 'private', 'taxi', 'hov', 'vip', 'authority', 'army', 'evehicle', 'custom1', 'custom2'],
  ...BODIES.keys(),
];

/** The manager's work grows with the square of the classes, so this stays well below the protocol's limit. */
const MAX_GROUPS = 8;
/** Bodies this alike, by `unlikeness`, share a class even when there is room for another. */
const ALIKE = 0.15;
/** The most that the vehicle model's engine is built for. */
const MAX_ACCELERATION_MPS2 = 2.5;
const { lengthM: LENGTH, widthM: WIDTH, accelerationMps2: ACCELERATION } = vehicleClassSchema.shape;

export function defaultType(vClass: string): VehicleType {
  return { ...(BODIES.get(vClass) ?? CAR), vClass, maxSpeedMps: Infinity, scale: 1 };
}

export function readType(element: Element, parent?: VehicleType): VehicleType {
  const named = element.text('vClass');
  const start = named ? defaultType(OLD_NAMES.get(named) ?? named) : (parent ?? defaultType('passenger'));
  // Older files keep the acceleration on a child that names the car-following model.
  const model = element.children.find(({ name }) => name.startsWith('carFollowing'));
  return {
    base: start.base,
    vClass: start.vClass,
    lengthM: element.number('length') ?? start.lengthM,
    widthM: element.number('width') ?? start.widthM,
    accelerationMps2: element.number('accel') ?? model?.number('accel') ?? start.accelerationMps2,
    maxSpeedMps: element.number('maxSpeed') ?? start.maxSpeedMps,
    scale: element.number('scale') ?? 1,
  };
}

/** Why vehicles of a type cannot be imported, if they cannot. */
export function refusalOf({ vClass, lengthM, widthM }: VehicleType): string | undefined {
  if (vClass === 'bicycle' || vClass === 'scooter') return 'bicycles and scooters';
  if (vClass !== 'ignoring' && !MOTOR_CLASSES.includes(vClass))
    return 'trams, trains and other non-road vehicles';
  if (lengthM <= (LENGTH.maxValue as number) && widthM <= (WIDTH.maxValue as number)) return undefined;
  return `vehicles over ${LENGTH.maxValue} m long or ${WIDTH.maxValue} m wide`;
}

/** Many files give a lorry its length and no vClass. Its mass should still be a lorry's. */
function bodyOf({ base, lengthM, widthM, accelerationMps2 }: VehicleType): Body {
  const bySize = lengthM > 7.5 ? 'truck' : lengthM > 6 ? 'van' : 'car';
  return {
    base: base === 'car' ? bySize : base,
    lengthM: Math.max(lengthM, LENGTH.minValue as number),
    widthM: Math.max(widthM, WIDTH.minValue as number),
    accelerationMps2: Math.max(
      Math.min(accelerationMps2, MAX_ACCELERATION_MPS2),
      ACCELERATION.minValue as number,
    ),
  };
}

function unlikeness(a: Body, b: Body): number {
  if (a.base !== b.base) return Infinity;
  const apart = (key: 'lengthM' | 'widthM' | 'accelerationMps2'): number =>
    Math.abs(Math.log(a[key] / b[key]));
  return Math.max(apart('lengthM'), apart('widthM'), apart('accelerationMps2') / 2);
}

interface Group {
  readonly seed: Body;
  readonly members: VehicleType[];
}

/** Each type joins the first group whose founder is near enough. The commonest types found the groups. */
function groupsWithin(types: readonly VehicleType[], reach: number): Group[] {
  const groups: Group[] = [];
  for (const type of types) {
    const body = bodyOf(type);
    const group = groups.find(({ seed }) => unlikeness(seed, body) <= reach);
    if (group) group.members.push(type);
    else groups.push({ seed: body, members: [type] });
    if (groups.length > MAX_GROUPS) return groupsWithin(types, reach * 1.3);
  }
  return groups;
}

export interface Classes {
  readonly settings: NonNullable<Scenario['classes']>;
  readonly names: ReadonlyMap<VehicleType, string>;
}

/** A class is as long, as wide and as slow as the worst of its members. `counts` holds vehicles by type. */
export function groupTypes(counts: ReadonlyMap<VehicleType, number>, changed: Tally): Classes {
  const settings: Classes['settings'] = {};
  const names = new Map<VehicleType, string>();
  const commonestFirst = [...counts].sort(([, a], [, b]) => b - a).map(([type]) => type);
  for (const { seed, members } of groupsWithin(commonestFirst, ALIKE)) {
    const body = members.map(bodyOf).reduce((a, b) => ({
      base: a.base,
      lengthM: Math.max(a.lengthM, b.lengthM),
      widthM: Math.max(a.widthM, b.widthM),
      accelerationMps2: Math.min(a.accelerationMps2, b.accelerationMps2),
    }));
    const siblings = Object.values(settings).filter(({ base }) => base === seed.base).length;
    const name = siblings === 0 ? seed.base : `${seed.base}-${siblings + 1}`;
    // SUMO's masses serve only its emission models and are mostly unset, so mass follows the footprint.
    const [usual] = DEFAULT_CLASSES.filter((vehicleClass) => vehicleClass.name === seed.base);
    const massKg = (usual.massKg * body.lengthM * body.widthM) / (usual.lengthM * usual.widthM);
    settings[name] = { ...body, massKg: Math.round(massKg / 10) * 10 };
    for (const type of members) {
      names.set(type, name);
      const count = counts.get(type) ?? 0;
      const enlarged = type.lengthM < body.lengthM || type.widthM < body.widthM;
      if (enlarged) changed.add('vehicles given the larger body of their class', count);
      if (type.accelerationMps2 === body.accelerationMps2) continue;
      changed.add('vehicles given the acceleration of their class', count);
    }
  }
  return { settings, names };
}
