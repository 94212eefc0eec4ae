/** The paper's longitudinal model (its section III-A): engine, gears, brake, rolling friction, drag and slope. */
import type { VehicleClass } from '../../../protocol/junction.js';
import { GRAVITY_MPS2 } from '../../../protocol/limits.js';

/** α_n: gear ratio over wheel radius. */
export const GEAR_RATIOS_PER_M = [40, 25, 16, 12, 10] as const;
const PEAK_TORQUE_NM = 190;
const PEAK_ENGINE_RAD_PER_S = 420;
const TORQUE_ROLL_OFF = 0.4;
const ROLLING_FRICTION = 0.01;
const AIR_DENSITY_KG_PER_M3 = 1.3;
const DRAG_COEFFICIENT = 0.32;
const FRONTAL_AREA_M2 = 2.4;
/** The car that the paper's engine moves. */
const CAR = { massKg: 1600, accelerationMps2: 2.5, widthM: 1.8 };

export class Dynamics {
  private readonly massKg: number;
  private readonly peakTorqueNm: number;
  private readonly dragKgPerM: number;

  /**
   * Other classes get the car's engine scaled to their mass and acceleration, and a front scaled to their width.
   * `load` is the true mass over the class's.
   */
  constructor({ massKg, accelerationMps2, widthM }: VehicleClass, load = 1) {
    const need = (of: { massKg: number; accelerationMps2: number }): number =>
      of.massKg * (of.accelerationMps2 + GRAVITY_MPS2 * ROLLING_FRICTION);
    this.massKg = massKg * load;
    this.peakTorqueNm = (PEAK_TORQUE_NM * need({ massKg, accelerationMps2 })) / need(CAR);
    this.dragKgPerM =
      (AIR_DENSITY_KG_PER_M3 * DRAG_COEFFICIENT * FRONTAL_AREA_M2 * (widthM / CAR.widthM) ** 2) / 2;
  }

  /** T(ω). */
  torqueNm(engineRadPerS: number): number {
    return Math.max(
      0,
      this.peakTorqueNm * (1 - TORQUE_ROLL_OFF * (engineRadPerS / PEAK_ENGINE_RAD_PER_S - 1) ** 2),
    );
  }

  /** The highest gear that can give an acceleration, or else the strongest. */
  gearFor(speedMps: number, accelerationMps2: number): number {
    const neededMps2 = accelerationMps2 + this.resistanceMps2(speedMps);
    let strongest = 0;
    let mostMps2 = -Infinity;
    for (let gear = GEAR_RATIOS_PER_M.length - 1; gear >= 0; gear--) {
      const pullMps2 = this.pullMps2(gear, speedMps);
      if (pullMps2 >= neededMps2) return gear;
      if (pullMps2 <= mostMps2) continue;
      strongest = gear;
      mostMps2 = pullMps2;
    }
    return strongest;
  }

  /** The input u' in [-1, 1] that gives an acceleration: throttle above 0, brake below. */
  pedalFor(gear: number, speedMps: number, accelerationMps2: number): number {
    const neededMps2 = accelerationMps2 + this.resistanceMps2(speedMps);
    if (neededMps2 <= 0) return Math.max(-1, neededMps2 / GRAVITY_MPS2);
    return Math.min(1, neededMps2 / this.pullMps2(gear, speedMps));
  }

  /** dv/dt for a vehicle that moves forward: the paper's final equation of motion. `slope` is rise over run. */
  accelerationMps2(gear: number, speedMps: number, pedal: number, slope = 0): number {
    const throttle = Math.max(0, pedal);
    const brake = Math.max(0, -pedal);
    const climb = slope === 0 ? 0 : Math.sin(Math.atan(slope));
    return (
      throttle * this.pullMps2(gear, speedMps) -
      GRAVITY_MPS2 * (brake + climb) -
      this.resistanceMps2(speedMps)
    );
  }

  private pullMps2(gear: number, speedMps: number): number {
    const ratio = GEAR_RATIOS_PER_M[gear];
    return (ratio * this.torqueNm(ratio * speedMps)) / this.massKg;
  }

  private resistanceMps2(speedMps: number): number {
    return GRAVITY_MPS2 * ROLLING_FRICTION + (this.dragKgPerM * speedMps * speedMps) / this.massKg;
  }
}
