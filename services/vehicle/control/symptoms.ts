/**
 * Names the likely cause of a body's trouble, and what to change.
 *
 * It compares the raw readings with each other and with the commands, over the last few seconds. It uses no filter,
 * since a flaw that stops a vehicle is one that the filters could not follow.
 */
import { wrapAngle } from '../../../protocol/geometry/path.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Trouble } from '../../../protocol/messages.js';
import type { BodyState } from '../body/body.js';
import { DEGREE_RAD } from '../body/flaws.js';
import type { Motion } from './motion.js';

/** Each sum fades by this share for each metre driven. */
const FADE_PER_M = 0.03;
const BEND_PER_M = 0.03;
const BRAKING_MPS2 = 1.5;
/** A fix that is further than this from the last has jumped. */
const JUMP_M = 12;

const percent = (share: number): string => `${Math.round(100 * Math.abs(share))}%`;

export class Symptoms {
  /** How it moved off the bends, and how far it has turned the way that it was steered. */
  private readonly straight = { aheadM: 0, leftM: 0, turnedRad: 0 };
  private readonly way = { fixedM: 0, readM: 0 };
  /** Toward the inside of a bend: how far it turned and moved, and how far it was told to turn. */
  private readonly bend = { turnedRad: 0, inwardM: 0, toldRad: 0 };
  private readonly braking = { lostMps: 0, toldMps: 0 };
  private last: BodyState | undefined;
  private lastMps = NaN;
  private sinceFixM = 0;
  private seen: 'missing' | 'frozen' | 'fresh' = 'missing';

  /** `fixAheadM`: how far the point that fixes should give is ahead of the rear axle. */
  constructor(
    private readonly wheelbaseM: number,
    private readonly fixAheadM: number,
  ) {}

  /** `bending`: its path bends where it is. */
  hear(reading: BodyState | undefined, { wheel, pedal }: Motion, bending: boolean): void {
    const { last, way, straight, bend, braking } = this;
    if (!reading || !Number.isFinite(reading.xM + reading.yM + reading.headingRad + reading.speedMps))
      return void (this.seen = 'missing');
    const { xM, yM, headingRad, speedMps } = reading;
    if (pedal.value < -BRAKING_MPS2 && speedMps > 1 && this.lastMps > 1) {
      braking.lostMps = 0.9 * braking.lostMps + this.lastMps - speedMps;
      braking.toldMps = 0.9 * braking.toldMps - pedal.value * TICK_S;
    }
    this.lastMps = speedMps;
    this.sinceFixM += speedMps * TICK_S;
    this.seen = xM === last?.xM && yM === last.yM ? 'frozen' : 'fresh';
    if (this.seen === 'frozen') return;
    const readM = this.sinceFixM;
    this.last = { xM, yM, headingRad, speedMps };
    this.sinceFixM = 0;
    if (!last || Math.hypot(xM - last.xM, yM - last.yM) > JUMP_M || speedMps < 1) return;

    const turnedRad = wrapAngle(headingRad - last.headingRad);
    const [cos, sin] = [Math.cos(last.headingRad + turnedRad / 2), Math.sin(last.headingRad + turnedRad / 2)];
    const aheadM = (xM - last.xM) * cos + (yM - last.yM) * sin;
    const leftM = (yM - last.yM) * cos - (xM - last.xM) * sin;
    const kept = Math.max(0, 1 - FADE_PER_M * readM);
    const side = bending && Math.abs(wheel.value) > BEND_PER_M ? Math.sign(wheel.value) : 0;
    way.fixedM = kept * way.fixedM + Math.hypot(aheadM, leftM);
    way.readM = kept * way.readM + readM;
    straight.turnedRad = kept * straight.turnedRad + Math.sign(wheel.value) * turnedRad;
    straight.aheadM = kept * straight.aheadM + (side ? 0 : aheadM);
    straight.leftM = kept * straight.leftM + (side ? 0 : leftM - this.fixAheadM * turnedRad);
    bend.turnedRad = kept * bend.turnedRad + side * turnedRad;
    bend.inwardM = kept * bend.inwardM + side * (leftM - aheadM * Math.sin(this.driftRad));
    bend.toldRad = kept * bend.toldRad + side * wheel.value * aheadM;
  }

  /** `trimRad` is as learnt so far. `standing`: it was at rest when the trouble began. */
  advice(trouble: Trouble, standing: boolean, trimRad: number): string | undefined {
    if (trouble === 'sensor' && this.seen === 'missing')
      return 'read() gives no finite xM, yM, headingRad and speedMps. Check its localisation';
    if (trouble === 'sensor' && this.seen === 'frozen')
      return 'its position has stopped changing. Check its localisation, or declare fixPeriodS if fixes are that rare';
    const ofReadings = this.ofReadings();
    if (ofReadings) return ofReadings;
    switch (trouble) {
      case 'sensor':
        return (
          this.ofPose() ??
          'its position jumps, or is far from its lane. Check its placement and scale, or declare positionNoiseM'
        );
      case 'astray':
        return this.ofSteering(trimRad);
      case 'slow':
        return standing
          ? 'it does not set off when told to. Check that nothing holds it, and declare leastSpeedMps if its motor stalls at low speed'
          : 'it loses speed that it was not told to. Check its brakes and battery, or declare a longer accelerationLagS or a larger massError';
      case 'runaway':
        return this.ofBrakes();
      default:
        return undefined;
    }
  }

  /** From its heading to the way that it moves on a straight. */
  private get driftRad(): number {
    const { aheadM, leftM } = this.straight;
    return Math.hypot(aheadM, leftM) > 3 ? Math.atan2(leftM, aheadM) : 0;
  }

  private ofReadings(): string | undefined {
    const { fixedM, readM } = this.way;
    const high = readM / fixedM - 1;
    if (Math.max(fixedM, readM) > 5 && Math.abs(high) > 0.2)
      return `the speed reads ${percent(high)} ${high > 0 ? 'high' : 'low'}. Check its units and wheel size, or declare speedScale`;
    if (this.straight.turnedRad < -0.15)
      return 'it turns away from where it is steered. A positive steeringRad must turn it left';
    if (Math.abs(this.driftRad) < 0.12) return undefined;
    const degrees = Math.round(Math.abs(this.driftRad) / DEGREE_RAD);
    return `the heading reads ${degrees}° to the ${this.driftRad > 0 ? 'right' : 'left'} of the way that it moves. It must be in radians, counter-clockwise from +x; declare a small offset as headingBiasRad`;
  }

  private ofSteering(trimRad: number): string {
    const { turnedRad, toldRad } = this.bend;
    if (toldRad > 0.25 && turnedRad < 0.7 * toldRad)
      return `it turns only ${percent(Math.max(0, turnedRad) / toldRad)} as far as it is told to, so its tyres slide or its steering is at its limit. Declare grip, steeringLockRad or steeringRateRadPerS`;
    const ofPose = this.ofPose();
    if (ofPose) return ofPose;
    if (Math.abs(trimRad) > 1.5 * DEGREE_RAD)
      return `its steering pulls at least ${(Math.abs(trimRad) / DEGREE_RAD).toFixed(1)}° to the ${trimRad > 0 ? 'left' : 'right'}. Centre it, or declare steeringTrimRad`;
    return toldRad > 0.1
      ? 'it does not hold the bend. Declare grip, steeringRateRadPerS or a longer steeringLagS'
      : 'it does not answer its steering. Check its steering, and that nothing pushed it';
  }

  /** In a bend, a point that is ahead of the rear axle moves inward of where the body faces. */
  private ofPose(): string | undefined {
    const { turnedRad, inwardM } = this.bend;
    const aheadM = inwardM / turnedRad - this.fixAheadM;
    if (turnedRad < 0.15 || Math.abs(aheadM) < 0.3 * this.wheelbaseM) return undefined;
    return aheadM > 0
      ? 'in a bend its pose moves like a point near the front axle. Declare poseAt: "frontAxle", or poseAheadM'
      : 'in a bend its pose moves like a point near the rear axle. Declare poseAt: "rearAxle", or grip if its tail slides';
  }

  private ofBrakes(): string {
    const { lostMps, toldMps } = this.braking;
    return toldMps > 0.4 && lostMps < 0.85 * toldMps
      ? `its brakes give only ${percent(Math.max(0, lostMps) / toldMps)} of what it asks. Declare grip, brakeLimitMps2 or brakeGain`
      : "it gains speed that it was not told to. Check its motor, and put any slope on the junction's map";
  }
}
