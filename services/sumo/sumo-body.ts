/** A vehicle of SUMO's as the body of an agent. SUMO moves it along its lanes, at the speed that the agent sets. */
import type { Course } from '../../protocol/geometry/course.js';
import { TICK_S } from '../../protocol/limits.js';
import type { Body, BodyState, DriveCommand } from '../vehicle/body/body.js';
import { DOMAIN, VARIABLE, type Traci } from './traci.js';
import type { Vehicle } from './traffic.js';

/** In the first, SUMO checks nothing: no gap, right of way, red light or limit. The second are its defaults. */
const OBEYS = { speedMode: 32, laneChangeMode: 0 };
const DRIVES = { speedMode: 31, laneChangeMode: 1621 };

export class SumoBody implements Body {
  /** Whether the agent has the vehicle, rather than SUMO's driver. */
  driven = false;
  positionM = NaN;
  private speedMps = 0;
  private orderedMps = NaN;

  /** `offsetsM` turns a position on each lane of its way into one on its course. */
  constructor(
    private readonly traci: Traci,
    private readonly vehicle: Vehicle,
    private readonly course: Course,
    private readonly offsetsM: ReadonlyMap<string, number>,
  ) {}

  /** Call after each of SUMO's steps. Returns false if the vehicle has left its way. */
  locate(): boolean {
    const { laneId, lanePositionM, speedMps } = this.vehicle;
    const offsetM = this.offsetsM.get(laneId);
    // A long vehicle may be on the next road, whichever that is, before its tail has left the junction.
    const onwardM = this.positionM + ((this.speedMps + speedMps) / 2) * TICK_S;
    this.positionM = offsetM === undefined ? onwardM : offsetM + lanePositionM;
    this.speedMps = speedMps;
    return laneId !== '' && (offsetM !== undefined || this.positionM > this.course.route.zoneM);
  }

  enter(): void {
    this.driven = true;
    this.setModes(OBEYS);
  }

  read(): Required<BodyState> {
    const { positionM, speedMps } = this;
    const { x, y, heading } = this.course.bodyAt(positionM);
    return { xM: x, yM: y, headingRad: heading, speedMps, positionM };
  }

  drive({ accelerationMps2 }: DriveCommand, forS: number): void {
    const speedMps = this.speedMps + accelerationMps2 * forS;
    this.order(speedMps < 1e-4 ? 0 : speedMps);
  }

  handBack(): void {
    if (!this.driven) return;
    this.driven = false;
    if (this.vehicle.laneId === '') return;
    this.setModes(DRIVES);
    this.order(-1);
  }

  /** SUMO keeps to a speed until it is given another. */
  private order(speedMps: number): void {
    if (Math.abs(speedMps - this.orderedMps) < 1e-6) return;
    this.orderedMps = speedMps;
    this.traci.set(DOMAIN.vehicle, VARIABLE.speed, this.vehicle.id, speedMps);
  }

  private setModes({ speedMode, laneChangeMode }: typeof OBEYS): void {
    this.traci.set(DOMAIN.vehicle, VARIABLE.speedMode, this.vehicle.id, { int: speedMode });
    this.traci.set(DOMAIN.vehicle, VARIABLE.laneChangeMode, this.vehicle.id, { int: laneChangeMode });
  }
}
