/** The speed limits of lanes as they are now, where signs or calibrators change them. */
import type { NetLane } from '../../import/sumo/network.js';
import { DOMAIN, VARIABLE, type Traci } from './traci.js';

export class LaneSpeeds {
  private readonly speedsMps = new Map<string, number>();

  constructor(traci: Traci, watched: Iterable<string>) {
    traci.listen(DOMAIN.lane, (id, [speedMps]) => this.speedsMps.set(id, speedMps as number));
    for (const id of watched) traci.subscribe(DOMAIN.lane, id, [VARIABLE.maxSpeed]);
  }

  of({ id, speedMps }: NetLane): number {
    return this.speedsMps.get(id) ?? speedMps;
  }
}
