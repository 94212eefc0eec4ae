/**
 * Post-encroachment time: from one vehicle leaving a spot in the junction to one from another lane reaching it.
 * The zone is a grid of spots, each of which remembers who was last over it. Only positions go into it.
 */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Route } from '../../../protocol/geometry/route.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Encroachment } from '../run.js';
import type { Sighting } from './sighting.js';

const SPOT_M = 0.25;
/** A zone too large for this gets a coarser grid. */
const MAX_SPOTS_ACROSS = 2000;
/** Bodies reach this far to the side of their paths. */
const BORDER_M = 4;

/** The range of x in which |x * slope + offset| <= half. */
function within(slope: number, offset: number, half: number): [number, number] {
  const reach = half / Math.abs(slope);
  return [-offset / slope - reach, -offset / slope + reach];
}

export class EncroachmentGrid {
  least: Encroachment | undefined;
  private readonly routes: readonly Route[];
  private readonly west: number;
  private readonly south: number;
  private readonly spotM: number;
  private readonly columns: number;
  private readonly rows: number;
  private readonly leftAtS: Float64Array;
  /** An index into `routes`. */
  private readonly leftBy: Uint16Array;

  constructor({ routes }: Junction) {
    const points = routes.flatMap(({ path, zoneM }) =>
      Array.from({ length: 21 }, (_, i) => path.poseAt((zoneM * i) / 20)),
    );
    const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
    this.routes = routes;
    this.west = Math.min(...xs) - BORDER_M;
    this.south = Math.min(...ys) - BORDER_M;
    const [widthM, heightM] = [
      Math.max(...xs) + BORDER_M - this.west,
      Math.max(...ys) + BORDER_M - this.south,
    ];
    this.spotM = Math.max(SPOT_M, widthM / MAX_SPOTS_ACROSS, heightM / MAX_SPOTS_ACROSS);
    this.columns = Math.ceil(widthM / this.spotM);
    this.rows = Math.ceil(heightM / this.spotM);
    this.leftAtS = new Float64Array(this.columns * this.rows).fill(-Infinity);
    this.leftBy = new Uint16Array(this.columns * this.rows);
  }

  /** Call it in each frame for each vehicle in the zone. `route` is an index into the junction's routes. */
  cover(timeS: number, route: number, { xM, yM, headingRad, speedMps, lengthM, widthM }: Sighting): void {
    const { spotM, columns, leftAtS, leftBy, routes } = this;
    const lane = routes[route].from;
    // Neither may be zero, since `within` divides by them.
    const [cos, sin] = [Math.cos(headingRad) || 1e-9, Math.sin(headingRad) || 1e-9];
    const [x, y] = [xM - this.west, yM - this.south];
    const reachM = (lengthM * Math.abs(sin) + widthM * Math.abs(cos)) / 2;
    const secondsPerM = 1 / Math.max(speedMps, 1e-3);
    const lastRow = Math.min(this.rows - 1, Math.floor((y + reachM) / spotM));
    for (let row = Math.max(0, Math.ceil((y - reachM) / spotM)); row <= lastRow; row++) {
      const dy = row * spotM - y;
      const along = within(cos, dy * sin, lengthM / 2);
      const across = within(-sin, dy * cos, widthM / 2);
      const first = Math.max(0, Math.ceil((x + Math.max(along[0], across[0])) / spotM));
      const last = Math.min(columns - 1, Math.floor((x + Math.min(along[1], across[1])) / spotM));
      for (let column = first; column <= last; column++) {
        const spot = row * columns + column;
        const aheadM = (column * spotM - x) * cos + dy * sin;
        // The nose came, and the tail will go, between frames. The speed says when.
        if (leftBy[spot] !== route && routes[leftBy[spot]].from !== lane) {
          const reachedAtS = timeS - Math.min(TICK_S, (lengthM / 2 - aheadM) * secondsPerM);
          this.note(reachedAtS - leftAtS[spot], timeS, leftBy[spot], route);
        }
        leftAtS[spot] = timeS + Math.min(TICK_S, (lengthM / 2 + aheadM) * secondsPerM);
        leftBy[spot] = route;
      }
    }
  }

  private note(afterS: number, timeS: number, first: number, second: number): void {
    if (afterS >= (this.least?.afterS ?? Infinity)) return;
    const [a, b] = [first, second].map((i) => `${this.routes[i].from.arm} ${this.routes[i].movement.turn}`);
    this.least = { afterS: Math.max(0, afterS), timeS, movements: [a, b] };
  }
}
