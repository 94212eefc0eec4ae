import { describe, expect, it } from 'vitest';
import { loadPolicy } from '../../services/manager/live/load-policy.js';
import { checkScenario } from '../../services/scenario/check.js';
import { policiesOf } from '../../services/study/live/policies.js';
import { Road } from '../support/road.js';

describe('a lane at the limit of its length', () => {
  const skewed = (lengths: object, bearingDeg: number) => ({
    version: 1,
    junction: {
      ...lengths,
      arms: [0, 85, 190].map((byDeg, i) => ({ name: 'abc'[i], bearingDeg: bearingDeg + byDeg })),
    },
  });

  it.each([{ approachM: 61 }, { approachM: 2000, exitM: 2000 }])(
    'is accepted at any angle: %j',
    (lengths) => {
      for (const bearingDeg of [10, 23, 47, 71])
        expect(() => checkScenario(skewed(lengths, bearingDeg))).not.toThrow();
    },
  );

  it('is refused with a length that shows why', () => {
    expect(() => checkScenario(skewed({ approachM: 60.8 }, 10))).toThrow('is 60.8 m long; it must be 61 to');
  });
});

describe("a policy's name in another letter case", () => {
  it('is the built-in policy for --policy and --policies', async () => {
    expect(await loadPolicy('FCFS')).toEqual({ policy: 'fcfs', policies: {} });
    expect(await policiesOf(['PVM', 'Signal'])).toEqual([{ name: 'pvm' }, { name: 'signal' }]);
  });

  it("is the manager's policy after an operator's swap", () => {
    const road = new Road([]);
    const { world } = road;
    const { manager } = world.managers[0];
    road.until(() => manager.role === 'active');
    world.command('setPolicy', 'FCFS');
    road.until(() => manager.policy !== 'horizon');
    expect(manager.policy).toBe('fcfs');
  });
});
