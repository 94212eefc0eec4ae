/** Who wants a green. Only time rests on this, never safety. */
import { arrivalS, STANDING_MPS, type Driver } from './driver.js';
import type { Group } from './group.js';

/** Somebody who would reach the line within this long is waiting, in that they must now slow down. */
export const SOON_S = 5;
/** An automated vehicle that has stood this long at the line is not going to be taken over. */
const STUCK = { withinM: 10, afterS: 2 };

export interface Demand {
  /** Whether it has somebody who cannot cross without a green. */
  readonly needsGreen: boolean;
  /** When the first of those who need a green, or who wait for drivers to pass, would reach the line. */
  readonly firstS: number;
  /** The same for each of them, and for those queued with them. */
  readonly arrivalsS: readonly number[];
}

/** `isHeldUp`: whether the ground of other groups' drivers keeps an agent from its plan. */
export function demandOf(group: Group, isHeldUp: (agent: Driver) => boolean, nowS: number): Demand {
  const coming = group.drivers.filter(({ nose }) => !nose);
  const stuck = coming.some(
    ({ kind, positionM, speedMps, lane }, i) =>
      kind === 'equipped' &&
      positionM > -STUCK.withinM &&
      speedMps < STANDING_MPS &&
      coming.findIndex((other) => other.lane === lane) === i,
  );
  if (group.drivers.some(({ nose, speedMps }) => nose && speedMps > STANDING_MPS)) group.movedAtS = nowS;
  const blocked = group.lanes.some((lane) => group.isBlocked(lane, nowS));
  group.blockedSinceS = blocked ? Math.min(group.blockedSinceS, nowS) : Infinity;
  group.stuckSinceS = stuck ? Math.min(group.stuckSinceS, nowS) : Infinity;
  // An agent hands its vehicle over to a green that it has been promised.
  const promised = group.stage.name === 'booked' || nowS - group.stuckSinceS > STUCK.afterS;
  const needs = ({ kind }: Driver): boolean => kind === 'human' || (kind === 'equipped' && promised);
  const needsGreen = coming.some(needs);
  const callers = coming.filter((driver) => needs(driver) || (driver.kind === 'agent' && isHeldUp(driver)));
  const firstS = Math.min(...callers.map(arrivalS));
  return { needsGreen, firstS, arrivalsS: callers.length > 0 ? coming.map(arrivalS) : [] };
}
