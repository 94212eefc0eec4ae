/** Random small SUMO models, each under PAIM and under its own signals. Exits 1 if PAIM does wrong in any. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { messageOf } from '../services/runtime/errors.js';
import type { Outcome } from '../services/sumo/live/run.js';
import { benchmark, printTable } from './programs.js';
import { runTrial, type Trial } from './sumo/random/trial.js';
import { sumoVersion } from './sumo/sumo.js';

const { from, models, keep } = new Command('sumo-random')
  .option('--from <seed>', 'the first seed', numberFrom(0, 1e9, 'whole number'), 1)
  .option('--models <n>', 'how many', numberFrom(1, 1e6, 'whole number'), 300)
  .option('--keep <folder>', 'keep each model there, in a folder named for its seed')
  .parse()
  .opts<{ from: number; models: number; keep?: string }>();

await benchmark(async (scratch) => {
  const trials: Trial[] = [];
  let failed = 0;
  for (let seed = from; seed < from + models; seed++) {
    const folder = join(keep ?? scratch, String(seed));
    mkdirSync(folder, { recursive: true });
    try {
      const trial = await runTrial(seed, folder);
      const { faults, automated, features, theirs } = trial;
      trials.push(trial);
      if (faults.length === 0) continue;
      const own = theirs.cutShort ?? `${theirs.collisions} collisions`;
      console.log(
        `${seed}: ${faults.join('; ')} (--automated ${automated}; ${features.join(', ')}; own signals: ${own})`,
      );
    } catch (error) {
      console.log(`${seed}: ${messageOf(error)}`);
    }
    failed++;
  }

  const row = (label: string, of: (outcome: Outcome) => number): (string | number)[] => [
    label,
    ...(['ours', 'theirs'] as const).map((side) =>
      Math.round(trials.reduce((sum, trial) => sum + of(trial[side]), 0)),
    ),
  ];
  console.log(`\n${sumoVersion()}; ${failed} of ${models} models failed\n`);
  printTable([
    ['In all', 'PAIM', 'Own signals'],
    row('Departed', ({ offered }) => offered),
    row('Arrived', ({ completed }) => completed),
    row('Agent crossings', ({ agentCrossings }) => agentCrossings),
    row('Delay, s', ({ delayMeanS, completed }) => delayMeanS * completed),
    row('Collisions', ({ collisions }) => collisions),
    row('Other collisions', ({ otherCollisions }) => otherCollisions),
    row('Forced stops', ({ emergencyStops }) => emergencyStops),
    row('Negative time losses', ({ negativeTimeLosses }) => negativeTimeLosses),
  ]);
  if (failed > 0) process.exitCode = 1;
});
