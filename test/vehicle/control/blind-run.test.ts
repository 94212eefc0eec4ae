import { expect, it } from 'vitest';
import { Junction } from '../../../protocol/geometry/junction.js';
import { seededRandom } from '../../../services/runtime/random.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';
import { Actuator } from '../../../services/vehicle/body/actuator.js';
import { BlindRun } from '../../../services/vehicle/control/blind-run.js';
import { Motion } from '../../../services/vehicle/control/motion.js';

const course = new Junction(resolveSetup({ version: 1 }).junction).course('north-1-right', 'car')!;
const SPARE_M = (3.5 - 1.8) / 2;

it('a blind run that is allowed keeps the nose in the lane, with the wheel anywhere from held to centred', () => {
  const random = seededRandom(21);
  const either = (most: number) => most * (2 * random() - 1);
  for (let i = 0; i < 500; i++) {
    const motion = new Motion(course, new Actuator(0, 0), new Actuator(0, 0));
    Object.assign(motion, { positionM: -150, speedMps: 10, leftM: either(0.5), skewRad: either(0.03) });
    const run = BlindRun.of(course, motion)!;
    const runM = Math.min(run.longestM, 4 + 50 * random());
    const curvature = run.holdable(either(0.02), runM) * random();
    let { leftM, skewRad } = motion;
    for (let goneM = 0; goneM < runM; goneM += 0.05) {
      leftM += 0.05 * Math.sin((skewRad += 0.05 * curvature));
      if (Math.abs(leftM + 3.6 * Math.sin(skewRad)) > SPARE_M) throw new Error(`run ${i} leaves its lane`);
    }
  }
  const inBend = Object.assign(new Motion(course, new Actuator(0, 0), new Actuator(0, 0)), { positionM: 8 });
  expect(BlindRun.of(course, inBend)).toBeUndefined();
});
