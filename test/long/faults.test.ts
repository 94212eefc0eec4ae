import { expect, it } from 'vitest';
import { describeFailure, faultRun } from '../../services/simulator/faults/fault-run.js';
import { explore } from '../../services/simulator/faults/search.js';
import { runPaim } from '../support/processes.js';

/** Seeds that once found a bug. */
const KEPT_SEEDS = [
  744, 763, 776, 851, 1006, 1018, 1057, 1078, 1161, 1205, 1415, 1451, 2472, 2573, 3730, 3984, 6405, 6756,
  6888, 7776, 8467, 10235, 10312, 10548, 11861, 13905, 14053, 16860, 17062, 17521, 17642, 19636,
];

it.each(KEPT_SEEDS)('fault run %i stays safe and drains', (seed) => {
  const run = faultRun(seed);
  expect(run.violations.length > 0 ? describeFailure(run) : 'safe').toBe('safe');
});

it('the search covers every pair of faulty messages in a scene, and finds nothing', () => {
  const [one, two] = [1, 2].map((depth) => explore({ scene: 0, upset: undefined, depth }));
  const messages = (one.runs - 1) / 3;
  expect(two.runs).toBeGreaterThanOrEqual(one.runs + (9 * messages * (messages - 1)) / 2);
  expect(two.failures).toEqual([]);
});

it('paim faults gives the same totals on one thread and on two', async () => {
  const [one, two] = await Promise.all(
    ['1', '2'].map((jobs) => runPaim(['faults', '--runs', '4', '--jobs', jobs])),
  );
  expect(one).toMatchObject({ code: 0, stdout: expect.stringMatching(/runs: 4, .* failed runs: 0/) });
  expect(two.stdout).toBe(one.stdout);
});

it('paim search says how many runs it covered, and names the scenes', async () => {
  const { code, stdout } = await runPaim([
    'search',
    '--scene',
    'crossing',
    '--messages',
    '0',
    '--every',
    '3',
  ]);
  expect({ code, stdout }).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/runs: \d\d+, failed runs: 0/),
  });
  expect(await runPaim(['search', '--scene', 'crosing'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('crossing'),
  });
});
