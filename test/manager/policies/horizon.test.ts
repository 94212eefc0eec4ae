import { describe, expect, it } from 'vitest';
import { horizon, mergeProblem } from '../../../services/manager/policies/horizon.js';
import { searchMerges, type MergeProblem } from '../../../services/manager/policies/merge-search.js';
import type { View } from '../../../services/manager/policies/policy.js';
import { convoy, Road } from '../../support/road.js';

function costOf(problem: MergeProblem, order: number[]) {
  const jobs = problem.releaseS.length;
  const timesS: number[] = [];
  return order.reduce((sum, job, i) => {
    const afterS = order.slice(0, i).map((other, k) => timesS[k] + problem.lagS[other * jobs + job]);
    timesS.push(problem.fit(job, Math.max(problem.releaseS[job], ...afterS)));
    return sum + problem.cost(job, timesS[i]);
  }, 0);
}

function bruteForce(problem: MergeProblem, next = problem.starts.slice(0, -1), order: number[] = []): number {
  if (order.length === problem.releaseS.length) return costOf(problem, order);
  const open = next.flatMap((job, queue) => (job < problem.starts[queue + 1] ? queue : []));
  return Math.min(
    ...open.map((queue) => bruteForce(problem, next.with(queue, next[queue] + 1), [...order, next[queue]])),
  );
}

describe('horizon', () => {
  it('finds the order that brute force does, on small cases from real traffic', () => {
    const cases: { best: number; exhaustive: number; chosen: number }[] = [];
    const watched = () => {
      const policy = horizon();
      return {
        schedule(view: View) {
          const small = { ...view, lanes: view.lanes.map((lane) => lane.slice(0, 2)) };
          const problem = mergeProblem(small);
          const vins = small.lanes.flat().map(({ vin }) => vin);
          cases.push({
            best: bruteForce(problem),
            exhaustive: costOf(
              problem,
              searchMerges(problem, Infinity).map(({ job }) => job),
            ),
            chosen: costOf(
              problem,
              horizon()
                .schedule(small)
                .map(({ vin }) => vins.indexOf(vin)),
            ),
          });
          return policy.schedule(view);
        },
      };
    };
    const scenario = { demand: { flowVehPerHPerLane: 1000, durationS: 80 } };
    new Road([], { policy: 'watched', scenario, manager: { policies: { watched } } }).drain();
    expect(cases.filter(({ best }) => best > 5).length).toBeGreaterThan(30);
    for (const { best, exhaustive, chosen } of cases) {
      expect(exhaustive).toBeCloseTo(best, 6);
      expect(chosen).toBeLessThanOrEqual(best * 1.05 + 1e-6);
    }
  });

  it('has a delayed vehicle cross at full speed', () => {
    const road = new Road([...convoy('n', 5, 'north'), ['e', 0.5, 'east']]).drain();
    expect(Math.max(...[...road.trips.values()].map(({ delayS }) => delayS))).toBeGreaterThan(0.5);
    for (const states of road.history.values()) {
      expect(states.find(({ positionM }) => positionM > 0)!.speedMps).toBeGreaterThan(13.3);
    }
  });

  it('does not let an unbroken stream starve a side road', () => {
    const road = new Road([
      ...convoy('w', 90, 'west', 'straight', 1),
      ...convoy('e', 90, 'east', 'straight', 1),
      ['side', 10, 'north', 'left'],
    ]);
    expect(road.drain().trips.get('side')!.delayS).toBeLessThan(30);
  });
});

describe('priority', () => {
  const delayOf = (vehicleClass: string, policy: string, classes = {}) => {
    const cars = [...convoy('w', 8, 'west'), ...convoy('e', 8, 'east')];
    const road = new Road([...cars, ['x', 3, 'north', 'straight', vehicleClass]], {
      policy,
      scenario: { classes },
    });
    return road.drain().trips.get('x')!.delayS;
  };

  it.each(['horizon', 'pvm', 'signal'])('lets an emergency vehicle straight through under %s', (policy) => {
    expect(delayOf('emergency', policy)).toBeLessThan(0.2);
    expect(delayOf('van', policy)).toBeGreaterThan(1);
  });

  it('favours buses under horizon when the scenario says so', () => {
    expect(delayOf('bus', 'horizon', { bus: { priority: 'transit' } })).toBeLessThan(
      delayOf('bus', 'horizon') - 1,
    );
  });
});
