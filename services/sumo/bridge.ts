/** PAIM's side of a run in SUMO: after each of SUMO's steps, it lets every junction's agents take theirs. */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Topics } from '../../protocol/topics.js';
import type { Network } from '../import/sumo/network.js';
import { Handover } from './handover.js';
import { Lights } from './lights.js';
import type { Radio } from './radio.js';
import type { Site } from './road/site.js';
import { Roads } from './roads.js';
import { Survey } from './survey.js';
import type { Traci } from './traci.js';
import { Traffic, type TrafficOptions } from './traffic.js';

export interface Managed {
  readonly site: Site;
  readonly junction: Junction;
  readonly topics: Topics;
}

export interface BridgeOptions extends TrafficOptions {
  readonly traci: Traci;
  readonly radio: Radio;
  readonly network: Network;
  readonly managed: readonly Managed[];
  readonly platoonSize: number;
  readonly boot: number;
}

export class Bridge {
  readonly traffic: Traffic;
  private readonly survey = new Survey();
  private readonly lights: Lights;
  private readonly handovers: Handover[];

  /** Queues its first commands, which must be answered before the first tick. */
  constructor(options: BridgeOptions) {
    const { traci, network, managed } = options;
    this.traffic = new Traffic(traci, options);
    this.traffic.start();
    this.lights = new Lights(traci, network, managed.map(({ site }) => site.node));
    this.handovers = managed.map((one) => {
      const roads = new Roads(this.survey, one.site, one.junction);
      return new Handover({ ...options, ...one, roads, isWavedOn: () => false });
    });
  }

  /** Crossings that an agent drove. */
  get crossings(): number {
    return this.handovers.reduce((sum, { crossed }) => sum + crossed, 0);
  }

  get idle(): boolean {
    return this.handovers.every(({ idle }) => idle);
  }

  tick(nowS: number): void {
    this.survey.update(this.traffic.vehicles.values());
    for (const handover of this.handovers) handover.tick(nowS);
    this.lights.flush();
  }

  /** Takes every agent off the road. Keep ticking until it is `idle`. */
  recall(nowS: number): void {
    for (const handover of this.handovers) handover.recall(nowS);
  }
}
