/** Sorts SUMO's vehicles, at each step, onto the stretches of road that the managed junctions look at. */
import type { CrossMark, Mark } from './road/chains.js';
import type { Vehicle } from './traffic.js';

/** Until SUMO has said what a vehicle is. */
const UNKNOWN = { lengthM: 5, brakingMps2: 4.5 };

export interface Sighting {
  readonly vehicle: Vehicle;
  /** Of its nose, along the stretch. */
  readonly positionM: number;
}

export interface Stretch {
  /** Front first. */
  readonly seen: Sighting[];
  /** Those that stand across it, or can no longer stop short of it, each at the place where the paths meet. */
  readonly across: Sighting[];
}

export function bodyOf({ type }: Vehicle): { lengthM: number; brakingMps2: number } {
  return type ?? UNKNOWN;
}

function frontFirst(a: Sighting, b: Sighting): number {
  return b.positionM - a.positionM;
}

export class Survey {
  private readonly byLane = new Map<string, { stretch: Stretch; mark: Mark | CrossMark }[]>();
  private readonly occupied = new Set<Stretch>();

  watch(marks: readonly (Mark | CrossMark)[]): Stretch {
    const stretch: Stretch = { seen: [], across: [] };
    for (const mark of marks) this.byLane.set(mark.laneId, [...(this.byLane.get(mark.laneId) ?? []), { stretch, mark }]);
    return stretch;
  }

  update(vehicles: Iterable<Vehicle>): void {
    for (const { seen, across } of this.occupied) seen.length = across.length = 0;
    this.occupied.clear();
    for (const vehicle of vehicles) {
      const marks = this.byLane.get(vehicle.laneId);
      if (!marks) continue;
      const { lengthM, brakingMps2 } = bodyOf(vehicle);
      const { lanePositionM: noseM, speedMps } = vehicle;
      for (const { stretch, mark } of marks) {
        if ('offsetM' in mark) {
          if (noseM - lengthM >= mark.untilM) continue;
          stretch.seen.push({ vehicle, positionM: mark.offsetM + noseM });
        } else {
          if (noseM + speedMps ** 2 / (2 * brakingMps2) < mark.fromM || noseM - lengthM > mark.toM) continue;
          stretch.across.push({ vehicle, positionM: mark.atM });
        }
        this.occupied.add(stretch);
      }
    }
    for (const { seen } of this.occupied) if (seen.length > 1) seen.sort(frontFirst);
  }
}
