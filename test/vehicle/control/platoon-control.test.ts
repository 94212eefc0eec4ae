import { describe, expect, it } from 'vitest';
import type { State } from '../../../protocol/messages.js';
import { DEFAULT_CLASSES, DEFAULT_RULES } from '../../../services/scenario/defaults.js';
import { Following } from '../../../services/vehicle/control/following.js';
import { VirtualBody } from '../../../services/vehicle/body/virtual-body.js';

const MPH = 0.44704;

/** Five cars under PID control alone, each hearing its predecessor and its leader one step late. */
function drive(leaderTargetMps: (timeS: number) => number, forS: number) {
  const cars = Array.from({ length: 5 }, (_, i) => {
    const body = new VirtualBody(DEFAULT_CLASSES[0]);
    body.enter({ xM: -6.8 * i, yM: 0, headingRad: 0, speedMps: 0 });
    return {
      body,
      following: new Following(DEFAULT_RULES),
      speeds: [] as number[],
      errors: [] as number[],
      gaps: [] as number[],
    };
  });
  let states: State[] = [];
  for (let step = 0; step < forS * 10; step++) {
    const timeS = step / 10;
    const heard = states;
    states = cars.map(({ body, following, speeds, errors, gaps }, i) => {
      const { xM: positionM, speedMps } = body.read();
      let wanted = i === 0 ? 2 * (leaderTargetMps(timeS) - speedMps) : 0;
      if (i > 0 && step > 0) {
        following.hear(heard[i - 1], timeS - 0.1);
        following.estimate(timeS, timeS);
        wanted = following.control(positionM, speedMps, heard[0], i);
        errors.push(following.spacingErrorM(positionM, speedMps));
        gaps.push(following.tailM - positionM - 0.5 * speedMps);
      }
      const accelerationMps2 =
        i === 0 ? Math.max(-2.5, Math.min(2, wanted)) : Math.max(-3, Math.min(2.5, wanted));
      following.applied(accelerationMps2);
      body.drive({ accelerationMps2, steeringRad: 0 }, 0.1);
      speeds.push(speedMps);
      return { boot: 1, seq: step, timeS, positionM, speedMps, accelerationMps2, lengthM: 4.5 } as State;
    });
  }
  return cars;
}

const peak = (values: number[]) => Math.max(...values.map(Math.abs));

describe('platoon control', () => {
  const stepResponse = drive((timeS) => (timeS < 25 ? 30 * MPH : timeS < 50 ? 0 : 25 * MPH), 75);

  it("follows the paper's step response: rest, 30 mph, stop, 25 mph", () => {
    for (const { speeds } of stepResponse) {
      expect(speeds[249]).toBeCloseTo(30 * MPH, 1);
      expect(speeds[499]).toBe(0);
      expect(speeds[749]).toBeCloseTo(25 * MPH, 1);
      expect(peak(speeds)).toBeLessThan(30 * MPH * 1.01);
    }
    for (const { gaps } of stepResponse.slice(1)) expect(Math.min(...gaps)).toBeGreaterThan(2);
  });

  it('does not let spacing errors grow down the platoon in that response', () => {
    const peaks = stepResponse.slice(1).map(({ errors }) => peak(errors));
    expect(peaks[0]).toBeLessThan(0.6);
    peaks.slice(1).forEach((error, i) => expect(error).toBeLessThanOrEqual(peaks[i]));
  });

  it.each([2, 4, 8, 20])('damps a swing in speed with a period of %i s', (periodS) => {
    const cars = drive((timeS) => 9 + (timeS > 20 ? Math.sin((2 * Math.PI * timeS) / periodS) : 0), 100);
    const swings = cars.map(({ speeds }) => peak(speeds.slice(600).map((speed) => speed - 9)));
    swings.slice(1).forEach((swing, i) => expect(swing).toBeLessThan(swings[i]));
    const errors = cars.slice(1).map((car) => peak(car.errors.slice(600)));
    errors.slice(1).forEach((error, i) => expect(error).toBeLessThanOrEqual(errors[i]));
  });
});
