/** The rules that keep two plans apart: area, zone, following, and under `failSafe`, the room that authority needs. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { Conflicts, type Motion } from './conflicts.js';
import { Atlas } from './ground.js';
import { slackS, type Spaced } from './spacing.js';

/** Rounding, far below anything that a vehicle could notice. */
const EPSILON = 1e-4;

const byJunction = new WeakMap<Junction, Separation>();

export class Separation {
  /** Geometry is slow to work out and never changes, so all managers of a junction in one process share it. */
  static of(junction: Junction): Separation {
    const separation = byJunction.get(junction) ?? new Separation(new Conflicts(junction));
    byJunction.set(junction, separation);
    return separation;
  }

  readonly atlas: Atlas;

  private constructor(readonly conflicts: Conflicts) {
    this.atlas = new Atlas(conflicts);
  }

  /**
   * Whether `second` is safe behind `first`, were `first` to run `lateS` late. `exclusive` adds the
   * zone rule. A vehicle that starts up to `forgivenM` inside its following gap need only get no closer.
   */
  safeAfter(
    first: Motion & Partial<Spaced>,
    second: Motion & Partial<Spaced>,
    lateS: number,
    exclusive: boolean,
    forgivenM = 0,
  ): boolean {
    if (!this.keepsMargin(first, second, lateS, exclusive, forgivenM)) return false;
    if (!first.stopper || !second.stopper) return true;
    return slackS(first as Spaced, second as Spaced, forgivenM > 0 ? lateS : undefined) >= lateS - EPSILON;
  }

  private keepsMargin(
    first: Motion,
    second: Motion,
    lateS: number,
    exclusive: boolean,
    forgivenM: number,
  ): boolean {
    const { gates, partedM } = this.conflicts.between(first.course, second.course);
    if (gates.length === 0) return true;
    const ahead = first.course.route;
    const behind = second.course.route;
    const neededS = lateS + this.conflicts.junction.rules.marginS - EPSILON;
    const leadS = (firstM: number, secondM: number): number =>
      second.trajectory.timeAt(secondM) - first.trajectory.timeAt(firstM);
    const shared = ahead.from === behind.from || ahead.to === behind.to;

    if (exclusive && ahead.from !== behind.from && leadS(first.course.clearM, 0) < neededS) return false;
    if (leadS(partedM, gates[0].secondM) < neededS) {
      const startM = shared ? second.trajectory.first.positionM : -Infinity;
      if (gates.some((gate) => gate.secondM >= startM && leadS(gate.firstM, gate.secondM) < neededS))
        return false;
    }

    const goneS = first.trajectory.last.timeS + lateS;
    const startS = second.trajectory.first.timeS;
    if (ahead.from === behind.from) {
      const partedS = ahead === behind ? goneS : first.trajectory.timeAt(partedM) + lateS;
      if (!this.keepsGap(first, second, lateS, 0, startS, partedS, forgivenM)) return false;
    }
    if (ahead.to === behind.to && ahead !== behind) {
      const joinedS = second.trajectory.timeAt(behind.zoneM);
      const offsetM = behind.zoneM - ahead.zoneM;
      // A vehicle that leaves the road before the other joins its lane cannot be caught.
      return this.keepsGap(first, second, lateS, offsetM, joinedS, goneS, joinedS > startS ? 0 : forgivenM);
    }
    return true;
  }

  /** The following rule, checked exactly: between knots the spare gap is a parabola in time. */
  private keepsGap(
    first: Motion,
    second: Motion,
    lateS: number,
    offsetM: number,
    fromS: number,
    toS: number,
    forgivenM: number,
  ): boolean {
    const { rules } = this.conflicts.junction;
    const { grade } = second.course;
    const headwayS = rules.headwayS + grade.headwayS;
    const standstillGapM = rules.standstillGapM + first.course.grade.alongM + grade.alongM;
    const ahead = first.trajectory;
    const behind = second.trajectory;
    const fixedM = offsetM - first.course.vehicleClass.lengthM - standstillGapM;
    const spareM = (timeS: number): number =>
      ahead.positionAt(timeS - lateS) + fixedM - behind.positionAt(timeS) - headwayS * behind.speedAt(timeS);

    if (toS <= fromS) return true;
    let startM = spareM(fromS);
    const floorM = Math.max(-forgivenM, Math.min(0, startM)) - EPSILON;
    if (startM < floorM) return false;
    let i = 0;
    let j = 0;
    for (let startS = fromS; startS < toS;) {
      while (i < ahead.knots.length && ahead.knots[i].timeS + lateS <= startS) i++;
      while (j < behind.knots.length && behind.knots[j].timeS <= startS) j++;
      const endS = Math.min(
        toS,
        (ahead.knots[i]?.timeS ?? Infinity) + lateS,
        behind.knots[j]?.timeS ?? Infinity,
      );
      const endM = spareM(endS);
      const bow = 2 * (startM + endM - 2 * spareM((startS + endS) / 2));
      const slope = endM - startM - bow;
      const dips = slope < 0 && slope + 2 * bow > 0;
      if ((dips ? startM - slope ** 2 / (4 * bow) : endM) < floorM) return false;
      startS = endS;
      startM = endM;
    }
    return true;
  }
}
