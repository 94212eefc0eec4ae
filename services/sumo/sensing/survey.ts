/** Sorts SUMO's vehicles, at each step, onto the stretches of road that the managed junctions look at. */
import { stoppingM } from '../../../protocol/kernel/motion.js';
import type { Network } from '../../import/sumo/network.js';
import type { CrossMark, Mark } from '../road/chains.js';
import type { Vehicle } from '../traci/traffic.js';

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
  /** Those of the next lane that reach into it. */
  readonly beside: Sighting[];
  /** Those that are across it or on their way there: the place where the paths meet, and how soon they can be at it. */
  readonly across: { readonly positionM: number; readonly inS: number }[];
  /** Where vehicles that have changed lanes have left their tails. SUMO's drivers do not see those. */
  readonly tailsM: number[];
}

export function bodyOf({ type }: Vehicle): { lengthM: number; brakingMps2: number } {
  return type ?? UNKNOWN;
}

/** The stretches that one lane is part of, and those that it crosses. */
interface Watch {
  readonly along: (Pick<Stretch, 'seen' | 'beside' | 'tailsM'> & { readonly mark: Mark })[];
  readonly across: { readonly across: Stretch['across']; readonly mark: CrossMark }[];
}

/** Vehicles come in the order of their departure, which is nearly that of the road. */
function insert(seen: Sighting[], sighting: Sighting): void {
  let at = seen.length;
  for (; at > 0 && seen[at - 1].positionM < sighting.positionM; at--) seen[at] = seen[at - 1];
  seen[at] = sighting;
}

export class Survey {
  private readonly byLane = new Map<string, Watch>();
  private readonly stretches: Stretch[] = [];

  constructor(private readonly network: Network) {}

  watch(marks: readonly Mark[], crossMarks: readonly CrossMark[] = []): Stretch {
    const stretch: Stretch = { seen: [], beside: [], across: [], tailsM: [] };
    const { seen, beside, across, tailsM } = stretch;
    for (const mark of marks) this.watchOn(mark.laneId).along.push({ seen, beside, tailsM, mark });
    for (const mark of crossMarks) this.watchOn(mark.laneId).across.push({ across, mark });
    this.stretches.push(stretch);
    return stretch;
  }

  update(vehicles: Iterable<Vehicle>): void {
    for (const { seen, beside, across, tailsM } of this.stretches) {
      while (seen.pop());
      while (beside.pop());
      while (across.pop());
      while (tailsM.pop() !== undefined);
    }
    for (const vehicle of vehicles) {
      const { tail } = vehicle;
      if (tail?.stranded)
        for (const { tailsM, mark } of this.byLane.get(tail.laneId)?.along ?? [])
          tailsM.push(mark.offsetM + tail.offsetM + vehicle.lanePositionM - bodyOf(vehicle).lengthM);
      if (vehicle.asideM !== 0) this.noteBeside(vehicle);
      const watch = this.byLane.get(vehicle.laneId);
      if (!watch) continue;
      const { lengthM, brakingMps2 } = bodyOf(vehicle);
      const { lanePositionM: noseM, speedMps } = vehicle;
      for (const { seen, mark } of watch.along)
        if (noseM - lengthM < mark.untilM) insert(seen, { vehicle, positionM: mark.offsetM + noseM });
      for (const { across, mark } of watch.across) {
        const waits = noseM + stoppingM(speedMps, FIRMLY * brakingMps2) <= mark.waitM;
        if (waits || noseM - lengthM > mark.toM) continue;
        const reachedMps = Math.sqrt(speedMps ** 2 + 2 * BOLD_MPS2 * Math.max(0, mark.fromM - noseM));
        across.push({ positionM: mark.atM, inS: (reachedMps - speedMps) / BOLD_MPS2 });
      }
    }
  }

  private noteBeside(vehicle: Vehicle): void {
    const { laneId, asideM, type, lanePositionM } = vehicle;
    const lane = this.network.lanes.get(laneId);
    if (!lane || Math.abs(asideM) + (type?.widthM ?? 0) / 2 <= lane.widthM / 2) return;
    const next = lane.edge.lanes[lane.edge.lanes.indexOf(lane) + Math.sign(asideM)];
    for (const { beside, mark } of this.byLane.get(next?.id)?.along ?? [])
      if (lanePositionM - bodyOf(vehicle).lengthM < mark.untilM)
        beside.push({ vehicle, positionM: mark.offsetM + lanePositionM });
  }

  private watchOn(laneId: string): Watch {
    const watch = this.byLane.get(laneId) ?? { along: [], across: [] };
    this.byLane.set(laneId, watch);
    return watch;
  }
}
