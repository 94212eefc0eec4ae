/** A simulated body. It moves only by integrating the paper's equations of motion and steering. */
import { BODIES, watchdogOf, type BodyFigures } from '../../../protocol/body.js';
import type { Course } from '../../../protocol/geometry/course.js';
import type { VehicleClass } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import { gaussian, seededRandom, type Random } from '../../runtime/random.js';
import { Actuator } from './actuator.js';
import type { Body, BodyState, Controls, DriveCommand } from './body.js';
import { Dynamics } from './dynamics.js';

/** Lagging actuators are integrated in this many parts of a step. */
const PARTS = 4;

export interface VirtualBodyOptions {
  readonly figures?: BodyFigures;
  /** For its true mass and its noise. */
  readonly random?: Random;
  /** Rise over run, a distance after it entered. */
  slopeAfter?(distanceM: number): number;
}

export class VirtualBody implements Body {
  /** What the pedals are worked out from: the class's mass, on a level road. The rest is a disturbance. */
  private readonly model: Dynamics;
  private readonly plant: Dynamics;
  private readonly wheelbaseM: number;
  readonly figures: BodyFigures;
  private readonly random: Random;
  private readonly actuators: { pedal: Actuator; wheel: Actuator } | undefined;
  /** Of the rear axle. */
  private x = 0;
  private y = 0;
  private heading = 0;
  private cos = 1;
  private sin = 0;
  private speedMps = 0;
  private travelledM = 0;
  private last: DriveCommand = { accelerationMps2: 0, steeringRad: 0 };
  private unattendedTicks = 0;
  /** How much of its last steering a watchdog that only brakes keeps. */
  private heldShare: number | undefined;

  constructor(
    vehicleClass: VehicleClass,
    private readonly options: VirtualBodyOptions = {},
  ) {
    const { accelerationLagS, deadTimeS, jerkLimitMps3, steeringLagS, massError } = (this.figures =
      options.figures ?? BODIES.ideal);
    this.random = options.random ?? seededRandom(1);
    this.model = new Dynamics(vehicleClass);
    this.plant = new Dynamics(vehicleClass, 1 + massError * (2 * this.random() - 1));
    this.wheelbaseM = vehicleClass.wheelbaseM;
    if (accelerationLagS + deadTimeS + steeringLagS > 0 || jerkLimitMps3) {
      this.actuators = {
        pedal: new Actuator(accelerationLagS, deadTimeS, jerkLimitMps3),
        wheel: new Actuator(steeringLagS, deadTimeS),
      };
    }
  }

  get noisy(): boolean {
    return this.figures.positionNoiseM > 0 || this.figures.speedNoiseMps > 0;
  }

  enter({ xM, yM, headingRad, speedMps }: BodyState): void {
    this.turnTo(headingRad);
    this.x = xM - (this.wheelbaseM / 2) * this.cos;
    this.y = yM - (this.wheelbaseM / 2) * this.sin;
    this.speedMps = speedMps;
  }

  /** Where it really is. Only a simulator may ask. */
  truth(): BodyState {
    const aheadM = this.wheelbaseM / 2;
    return {
      xM: this.x + aheadM * this.cos,
      yM: this.y + aheadM * this.sin,
      headingRad: this.heading,
      speedMps: this.speedMps,
    };
  }

  read(): BodyState {
    const truth = this.truth();
    const { figures, random } = this;
    if (!this.noisy) return truth;
    return {
      xM: truth.xM + figures.positionNoiseM * gaussian(random),
      yM: truth.yM + figures.positionNoiseM * gaussian(random),
      headingRad: truth.headingRad,
      speedMps: truth.speedMps + figures.speedNoiseMps * gaussian(random),
    };
  }

  drive(command: DriveCommand, forS: number): void {
    this.last = command;
    this.unattendedTicks = 0;
    this.obey(command, forS);
  }

  /** Goes on for a tick in which no command came, as its watchdog makes it. `tamper` is a fault of its actuators. */
  coast(tamper?: (controls: Controls) => Controls): void {
    const controls = this.unattended();
    this.obey(tamper?.(controls) ?? controls, TICK_S);
  }

  private unattended(): Controls {
    const { last } = this;
    const { afterS, playsFallback, brakingMps2 } = watchdogOf(this.figures, false);
    const lapsedTicks = ++this.unattendedTicks - Math.floor(afterS / TICK_S + 1e-9);
    if (lapsedTicks < 0) return last;
    const fallback = playsFallback ? last.fallback : undefined;
    if (fallback) return fallback[Math.min(lapsedTicks, fallback.length - 1)];
    this.heldShare ??= this.random();
    return { accelerationMps2: -brakingMps2, steeringRad: last.steeringRad * this.heldShare };
  }

  private obey({ accelerationMps2, steeringRad }: Controls, forS: number): void {
    if (!this.actuators) return this.advance(accelerationMps2, steeringRad, forS);
    const { pedal, wheel } = this.actuators;
    const partS = forS / PARTS;
    for (let part = 0; part < PARTS; part++)
      this.advance(pedal.follow(accelerationMps2, partS), wheel.follow(steeringRad, partS), partS);
  }

  /** One midpoint step, with gear, pedal and steering held through it. */
  private advance(accelerationMps2: number, steeringRad: number, forS: number): void {
    const { model, plant, speedMps } = this;
    const slope = this.options.slopeAfter?.(this.travelledM) ?? 0;
    // At rest the brakes hold it, and it never rolls back: sgn(v) is 0.
    if (speedMps === 0 && accelerationMps2 <= 0 && (slope >= 0 || accelerationMps2 === 0)) return;
    const expectedMps = Math.max(0, speedMps + (accelerationMps2 * forS) / 2);
    const gear = model.gearFor(expectedMps, accelerationMps2);
    const pedal = model.pedalFor(gear, expectedMps, accelerationMps2);
    const midMps = Math.max(0, speedMps + (plant.accelerationMps2(gear, speedMps, pedal, slope) * forS) / 2);
    const gainMps2 = plant.accelerationMps2(gear, midMps, pedal, slope);
    const endMps = speedMps + gainMps2 * forS;
    const stops = endMps < 1e-4 && gainMps2 < 0;
    const distanceM = stops ? speedMps ** 2 / (-2 * gainMps2) : ((speedMps + endMps) / 2) * forS;
    this.speedMps = stops ? 0 : endMps;
    this.travelledM += distanceM;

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

/** The simulated body of a vehicle on a course. */
export function bodyOn(course: Course, figures: BodyFigures | undefined, random: Random): VirtualBody {
  const { from, to, startM } = course.route;
  const sloped = Boolean(from.slopePercent || to.slopePercent);
  const slopeAfter = sloped ? (distanceM: number): number => course.slopeAt(startM + distanceM) : undefined;
  return new VirtualBody(course.vehicleClass, { figures, random, slopeAfter });
}
