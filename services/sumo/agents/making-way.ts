/**
 * SUMO lets a blue light pass a queue in any lane, and then puts it on the way that it needs without a look. An
 * automated vehicle at the head of that queue therefore stops, if it can, until the blue light has gone by.
 */
import { stoppingM } from '../../../protocol/kernel/motion.js';
import type { Network } from '../../import/sumo/network.js';
import { bodyOf } from '../sensing/survey.js';
import { DOMAIN, VARIABLE, type Traci } from '../traci/traci.js';
import type { Traffic, Vehicle } from '../traci/traffic.js';

/** From the end of the road. */
const NEAR_M = 30;

export class MakingWay {
  private held = new Set<Vehicle>();

  constructor(
    private readonly traci: Traci,
    private readonly traffic: Traffic,
    private readonly network: Network,
  ) {}

  tick(): void {
    const { blueLights, vehicles } = this.traffic;
    if (blueLights.size + this.held.size === 0) return;
    const held = new Set<Vehicle>();
    for (const { laneId, lanePositionM, speedMps } of blueLights.keys()) {
      const lane = this.network.lanes.get(laneId);
      if (!lane || speedMps === 0 || lanePositionM < lane.lengthM - NEAR_M) continue;
      for (const vehicle of vehicles.values()) {
        const beside =
          vehicle.laneId !== laneId && this.network.lanes.get(vehicle.laneId)?.edge === lane.edge;
        const restM = vehicle.lanePositionM + stoppingM(vehicle.speedMps, bodyOf(vehicle).brakingMps2);
        const stops = restM > lane.lengthM - NEAR_M && restM < lane.lengthM;
        if (beside && vehicle.automated && !vehicle.heldBy && stops) held.add(vehicle);
      }
    }
    const order = ({ id }: Vehicle, speedMps: number): void =>
      this.traci.set(DOMAIN.vehicle, VARIABLE.speed, id, speedMps);
    for (const vehicle of held) if (!this.held.has(vehicle)) order(vehicle, 0);
    for (const vehicle of this.held) if (!held.has(vehicle) && !vehicle.driven) order(vehicle, -1);
    this.held = held;
  }
}
