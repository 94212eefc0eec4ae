/** The features of a SUMO model that the bridge must watch for. A model pays only for those that it has. */

/** SUMO's outputs tell an automated vehicle by this start of its type's id. */
export const AUTOMATED_PREFIX = 'paim';

export function automatedTypeId(typeId: string): string {
  return `${AUTOMATED_PREFIX}_${typeId}`;
}

/** These devices drive a vehicle, or give it stops at any time, so it is left to SUMO. */
export const DRIVING_DEVICES: Readonly<Record<string, string>> = {
  bluelight: 'a blue light',
  glosa: 'a GLOSA device',
  toc: 'a take-over device',
  taxi: 'a taxi device',
  stationfinder: 'a station finder',
  friction: 'a friction device',
  'fcd-replay': 'a replayed trajectory',
};

/** A rerouter's closing of a lane or an edge, in SUMO's time. */
export interface Closure {
  readonly id: string;
  readonly fromS: number;
  readonly untilS: number;
  allows(vClass: string): boolean;
}

export interface Features {
  /** Those of `DRIVING_DEVICES` that some vehicle may have. */
  readonly devices: readonly string[];
  readonly closures: readonly Closure[];
  /** By type id. TraCI does not give a type's `desiredMaxSpeed`. */
  readonly desiredSpeedsMps: ReadonlyMap<string, number>;
  /** Until then, calibrators may add vehicles that SUMO does not count as expected. */
  readonly demandUntilS: number;
  /** Whether speed limits, or the routes of vehicles under way, may change. */
  readonly limitsChange: boolean;
  readonly routesChange: boolean;
  /** Whether a vehicle may be off the middle of its lane. */
  readonly driftsSideways: boolean;
}
