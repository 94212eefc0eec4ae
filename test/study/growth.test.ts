import { expect, it } from 'vitest';
import { resolveSetup } from '../../services/scenario/resolve.js';
import type { Scenario } from '../../services/scenario/schema.js';
import { grown } from '../../services/study/growth.js';

it('multiplies every movement of a counted demand, even when the run is cut short', () => {
  const flows = (vehPerH: number) => [
    { approach: 'north', turn: 'left', vehPerH } as const,
    { approach: 'east', turn: 'right', vehPerH: 50 } as const,
  ];
  const intervals = [100, 400].map((vehPerH) => ({ durationS: 900, flows: flows(vehPerH) }));
  const scenario: Scenario = { version: 1, demand: { intervals } };
  const setup = resolveSetup(scenario, grown(scenario, { durationS: 900 }, 1.5));
  expect(setup.flows.map(({ vehPerH }) => vehPerH)).toEqual([expect.closeTo(150), expect.closeTo(75)]);
});

it.each([0.5, 1.25, 3])('makes %s times the listed arrivals, each movement in its own period', (growth) => {
  const arrivals = Array.from({ length: 40 }, (_, i) => ({
    id: `car-${i}`,
    timeS: 10 * i,
    approach: i < 8 ? 'north' : 'east',
    turn: 'left' as const,
  }));
  const scenario: Scenario = { version: 1, demand: { arrivals } };
  const setup = resolveSetup(scenario, grown(scenario, {}, growth));
  const from = (arm: string) => [...setup.arrivals()].filter(({ approach }) => approach === arm);
  expect([from('north').length, from('east').length, setup.durationS]).toEqual([
    8 * growth,
    32 * growth,
    390,
  ]);
  expect(from('north').at(-1)!.timeS).toBeLessThanOrEqual(70);
  expect(from('east')[0].timeS).toBeGreaterThanOrEqual(80);
});
