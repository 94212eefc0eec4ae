/** The times that signals keep to. The manager reserves by them, and the roadside unit obeys them by itself. */
import type { Crossing } from './geometry/crossing.js';
import type { Route } from './geometry/route.js';
import type { JunctionSpec } from './junction.js';

/**
 * The roadside unit obeys a Signals message for this long after it sent the Report that the message answers. So
 * whatever the network does, no green or walk is shown later than this after the manager last asked for it.
 */
export const SIGNALS_LIFE_S = 1.5;
/** The MUTCD's usual walk is 7 s. It allows this one, as an exception, where few people cross. */
export const WALK_S = 4;
export const SHORTEST_GREEN_S = 5;
export const SHORTEST_YELLOW_S = 3;

const WALKING_MPS = 1.07;
const CLEARANCE_SPARE_S = 3;
/** When nobody can see the crossing, it is kept for somebody this slow. */
const SLOWEST_WALKING_MPS = 0.5;

const DRIVER = { reactionS: 1, brakingMps2: 3, speedingMps: 3, lengthM: 6 };

export function walkS({ roadside }: JunctionSpec): number {
  return roadside?.walkS ?? WALK_S;
}

/** From the end of a walk until the crossing should be empty. */
export function clearanceS({ lengthM }: Crossing): number {
  return lengthM / WALKING_MPS + CLEARANCE_SPARE_S;
}

export function blindClearanceS({ lengthM }: Crossing): number {
  return lengthM / SLOWEST_WALKING_MPS + CLEARANCE_SPARE_S;
}

/** Long enough for a driver who is too near to stop to reach the line. */
export function yellowS({ from }: Route): number {
  const speedMps = from.speedLimitMps + DRIVER.speedingMps;
  return Math.max(SHORTEST_YELLOW_S, DRIVER.reactionS + speedMps / (2 * DRIVER.brakingMps2));
}

/** Long enough for that driver to leave the zone. */
export function allRedS({ movement, zoneM }: Route): number {
  return (zoneM + DRIVER.lengthM) / movement.speedLimitMps;
}
