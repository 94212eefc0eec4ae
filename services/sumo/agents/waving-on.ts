/**
 * When an automated vehicle with no plan goes by the signal instead of by an agent.
 *
 * It does so as soon as its light will be green by the time it would have to brake for a red. An agent would instead ease
 * off for a slot behind the drivers, and hold up all who follow. The same rule makes one that waits some way back from
 * the line set off just early enough to be rolling when the green comes, and those behind it start earlier too.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { bodyOf, type Sighting } from '../sensing/survey.js';

/** SUMO stops its vehicles this far short of a red light. */
export const STOP_LINE_GAP_M = 1;

/** How long it can gain speed before it must brake for the line. */
function freeRunS({ vehicle, positionM }: Sighting, { planLimits, route }: Course): number {
  const { speedMps } = vehicle;
  const { brakingMps2 } = bodyOf(vehicle);
  const { accelerationMps2 } = planLimits;
  const roomM = -positionM - STOP_LINE_GAP_M - stoppingM(speedMps, brakingMps2);
  if (roomM <= 0) return 0;
  const perSquareM = 1 / (2 * accelerationMps2) + 1 / (2 * brakingMps2);
  const topMps = Math.min(
    Math.max(speedMps, route.from.speedLimitMps),
    Math.sqrt(speedMps ** 2 + roomM / perSquareM),
  );
  const cruisedM = roomM - (topMps ** 2 - speedMps ** 2) * perSquareM;
  return (topMps - speedMps) / accelerationMps2 + cruisedM / topMps;
}

/** `greenInS` is 0 at a green, and Infinity if none is due. */
export function isWavedOn(sighting: Sighting, course: Course, greenInS: number): boolean {
  return greenInS <= freeRunS(sighting, course);
}
