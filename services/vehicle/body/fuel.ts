/** The paper's fuel model (its section III-B). It was fitted to a car, and is used for every class. */

export const IDLE_ML_PER_S = 0.1569;

/** Braking adds nothing and saves nothing, and the rate never falls below idle. */
export function fuelMlPerS(speedMps: number, accelerationMps2: number): number {
  const v = speedMps;
  const cruise = IDLE_ML_PER_S + v * (2.45e-2 + v * (-7.415e-4 + v * 5.975e-5));
  const accelerating = Math.max(0, accelerationMps2) * (0.07224 + v * (9.681e-2 + v * 1.075e-3));
  return Math.max(IDLE_ML_PER_S, cruise + accelerating);
}
