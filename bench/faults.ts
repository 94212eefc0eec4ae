/** The long set of seeded fault runs, shared among the cores. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { PAIM } from './programs.js';

const { runs, jobs } = new Command('faults')
  .option('--runs <n>', 'seeds to run, from 1', numberFrom(1, 1e6, 'whole number'), 2000)
  .option('--jobs <n>', 'processes', numberFrom(1, 256, 'whole number'), availableParallelism())
  .parse()
  .opts<{ runs: number; jobs: number }>();

const share = Math.ceil(runs / jobs);
const exits = Array.from({ length: Math.ceil(runs / share) }, (_, i) => {
  const args = ['faults', '--seed', i * share + 1, '--runs', Math.min(share, runs - i * share)].map(String);
  return once(spawn(process.execPath, [PAIM, ...args], { stdio: 'inherit' }), 'exit');
});
const clean = (await Promise.all(exits)).every(([code]) => code === 0);
console.log(clean ? `all ${runs} runs stayed safe and drained` : 'some runs failed');
process.exitCode = clean ? 0 : 1;
