/** Under the default rules, where a vehicle can stop, going by one State. The manager and the vehicles must agree on this. */
import { EXACT } from './envelope.js';
import type { Rules } from './junction.js';
import { stoppingM } from './kernel/motion.js';
import type { State } from './messages.js';

/**
 * An envelope's lag is an upper bound. A vehicle is counted on to roll for only this share of it before it brakes,
 * since its brakes may have come on already, without its agent knowing.
 */
const LEAST_LAG_SHARE = 0.12;
/** Until its tail is this far into the zone, a vehicle is still in the way of those behind it, whichever way it turns. */
const PARTED_AFTER_M = 6;

/** A vehicle that had to stop has shown that it can drive once it is this fast. */
export const UNDER_WAY_MPS = 1;

/** Whether it has said that its body, rather than the traffic, is why it stops. */
export function isFaulty({ trouble, stopByM }: State): boolean {
  return stopByM !== undefined && trouble !== undefined && trouble !== 'hazard' && trouble !== 'predecessor';
}

export function leastLagS(state: State): number {
  return isFaulty(state) ? 0 : LEAST_LAG_SHARE * (state.envelope ?? EXACT).lagS;
}

/**
 * The nearest that its nose could stop. That place only ever moves forward, so however old the State is, being
 * able to stop short of it is safe.
 */
export function nearestStopM(state: State, rules: Rules): number {
  const { positionM, speedMps, envelope = EXACT, doubtM = 0 } = state;
  // What it is braking already needs no time to begin.
  const toComeShare = 1 - Math.min(1, Math.max(0, -state.accelerationMps2) / rules.emergencyBrakingMps2);
  const lagS = leastLagS(state) * toComeShare;
  return positionM - doubtM - envelope.alongM / 2 + stoppingM(speedMps, rules.emergencyBrakingMps2, lagS);
}

/** The furthest that its nose goes if it is told to brake at a rate `afterS` after this State. */
export function furthestStopM(state: State, brakingMps2: number, afterS: number): number {
  const { positionM, speedMps, envelope = EXACT } = state;
  const fastestMps = speedMps + Math.max(0, state.accelerationMps2) * (afterS + envelope.lagS);
  return positionM + envelope.alongM / 2 + stoppingM(fastestMps, brakingMps2, afterS + envelope.lagS);
}

/** Whether a vehicle that was ahead in the inbound lane is still on the road of one that takes a movement. */
export function sharesRoad(ahead: State, movementId: string): boolean {
  if (ahead.phase === 'left') return false;
  return ahead.movementId === movementId || ahead.positionM - ahead.lengthM < PARTED_AFTER_M;
}
