/** What a program gives a simulation, and what it gets back. All of this is public. */
import * as z from 'zod';
import { bodyDeclarationSchema, type BodyDeclaration } from '../../protocol/body.js';
import type { Turn } from '../../protocol/junction.js';
import { MAX_PLATOON_SIZE } from '../../protocol/limits.js';
import type { Phase } from '../../protocol/messages.js';
import type { ManagerEvent } from '../manager/events.js';
import type { PolicyFactory } from '../manager/policies/policy.js';
import {
  LONGEST_DELAY_MS,
  MAX_ARRIVALS,
  MAX_DURATION_S,
  MAX_FLOW_VEH_PER_H,
  MAX_PEDESTRIANS_PER_H,
  MAX_SEED,
} from '../scenario/limits.js';
import { listedArrivalSchema, type ListedArrival } from '../scenario/schema.js';
import type { Body } from '../vehicle/body/body.js';
import type { VehicleEvent } from '../vehicle/events.js';

/** Each overrides the scenario as the flag of the same name does. */
export interface SimulationOptions {
  /** In vehicles an hour on each inbound lane. */
  readonly flow?: number;
  /** Of demand. The run goes on until the road is empty. */
  readonly durationS?: number;
  readonly seed?: number;
  readonly platoonSize?: number;
  readonly policy?: string | PolicyFactory;
  readonly exclusive?: boolean;
  readonly arrivals?: readonly ListedArrival[];
  /** What built-in bodies are like, and what those of `makeBody` declare. */
  readonly body?: BodyDeclaration;
  readonly failSafe?: boolean;
  /** People an hour at each crossing. A junction with no crossing gets one on every arm. */
  readonly pedestrians?: number;
  /** Network faults, applied to each delivery. */
  readonly loss?: number;
  readonly duplicate?: number;
  readonly latencyMs?: number;
  readonly jitterMs?: number;
  /** Gives a vehicle your own body, and so makes it a real one. Return undefined to leave it the built-in one. */
  makeBody?(vehicle: BodyOrder): Body | undefined;
  onTrip?(trip: SimulatedTrip): void;
  onEvent?(event: SimulationEvent): void;
}

export interface BodyOrder {
  /** Its arrival's. */
  readonly id: string;
  readonly lengthM: number;
  readonly widthM: number;
  readonly wheelbaseM: number;
}

export interface SimulatedVehicle {
  readonly id: string;
  /** The centre of the body. */
  readonly xM: number;
  readonly yM: number;
  readonly headingRad: number;
  readonly speedMps: number;
  readonly lengthM: number;
  readonly widthM: number;
  /** Of its nose along its route, 0 at the stop line. */
  readonly positionM: number;
  readonly phase: Phase;
  readonly committed: boolean;
}

export type SimulatedPedestrian = Omit<SimulatedVehicle, 'positionM' | 'phase' | 'committed'>;

export interface SimulatedTrip {
  readonly id: string;
  readonly approach: string;
  readonly turn: Turn;
  readonly exit: string;
  readonly vehicleClass: string;
  readonly wantedAtS: number;
  readonly enteredAtS: number;
  readonly endedAtS: number;
  readonly delayS: number;
  readonly fuelMl: number;
}

export type SimulationEvent = { readonly timeS: number } & (
  | ({ readonly source: 'vehicle'; readonly id: string } & VehicleEvent)
  /** `id` goes with `vin`, for as long as that vehicle is in the run. */
  | ({ readonly source: 'manager'; readonly id?: string } & ManagerEvent)
  | {
      readonly source: 'road';
      readonly type: 'collision';
      readonly ids: readonly [string, string];
      readonly xM: number;
      readonly yM: number;
    }
);

export interface RestartOptions {
  /** Whether the new manager finds the stored state. It does by default. */
  readonly keepState?: boolean;
  readonly downS?: number;
  /** How far the new manager's clock is ahead of the old one's. */
  readonly clockStepS?: number;
}

const callback = z.custom((value) => typeof value === 'function', 'must be a function');
const chance = z.number().min(0).max(1);
const delay = z.number().min(0).max(LONGEST_DELAY_MS);

export const optionsSchema: z.ZodType = z
  .strictObject({
    flow: z.number().min(0).max(MAX_FLOW_VEH_PER_H),
    durationS: z.number().min(0.1).max(MAX_DURATION_S),
    seed: z.int().min(0).max(MAX_SEED),
    platoonSize: z.int().min(1).max(MAX_PLATOON_SIZE),
    policy: z.custom(
      (value) => ['string', 'function'].includes(typeof value),
      'must be a name, or a function that returns { schedule(view) }',
    ),
    exclusive: z.boolean(),
    arrivals: z.array(listedArrivalSchema).max(MAX_ARRIVALS),
    body: bodyDeclarationSchema,
    failSafe: z.boolean(),
    pedestrians: z.number().min(0).max(MAX_PEDESTRIANS_PER_H),
    loss: chance,
    duplicate: chance,
    latencyMs: delay,
    jitterMs: delay,
    makeBody: callback,
    onTrip: callback,
    onEvent: callback,
  })
  .partial();

export const restartSchema: z.ZodType = z
  .strictObject({
    keepState: z.boolean(),
    downS: z.number().min(0).max(MAX_DURATION_S),
    clockStepS: z.number().min(-1e9).max(1e9),
  })
  .partial();

export const cutSchema: z.ZodType = z.object({ forS: z.number().min(0).max(MAX_DURATION_S) });
