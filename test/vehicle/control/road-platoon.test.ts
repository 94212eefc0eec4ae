import { expect, it } from 'vitest';
import { BODIES } from '../../../protocol/body.js';
import { Junction } from '../../../protocol/geometry/junction.js';
import type { State } from '../../../protocol/messages.js';
import { seededRandom } from '../../../services/runtime/random.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';
import { bodyOn } from '../../../services/vehicle/body/virtual-body.js';
import { Chassis } from '../../../services/vehicle/control/chassis.js';
import { eased } from '../../../services/vehicle/control/comfort.js';
import { Driver } from '../../../services/vehicle/control/driver.js';

const MPH = 0.44704;
const SEEDS = 12;
const leaderTargetMps = (timeS: number) => (timeS < 25 ? 30 * MPH : timeS < 50 ? 0 : 25 * MPH);
const junction = new Junction(
  resolveSetup({ version: 1, body: 'road', junction: { approachM: 1200, speedLimitMps: 16 } }).junction,
);
const course = junction.course('north-1-straight', 'car')!;

/** Five `road` cars through the paper's step response. Returns each follower's true spacing error at each step. */
function spacingErrors(seed: number) {
  const cars = Array.from({ length: 5 }, (_, i) => {
    const body = bodyOn(course, BODIES.road, seededRandom(seed, `${i}`));
    const chassis = new Chassis({
      course,
      body,
      figures: BODIES.road,
      measure: false,
      report: () => undefined,
    });
    const positionM = (chassis.observer.positionM = -1100 - 8 * i);
    const { x: xM, y: yM, heading: headingRad } = course.bodyAt(positionM);
    body.enter({ xM, yM, headingRad, speedMps: 0 });
    const driver = new Driver(chassis, junction.rules);
    driver.follows = i > 0;
    return { body, chassis, driver, errors: [] as number[] };
  });
  let heard: State[] = [];
  for (let step = 0; step < 750; step++) {
    const timeS = step / 10;
    const truths = cars.map(({ body }) => body.truth());
    heard = cars.map(({ chassis, driver, errors }, i) => {
      const { following } = driver;
      chassis.sense(false);
      if (i === 0) {
        const wanted = Math.max(-2, Math.min(2, leaderTargetMps(timeS) - chassis.leadMps));
        chassis.drive(eased(course, wanted, chassis.accelerationMps2, chassis.leadMps));
      } else if (step === 0) chassis.drive(0);
      else {
        following.hear(heard[i - 1], timeS - 0.1);
        following.estimate(timeS, timeS);
        chassis.drive(driver.approach(heard[0], i, 0));
        const { yM, speedMps } = truths[i];
        const gapM = yM - truths[i - 1].yM - 4.5;
        errors.push(following.spacingErrorM(following.tailM - gapM + chassis.responseS * speedMps, speedMps));
      }
      const { positionM, speedMps, accelerationMps2 } = chassis.observer;
      chassis.advance();
      return {
        boot: 1,
        seq: step,
        timeS,
        positionM,
        speedMps,
        accelerationMps2,
        lengthM: 4.5,
        envelope: chassis.envelope,
      } as State;
    });
  }
  return cars.slice(1).map(({ errors }) => errors);
}

it("spacing errors of five road cars do not grow down the platoon in the paper's step response", () => {
  // Each car has its own load and noise, so the response is the mean over seeds.
  const runs = Array.from({ length: SEEDS }, (_, seed) => spacingErrors(seed));
  const means = runs[0].map((errors, car) =>
    errors.map((_, step) => runs.reduce((sum, run) => sum + run[car][step], 0) / SEEDS),
  );
  const sizes = means.map((errors) => Math.hypot(...errors));
  expect(Math.max(...means.flat().map(Math.abs))).toBeLessThan(0.8);
  expect(sizes[3]).toBeLessThan(sizes[0]);
  // What is left of the noise is about 2%.
  sizes.slice(1).forEach((size, i) => expect(size).toBeLessThan(1.03 * sizes[i]));
});
