/** What SUMO reports of each step beyond where its vehicles are. Over TraCI, no output option can hide it. */
import { TICK_S } from '../../../protocol/limits.js';
import { AUTOMATED_PREFIX } from '../features.js';
import { DOMAIN, VARIABLE, type Traci, type Value } from './traci.js';
import type { Traffic } from './traffic.js';

/** Collider, victim, their types, their speeds, the kind of collision, the lane and the position on it. */
const VALUES_PER_COLLISION = 9;
/** No tyres brake harder, so only SUMO's forcing a vehicle to stop does. */
const FORCED_MPS2 = 10;

export class Incidents {
  /** By pair, those with an automated vehicle on a managed lane, each as a sentence. One crash shows on many steps. */
  readonly collisions = new Map<string, string>();
  readonly otherCollisions = new Set<string>();
  readonly teleported = new Set<string>();
  /** Automated vehicles that SUMO had to stop on a managed lane, each with when and where. */
  readonly forcedStops = new Map<string, string>();
  arrivedPeople = 0;

  constructor(
    private readonly traci: Traci,
    private readonly traffic: Traffic,
    private readonly managedLaneIds: ReadonlySet<string>,
  ) {}

  /** Asks about the step that SUMO has just taken. */
  ask(): void {
    const { traci, traffic } = this;
    // SUMO's outputs stamp a step with the time at which it began.
    const atS = traffic.timeS - TICK_S;
    const ask = (variable: number, then: (values: Value[]) => void): void =>
      traci.get(DOMAIN.simulation, variable, '', then);
    ask(VARIABLE.collisions, (values) => this.hearCollisions(values, atS));
    ask(VARIABLE.teleporting, ([ids]) => (ids as string[]).forEach((id) => this.teleported.add(id)));
    ask(VARIABLE.arrivedPeople, ([count]) => (this.arrivedPeople += count as number));
    ask(VARIABLE.emergencyStopping, ([ids]) => (ids as string[]).forEach((id) => this.noteStop(id, atS)));
    for (const { id, driven, accelerationMps2 } of traffic.vehicles.values())
      if (driven && accelerationMps2 < -FORCED_MPS2) this.noteStop(id, atS);
  }

  private noteStop(id: string, atS: number): void {
    const { automated, laneId = '' } = this.traffic.vehicles.get(id) ?? {};
    if (automated && this.managedLaneIds.has(laneId) && !this.forcedStops.has(id))
      this.forcedStops.set(id, `${id} at ${atS.toFixed(1)} s, on lane ${laneId}`);
  }

  /** They follow the size of the compound, and their number. */
  private hearCollisions(values: Value[], atS: number): void {
    for (let at = 2; at < values.length; at += VALUES_PER_COLLISION) {
      const [collider, victim, colliderType, victimType, , , , laneId] = values.slice(at) as string[];
      const pair = [collider, victim].sort().join(' and ');
      const involved = [colliderType, victimType].some((type) => type.startsWith(AUTOMATED_PREFIX));
      if (this.collisions.has(pair)) continue;
      if (!involved || !this.managedLaneIds.has(laneId)) {
        this.otherCollisions.add(pair);
        continue;
      }
      this.otherCollisions.delete(pair);
      this.collisions.set(pair, `${pair} collided at ${atS.toFixed(1)} s, on lane ${laneId}`);
    }
  }
}
