/** The fastest way to drive a route within a set of limits. */
import type { Knot } from '../messages.js';
import type { Route } from './route.js';
import type { TopSpeeds } from './top-speeds.js';
import { Trajectory } from './trajectory.js';

export interface DrivingLimits {
  readonly accelerationMps2: number;
  readonly brakingMps2: number;
  readonly lateralMps2: number;
  /** The share of each posted speed limit that may be used. */
  readonly speedShare: number;
  /** The vehicle's own limits, which then stand for the posted ones. */
  readonly top?: TopSpeeds;
  /** How far the nose is ahead of the rear axle, which is what follows the path. */
  readonly noseM: number;
}

/** From a standstill at `atM`, after `forS`. */
export interface Halt {
  readonly atM: number;
  readonly forS: number;
}

function speedLimitAt(route: Route, limits: DrivingLimits, positionM: number): number {
  const axleM = positionM - limits.noseM;
  const { top } = limits;
  const postedMps =
    axleM < 0
      ? (top?.approachMps ?? route.from.speedLimitMps)
      : axleM < route.zoneM
        ? (top?.zoneMps ?? route.movement.speedLimitMps)
        : (top?.exitMps ?? route.to.speedLimitMps);
  const curvature = Math.abs(route.path.pieceAt(axleM).curvature);
  return Math.min(postedMps * limits.speedShare, Math.sqrt(limits.lateralMps2 / curvature));
}

/** A lone vehicle's fastest trip, starting at time 0 as fast as the limits allow. */
export function fastestTrip(route: Route, limits: DrivingLimits, halt?: Halt): Trajectory {
  const { accelerationMps2: up, brakingMps2: down } = limits;
  const inner = route.guided
    ? [0, route.zoneM]
    : route.path.pieces.map((piece) => piece.startM + limits.noseM).slice(2);
  const cuts = [route.startM, ...inner.filter((atM) => atM < route.endM), route.endM]
    .concat(halt ? [halt.atM] : [])
    .sort((a, b) => a - b);
  // Squared speeds: in them, constant acceleration is a straight line against position.
  const caps = cuts.slice(1).map((toM, i) => speedLimitAt(route, limits, (cuts[i] + toM) / 2) ** 2);
  const squares = cuts.map((atM, i) =>
    atM === halt?.atM ? 0 : Math.min(caps[i - 1] ?? Infinity, caps[i] ?? Infinity),
  );
  for (let i = 1; i < cuts.length; i++) {
    squares[i] = Math.min(squares[i], squares[i - 1] + 2 * up * (cuts[i] - cuts[i - 1]));
  }
  for (let i = cuts.length - 2; i >= 0; i--) {
    squares[i] = Math.min(squares[i], squares[i + 1] + 2 * down * (cuts[i + 1] - cuts[i]));
  }

  const knots: Knot[] = [{ timeS: 0, positionM: cuts[0], speedMps: Math.sqrt(squares[0]) }];
  const reach = (positionM: number, square: number): void => {
    const last = knots[knots.length - 1];
    if (positionM - last.positionM < 1e-3) return;
    const speedMps = Math.sqrt(square);
    const timeS = last.timeS + (2 * (positionM - last.positionM)) / (last.speedMps + speedMps);
    if (speedMps === last.speedMps && speedMps === knots[knots.length - 2]?.speedMps) knots.pop();
    knots.push({ timeS, positionM, speedMps });
    if (halt && speedMps === 0) knots.push({ timeS: timeS + halt.forS, positionM, speedMps });
  };
  caps.forEach((cap, i) => {
    const lengthM = cuts[i + 1] - cuts[i];
    const peak = Math.min(
      cap,
      (down * squares[i] + up * squares[i + 1] + 2 * up * down * lengthM) / (up + down),
    );
    reach(cuts[i] + (peak - squares[i]) / (2 * up), peak);
    reach(cuts[i + 1] - (peak - squares[i + 1]) / (2 * down), peak);
    reach(cuts[i + 1], squares[i + 1]);
  });
  return new Trajectory(knots);
}
