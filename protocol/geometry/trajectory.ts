/** Motion along a route, with constant acceleration between knots. */
import { stoppingM } from '../kernel/motion.js';
import type { Knot } from '../messages.js';

/** Before its first knot a trajectory stands at that knot; after its last it keeps the last speed. */
export class Trajectory {
  /** Times are mostly asked for in order, so each search begins where the last one ended. */
  private lastIndex = 0;

  constructor(readonly knots: readonly Knot[]) {}

  get first(): Knot {
    return this.knots[0];
  }

  get last(): Knot {
    return this.knots[this.knots.length - 1];
  }

  /** The last knot at or before a time. */
  indexAt(timeS: number): number {
    const { knots } = this;
    let i = knots[this.lastIndex].timeS <= timeS ? this.lastIndex : 0;
    while (i + 1 < knots.length && knots[i + 1].timeS <= timeS) i++;
    this.lastIndex = i;
    return i;
  }

  accelerationAfter(index: number): number {
    if (index + 1 >= this.knots.length) return 0;
    const from = this.knots[index];
    const to = this.knots[index + 1];
    return (to.speedMps - from.speedMps) / (to.timeS - from.timeS);
  }

  positionAt(timeS: number): number {
    const i = this.indexAt(timeS);
    const knot = this.knots[i];
    const dt = Math.max(0, timeS - knot.timeS);
    return knot.positionM + dt * (knot.speedMps + (dt * this.accelerationAfter(i)) / 2);
  }

  speedAt(timeS: number): number {
    const i = this.indexAt(timeS);
    const knot = this.knots[i];
    return knot.speedMps + Math.max(0, timeS - knot.timeS) * this.accelerationAfter(i);
  }

  /** The last knot at or before a position. */
  private indexBefore(positionM: number): number {
    const { knots } = this;
    let i = 0;
    while (i + 1 < knots.length && knots[i + 1].positionM <= positionM) i++;
    return i;
  }

  speedAtPosition(positionM: number): number {
    const i = this.indexBefore(positionM);
    const knot = this.knots[i];
    const aheadM = Math.max(0, positionM - knot.positionM);
    return Math.sqrt(Math.max(0, knot.speedMps ** 2 + 2 * this.accelerationAfter(i) * aheadM));
  }

  /** When it moves past a position. Ground behind the first knot counts as passed at that knot. */
  timeAt(positionM: number): number {
    const i = this.indexBefore(positionM);
    const knot = this.knots[i];
    const aheadM = positionM - knot.positionM;
    if (aheadM <= 0) return knot.timeS;
    const speedMps = Math.sqrt(Math.max(0, knot.speedMps ** 2 + 2 * this.accelerationAfter(i) * aheadM));
    return knot.timeS + (2 * aheadM) / (knot.speedMps + speedMps);
  }

  /** When it can no longer stop before a position at a rate, which must be more than it ever brakes. */
  pastStoppingS(positionM: number, brakingMps2: number): number {
    const { knots } = this;
    let lastM = -Infinity;
    for (let i = 0; i < knots.length; i++) {
      const stopM = knots[i].positionM + stoppingM(knots[i].speedMps, brakingMps2);
      if (stopM > positionM) {
        if (i === 0) return this.first.timeS;
        // Under constant acceleration, the place of stopping moves in proportion to the position.
        const share = (positionM - lastM) / (stopM - lastM);
        return this.timeAt(knots[i - 1].positionM + share * (knots[i].positionM - knots[i - 1].positionM));
      }
      lastM = stopM;
    }
    return this.last.timeS + (positionM - lastM) / this.last.speedMps;
  }

  delayed(byS: number): Trajectory {
    return new Trajectory(
      this.knots.map(({ timeS, positionM, speedMps }) => ({ timeS: timeS + byS, positionM, speedMps })),
    );
  }
}
