import { expect, it } from 'vitest';
import { checkScenario } from '../../services/scenario/check.js';

function withArrivals(count: number, change: (index: number) => object) {
  const arrivals = Array.from({ length: count }, (_, i) => ({
    timeS: i,
    approach: 'north',
    turn: 'left',
    ...change(i),
  }));
  return { version: 1, demand: { arrivals } };
}

it.for([0, 499, 500, 1233])('names the place of a lone fault at item %i of a long list', (at) => {
  const scenario = withArrivals(1234, (i) => (i === at ? { timeS: -1 } : {}));
  expect(() => checkScenario(scenario)).toThrow(new RegExp(`^demand.arrivals\\[${at}\\].timeS: [^\\n]*$`));
});

it('reads no further than the first stretch of a list in which every item is wrong', () => {
  const scenario = withArrivals(5000, () => ({ time: 1 }));
  let looks = 0;
  Object.defineProperty(scenario.demand.arrivals[4000], 'turn', { enumerable: true, get: () => looks++ });
  expect(() => checkScenario(scenario)).toThrow(/^demand.arrivals\[0\]: unknown key "time"/);
  expect(looks).toBe(0);
});

it('keeps the whole of a long list that is right but for its letter case', () => {
  const { demand } = checkScenario(withArrivals(1234, () => ({ turn: 'Left' })));
  expect(demand).toEqual(withArrivals(1234, () => ({})).demand);
});
