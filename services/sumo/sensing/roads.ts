/** What is on the roads of one managed junction, and what an agent's own sensors would show it of that. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { marksOf } from '../road/chains.js';
import type { Site, Way } from '../road/site.js';
import { bodyOf, type Sighting, type Stretch, type Survey } from './survey.js';

/** Until its tail is this far into the junction, a vehicle is in the way of its whole lane. */
const PARTED_M = 6;
/** Traffic across the road further off than this will be gone before an agent gets there. */
const CROSSING_SIGHT_M = 45;
const CROSSING_GAP_M = 1;
const CROSSING_WIDTH_M = 4;
/** SUMO's drivers may brake this hard. */
const HARDEST_BRAKING_MPS2 = 7;

export class Roads {
  private readonly lanes = new Map<string, Stretch>();
  private readonly ways = new Map<Way, Stretch>();
  /** By inbound lane. */
  private readonly waysFrom = new Map<string, Way[]>();
  private readonly startsM: ReadonlyMap<string, number>;

  constructor(survey: Survey, site: Site, junction: Junction) {
    for (const [id, { marks, crossMarks }] of site.chains)
      this.lanes.set(id, survey.watch(marks, crossMarks));
    for (const way of site.ways) {
      const { fromLane } = way.movement;
      this.ways.set(way, survey.watch(marksOf(way.inside, 0)));
      this.waysFrom.set(fromLane, [...(this.waysFrom.get(fromLane) ?? []), way]);
    }
    this.startsM = new Map(junction.routes.map(({ from, startM }) => [from.id, startM]));
  }

  /** Positions count from the stop line on an inbound lane, and from its start on an outbound one. */
  lane(id: string): Stretch {
    return this.lanes.get(id) as Stretch;
  }

  inside(way: Way): Stretch {
    return this.ways.get(way) as Stretch;
  }

  hasDriverInside(): boolean {
    return [...this.ways.values()].some(({ seen }) => seen.some(({ vehicle }) => !vehicle.driven));
  }

  /** Where the map's lane begins. */
  startM(laneId: string): number {
    return this.startsM.get(laneId) as number;
  }

  /** The nearest tail that another vehicle has left in a way's approach. Handing back to SUMO would not get past it. */
  strandedTailM({ movement }: Way, positionM: number): number {
    let nearestM = Infinity;
    for (const atM of this.lane(movement.fromLane).tailsM)
      if (atM > positionM) nearestM = Math.min(nearestM, atM);
    return nearestM - CROSSING_GAP_M;
  }

  /** The nearest that a vehicle ahead on a way could come to rest. Those of `holder` speak for themselves. */
  sightM(way: Way, own: Sighting, holder: object): number {
    const { fromLane, toLane, guidedLengthM: zoneM = 0 } = way.movement;
    const { positionM, vehicle } = own;
    let nearestM = Infinity;
    const look = ({ seen, beside, across }: Stretch, offsetM: number, untilM = Infinity): void => {
      for (const sighting of beside.length === 0 ? seen : [...seen, ...beside]) {
        const ahead = sighting.positionM + offsetM > positionM && sighting.vehicle.heldBy !== holder;
        if (ahead && tailM(sighting) < untilM) nearestM = Math.min(nearestM, offsetM + restM(sighting));
      }
      for (const { positionM: atM, inS } of across) {
        const aheadM = atM + offsetM - positionM;
        const passesFirst = aheadM + CROSSING_WIDTH_M + bodyOf(vehicle).lengthM < vehicle.speedMps * inS;
        if (aheadM > -CROSSING_WIDTH_M / 2 && aheadM < CROSSING_SIGHT_M && !passesFirst)
          nearestM = Math.min(nearestM, atM + offsetM - CROSSING_GAP_M);
      }
    };
    look(this.lane(fromLane), 0);
    for (const other of this.waysFrom.get(fromLane) ?? [])
      look(this.inside(other), 0, other === way ? Infinity : PARTED_M);
    look(this.lane(toLane), zoneM);
    return nearestM;
  }
}

function tailM({ vehicle, positionM }: Sighting): number {
  return positionM - bodyOf(vehicle).lengthM;
}

function restM(sighting: Sighting): number {
  return tailM(sighting) + stoppingM(sighting.vehicle.speedMps, HARDEST_BRAKING_MPS2);
}
