/** PAIM's side of a run in SUMO: after each of SUMO's steps, every junction's agents and roadside unit take theirs. */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Topics } from '../../protocol/topics.js';
import type { Network } from '../import/sumo/network.js';
import { RoadsideUnit } from '../roadside/roadside.js';
import { seededRandom } from '../runtime/random.js';
import { Detectors, type Sensor } from './roadside/detectors.js';
import { Handover, type HandoverOptions } from './agents/handover.js';
import { Limits } from './agents/limits.js';
import { MakingWay } from './agents/making-way.js';
import { Kerbside } from './roadside/kerbside.js';
import { Lights } from './roadside/lights.js';
import { Opening } from './roadside/opening.js';
import type { Radio } from './managers/radio.js';
import { lanesOf, type Site } from './road/site.js';
import { Roads } from './sensing/roads.js';
import { Survey } from './sensing/survey.js';
import { Incidents } from './traci/incidents.js';
import { LaneSpeeds } from './traci/lane-speeds.js';
import type { Traci } from './traci/traci.js';
import { Traffic, type TrafficOptions } from './traci/traffic.js';
import { Walkers } from './roadside/walkers.js';

const UNIT_ID = 'sumo-roadside';

export interface Managed {
  readonly site: Site;
  readonly junction: Junction;
  readonly topics: Topics;
}

export interface BridgeOptions extends TrafficOptions, Pick<HandoverOptions, 'onHandover'> {
  readonly traci: Traci;
  readonly radio: Radio;
  readonly network: Network;
  readonly managed: readonly Managed[];
  /** Leaves every junction to SUMO's own signals, to compare with. Vehicles are automated all the same. */
  readonly ownSignals?: boolean;
  readonly sensor: Sensor;
  readonly platoonSize: number;
  readonly boot: number;
}

interface Post {
  readonly handover: Handover;
  readonly detectors: Detectors;
  readonly kerbside: Kerbside;
  readonly unit: RoadsideUnit;
}

export class Bridge {
  readonly traffic: Traffic;
  readonly walkers: Walkers;
  readonly incidents: Incidents;
  private readonly survey: Survey;
  private readonly speeds: LaneSpeeds;
  private readonly opening: Opening;
  private readonly makingWay: MakingWay;
  private open = false;
  private readonly lights: Lights;
  private readonly posts: Post[];

  /** Queues its first commands, which must be answered before the first tick. */
  constructor(private readonly options: BridgeOptions) {
    const { traci, network, ownSignals, features } = options;
    const managed = ownSignals ? [] : options.managed;
    const sites = options.managed.map(({ site }) => site);
    const stopLinesM = new Map(
      managed.flatMap(({ site }) => site.ways.map(({ from }) => [from.id, from.lengthM])),
    );
    this.traffic = new Traffic(traci, { ...options, stopLinesM });
    const laneIds = new Set(sites.flatMap(lanesOf).map(({ id }) => id));
    this.incidents = new Incidents(traci, this.traffic, laneIds);
    this.speeds = new LaneSpeeds(traci, features.limitsChange && !ownSignals ? laneIds : []);
    this.survey = new Survey(network);
    this.makingWay = new MakingWay(traci, this.traffic, network);
    this.opening = new Opening(traci, this.traffic, ownSignals ? [] : sites);
    this.walkers = new Walkers(
      traci,
      new Set(sites.flatMap(({ crosswalks }) => crosswalks.map(({ edge }) => edge.id))),
    );
    this.lights = new Lights(
      traci,
      network,
      managed.map(({ site }) => site.node),
    );
    this.posts = managed.map((one) => this.postAt(one));
  }

  /** Crossings that an agent drove. */
  get crossings(): number {
    return this.posts.reduce((sum, { handover }) => sum + handover.crossed, 0);
  }

  get idle(): boolean {
    return this.posts.every(({ handover }) => handover.idle);
  }

  /** Queues all that SUMO must know for its next step. */
  tick(nowS: number): void {
    this.incidents.ask();
    this.makingWay.tick();
    this.open = this.opening.tick();
    if (!this.open) return this.traffic.tick();
    this.survey.update(this.traffic.vehicles.values());
    for (const { handover } of this.posts) handover.tick(nowS);
    this.traffic.tick();
    this.lights.flush();
  }

  /** May run while SUMO takes that step, since a lamp takes a step to change. */
  tickRoadside(nowS: number): void {
    const walkers = this.walkers.tick(nowS);
    if (!this.open) return;
    for (const { handover, detectors, kerbside, unit } of this.posts) {
      kerbside.vehicles = detectors.sense(({ heldBy, driven }) => driven && heldBy === handover);
      kerbside.walkers = walkers;
      unit.tick(nowS);
    }
  }

  /** Takes every agent off the road. Keep ticking until it is `idle`. */
  recall(nowS: number): void {
    for (const { handover } of this.posts) handover.recall(nowS);
  }

  private postAt(managed: Managed): Post {
    const { traci, radio, sensor, seed, boot, features } = this.options;
    const { site, junction, topics } = managed;
    const roads = new Roads(this.survey, site, junction);
    const kerbside = new Kerbside(site, this.lights);
    const port = radio.connect(UNIT_ID);
    const unit = new RoadsideUnit({ id: UNIT_ID, boot, topics, junction, port, hardware: kerbside });
    port.core = unit;
    unit.start();
    const limits = new Limits(traci, site, junction, this.traffic, this.speeds, features);
    return {
      handover: new Handover({
        ...this.options,
        ...managed,
        roads,
        limits,
        greenInS: (id) => kerbside.greenInS(id),
      }),
      detectors: new Detectors(roads, site, junction, sensor, seededRandom(seed, `detectors/${site.id}`)),
      kerbside,
      unit,
    };
  }
}
