import { expect, it } from 'vitest';
import { lostFrom, runningSurface } from '../promises/surface.js';
import { Processes } from '../support/processes.js';

it('still serves every released route and metric, and prints every field and column', async ({
  onTestFinished,
}) => {
  const today = await runningSurface(process.cwd(), new Processes(onTestFinished).tempDir());
  expect(lostFrom(today)).toEqual([]);
});
