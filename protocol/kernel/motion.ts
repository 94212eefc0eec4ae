/** Where a vehicle can stop, and how soon it can be somewhere. Every such figure in PAIM comes from this file. */
import { TICK_S } from '../limits.js';

/** How far a body goes that keeps its speed for `lagS`, and then brakes to rest. */
export function stoppingM(speedMps: number, brakingMps2: number, lagS = 0): number {
  return speedMps * lagS + speedMps ** 2 / (2 * brakingMps2);
}

/** The inverse of `stoppingM`: the highest speed from which a body stops within `roomM`. */
export function speedToStopIn(roomM: number, brakingMps2: number, lagS = 0): number {
  const laggedMps = brakingMps2 * lagS;
  return Math.sqrt(laggedMps ** 2 + 2 * brakingMps2 * roomM) - laggedMps;
}

/** The other inverse: the steady braking that stops a body within `roomM`. */
export function brakingToStopIn(roomM: number, speedMps: number): number {
  return speedMps ** 2 / (2 * Math.max(1e-3, roomM));
}

/**
 * The most that a body may accelerate for the next `stepS`, and still stop within `roomM` afterwards. A longer step
 * looks further ahead, and so the braking sets in more gently.
 */
export function stoppingCap(
  roomM: number,
  speedMps: number,
  brakingMps2: number,
  lagS = 0,
  stepS = TICK_S,
): number {
  // The step covers the mean of its first and last speeds. The last speed's half counts as lag.
  const leftM = roomM - (speedMps * stepS) / 2;
  if (leftM > 0) return (speedToStopIn(leftM, brakingMps2, lagS + stepS / 2) - speedMps) / stepS;
  return speedMps === 0 ? 0 : -Math.max(speedMps / stepS, brakingToStopIn(roomM, speedMps));
}

/** How far a body goes in a time if it brakes at once. It can have gone no less. */
export function leastTravelM(speedMps: number, brakingMps2: number, forS: number): number {
  const leftMps = Math.max(0, speedMps - brakingMps2 * forS);
  return stoppingM(speedMps, brakingMps2) - stoppingM(leftMps, brakingMps2);
}

/** How long a body takes over a distance if it accelerates at once, up to a top speed. It can take no less. */
export function leastTimeS(
  distanceM: number,
  speedMps: number,
  accelerationMps2: number,
  topMps: number,
): number {
  if (distanceM <= 0) return 0;
  const freeMps = Math.sqrt(speedMps ** 2 + 2 * accelerationMps2 * distanceM);
  const endMps = Math.max(speedMps, Math.min(topMps, freeMps));
  const gainingS = (endMps - speedMps) / accelerationMps2;
  return gainingS + (distanceM - ((speedMps + endMps) / 2) * gainingS) / endMps;
}
