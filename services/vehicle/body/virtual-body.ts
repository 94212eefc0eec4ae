/** A simulated body. It moves only by integrating the paper's equations of motion and steering. */
import { BODIES, watchdogOf, type BodyFigures, type Flaws } from '../../../protocol/body.js';
import type { Course } from '../../../protocol/geometry/course.js';
import type { VehicleClass } from '../../../protocol/junction.js';
import { GRAVITY_MPS2, TICK_S } from '../../../protocol/limits.js';
import { seededRandom, type Random } from '../../runtime/random.js';
import { Actuator } from './actuator.js';
import type { Body, BodyState, Controls, DriveCommand } from './body.js';
import { Dynamics } from './dynamics.js';
import { flawsOf, isFlawed } from './flaws.js';
import { Sensors } from './sensors.js';

/** Lagging actuators are integrated in this many parts of a step. */
const PARTS = 4;
/** A motor that stalls, or that catches, changes the speed this fast. */
const STALL_MPS2 = 3;

export interface VirtualBodyOptions {
  readonly figures?: BodyFigures;
  /** For its true mass, its wear and its noise. */
  readonly random?: Random;
  /** How much of its last steering a watchdog that only brakes keeps, from 0 to 1. Drawn at random by default. */
  readonly heldShare?: number;
  /** Rise over run, a distance after it entered. */
  slopeAfter?(distanceM: number): number;
}

/** A fault of the actuators: what they do when given these controls. */
export type Tamper = (controls: Controls) => Controls;

/** What is drawn for a body when it is made, and never changes. */
interface Build {
  /** What the pedals are worked out from: the class's mass, on a level road. The rest is a disturbance. */
  readonly model: Dynamics;
  readonly plant: Dynamics;
  readonly flaws: Flaws;
}

export class VirtualBody implements Body {
  readonly figures: BodyFigures;
  private readonly build: Build;
  private readonly random: Random;
  private sensors: Sensors | undefined;
  private actuators: { pedal: Actuator; wheel: Actuator } | undefined;
  /** Of the rear axle. */
  private x = 0;
  private y = 0;
  private heading = 0;
  private cos = 1;
  private sin = 0;
  private speedMps = 0;
  /** The speed that its commands add up to, which a motor with a least speed goes by. */
  private setMps = 0;
  private travelledM = 0;
  private last: DriveCommand = { accelerationMps2: 0, steeringRad: 0 };
  private unattendedTicks = 0;
  private heldShare: number | undefined;

  /** `build` is for a fork, which has no sensors and draws nothing. */
  constructor(
    private readonly vehicleClass: VehicleClass,
    private readonly options: VirtualBodyOptions = {},
    build?: Build,
  ) {
    const figures = (this.figures = options.figures ?? BODIES.ideal);
    const random = (this.random = options.random ?? seededRandom(1));
    this.heldShare = options.heldShare;
    this.build = build ?? {
      model: new Dynamics(vehicleClass),
      plant: new Dynamics(vehicleClass, 1 + figures.massError * (2 * random() - 1)),
      flaws: flawsOf(figures, random),
    };
    if (build) return;
    if (figures.positionNoiseM || figures.speedNoiseMps || figures.positionBiasM || isFlawed(figures))
      this.sensors = new Sensors(figures, this.build.flaws, vehicleClass.wheelbaseM, random);
    const { accelerationLagS, deadTimeS, jerkLimitMps3, steeringLagS, steeringRateRadPerS } = figures;
    if (accelerationLagS + deadTimeS + steeringLagS > 0 || jerkLimitMps3 || steeringRateRadPerS) {
      this.actuators = {
        pedal: new Actuator(accelerationLagS, deadTimeS, jerkLimitMps3),
        wheel: new Actuator(steeringLagS, deadTimeS, steeringRateRadPerS),
      };
    }
  }

  /** Those that it truly has. */
  get flaws(): Flaws {
    return this.build.flaws;
  }

  /** Whether its readings differ from the truth. */
  get noisy(): boolean {
    return this.sensors !== undefined;
  }

  /** A copy that goes on from here by itself, to see what this body would do. It reads the truth. */
  fork(heldShare = this.heldShare ?? 1): VirtualBody {
    const { actuators } = this;
    const fork = new VirtualBody(this.vehicleClass, this.options, this.build);
    fork.actuators = actuators && { pedal: actuators.pedal.copy(), wheel: actuators.wheel.copy() };
    fork.x = this.x;
    fork.y = this.y;
    fork.turnTo(this.heading);
    fork.speedMps = this.speedMps;
    fork.setMps = this.setMps;
    fork.travelledM = this.travelledM;
    fork.last = this.last;
    fork.unattendedTicks = this.unattendedTicks;
    fork.heldShare = heldShare;
    return fork;
  }

  enter(start: BodyState): void {
    const { xM, yM, headingRad, speedMps } = this.sensors?.place(start) ?? start;
    const backM = this.vehicleClass.wheelbaseM / 2;
    this.turnTo(headingRad);
    this.x = xM - backM * this.cos;
    this.y = yM - backM * this.sin;
    this.speedMps = this.setMps = speedMps;
  }

  /** Where it really is. Only a simulator may ask. */
  truth(): BodyState {
    const aheadM = this.vehicleClass.wheelbaseM / 2;
    return {
      xM: this.x + aheadM * this.cos,
      yM: this.y + aheadM * this.sin,
      headingRad: this.heading,
      speedMps: this.speedMps,
    };
  }

  read(): BodyState {
    return this.sensors ? this.sensors.read(this.truth()) : this.truth();
  }

  drive(command: DriveCommand, forS: number, tamper?: Tamper): void {
    this.last = command;
    this.unattendedTicks = 0;
    const { accelerationMps2, steeringRad } = command;
    this.obey(tamper ? tamper({ accelerationMps2, steeringRad }) : command, forS);
  }

  /** Goes on for a tick in which no command came, as its watchdog makes it. */
  coast(tamper?: Tamper): void {
    const controls = this.unattended();
    this.obey(tamper ? tamper(controls) : controls, TICK_S);
  }

  private unattended(): Controls {
    const { last } = this;
    const { afterS, playsFallback, brakingMps2 } = watchdogOf(this.figures, false);
    const lapsedTicks = ++this.unattendedTicks - Math.floor(afterS / TICK_S + 1e-9);
    if (lapsedTicks < 0) return { accelerationMps2: last.accelerationMps2, steeringRad: last.steeringRad };
    const fallback = playsFallback ? last.fallback : undefined;
    if (fallback) return fallback[Math.min(lapsedTicks, fallback.length - 1)];
    this.heldShare ??= this.random();
    // The watchdog's figure is the braking that results, however weak the brakes are.
    const accelerationMps2 = -brakingMps2 / this.build.flaws.brakeGain;
    return { accelerationMps2, steeringRad: last.steeringRad * this.heldShare };
  }

  private obey({ accelerationMps2, steeringRad }: Controls, forS: number): void {
    const { deadBandMps2, brakeGain, steeringGain, steeringTrimRad } = this.build.flaws;
    const { brakeLimitMps2 = Infinity, steeringLockRad = Infinity } = this.figures;
    const heardMps2 = Math.abs(accelerationMps2) < deadBandMps2 ? 0 : accelerationMps2;
    const aimMps2 = heardMps2 < 0 ? Math.max(-brakeLimitMps2, heardMps2 * brakeGain) : heardMps2;
    const aimRad = within(steeringLockRad, steeringRad * steeringGain + steeringTrimRad);
    if (!this.actuators) return this.advance(aimMps2, aimRad, forS);
    const { pedal, wheel } = this.actuators;
    const partS = forS / PARTS;
    for (let part = 0; part < PARTS; part++)
      this.advance(pedal.follow(aimMps2, partS), wheel.follow(aimRad, partS), partS);
  }

  /** A motor with a least speed stands while it is set to less, and then hurries to the speed that is set. */
  private motorMps2(askedMps2: number, forS: number): number {
    const { leastSpeedMps } = this.figures;
    if (!leastSpeedMps) return askedMps2;
    const shortMps = this.setMps - this.speedMps;
    this.setMps = Math.max(0, this.setMps + askedMps2 * forS);
    if (this.setMps < leastSpeedMps) return Math.min(askedMps2, -STALL_MPS2);
    return askedMps2 + within(STALL_MPS2, shortMps / TICK_S);
  }

  /** One midpoint step, with gear, pedal and steering held through it. */
  private advance(askedMps2: number, steeringRad: number, forS: number): void {
    const { speedMps } = this;
    const { model, plant, flaws } = this.build;
    const gripMps2 = (this.figures.grip ?? Infinity) * GRAVITY_MPS2;
    const accelerationMps2 = within(gripMps2, this.motorMps2(askedMps2, forS));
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

    // dθ/dt = v tan(δ) / (L + K v²), within what grip the pedals have left for cornering.
    const spanM = this.vehicleClass.wheelbaseM + flaws.understeerRadPerMps2 * midMps * midMps;
    let turnRad = steeringRad === 0 ? 0 : (distanceM * Math.tan(steeringRad)) / spanM;
    if (gripMps2 < Infinity && midMps > 0)
      turnRad = within((Math.sqrt(gripMps2 ** 2 - accelerationMps2 ** 2) * forS) / midMps, turnRad);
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

function within(most: number, value: number): number {
  return Math.max(-most, Math.min(most, value));
}

/** The simulated body of a vehicle on a course. */
export function bodyOn(
  course: Course,
  figures: BodyFigures | undefined,
  random: Random,
  heldShare?: number,
): VirtualBody {
  const { from, to, startM } = course.route;
  const sloped = Boolean(from.slopePercent || to.slopePercent);
  const slopeAfter = sloped ? (distanceM: number): number => course.slopeAt(startM + distanceM) : undefined;
  return new VirtualBody(course.vehicleClass, { figures, random, slopeAfter, heldShare });
}
