import { mkdtempSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadScene } from '../../services/simulator/faults/live/scene-files.js';
import { describeViolation, play } from '../../services/simulator/faults/play.js';
import { SCENES } from '../../services/simulator/faults/search-scenes.js';
import { perform } from '../../services/simulator/faults/tasks.js';
import { runPaim } from '../support/processes.js';

/** Runs that once found a bug. */
const KEPT = 'test/safety/scenes/kept';

it.each(readdirSync(KEPT))('the scene %s stays safe and drains', (file) => {
  expect(play(loadScene(`${KEPT}/${file}`)).violations.map(describeViolation)).toEqual([]);
});

it('the search covers every pair of faulty messages in a scene, and finds nothing', () => {
  const [one, two] = [1, 2].map((messages) =>
    perform({ name: 'crossing', branch: { scene: SCENES.crossing, messages } }),
  );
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
    stdout: expect.stringMatching(/runs: \d\d+, .* failed runs: 0/),
  });
  expect(await runPaim(['search', '--scene', 'crosing'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('crossing'),
  });
});

it('the search finds nothing under failSafe with two failures and an outage', async () => {
  const flags = '--fail-safe --failures 2 --messages 0 --every 3 --scene crossing --json'.split(' ');
  const { code, stdout } = await runPaim(['search', ...flags]);
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, failed: 0, collisions: 0, wedged: 0 });
  expect(JSON.parse(stdout).runs).toBeGreaterThan(50);
});

it('paim faults saves a seed as a scene that gives the same totals', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'scenes-'));
  const drawn = await runPaim(['faults', '--seed', '1002', '--fail-safe', '--json', '--save', folder]);
  const replayed = await runPaim(['faults', '--json', '--scene', join(folder, 'seed-1002.json')]);
  expect(JSON.parse(drawn.stdout)).toMatchObject({
    runs: 1,
    failed: 0,
    collisions: 0,
    excused: {},
    wedged: 0,
  });
  expect(replayed.stdout).toBe(drawn.stdout);
});
