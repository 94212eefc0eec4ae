import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as paim from '../../services/index.js';
import { Processes, runPaim } from '../support/processes.js';
import { declaredSurface, lostFrom } from './surface.js';

it('still has every released export, flag and topic', async ({ onTestFinished }) => {
  const today = await declaredSurface(process.cwd(), new Processes(onTestFinished).tempDir());
  expect(lostFrom(today)).toEqual([]);
  const flags = today.flags.filter((flag) => flag !== 'paim simulate --json');
  expect(lostFrom({ flags })).toEqual(['paim simulate --json']);
});

it('exports these values and no others, since each becomes a promise', () => {
  expect(Object.keys(paim).sort()).toEqual(['Simulation', 'VehicleClient', 'simulate']);
});

it("prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await runPaim(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});
