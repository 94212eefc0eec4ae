import type { Command } from 'commander';
import { MAX_PLATOON_SIZE } from '../../protocol/limits.js';
import { MAX_DURATION_S, MAX_FLOW_VEH_PER_H, MAX_SEED } from '../scenario/limits.js';
import { PAPER_GRID } from '../study/paper.js';
import { numberFrom } from './scenario-options.js';
import { addStudyOptions, listOf, seedsFrom, studyOverrides, type StudyOptions } from './study-options.js';

const QUICK_GRID = { flows: [500, 800], platoonSizes: [1, 5], durationS: 180 };

interface ExperimentFlags extends StudyOptions {
  readonly quick?: boolean;
  readonly flows?: number[];
  readonly platoonSizes?: number[];
  readonly duration?: number;
  readonly seed: number;
}

async function run(flags: ExperimentFlags): Promise<void> {
  const { policiesOf } = await import('../study/live/policies.js');
  const policies = await policiesOf(flags.policies);
  const { conduct } = await import('../study/live/conduct.js');
  const grid = flags.quick ? QUICK_GRID : PAPER_GRID;
  await conduct(
    {
      kind: 'experiment',
      subject: 'the reference junction',
      scenario: { version: 1 },
      overrides: { durationS: flags.duration ?? grid.durationS, ...studyOverrides(flags) },
      policies,
      flows: (flags.flows ?? grid.flows).toSorted((a, b) => a - b),
      platoonSizes: (flags.platoonSizes ?? grid.platoonSizes).toSorted((a, b) => a - b),
      seeds: seedsFrom(flags.seed, flags.seeds),
      growth: 1,
      sweep: [],
    },
    flags,
  );
}

export function registerExperiment(program: Command): void {
  const { flows, platoonSizes, durationS } = QUICK_GRID;
  const command = program
    .command('experiment')
    .description("run the paper's study for every policy, and write a report")
    .option('--quick', `a small grid: flows ${flows.join()}, sizes ${platoonSizes.join()}, ${durationS} s`)
    .option(
      '--flows <list>',
      `veh/h/lane (default: ${PAPER_GRID.flows.join()})`,
      listOf(numberFrom(1, MAX_FLOW_VEH_PER_H)),
    )
    .option(
      '--platoon-sizes <list>',
      `most vehicles in a platoon (default: ${PAPER_GRID.platoonSizes.join()})`,
      listOf(numberFrom(1, MAX_PLATOON_SIZE, 'whole number')),
    )
    .option(
      '--duration <s>',
      `seconds of demand in each run (default: ${PAPER_GRID.durationS})`,
      numberFrom(1, MAX_DURATION_S),
    )
    .option('--seed <n>', 'the first seed', numberFrom(0, MAX_SEED, 'whole number'), 1);
  addStudyOptions(command).action(run);
}
