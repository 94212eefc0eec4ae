/** A vehicle that goes by the signals alone, and how soon it can be anywhere. Nobody knows which way it will turn. */
import type { Course } from '../../../../protocol/geometry/course.js';
import type { Lane, Point } from '../../../../protocol/junction.js';
import { leastTimeS } from '../../../../protocol/kernel/motion.js';

/** What the boldest driver is taken to do: exceed the limit by this share, and accelerate like this. */
const SPEEDING = 1.25;
const BOLD_MPS2 = 3;
/** What a usual one does. Only forecasts rest on this. */
const USUAL_MPS2 = 2;
/** A vehicle that is longer than this is a lorry or a bus, and usually gains speed at this rate. */
const HEAVY = { lengthM: 7, accelerationMps2: 1 };
/** One that is shorter than this is a bicycle, and usually gets no faster than this. */
const BICYCLE = { lengthM: 2, speedMps: 5 };
export const STANDING_MPS = 0.8;

export interface Driver {
  /** `agent`: it speaks the protocol but has no plan, and will follow the signal if that turns green first. */
  readonly kind: 'human' | 'equipped' | 'agent';
  readonly lane: Lane;
  /** Of its nose, past the stop line, at `seenAtS`. */
  readonly positionM: number;
  readonly speedMps: number;
  readonly seenAtS: number;
  readonly lengthM: number;
  /** Set once it is past the line by more than a measurement could be off. */
  readonly nose?: Point;
  /** Known only for an agent. */
  readonly course?: Course;
}

export function topSpeedMps({ speedLimitMps }: Lane): number {
  return SPEEDING * speedLimitMps;
}

/** The soonest that its nose can be at a position. `errorM` is how far off a position, or a speed in m/s, may be. */
export function soonestS(
  { lane, positionM, speedMps, seenAtS }: Driver,
  atM: number,
  errorM: number,
): number {
  const fastestMps = speedMps + errorM;
  return (
    seenAtS +
    leastTimeS(atM - positionM - errorM, fastestMps, BOLD_MPS2, Math.max(fastestMps, topSpeedMps(lane)))
  );
}

function usualTravelS({ lane, speedMps, lengthM }: Driver, distanceM: number): number {
  const topMps =
    lengthM < BICYCLE.lengthM ? Math.min(BICYCLE.speedMps, lane.speedLimitMps) : lane.speedLimitMps;
  const accelerationMps2 = lengthM > HEAVY.lengthM ? HEAVY.accelerationMps2 : USUAL_MPS2;
  return leastTimeS(distanceM, speedMps, accelerationMps2, Math.max(speedMps, topMps));
}

/** When it would reach the line with nothing in its way. */
export function arrivalS(driver: Driver): number {
  return driver.seenAtS + usualTravelS(driver, -driver.positionM);
}

/** How long a vehicle in the zone usually takes to leave it. A car's tail is out of the way once its nose is out. */
export function leavingS(driver: Driver, zoneM: number): number {
  const { positionM, lengthM } = driver;
  return usualTravelS(driver, zoneM + (lengthM > HEAVY.lengthM ? lengthM : 0) - positionM);
}

/** How long it usually takes from the line, or from where it is in the zone, to a position. */
export function usualS({ positionM, speedMps }: Driver, atM: number, limitMps: number): number {
  const atLineMps = Math.sqrt(speedMps ** 2 + 2 * USUAL_MPS2 * Math.max(0, -positionM));
  return leastTimeS(atM - Math.max(0, positionM), Math.min(atLineMps, limitMps), USUAL_MPS2, limitMps);
}
