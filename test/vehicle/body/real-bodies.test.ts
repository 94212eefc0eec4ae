import { describe, expect, it } from 'vitest';
import { BODIES, type BodyFigures } from '../../../protocol/body.js';
import { LAG_DOUBT } from '../../../protocol/envelope.js';
import { seededRandom } from '../../../services/runtime/random.js';
import type { Scenario } from '../../../services/scenario/schema.js';
import type { SimulationOptions } from '../../../services/simulator/options.js';
import { bodyOn } from '../../../services/vehicle/body/virtual-body.js';
import { Drive, sceneOf } from '../../support/drive.js';

const BUSY = { flow: 700, durationS: 60 };

function traffic(
  options: SimulationOptions,
  truth?: BodyFigures,
  real = false,
  scenario: Scenario = { version: 1 },
) {
  const drive = new Drive(scenario, { ...BUSY, ...options });
  if (truth)
    drive.run.world.equip = ({ name, course }) => ({
      body: bodyOn(course, truth, seededRandom(1, name)),
      real,
    });
  const { offered, completed, collisions } = drive.finish().run.summary();
  expect({ completed, collisions }).toEqual({ completed: offered, collisions: 0 });
  expect(drive.checkers.violations).toEqual([]);
  expect(drive.events.filter(({ type }) => ['trouble', 'keptOut'].includes(type))).toEqual([]);
  return drive;
}

describe('traffic keeps to its plans, with no collision in true positions,', () => {
  it.each([
    ['road', 1 + LAG_DOUBT],
    ['road', 1 - LAG_DOUBT],
    ['sluggish', 1 + LAG_DOUBT],
    ['sluggish', 1 - LAG_DOUBT],
  ] as const)('with %s bodies whose lags are %f times what they declare', (body, share) => {
    const { accelerationLagS, deadTimeS, steeringLagS } = BODIES[body];
    const lags = {
      accelerationLagS: accelerationLagS * share,
      deadTimeS: deadTimeS * share,
      steeringLagS: steeringLagS * share,
    };
    traffic({ body }, { ...BODIES[body], ...lags });
  });

  it.each([
    { accelerationLagS: 0.3 },
    { accelerationLagS: 0.5 },
    { deadTimeS: 0.2 },
    { steeringLagS: 0.25 },
    { jerkLimitMps3: 5 },
    { massError: 0.2 },
  ])('with an undeclared %o', (flaw) => {
    const { events } = traffic({ durationS: 40 }, { ...BODIES.ideal, ...flaw }, true);
    const lags = events.flatMap((event) => (event.type === 'measured' ? event.lagS : [])).sort();
    expect(lags[lags.length >> 1]).toBeCloseTo(
      flaw.accelerationLagS ?? flaw.deadTimeS ?? 0,
      flaw.jerkLimitMps3 ? 0 : 1,
    );
  });

  it.each([5, -5])('on a slope of %i in 100, which the bodies do feel', (slopePercent) => {
    const arms = ['north', 'east', 'south', 'west'].map((name) => ({ name, slopePercent }));
    const scenario: Scenario = { version: 1, junction: { arms } };
    traffic({ body: 'road' }, undefined, false, scenario);
    const lone = new Drive({ ...sceneOf(['A', 0, 'north']), junction: { arms } }).wait(8);
    expect(lone.car('A').agent.chassis.observer.biasMps2).toBeCloseTo(-0.0981 * slopePercent, 1);
  });
});

it('a noisy queue stands still on a downhill slope that is not on the map', () => {
  const drive = new Drive(sceneOf(['A', 0, 'north'], ['B', 2, 'north'], ['C', 4, 'north']), {
    body: 'sluggish',
  });
  drive.run.world.equip = ({ name, course }) => {
    const tilted = Object.create(course, {
      slopeAt: { value: () => -0.05 },
      route: { value: { ...course.route, from: { slopePercent: -5 } } },
    });
    return { body: bodyOn(tilted, BODIES.sluggish, seededRandom(1, name)), real: false };
  };
  drive.wait(5).run.restartManager({ downS: 200 });
  const places = () => drive.run.vehicles.map(({ positionM }) => expect.closeTo(positionM, 0));
  drive.wait(60);
  const before = places();
  expect(drive.wait(100).run.vehicles.map(({ positionM }) => positionM)).toEqual(before);
  expect(drive.collisions).toBe(0);
});

it('one poor vehicle widens only its own separations', () => {
  const endS = (classes?: string) => {
    const scenario = sceneOf(
      ['A', 0, 'north'],
      ['B', 0, 'west'],
      ['P', 30, 'north', 'straight', classes],
      ['Q', 30, 'west'],
    );
    const ends: Record<string, number> = {};
    new Drive(
      { ...scenario, classes: { poor: { base: 'car', body: 'sluggish' } } },
      { onTrip: ({ id, delayS }) => (ends[id] = delayS) },
    ).finish();
    return ends;
  };
  const [plain, mixed] = [endS(), endS('poor')];
  expect(mixed.A + mixed.B).toBeCloseTo(plain.A + plain.B, 2);
  expect(mixed.P + mixed.Q).toBeGreaterThan(plain.P + plain.Q + 0.1);
});
