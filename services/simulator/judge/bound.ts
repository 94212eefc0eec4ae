/**
 * A box that is sure to hold a body's whole future, from its true motion, its true figures and its last commands. It
 * costs far less than the future itself, which is then worked out only where two boxes meet.
 */
import { watchdogOf } from '../../../protocol/body.js';
import { GRAVITY_MPS2, TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import type { VirtualBody } from '../../vehicle/body/virtual-body.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';

/** For rounding, and for the drag that a load changes. */
const SPARE = { lengthM: 0.05, accelerationMps2: 0.05 };
/** Commands are remembered for longer than any dead time in which they may still wait. */
const REMEMBERED_TICKS = 4;
/** Stands for a body that may never stop. */
const WEAKEST_MPS2 = 0.01;

/** Its sides lie along and across the body's present heading. Distances are from the body's present centre. */
export class Bound {
  xM = 0;
  yM = 0;
  cos = 1;
  sin = 0;
  halfLengthM = 0;
  halfWidthM = 0;
  speedMps = 0;
  /** It gains no more than `gainMps2` for `lagS`, and then loses at least `leastMps2`. It never loses over `mostMps2`. */
  gainMps2 = 0;
  lagS = 0;
  leastMps2 = 1;
  mostMps2 = 1;
  /** The sharpest that it may turn. */
  curvature = 0;
  furthestM = 0;
  stopsS = 0;

  /** The most that it has travelled by a time. */
  mostM(timeS: number): number {
    const { speedMps, gainMps2, lagS, leastMps2 } = this;
    const gainingS = Math.min(timeS, lagS);
    const topMps = speedMps + gainMps2 * gainingS;
    const brakingS = Math.min(timeS - gainingS, topMps / leastMps2);
    return ((speedMps + topMps) / 2) * gainingS + brakingS * (topMps - (leastMps2 * brakingS) / 2);
  }

  leastM(timeS: number): number {
    const brakingS = Math.min(timeS, this.speedMps / this.mostMps2);
    return brakingS * (this.speedMps - (this.mostMps2 * brakingS) / 2);
  }

  /** Call once the fields above are set. */
  close(): void {
    this.stopsS = this.lagS + (this.speedMps + this.gainMps2 * this.lagS) / this.leastMps2;
    this.furthestM = this.mostM(this.stopsS);
  }

  /** Sets a box to all the ground that it may cover between two times. */
  cover(box: Box, fromS: number, untilS: number): void {
    const { halfLengthM, halfWidthM } = this;
    const mostM = this.mostM(untilS);
    const turnRad = this.curvature * mostM;
    const swing = Math.min(1, turnRad);
    // The rear axle, which is behind the centre, is what follows the arc.
    const asideM = Math.min(mostM, (turnRad * mostM) / 2) + 2 * halfLengthM * swing;
    const leastM = turnRad < 1 ? this.leastM(fromS) * (1 - turnRad ** 2 / 2) : turnRad < 1.5 ? 0 : -mostM;
    const middleM = (leastM + mostM) / 2;
    box.xM = this.xM + middleM * this.cos;
    box.yM = this.yM + middleM * this.sin;
    box.alongM =
      (mostM - leastM) / 2 + halfLengthM + (halfWidthM + halfLengthM * swing) * swing + SPARE.lengthM;
    box.acrossM = halfWidthM + asideM + SPARE.lengthM;
  }
}

/** By its centre and its half sides. */
export class Box {
  xM = 0;
  yM = 0;
  alongM = 0;
  acrossM = 0;
}

/** The bound of one vehicle, made anew at each tick. */
export class VehicleBound extends Bound {
  /** Where its nose is on its route. */
  positionM = 0;
  private readonly commandsMps2: number[] = Array<number>(REMEMBERED_TICKS).fill(0);
  private readonly steeringsRad: number[] = Array<number>(REMEMBERED_TICKS).fill(0);
  private ticks = 0;

  constructor(
    readonly vehicle: VirtualVehicle,
    readonly body: VirtualBody,
  ) {
    super();
  }

  /** The body has been driven through the coming step already, so its future begins a tick after `seen`. */
  update(seen: State): void {
    const { vehicle, body, commandsMps2, steeringsRad } = this;
    const { figures, flaws } = body;
    const { vehicleClass, route, rules } = vehicle.course;
    const { xM, yM, headingRad, speedMps } = body.truth();
    const goneM = Math.sqrt((xM - seen.xM) ** 2 + (yM - seen.yM) ** 2);
    const command = vehicle.body.command ?? { accelerationMps2: 0, steeringRad: 0 };
    commandsMps2[this.ticks % REMEMBERED_TICKS] = command.accelerationMps2;
    steeringsRad[this.ticks++ % REMEMBERED_TICKS] = this.wheelRad(command.steeringRad);
    this.xM = xM;
    this.yM = yM;
    this.cos = Math.cos(headingRad);
    this.sin = Math.sin(headingRad);
    this.halfLengthM = vehicleClass.lengthM / 2;
    this.halfWidthM = vehicleClass.widthM / 2;
    this.speedMps = speedMps;
    this.positionM = seen.positionM + goneM;

    const { massError, accelerationLagS, deadTimeS, jerkLimitMps3 = Infinity } = figures;
    const slopePercent = Math.max(
      Math.abs(route.from.slopePercent ?? 0),
      Math.abs(route.to.slopePercent ?? 0),
    );
    const spareMps2 = (GRAVITY_MPS2 * slopePercent) / 100 + (massError > 0 ? SPARE.accelerationMps2 : 0);
    let askedMps2 = Math.max(...commandsMps2);
    let steeringRad = Math.max(...steeringsRad);
    const { afterS, playsFallback, brakingMps2: watchdogMps2 } = watchdogOf(figures, false);
    let brakingMps2 = watchdogMps2;
    const fallback = playsFallback ? command.fallback : undefined;
    if (fallback) {
      brakingMps2 = Infinity;
      for (const entry of fallback) {
        brakingMps2 = Math.min(brakingMps2, -entry.accelerationMps2);
        steeringRad = Math.max(steeringRad, this.wheelRad(entry.steeringRad));
      }
      askedMps2 = Math.max(askedMps2, -brakingMps2);
    } else steeringRad = Math.max(steeringRad, this.wheelRad(0));
    const limitMps2 = Math.min(figures.brakeLimitMps2 ?? Infinity, (figures.grip ?? Infinity) * GRAVITY_MPS2);
    const sureMps2 = Math.min(limitMps2, brakingMps2 * (fallback ? flaws.brakeGain : 1));
    const trueMps2 = (speedMps - seen.speedMps) / TICK_S;
    const held = speedMps === 0 && askedMps2 < -spareMps2;
    this.gainMps2 = held ? 0 : Math.max(0, trueMps2, askedMps2 / (1 - massError) + spareMps2);
    this.leastMps2 = Math.max(WEAKEST_MPS2, sureMps2 / (1 + massError) - spareMps2);
    this.mostMps2 =
      Math.max(
        -trueMps2,
        Math.max(rules.emergencyBrakingMps2 * flaws.brakeGain, watchdogMps2) / (1 - massError),
      ) + spareMps2;
    // A limit on jerk holds back this much braking beyond what the lag does.
    const stepMps2 = this.gainMps2 + brakingMps2;
    const rampS =
      Math.max(0, stepMps2 - jerkLimitMps3 * accelerationLagS) ** 2 / (2 * jerkLimitMps3 * stepMps2) || 0;
    this.lagS = afterS - TICK_S + deadTimeS + accelerationLagS + rampS;
    this.close();

    const turnRad = Math.abs(Math.sin(headingRad - seen.headingRad));
    this.curvature = Math.max(
      Math.tan(Math.min(1.5, steeringRad)) / vehicleClass.wheelbaseM,
      goneM > 0 ? turnRad / goneM : 0,
    );
    if (!fallback) this.curvature = Math.max(this.curvature, this.bend());
  }

  /** How far from straight its wheels truly turn for a command. */
  private wheelRad(steeringRad: number): number {
    const { steeringGain, steeringTrimRad } = this.body.flaws;
    return Math.abs(steeringRad * steeringGain + steeringTrimRad);
  }

  /** The sharpest bend of its path within its reach. A fallback's steering shows that by itself. */
  private bend(): number {
    const { route, vehicleClass } = this.vehicle.course;
    let most = 0;
    for (const { startM, lengthM, curvature } of route.path.pieces)
      if (
        startM < this.positionM + this.furthestM &&
        startM + lengthM > this.positionM - vehicleClass.lengthM
      )
        most = Math.max(most, Math.abs(curvature));
    return most;
  }
}
