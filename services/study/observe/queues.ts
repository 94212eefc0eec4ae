/** The queue of each movement, second by second, and from that of each approach and of the whole junction. */
import type { Route } from '../../../protocol/geometry/route.js';
import { isIn, type Queue, type Stream } from '../run.js';
import { meanOf, percentile } from '../statistics.js';

interface Series extends Required<Stream> {
  readonly vehicles: Float32Array;
  readonly reachM: Float32Array;
}

export class Queues {
  private readonly series = new Map<string, Series>();
  private readonly byRoute = new Map<Route, Series>();
  private readonly fromS: number;
  private readonly samples: number;

  /** Only the whole seconds from `fromS` to `toS` count. */
  constructor(routes: readonly Route[], fromS: number, toS: number) {
    this.fromS = Math.ceil(fromS);
    this.samples = Math.max(1, Math.floor(toS) - this.fromS + 1);
    for (const route of routes) {
      const [approach, turn] = [route.from.arm, route.movement.turn];
      const key = `${turn} ${approach}`;
      const series = this.series.get(key) ?? { approach, turn, vehicles: this.zeros(), reachM: this.zeros() };
      this.series.set(key, series);
      this.byRoute.set(route, series);
    }
  }

  /** A vehicle stands in the queue at a whole second, with its tail `reachM` before the line. */
  add(route: Route, second: number, reachM: number): void {
    const series = this.byRoute.get(route);
    const i = second - this.fromS;
    if (!series || i < 0 || i >= this.samples) return;
    series.vehicles[i]++;
    series.reachM[i] = Math.max(series.reachM[i], reachM);
  }

  /** One that finds no room on the road queues too, though on ground that the map does not have. */
  addWaitOutside(route: Route, fromS: number, toS: number): void {
    const endS = Math.min(toS, this.fromS + this.samples);
    for (let second = Math.ceil(fromS); second < endS; second++) this.add(route, second, 0);
  }

  /** Percentiles do not add up, so each stream is worked out from its own second-by-second totals. */
  of(stream: Stream): Queue {
    const [vehicles, reachM] = [this.zeros(), this.zeros()];
    for (const series of this.series.values()) {
      if (!isIn(series, stream)) continue;
      series.vehicles.forEach((count, i) => (vehicles[i] += count));
      series.reachM.forEach((backM, i) => (reachM[i] = Math.max(reachM[i], backM)));
    }
    return {
      ...stream,
      meanVeh: meanOf([...vehicles]),
      p95Veh: percentile(vehicles, 95),
      p95M: percentile(reachM, 95),
    };
  }

  private zeros(): Float32Array {
    return new Float32Array(this.samples);
  }
}
