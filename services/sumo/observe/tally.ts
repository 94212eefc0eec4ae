/**
 * Crossings and their delay, by junction, movement and vehicle class. Each crossing takes the time that its vehicle
 * has lost since the one before, and a trip's last also takes the rest, so that nothing is counted twice.
 */
import type { HandoverEvent } from '../agents/handover.js';
import type { Site, Way } from '../road/site.js';
import type { Traffic, Vehicle } from '../traci/traffic.js';

export interface MovementTally {
  readonly junction: string;
  /** SUMO's edges. */
  readonly approach: string;
  readonly exit: string;
  readonly turn: string;
  /** SUMO's vClass. */
  readonly vehicleClass: string;
  crossings: number;
  agentCrossings: number;
  totalDelayS: number;
}

interface Progress {
  /** While it is in a junction, the ways that it may be on. Those through joined nodes share lanes. */
  inside: { site: Site; ways: readonly Way[] } | undefined;
  readonly crossed: MovementTally[];
  chargedS: number;
}

/** Needs a run whose trips are `timed`. */
export function delayOf({ timeLossS, departDelayS }: Pick<Vehicle, 'timeLossS' | 'departDelayS'>): number {
  return timeLossS + departDelayS;
}

export class Tallies {
  private readonly tallies = new Map<string, MovementTally>();
  private readonly byLane = new Map<string, { site: Site; ways: Way[] }>();
  private readonly trips = new Map<string, Progress>();

  constructor(sites: readonly Site[]) {
    for (const site of sites)
      for (const way of site.ways)
        for (const { id } of way.inside)
          this.byLane.set(id, { site, ways: [...(this.byLane.get(id)?.ways ?? []), way] });
  }

  get all(): MovementTally[] {
    return [...this.tallies.values()];
  }

  step({ vehicles, arrivals }: Traffic): void {
    for (const vehicle of vehicles.values()) this.follow(vehicle);
    for (const vehicle of arrivals) {
      this.follow(vehicle);
      const trip = this.trips.get(vehicle.id);
      if (trip) this.charge(vehicle, trip);
      this.trips.delete(vehicle.id);
    }
  }

  /** An agent hands back after its nose has left the junction, so the crossing has been counted by then. */
  hear({ id, junction, crossed }: HandoverEvent): void {
    const tally = crossed && this.trips.get(id)?.crossed.findLast((one) => one.junction === junction);
    if (tally) tally.agentCrossings++;
  }

  private follow(vehicle: Vehicle): void {
    const here = this.byLane.get(vehicle.laneId);
    let trip = this.trips.get(vehicle.id);
    if (trip?.inside && trip.inside.site !== here?.site) {
      const tally = this.tallyOf(trip.inside.site, trip.inside.ways[0], vehicle);
      tally.crossings++;
      trip.crossed.push(tally);
      trip.inside = undefined;
      this.charge(vehicle, trip);
    }
    if (!here) return;
    if (!trip) this.trips.set(vehicle.id, (trip = { inside: undefined, crossed: [], chargedS: 0 }));
    const ways = here.ways.filter((way) => trip.inside?.ways.includes(way));
    trip.inside = ways.length > 0 ? { site: here.site, ways } : here;
  }

  private charge(vehicle: Vehicle, trip: Progress): void {
    (trip.crossed.at(-1) as MovementTally).totalDelayS += delayOf(vehicle) - trip.chargedS;
    trip.chargedS = delayOf(vehicle);
  }

  private tallyOf({ id: junction }: Site, { from, to, movement }: Way, { type }: Vehicle): MovementTally {
    const [approach, exit, vehicleClass] = [from.edge.id, to.edge.id, type?.vClass ?? 'unknown'];
    const split = { junction, approach, exit, turn: movement.turn, vehicleClass };
    const key = JSON.stringify(split);
    const tally = this.tallies.get(key) ?? { ...split, crossings: 0, agentCrossings: 0, totalDelayS: 0 };
    this.tallies.set(key, tally);
    return tally;
  }
}
