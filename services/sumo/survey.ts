/** Sorts SUMO's vehicles, at each step, onto the stretches of road that the managed junctions look at. */
import type { CrossMark, Mark } from './road/chains.js';
import type { Vehicle } from './traffic.js';

/** Until SUMO has said what a vehicle is. */
const UNKNOWN = { lengthM: 5, brakingMps2: 4.5 };

/** A driver who means to stop brakes at the usual rate, so one who would need this much more does not. */
const FIRMLY = 1.25;
const BOLD_MPS2 = 3;

export interface Sighting {
  readonly vehicle: Vehicle;
  /** Of its nose, along the stretch. */
  readonly positionM: number;
}

export interface Stretch {
  /** Front first. */
  readonly seen: Sighting[];
  /** Those that are across it or on their way there: the place where the paths meet, and how soon they can be at it. */
  readonly across: { readonly positionM: number; readonly inS: number }[];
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
    for (const mark of marks)
      this.byLane.set(mark.laneId, [...(this.byLane.get(mark.laneId) ?? []), { stretch, mark }]);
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
          const waits = noseM + speedMps ** 2 / (2 * FIRMLY * brakingMps2) <= mark.waitM;
          if (waits || noseM - lengthM > mark.toM) continue;
          const reachedMps = Math.sqrt(speedMps ** 2 + 2 * BOLD_MPS2 * Math.max(0, mark.fromM - noseM));
          stretch.across.push({ positionM: mark.atM, inS: (reachedMps - speedMps) / BOLD_MPS2 });
        }
        this.occupied.add(stretch);
      }
    }
    for (const { seen } of this.occupied) if (seen.length > 1) seen.sort(frontFirst);
  }
}
