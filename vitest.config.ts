import { defineConfig } from 'vitest/config';

/** Tests of real processes in real time. They mostly wait, so they overlap, but they must not be starved. */
const REALTIME = ['test/{integration,dashboard,broker,examples}/**/*.test.ts', 'test/**/*.live.test.ts'];
/** Tests that build images, install packages, run SUMO, take long, or break what services stand on: `npm run test:deploy`. */
const DEPLOY = ['test/{containers,package,operations,in-sumo,long}/**/*.test.ts'];

const timeouts = (ms: number) => ({ testTimeout: ms, hookTimeout: ms });

export default defineConfig({
  test: {
    reporters: ['default', './test/support/skip-reporter.ts'],
    // Plain `vitest` runs these one after another; `npm test` runs the first two side by side.
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [...REALTIME, ...DEPLOY],
          maxWorkers: '100%',
          // Loading and warming the same modules for each file would take as long as the tests do.
          isolate: false,
          unstubEnvs: true,
          globalSetup: './test/support/scratch.ts',
          sequence: { groupOrder: 0 },
          ...timeouts(120_000),
        },
      },
      {
        test: {
          name: 'realtime',
          include: REALTIME,
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
          ...timeouts(120_000),
        },
      },
      {
        test: {
          name: 'deploy',
          include: DEPLOY,
          maxWorkers: 1,
          sequence: { groupOrder: 2 },
          ...timeouts(480_000),
        },
      },
    ],
  },
});
