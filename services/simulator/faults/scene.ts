/**
 * A scene is one faulty run, written out in full: the junction, each vehicle and its true body, each person, and each
 * fault with its time and victim. Nothing in it is left to be drawn, so it stays the same case when the draws change.
 */
import * as z from 'zod';
import { TICK_S } from '../../../protocol/limits.js';
import { InputError } from '../../runtime/errors.js';
import { checkScenario } from '../../scenario/check.js';
import { LONGEST_DELAY_MS } from '../../scenario/limits.js';
import { listedArrivalSchema, type Scenario } from '../../scenario/schema.js';
import { inPlace, validate } from '../../scenario/validate.js';
import { MISHAPS } from './mishaps.js';

const LONGEST_S = 3600;
const MOST_ITEMS = 2000;

const name = z.string().min(1).max(200);
const time = z.number().min(0).max(LONGEST_S);
const share = z.number().min(0).max(1);
const delay = z.number().min(0).max(LONGEST_DELAY_MS);
const offset = z.number().min(-1e10).max(1e10);
const factor = z.number().min(0).max(3);
/** Its offset from true time in seconds, and its drift. */
const clock = z.tuple([offset, z.number().min(-0.01).max(0.01)]);
/** A process: a vehicle's id, `fleet:ID`, `host:N` or `roadside`. */
const of = name;

const vehicleSchema = listedArrivalSchema.extend({
  id: name,
  /** No fleet vouches for it, and its body is measured. */
  real: z.boolean().optional(),
  clock: clock.optional(),
  /** Its true acceleration lag, dead time and steering lag, over those that it declares. */
  lags: z.tuple([factor, factor, factor]).optional(),
  /** How much of the steering its watchdog holds, if that only brakes. Without this it keeps to its path. */
  wheel: share.optional(),
});

function fault<Kind extends string, Shape extends z.ZodRawShape>(
  kind: Kind,
  shape: Shape,
): z.ZodObject<{ atS: typeof time; kind: z.ZodLiteral<Kind> } & Shape, z.core.$strict> {
  return z.strictObject({ atS: time, kind: z.literal(kind), ...shape });
}

const faultSchema = z.discriminatedUnion('kind', [
  fault('weather', { loss: share, duplicate: share, latencyMs: delay, jitterMs: delay }),
  /** A fleet is cut with all its vehicles. */
  fault('cut', { of, way: z.enum(['up', 'down', 'both']), forS: time }),
  fault('pause', { of, forS: time }),
  fault('outage', { forS: time }),
  /** `amnesia`: a host loses its stored state. `boot`: a fleet's next boot number. */
  fault('crash', {
    of,
    forS: time,
    amnesia: z.boolean().optional(),
    clockStepS: offset.optional(),
    boot: z
      .int()
      .min(1)
      .max(2 ** 40)
      .optional(),
  }),
  fault('policy', { name }),
  fault('hold', { forS: time }),
  fault('withdrawal', { of }),
  /** After `forS` the body is mended, or the vehicle is towed. */
  fault('mishap', { of, mishap: z.enum(MISHAPS), forS: time }),
  fault('stepOut', { crossingId: name, reversed: z.boolean() }),
  /** Of the negotiation messages that are delivered, counted from 0 at the start of the run. */
  fault('message', { ordinal: z.int().min(0), fate: z.enum(['lost', 'delayed', 'doubled']) }),
]);

const sceneSchema = z.strictObject({
  version: z.literal(1),
  about: z.string().max(2000).optional(),
  /** Its demand is replaced by `vehicles` and `people`. Its seed gives noise, loads, wear and the luck of the radio. */
  scenario: z.custom<Scenario>((value) => typeof value === 'object', 'must be a scenario'),
  /** The machines that run a manager. Those with the same `store` share a disk. One, on the true clock, by default. */
  hosts: z
    .array(z.strictObject({ clock, store: z.int().min(0).max(7) }))
    .min(1)
    .max(8)
    .optional(),
  fleetPerArm: z.boolean().optional(),
  vehicles: z.array(vehicleSchema).max(MOST_ITEMS),
  people: z
    .array(
      z.strictObject({
        timeS: time,
        crossingId: name,
        reversed: z.boolean(),
        aside: z.number().min(-1).max(1),
        speedMps: z.number().min(0.1).max(10),
      }),
    )
    .max(MOST_ITEMS)
    .optional(),
  /** One at time 0 begins with the seconds before it, in which the manager takes office. */
  faults: z.array(faultSchema).max(MOST_ITEMS),
  /** Every fault ends by then, and the road must empty. By default, when the last fault does. */
  healsAtS: time.optional(),
});

export type Scene = z.infer<typeof sceneSchema>;
export type SceneVehicle = z.infer<typeof vehicleSchema>;
export type Fault = z.infer<typeof faultSchema>;
export type FaultOf<Kind extends Fault['kind']> = Extract<Fault, { kind: Kind }>;

/** Throws an InputError that names the field. */
export function checkScene(value: unknown): Scene {
  const scene = validate(sceneSchema, value);
  const scenario = inPlace('scenario', () => checkScenario(scene.scenario));
  const { vehicles, hosts = [undefined], fleetPerArm, faults } = scene;
  const ids = vehicles.map(({ id }) => id);
  const twice = ids.findIndex((id, i) => ids.indexOf(id) < i);
  if (twice >= 0) throw new InputError(`vehicles[${twice}].id: an earlier vehicle has the same id`);
  const processes = {
    vehicle: ids,
    fleet: vehicles.map((vehicle) => `fleet:${fleetOf(vehicle, fleetPerArm)}`),
    other: [...hosts.map((_, i) => `host:${i}`), 'roadside'],
  };
  faults.forEach((each, i) => {
    if (!('of' in each)) return;
    const { vehicle, fleet, other } = processes;
    const fits =
      each.kind === 'crash'
        ? [fleet, other]
        : each.kind === 'cut' || each.kind === 'pause'
          ? [vehicle, fleet, other]
          : [vehicle];
    if (!fits.flat().includes(each.of))
      throw new InputError(
        `faults[${i}].of: the scene has no ${JSON.stringify(each.of)} that a ${each.kind} can befall`,
      );
  });
  return { ...scene, scenario };
}

export function fleetOf({ approach }: { approach: string }, fleetPerArm = false): string {
  return fleetPerArm ? `fleet-${approach}` : 'fleet';
}

export function healsAtS({ healsAtS: given, faults }: Scene): number {
  return given ?? Math.max(0, ...faults.map((each) => each.atS + ('forS' in each ? each.forS : 0) + TICK_S));
}

/** JSON with one line for each vehicle, person and fault. */
export function sceneText(scene: Scene): string {
  const fields = Object.entries(scene)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      const listed = Array.isArray(value) && value.length > 0;
      const text = listed
        ? `[\n${value.map((item) => `    ${JSON.stringify(item)}`).join(',\n')}\n  ]`
        : JSON.stringify(value);
      return `  "${key}": ${text}`;
    });
  return `{\n${fields.join(',\n')}\n}\n`;
}
