/** How many waits of over 0.5 s name what truly set the slot. */
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { loadScenario } from '../services/scenario/file.js';
import type { SimulationOptions } from '../services/simulator/options.js';
import { judgeDecisions } from './decisions/judge.js';
import { printTable } from './programs.js';

const RUNS: [example: string, options: SimulationOptions][] = [
  ['reference', { policy: 'horizon', flow: 800 }],
  ['reference', { policy: 'fcfs', flow: 800 }],
  ['reference', { policy: 'pvm', flow: 500 }],
  ['reference', { policy: 'signal', flow: 300 }],
  ['reference', { policy: 'actuated', flow: 500 }],
  ['reference', { policy: 'stop', flow: 150 }],
  ['reference', { flow: 400, pedestrians: 80 }],
  ['reference', { flow: 600, body: 'road', loss: 0.1, latencyMs: 50 }],
  ['reference', { flow: 400, failSafe: true }],
  ['multi-lane', {}],
  ['mixed-classes', {}],
];

const { seed, duration } = new Command('decisions')
  .option('--seed <n>', 'of the traffic', numberFrom(0, 1e9, 'whole number'), 1)
  .option('--duration <s>', 'seconds of demand in each run', numberFrom(10, 3600), 300)
  .parse()
  .opts<{ seed: number; duration: number }>();

const results = RUNS.map(([example, options]) => {
  const scenario = loadScenario(
    fileURLToPath(new URL(`../../examples/${example}.json`, import.meta.url)),
    console.error,
  );
  const { waits, wrong } = judgeDecisions(scenario, { ...options, seed, durationS: duration });
  return {
    name: [example, ...Object.entries(options).map((entry) => entry.join(' '))].join(', '),
    waits,
    wrong: wrong.length,
  };
});
const all = results.reduce((a, b) => ({ name: 'All', waits: a.waits + b.waits, wrong: a.wrong + b.wrong }));
printTable([
  ['Run', 'Waits', 'Borne out, %'],
  ...[...results, all].map(({ name, waits, wrong }) => [name, waits, (100 * (1 - wrong / waits)).toFixed(1)]),
]);
