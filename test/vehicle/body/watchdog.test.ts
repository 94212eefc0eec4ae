import { describe, expect, it } from 'vitest';
import { BODIES, figuresOf, type BodyDeclaration } from '../../../protocol/body.js';
import { Junction } from '../../../protocol/geometry/junction.js';
import { seededRandom } from '../../../services/runtime/random.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';
import type { DriveCommand } from '../../../services/vehicle/body/body.js';
import { bodyOn } from '../../../services/vehicle/body/virtual-body.js';
import { Chassis } from '../../../services/vehicle/control/chassis.js';
import { Locator } from '../../../services/vehicle/control/locator.js';

const junction = new Junction(resolveSetup({ version: 1 }).junction);
const report = () => undefined;

/** Drives a car along its turn, lets its agent die at a position, and says where the body comes to rest. */
function dies(declared: BodyDeclaration, turn: string, atM: number, seed: number) {
  const figures = figuresOf(declared);
  const course = junction.course(`north-1-${turn}`, 'car')!;
  const body = bodyOn(course, figures, seededRandom(seed));
  const chassis = new Chassis({ course, body, figures, measure: false, report });
  const { x: xM, y: yM, heading: headingRad } = course.bodyAt(course.route.startM);
  chassis.enter({ xM, yM, headingRad, speedMps: 13 });
  let boundM = 0;
  while (chassis.observer.positionM < atM) {
    chassis.sense(false);
    const { leadM, leadMps, sureBrakingMps2, watchdog, slackS } = chassis;
    const limitMps = Math.min(
      ...[0, 1, 2].map((aheadS) => chassis.course.planned.speedAtPosition(leadM + aheadS * leadMps)),
    );
    const lastMps2 = Math.max(-2.5, Math.min(1, limitMps - leadMps));
    chassis.drive(lastMps2, sureBrakingMps2);
    chassis.advance();
    const mps = leadMps + Math.max(0, lastMps2) * watchdog.afterS;
    boundM =
      leadM +
      chassis.course.grade.alongM / 2 +
      mps * (watchdog.afterS + slackS) +
      mps ** 2 / (2 * sureBrakingMps2);
  }
  for (let tick = 0; tick < 100; tick++) body.coast();
  const at = new Locator(course);
  for (const nearM of [atM, 0, 0]) at.locate(body.truth(), nearM || at.positionM);
  const noseLeftM = at.leftM + course.limits.noseM * at.skewRad;
  return {
    speedMps: body.truth().speedMps,
    pastM: at.positionM - boundM,
    offM: Math.abs(noseLeftM),
    chassis,
  };
}

describe('a body whose agent dies', () => {
  it.each<BodyDeclaration>(['ideal', 'road', 'sluggish', { base: 'road', watchdogS: 0.5, grip: 0.55 }])(
    'plays the fallback, and stops on its path where its sure braking says: %j',
    (declared) => {
      const random = seededRandom(7, JSON.stringify(declared));
      for (let seed = 0; seed < 20; seed++) {
        const turn = ['left', 'right', 'straight'][seed % 3];
        const { speedMps, pastM, offM, chassis } = dies(declared, turn, 35 * random() - 12, seed);
        expect(speedMps).toBe(0);
        expect(pastM).toBeLessThan(0.01);
        expect(offM).toBeLessThan(chassis.course.acrossM + 0.1);
      }
    },
  );

  it('leaves its path in a turn if its watchdog only brakes', () => {
    const offM = [1, 2, 3, 4].map((seed) => dies({ base: 'road', watchdog: 'brake' }, 'right', 2, seed).offM);
    expect(Math.max(...offM)).toBeGreaterThan(1);
  });
});

it("an outside body is taken only to brake, and its commands' fallbacks survive copying", () => {
  const commands: DriveCommand[] = [];
  const course = junction.course('north-1-left', 'car')!;
  const { x: xM, y: yM, heading: headingRad } = course.bodyAt(course.route.startM);
  const read = () => ({ xM, yM, headingRad, speedMps: 6 });
  const body = { enter: report, read, drive: (command: DriveCommand) => void commands.push({ ...command }) };
  const chassis = new Chassis({ course, body, figures: BODIES.ideal, measure: true, report });
  chassis.sense(false);
  chassis.drive(0);
  expect(chassis.watchdog).toEqual({ afterS: 0.3, playsFallback: false, brakingMps2: 3 });
  expect(Object.keys(commands[0])).toEqual(['accelerationMps2', 'steeringRad', 'speedMps', 'fallback']);
  expect(commands[0].fallback?.length).toBeCloseTo(20.5, -0.1);
});
