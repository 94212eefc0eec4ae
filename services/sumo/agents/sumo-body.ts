/** A vehicle of SUMO's as the body of an agent. SUMO moves it along its lanes, at the speed that the agent sets. */
import type { Course } from '../../../protocol/geometry/course.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Body, BodyState, DriveCommand } from '../../vehicle/body/body.js';
import { DOMAIN, VARIABLE, type Traci } from '../traci/traci.js';
import type { Vehicle } from '../traci/traffic.js';

/**
 * Under an agent, SUMO enforces no gap, right of way, red light or limit. But it tells other drivers what it expects
 * a vehicle to do, and they would give way for ever to one that stands at a red light and seems about to run it.
 */
const SPEED_MODE = { crossing: 32, waiting: 48, driver: 31 };

export class SumoBody implements Body {
  /** Whether the agent has the vehicle, rather than SUMO's driver. */
  driven = false;
  positionM = NaN;
  private speedMps = 0;
  private orderedMps = NaN;
  private crossing = false;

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
    // A trip may begin at the very end of a short lane, which is still before the line.
    if (offsetM !== undefined && offsetM < 0) this.positionM = Math.min(this.positionM, -1e-3);
    this.speedMps = speedMps;
    return laneId !== '' && (offsetM !== undefined || this.positionM > this.course.route.zoneM);
  }

  enter(): void {
    this.driven = this.vehicle.driven = true;
    this.setMode(SPEED_MODE.waiting);
  }

  /** Whether the agent means to cross the line. */
  intend(crossing: boolean): void {
    if (!this.driven || crossing === this.crossing) return;
    this.crossing = crossing;
    this.setMode(crossing ? SPEED_MODE.crossing : SPEED_MODE.waiting);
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
    this.driven = this.vehicle.driven = false;
    if (this.vehicle.laneId === '') return;
    this.setMode(SPEED_MODE.driver);
    this.order(-1);
  }

  /** SUMO keeps to a speed until it is given another. */
  private order(speedMps: number): void {
    if (Math.abs(speedMps - this.orderedMps) < 1e-6) return;
    this.orderedMps = speedMps;
    this.traci.set(DOMAIN.vehicle, VARIABLE.speed, this.vehicle.id, speedMps);
  }

  private setMode(mode: number): void {
    this.traci.set(DOMAIN.vehicle, VARIABLE.speedMode, this.vehicle.id, { int: mode });
  }
}
