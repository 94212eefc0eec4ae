/** What a time-space diagram draws: the vehicles of one lane, over two minutes in the middle of the demand. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { Setup } from '../../scenario/setup.js';
import type { TimeSpace } from '../run.js';
import type { Sighting } from './sighting.js';

const SHOWN_S = 120;

export class TimeSpaceRecorder {
  private readonly route: Route;
  private readonly fromS: number;
  private readonly paths = new Map<string, [number, number][]>();

  /** It takes a lane of the heaviest movement. */
  constructor(junction: Junction, { flows, durationS }: Pick<Setup, 'flows' | 'durationS'>) {
    const heaviest = flows.toSorted((a, b) => b.vehPerH - a.vehPerH).at(0);
    this.route =
      (heaviest && junction.routesFor(heaviest.approach, heaviest.turn, heaviest.exit).at(0)) ??
      junction.routes[0];
    this.fromS = Math.max(0, Math.round((durationS - SHOWN_S) / 20) * 10);
  }

  get diagram(): TimeSpace {
    const { route, fromS } = this;
    const { from, startM, zoneM, endM } = route;
    return {
      lane: from.id,
      fromS,
      toS: fromS + SHOWN_S,
      startM,
      zoneM,
      endM,
      paths: [...this.paths.values()],
    };
  }

  add(timeS: number, route: Route, { sender, positionM }: Sighting): void {
    if (route.from !== this.route.from || timeS < this.fromS || timeS > this.fromS + SHOWN_S) return;
    const path = this.paths.get(sender) ?? [];
    path.push([timeS, positionM]);
    this.paths.set(sender, path);
  }
}
