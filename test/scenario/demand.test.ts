import { describe, expect, it } from 'vitest';
import { resolveSetup, type Overrides } from '../../services/scenario/resolve.js';
import type { Scenario } from '../../services/scenario/schema.js';

const setupOf = (fields: Partial<Scenario>, overrides?: Overrides) =>
  resolveSetup({ version: 1, ...fields }, overrides);
const arrivalsOf = (fields: Partial<Scenario>, overrides?: Overrides) => [
  ...setupOf(fields, overrides).arrivals(),
];
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const totalFlow = (fields: Partial<Scenario>, overrides?: Overrides) =>
  setupOf(fields, overrides).flows.reduce((sum, flow) => sum + flow.vehPerH, 0);

describe('uniform demand', () => {
  const tenHours = arrivalsOf({}, { durationS: 36_000 });

  it('is Poisson at 600 veh/h on each lane', () => {
    for (const arm of ['north', 'east', 'south', 'west']) {
      const times = tenHours.filter(({ approach }) => approach === arm).map(({ timeS }) => timeS);
      const gaps = times.slice(1).map((timeS, i) => timeS - times[i]);
      // Exponential gaps have a deviation equal to their mean.
      expect(mean(gaps) / 6).toBeCloseTo(1, 1);
      expect(Math.sqrt(mean(gaps.map((gap) => (gap - 6) ** 2))) / 6).toBeCloseTo(1, 1);
    }
  });

  it('goes 70% straight, 20% right and 10% left', () => {
    for (const [turn, share] of Object.entries({ straight: 0.7, right: 0.2, left: 0.1 })) {
      expect(Math.abs(mean(tenHours.map((arrival) => Number(arrival.turn === turn))) - share)).toBeLessThan(
        0.01,
      );
    }
  });

  it('comes in time order, with distinct ids', () => {
    expect(tenHours.every(({ timeS }, i) => i === 0 || timeS >= tenHours[i - 1].timeS)).toBe(true);
    expect(new Set(tenHours.map(({ id }) => id)).size).toBe(tenHours.length);
  });

  it('repeats for a seed, whatever the duration, and differs between seeds', () => {
    const short = arrivalsOf({}, { durationS: 100 });
    expect(short).toEqual(tenHours.filter(({ timeS }) => timeS < 100));
    expect(arrivalsOf({}, { durationS: 100, seed: 2 })).not.toEqual(short);
  });

  it("keeps an arm's arrivals when another arm or the class mix changes", () => {
    const onNorth = (demand: Scenario['demand']) =>
      arrivalsOf({ demand }).flatMap(({ approach, timeS, turn }) =>
        approach === 'north' ? [[timeS, turn]] : [],
      );
    expect(onNorth({ arms: { east: 0, west: 900 }, classes: { car: 1, van: 1 } })).toEqual(onNorth({}));
  });

  it('grows with the lanes, and is shared among the turns that an arm has', () => {
    const arms = [
      { name: 'north', lanes: [['left' as const], ['right' as const]] },
      { name: 'east' },
      { name: 'west' },
    ];
    expect(setupOf({ junction: { arms } }).flows.filter(({ approach }) => approach === 'north')).toEqual([
      { approach: 'north', turn: 'left', vehPerH: 400 },
      { approach: 'north', turn: 'right', vehPerH: 800 },
    ]);
  });

  it('never ends on a live run with no duration', () => {
    const setup = setupOf({ demand: { durationS: 60 } }, { endless: true });
    let lastS = 0;
    for (const { timeS } of setup.arrivals()) if ((lastS = timeS) > 7200) break;
    expect([setup.durationS, lastS > 7200]).toEqual([Infinity, true]);
  });

  it('may be empty', () => {
    expect(arrivalsOf({}, { flowVehPerHPerLane: 0, endless: true })).toEqual([]);
  });

  it('keeps the balance between arms under --flow', () => {
    const { flows } = setupOf({ demand: { arms: { north: 0, south: 0 } } }, { flowVehPerHPerLane: 500 });
    expect(flows.filter(({ turn }) => turn === 'straight').map(({ vehPerH }) => Math.round(vehPerH))).toEqual(
      [700, 700],
    );
  });
});

describe('demand by interval', () => {
  const demand: Scenario['demand'] = {
    intervals: [
      {
        durationS: 1800,
        flows: [{ approach: 'north', turn: 'left', vehPerH: 2000, classes: { car: 3, bus: 1 } }],
      },
      { durationS: 900, flows: [] },
      { durationS: 900, flows: [{ approach: 'east', turn: 'right', vehPerH: 4000 }] },
    ],
  };

  it('follows each interval and its class mix', () => {
    const all = arrivalsOf({ demand }, { endless: true });
    const [first, last] = [all.filter(({ timeS }) => timeS < 1800), all.filter(({ timeS }) => timeS >= 2700)];
    expect(first.length + last.length).toBe(all.length);
    for (const part of [first, last]) expect(Math.abs(part.length - 1000)).toBeLessThan(100);
    expect(mean(first.map(({ vehicleClass }) => Number(vehicleClass === 'bus')))).toBeCloseTo(0.25, 1);
    expect(new Set(last.map(({ approach, vehicleClass }) => `${approach} ${vehicleClass}`))).toEqual(
      new Set(['east car']),
    );
  });

  it('is cut short, but not stretched, by --duration, and scaled by --flow', () => {
    expect([600, 9000].map((durationS) => setupOf({ demand }, { durationS }).durationS)).toEqual([600, 3600]);
    expect([totalFlow({ demand }), totalFlow({ demand }, { flowVehPerHPerLane: 100 })]).toEqual([2000, 400]);
  });
});

describe('listed arrivals', () => {
  const trip = { approach: 'north', turn: 'left' } as const;
  const demand = {
    arrivals: [
      { ...trip, timeS: 9.5, id: 'north-1' },
      { ...trip, timeS: 2, class: 'truck' },
    ],
  };

  it('are sorted, named without a clash, and last until the final one', () => {
    expect(arrivalsOf({ demand }).map(({ id }) => id)).toEqual(['north-2', 'north-1']);
    expect(setupOf({ demand }, { endless: true })).toMatchObject({
      durationS: 10,
      flows: [{ ...trip, vehPerH: 720 }],
    });
  });

  it('are cut short by --duration, and refuse --flow', () => {
    expect(arrivalsOf({ demand }, { durationS: 5 })).toHaveLength(1);
    expect(() => setupOf({ demand }, { flowVehPerHPerLane: 500 })).toThrow('--flow cannot change');
  });

  it('admit long classes only when they use them or the scenario lists them', () => {
    const admitted = (fields: Partial<Scenario>) => setupOf(fields).junction.classes.map(({ name }) => name);
    expect(admitted({})).toEqual(['car', 'van', 'emergency']);
    expect(admitted({ demand })).toEqual(['car', 'van', 'truck', 'emergency']);
    expect(admitted({ classes: { bus: {}, cab: { base: 'car' } } })).toEqual([
      'car',
      'van',
      'bus',
      'emergency',
      'cab',
    ]);
  });
});
