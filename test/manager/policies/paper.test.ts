import { describe, expect, it } from 'vitest';
import {
  allOrders,
  allSchedules,
  cost,
  PDM_WEIGHT,
  PVM_WEIGHT,
} from '../../../services/manager/policies/paper.js';
import { webster } from '../../../services/manager/policies/signal.js';
import { Road } from '../../support/road.js';

const lanes = (count: number) => Array.from({ length: count }, (_, i) => i);
const distinct = (schedules: Iterable<unknown>) =>
  new Set([...schedules].map((schedule) => JSON.stringify(schedule))).size;

function crossingTimes(road: Road, name: string) {
  return road.history
    .get(name)!
    .filter(({ phase }) => phase === 'crossing')
    .map(({ timeS }) => timeS);
}

describe("the paper's search", () => {
  it('has 75 schedules for four lanes', () => {
    expect([1, 2, 3, 4, 5].map((count) => distinct(allSchedules(lanes(count))))).toEqual([1, 3, 13, 75, 541]);
  });

  it('has N! orders under the heuristic', () => {
    expect([4, 6].map((count) => distinct(allOrders(lanes(count))))).toEqual([24, 720]);
  });

  it('costs a schedule as printed, from the second turn on', () => {
    const contenders = [
      [10, 2],
      [1, 3],
      [4, 5],
    ].map(([delayS, clearS]) => ({ delayS, entryS: 0, clearS }));
    expect(cost([[0], [1], [2]], contenders, PDM_WEIGHT)).toBe(1 + 2 + (4 + 2 + 3));
    expect(cost([[0], [1], [2]], contenders, PVM_WEIGHT)).toBe(2 * (1 + 2) + 3 * (4 + 2 + 3));
    expect(cost([[0, 1], [2]], contenders, PDM_WEIGHT)).toBe(4 + 3);
  });
});

describe.each(['pvm', 'pdm'])('%s', (policy) => {
  it('lets platoons that do not conflict cross together, and keeps others out of the zone', () => {
    const road = new Road(
      [
        ['n', 0, 'north'],
        ['s', 0, 'south'],
        ['e', 0, 'east'],
      ],
      { policy },
    ).drain();
    expect(crossingTimes(road, 'n')).toEqual(crossingTimes(road, 's'));
    for (const timeS of crossingTimes(road, 'e')) expect(crossingTimes(road, 'n')).not.toContain(timeS);
  });

  it('serves a junction of eight lanes through the heuristic', () => {
    const arms = ['north', 'east', 'south', 'west'].map((name) => ({
      name,
      lanes: [['left' as const], ['straight' as const, 'right' as const]],
    }));
    const scenario = { junction: { arms }, demand: { flowVehPerHPerLane: 300, durationS: 90 } };
    expect(new Road([], { policy, scenario }).drain().trips.size).toBeGreaterThan(40);
  });
});

describe('the baselines', () => {
  it("time the signal by Webster's method", () => {
    const demand = [200, 400, 200, 400].map((vehPerH, i) => ({
      lane: `${i}`,
      arm: `${i}`,
      vehPerH,
      saturationVehPerH: 2000,
      clearanceS: 4,
    }));
    const { cycleS, phases } = webster(demand);
    expect(cycleS).toBeCloseTo((1.5 * 16 + 5) / (1 - 0.6));
    expect(phases[1].greenS).toBeCloseTo((cycleS - 16) / 3);
  });

  it('give the zone to one arm at a time under signal', () => {
    const road = new Road([], { policy: 'signal', scenario: { demand: { durationS: 150 } } }).drain();
    const armAt = new Map<number, string>();
    for (const [name, { course }] of road.trips) {
      for (const timeS of crossingTimes(road, name).map((exactS) => Math.round(exactS * 10))) {
        expect(armAt.get(timeS) ?? course.route.from.arm).toBe(course.route.from.arm);
        armAt.set(timeS, course.route.from.arm);
      }
    }
    expect(new Set(armAt.values()).size).toBe(4);
  });

  it('halt even a lone vehicle at the line under stop', () => {
    const road = new Road([['a', 0, 'west']], { policy: 'stop' }).drain();
    expect(road.history.get('a')!.find(({ speedMps }) => speedMps === 0)!.positionM).toBeCloseTo(-0.5, 1);
  });
});
