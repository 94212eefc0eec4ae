import { describe, expect, it } from 'vitest';
import {
  drawsFrom,
  ordinaryQuirks,
  outing,
  type OutingOptions,
  type Quirks,
} from '../../../bench/flawed-body.js';
import type { BodyDeclaration, BodyFigures } from '../../../protocol/body.js';
import { simulate, type SimulationEvent } from '../../../services/index.js';
import type { Scenario } from '../../../services/scenario/schema.js';
import { DEGREE_RAD } from '../../../services/vehicle/body/flaws.js';
import { Locator } from '../../../services/vehicle/control/locator.js';

const REFERENCE: Scenario = { version: 1, rules: { failSafe: true }, body: 'road' };
const LAB: Scenario = { ...REFERENCE, junction: { approachM: 60, exitM: 32, speedLimitMps: 6 } };
const PLAYS = { base: 'road', watchdog: 'fallback' } as const;

const one = (turn: 'left' | 'straight' | 'right') => [{ id: 'a', timeS: 0, approach: 'north', turn }];
const alone = (scenario: Scenario, quirks: Quirks, options: Partial<OutingOptions> = {}) =>
  outing(scenario, { arrivals: one('right'), quirks: () => quirks, untilS: 60, ...options });

function all<Type extends SimulationEvent['type']>(events: SimulationEvent[], type: Type) {
  return events.filter((event): event is Extract<SimulationEvent, { type: Type }> => event.type === type);
}

describe('a lone car that declares nothing of it', () => {
  it.each<[Quirks, keyof BodyFigures, number, number]>([
    [{ speedScale: 1.1 }, 'speedScale', 1.1, 0.005],
    [{ speedScale: 0.9 }, 'speedScale', 0.9, 0.005],
    [{ trimDeg: 2 }, 'steeringTrimRad', 2 * DEGREE_RAD, 0.003],
    [{ steeringGain: 0.85 }, 'steeringGain', 0.85, 0.04],
    [{ headingBiasDeg: 2 }, 'headingBiasRad', 2 * DEGREE_RAD, 0.005],
    [{ headingNoiseDeg: 3 }, 'headingNoiseRad', 3 * DEGREE_RAD, 0.015],
    [{ poseAgeS: 0.3 }, 'poseAgeS', 0.3, 0.03],
    [{ fixEvery: 2 }, 'fixPeriodS', 0.2, 0.01],
    [{ deadBandMps2: 0.38 }, 'deadBandMps2', 0.3, 0.11],
    [{ brakeGain: 0.6 }, 'brakeGain', 0.6, 0.09],
  ])('learns %j, and turns without a stop', (quirks, figure, truth, within) => {
    const { summary, events } = alone(REFERENCE, quirks);
    expect(summary.delayMeanS).toBeLessThan(1);
    expect(all(events, 'trouble')).toEqual([]);
    expect(Math.abs((all(events, 'learnt')[0].body[figure] as number) - truth)).toBeLessThan(within);
  });

  it('can declare what it learnt, and is then sure of its place from the start', () => {
    const quirks = { speedScale: 0.92, poseAgeS: 0.25, trimDeg: -1.5 };
    const firstDoubtM = (body: BodyDeclaration) => {
      let doubtM = 0;
      const each: OutingOptions['each'] = ({ world }) =>
        void (doubtM = Math.max(doubtM, world.vehicles[0]?.agent.chassis.observer.doubtM ?? 0));
      return { ...alone({ ...LAB, body }, quirks, { each }), doubtM };
    };
    const first = firstDoubtM('road');
    const [learnt] = all(first.events, 'learnt');
    const second = firstDoubtM(learnt.body);
    expect(learnt.advice).toMatch(/watchdog that centres the wheel/);
    expect(second.summary.completed).toBe(1);
    expect(second.doubtM).toBeLessThan(first.doubtM / 3);
  });
});

it('whatever its flaws, and however its brakes come on unasked while it learns them, a car is where its doubt says', () => {
  const seeds = drawsFrom(11);
  for (let i = 0; i < 12; i++) {
    let worstM = -Infinity;
    const [fromS, forS, brakingMps2] = [6 * seeds() ** 2, 4 * seeds(), i < 3 ? 0 : 1 + 6 * seeds()];
    const { summary } = outing(
      { ...(i % 2 ? LAB : { ...REFERENCE, junction: { approachM: 140, exitM: 32 } }), body: PLAYS },
      {
        arrivals: one((['left', 'straight', 'right'] as const)[i % 3]),
        seed: Math.ceil(1e6 * seeds()),
        quirks: ordinaryQuirks,
        untilS: 90,
        each({ world, timeS }, bodies) {
          const [vehicle] = world.vehicles;
          if (!vehicle?.onRoad) return;
          const { observer, course } = vehicle.agent.chassis;
          bodies.get('a')!.unaskedMps2 = timeS > fromS && timeS < fromS + forS ? brakingMps2 : 0;
          const { x: xM, y: yM, heading: headingRad } = bodies.get('a')!;
          const aheadM =
            new Locator(course).locate({ xM, yM, headingRad }, observer.positionM).positionM -
            observer.positionM;
          worstM = Math.max(
            worstM,
            Math.max(aheadM - observer.doubtM, -aheadM - observer.doubtBehindM) - course.grade.alongM / 2,
          );
        },
      },
    );
    expect(summary.completed).toBe(1);
    expect(worstM).toBeLessThan(0);
  }
});

it('a car whose trim is unknown sets out slowly beside another lane, and stays clear of it', () => {
  const lanes = [
    ['left', 'straight'],
    ['straight', 'right'],
  ] as const;
  const arms = ['north', 'east', 'south', 'west'].map((name) => ({
    name,
    lanes: lanes.map((turns) => [...turns]),
  }));
  let side = 1;
  const { summary, leastGapM } = outing(
    { ...REFERENCE, body: PLAYS, junction: { approachM: 140, exitM: 32, arms } },
    {
      arrivals: [...one('left'), { ...one('right')[0], id: 'b' }],
      quirks: () => ({ friction: 0.9, trimDeg: 2 * (side = -side), poseAgeS: 0.3, fixEvery: 2 }),
      untilS: 60,
    },
  );
  expect(summary.completed).toBe(2);
  expect(leastGapM).toBeGreaterThan(0.5);
});

describe('traffic gets through with no true collision', () => {
  it('with random mixtures of flaws', () => {
    const { summary, leastGapM } = outing(
      { ...LAB, body: PLAYS },
      { flow: 400, durationS: 30, seed: 3, untilS: 200, quirks: ordinaryQuirks },
    );
    expect(summary.offered).toBeGreaterThan(6);
    expect(summary.completed).toBe(summary.offered);
    expect(leastGapM).toBeGreaterThan(0.2);
  });

  it('in worn bodies, each with flaws of its own', () => {
    const scales = new Set<number | undefined>();
    const onEvent = (event: SimulationEvent) => event.type === 'learnt' && scales.add(event.body.speedScale);
    const summary = simulate({ ...LAB, body: 'worn' }, { flow: 400, durationS: 25, seed: 3, onEvent });
    expect(summary).toMatchObject({ completed: summary.offered, collisions: 0 });
    expect(scales.size).toBeGreaterThan(summary.offered / 2);
  });
});

describe('what cannot be learnt', () => {
  it.each<[Partial<BodyFigures>, Quirks, RegExp]>([
    [{ poseAt: 'rearAxle' }, { rearAxle: true }, /near the rear axle. Declare poseAt/],
    [{ grip: 0.25 }, { friction: 0.25 }, /Declare grip/],
    [{ steeringRateRadPerS: 16 * DEGREE_RAD }, { steeringDegPerS: 16 }, /steeringRateRadPerS/],
  ])('goes well when it is declared as %j, and is named when it is not', (declared, quirks, advice) => {
    const told = alone({ ...LAB, body: { ...PLAYS, ...declared } }, quirks);
    expect(told.summary.completed).toBe(1);
    expect(all(told.events, 'trouble')).toEqual([]);
    expect(all(alone({ ...LAB, body: PLAYS }, quirks, { untilS: 25 }).events, 'diagnosis')[0].advice).toMatch(
      advice,
    );
  });

  it.each<[Quirks, RegExp]>([
    [{ speedScale: 1.6 }, /the speed reads (5|6)\d% high/],
    [{ headingBiasDeg: 25 }, /the heading reads 2\d° to the left/],
    [{ steeringGain: -1 }, /positive steeringRad must turn it left/],
    [{ fixEvery: 10 }, /position has stopped changing/],
  ])('is named: %j', (quirks, advice) => {
    const { events } = alone({ ...LAB, body: PLAYS }, quirks, { untilS: 25 });
    expect(all(events, 'diagnosis')[0].advice).toMatch(advice);
  });

  it.each([{ leastSpeedMps: 2.5 }, {}])('a motor that stalls sets off again, declaring %j', (declared) => {
    let stood = false;
    const { summary } = alone(
      { ...LAB, body: { ...PLAYS, ...declared } },
      { stallsBelowMps: 2.5 },
      {
        each(run) {
          if (Math.round(10 * run.timeS) === 30) run.restartManager({ downS: 15 });
          stood ||= run.vehicles[0]?.speedMps === 0;
        },
      },
    );
    expect([stood, summary.completed]).toEqual([true, 1]);
  });

  it('a car that never sets off says why, and stops trying', () => {
    const stuck = { stallsBelowMps: 50 };
    const { events } = alone({ ...LAB, body: PLAYS }, stuck, { untilS: 340 });
    const [keptOut] = all(events, 'keptOut');
    expect(keptOut).toMatchObject({ reason: expect.stringMatching(/it has tried \d+ times, and it /) });
    expect(events.filter(({ timeS, type }) => timeS > keptOut.timeS && type !== 'rejected')).toEqual([]);
  });

  it.each<[Partial<BodyFigures>, number, RegExp]>([
    [{ steeringLockRad: 0.3 }, 3.5, /turn is too tight: .* needs 20° of steering, and its lock is 17°/],
    [{ positionBiasM: 0.5 }, 3.2, /road is too narrow: .* needs lanes of 3.30 m/],
    [{ leastSpeedMps: 4, grip: 0.25 }, 3.5, /must be taken at 2.9 m\/s/],
  ])('a body that declares %j is refused before it moves', (declared, laneWidthM, reason) => {
    const events: SimulationEvent[] = [];
    const scenario = {
      ...LAB,
      junction: { ...LAB.junction, laneWidthM },
      classes: { car: { body: { ...PLAYS, ...declared } } },
    };
    const summary = simulate(scenario, { arrivals: one('right'), onEvent: (event) => events.push(event) });
    expect(summary.completed).toBe(0);
    expect(all(events, 'entered')).toEqual([]);
    expect(all(events, 'keptOut')).toMatchObject([{ reason: expect.stringMatching(reason) }]);
  });
});
