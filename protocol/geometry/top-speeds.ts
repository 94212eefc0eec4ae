/** A vehicle may have to go slower than the map allows: for its engine, its load, or a sign that the map lacks. */
import type { Route } from './route.js';

/** Its own limits: up to the stop line, through the zone, and beyond. */
export interface TopSpeeds {
  readonly approachMps: number;
  readonly zoneMps: number;
  readonly exitMps: number;
}

/** Own limits are rounded down to steps of this ratio below the map's, so that vehicles share courses. */
const STEP = 0.98;

function rounded(ownMps: number, postedMps: number): number {
  const steps = Math.log(ownMps / postedMps) / Math.log(STEP);
  return postedMps * STEP ** Math.max(0, Math.ceil(steps - 1e-6));
}

/** The limits that plans keep to. Rounding them again changes nothing. Undefined if none is below the map's. */
export function roundedTopSpeeds(own: TopSpeeds, { from, movement, to }: Route): TopSpeeds | undefined {
  const top = {
    approachMps: rounded(own.approachMps, from.speedLimitMps),
    zoneMps: rounded(own.zoneMps, movement.speedLimitMps),
    exitMps: rounded(own.exitMps, to.speedLimitMps),
  };
  const slower =
    top.approachMps < from.speedLimitMps ||
    top.zoneMps < movement.speedLimitMps ||
    top.exitMps < to.speedLimitMps;
  return slower ? top : undefined;
}
