import { describe, expect, it } from 'vitest';
import { simulate, type SimulationEvent } from '../../../services/index.js';
import { ScaledBody, shrunkEvent } from '../../../services/vehicle/body/scale.js';
import { ownBodyOf, type OwnBodyOptions } from '../../../services/vehicle/live/own-body.js';
import { OwnBody } from '../../support/own-body.js';

const ROAD = { lagS: 0.3, deadTimeS: 0.1, steeringLagS: 0.15 };
const SLUGGISH = { lagS: 0.5, deadTimeS: 0.2, steeringLagS: 0.3 };
const SLOW = { approachM: 60, exitM: 32, speedLimitMps: 6 };

describe('a body that starts from rest and half a metre off', () => {
  it.each([
    ['perfect and undeclared', undefined, {}, {}],
    ['lagging and undeclared', undefined, ROAD, {}],
    ['road', 'road', ROAD, {}],
    ['sluggish', 'sluggish', SLUGGISH, {}],
    ['lagging and undeclared, on a short and slow junction', undefined, ROAD, SLOW],
  ] as const)('%s: is measured, and crosses with others close behind', (_, body, flaws, junction) => {
    const events: SimulationEvent[] = [];
    const arrivals = ['north', 'east'].flatMap((approach) =>
      ['own', 'next', 'last'].map((id, i) => {
        const turn = approach === 'north' ? 'left' : 'straight';
        return { id: `${id}-${approach}`, timeS: i * 0.3, approach, turn } as const;
      }),
    );
    const summary = simulate(
      { version: 1, junction, body },
      {
        arrivals,
        onEvent: (event) => events.push(event),
        makeBody({ id, wheelbaseM }) {
          const offM = id.endsWith('north') ? 0.5 : -0.5;
          const start = { fromRest: true, leftM: offM, aheadM: offM };
          return id.startsWith('own') ? new OwnBody(wheelbaseM, { ...flaws, ...start }) : undefined;
        },
      },
    );
    expect(summary).toMatchObject({ completed: 6, collisions: 0 });
    expect(events.filter(({ type }) => type === 'trouble')).toEqual([]);
    const trueS = 'lagS' in flaws ? flaws.lagS + flaws.deadTimeS : 0;
    const lagsS = events.flatMap((event) => (event.type === 'measured' ? event.lagS : []));
    expect(lagsS).toEqual([expect.closeTo(trueS, 1), expect.closeTo(trueS, 1)]);
  });
});

it('a body that is worse than it declares is found out on its approach, and widened', () => {
  const events: SimulationEvent[] = [];
  const summary = simulate(
    { version: 1, body: 'ideal' },
    {
      arrivals: [{ id: 'liar', timeS: 0, approach: 'north', turn: 'left' }],
      makeBody: ({ wheelbaseM }) => new OwnBody(wheelbaseM, ROAD),
      onEvent: (event) => events.push(event),
    },
  );
  expect(summary.completed).toBe(1);
  const story = events.filter(({ type }) => ['measured', 'widened', 'committed', 'trouble'].includes(type));
  expect(story).toMatchObject([
    { type: 'measured' },
    { type: 'widened', source: 'manager', id: 'liar' },
    { type: 'committed' },
  ]);
});

describe('a scale model', () => {
  const fitted = (options: OwnBodyOptions) => ownBodyOf(options, (body) => body)();
  const placement = { xM: 4, yM: -2, rotationRad: Math.PI / 2 };

  it("is told the lab's places, speeds and accelerations", () => {
    const model = new OwnBody(0.15);
    const body = new ScaledBody(model, 18, placement);
    const start = { xM: 18, yM: -36, headingRad: 0, speedMps: 9 };
    const close = (state: object) =>
      Object.fromEntries(Object.entries(state).map(([key, value]) => [key, expect.closeTo(value, 6)]));
    body.enter(start);
    expect(model.state).toEqual(close({ xM: 6, yM: -1, headingRad: Math.PI / 2, speedMps: 0.5 }));
    expect(body.read()).toEqual(close(start));
    body.drive({ accelerationMps2: 1.8, steeringRad: 0 }, 0.1);
    expect(model.state.speedMps).toBeCloseTo(0.51, 6);
  });

  it('makes the trip of the vehicle that it stands for', () => {
    const delayS = (scale: number) =>
      simulate(
        { version: 1, body: 'road' },
        {
          arrivals: [{ timeS: 0, approach: 'west', turn: 'right' }],
          makeBody: ({ wheelbaseM }) =>
            new ScaledBody(new OwnBody(wheelbaseM / scale, ROAD), scale, scale > 1 ? placement : {}),
        },
      ).delayMeanS!;
    expect(delayS(18)).toBeCloseTo(delayS(1), 2);
  });

  it('declares, and hears of, lengths at its own size and times as they are', () => {
    const declared = { base: 'road', deadTimeS: 0.2, positionNoiseM: 0.01, jerkLimitMps3: 0.5 } as const;
    const { figures } = fitted({ body: new OwnBody(0.27), scale: 10, declared });
    expect(figures).toMatchObject({
      deadTimeS: 0.2,
      positionNoiseM: 0.1,
      jerkLimitMps3: 5,
      speedNoiseMps: 0.05,
    });
    const envelope = { lagS: 1, alongM: 2, acrossM: 1 };
    expect(shrunkEvent({ type: 'widened', envelope, body: figures! }, 10)).toMatchObject({
      envelope: { lagS: 1, alongM: 0.2, acrossM: 0.1 },
      body: { deadTimeS: 0.2, positionNoiseM: expect.closeTo(0.01, 6), jerkLimitMps3: 0.5 },
    });
  });

  it.each([
    [{ scale: 1 / 18 }, /^scale: .* 18 for a 1:18 model/],
    [{ scale: '1:18' }, /^scale: .* 18 for a 1:18 model/],
    [{ placement: { x: 1 } }, /^placement: unknown key "x"/],
    [{ placement: { xM: NaN } }, /^placement.xM: must be a number/],
    [{ placement: { rotationRad: 90 } }, /^placement.rotationRad: must be in radians/],
    [{ scale: 18, body: undefined }, /need a body of your own/],
    [{ body: 'road' }, /a name or figures go in "declared"/],
    [{ declared: 'fast' }, /^declared: .*road/],
    [{ declared: { watchdog: 'stop' } }, /^declared: watchdog: .*fallback/],
    [{ declared: null }, /^declared: /],
    [{ declared: { lagS: 1 } }, /^declared: unknown key "lagS"/],
    [{ scale: 18, declared: { positionNoiseM: 0.2 } }, /^declared, at 18 times the size: positionNoiseM/],
  ])('is refused with %j', (options, message) => {
    expect(() => fitted({ body: new OwnBody(0.15), ...(options as object) })).toThrow(message);
  });
});
