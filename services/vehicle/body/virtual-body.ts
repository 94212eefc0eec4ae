/** A simulated body. It moves only by integrating the paper's equations of motion and steering. */
import type { VehicleClass } from '../../../protocol/junction.js';
import type { Body, BodyState, DriveCommand } from './body.js';
import { Dynamics } from './dynamics.js';

export class VirtualBody implements Body {
  /** What the pedals are worked out from: a level road. The slope is a disturbance for the controllers. */
  private readonly model: Dynamics;
  private readonly plant: Dynamics;
  private readonly wheelbaseM: number;
  /** Of the rear axle. */
  private x = 0;
  private y = 0;
  private heading = 0;
  private cos = 1;
  private sin = 0;
  private speedMps = 0;

  constructor(vehicleClass: VehicleClass, slopeRad = 0) {
    this.model = new Dynamics(vehicleClass);
    this.plant = new Dynamics(vehicleClass, slopeRad);
    this.wheelbaseM = vehicleClass.wheelbaseM;
  }

  enter({ xM, yM, headingRad, speedMps }: BodyState): void {
    this.turnTo(headingRad);
    this.x = xM - (this.wheelbaseM / 2) * this.cos;
    this.y = yM - (this.wheelbaseM / 2) * this.sin;
    this.speedMps = speedMps;
  }

  read(): BodyState {
    const aheadM = this.wheelbaseM / 2;
    return {
      xM: this.x + aheadM * this.cos,
      yM: this.y + aheadM * this.sin,
      headingRad: this.heading,
      speedMps: this.speedMps,
    };
  }

  /** One midpoint step, with gear, pedal and steering held through it. */
  drive({ accelerationMps2, steeringRad }: DriveCommand, forS: number): void {
    const { model, plant, speedMps } = this;
    // At rest the brakes hold it: sgn(v) is 0.
    if (speedMps === 0 && accelerationMps2 <= 0) return;
    const expectedMps = Math.max(0, speedMps + (accelerationMps2 * forS) / 2);
    const gear = model.gearFor(expectedMps, accelerationMps2);
    const pedal = model.pedalFor(gear, expectedMps, accelerationMps2);
    const midMps = Math.max(0, speedMps + (plant.accelerationMps2(gear, speedMps, pedal) * forS) / 2);
    const slopeMps2 = plant.accelerationMps2(gear, midMps, pedal);
    const endMps = speedMps + slopeMps2 * forS;
    const stops = endMps < 1e-4 && slopeMps2 < 0;
    const distanceM = stops ? speedMps ** 2 / (-2 * slopeMps2) : ((speedMps + endMps) / 2) * forS;
    this.speedMps = stops ? 0 : endMps;

    // dθ/dt = v tan(δ) / L
    const turnRad = steeringRad === 0 ? 0 : (distanceM * Math.tan(steeringRad)) / this.wheelbaseM;
    if (turnRad !== 0) this.turnTo(this.heading + turnRad / 2);
    this.x += distanceM * this.cos;
    this.y += distanceM * this.sin;
    if (turnRad !== 0) this.turnTo(this.heading + turnRad / 2);
  }

  private turnTo(headingRad: number): void {
    this.heading = headingRad;
    this.cos = Math.cos(headingRad);
    this.sin = Math.sin(headingRad);
  }
}
