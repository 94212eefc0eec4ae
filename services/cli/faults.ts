import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { Option, type Command } from 'commander';
import { InputError } from '../runtime/errors.js';
import { MAX_SEED } from '../scenario/limits.js';
import { inPlace } from '../scenario/validate.js';
import type { Task } from '../simulator/faults/tasks.js';
import { numberFrom } from './scenario-options.js';

const MOST_RUNS = 1_000_000;

export interface SharedFlags {
  readonly jobs: number;
  readonly failSafe?: boolean;
  readonly json?: boolean;
  readonly save?: string;
}

interface FaultFlags extends SharedFlags {
  readonly seed: number;
  readonly runs: number;
  readonly scene?: string[];
  readonly shrink?: boolean;
  readonly trace?: string;
  readonly verbose?: boolean;
  readonly watch?: string;
}

export function addSharedOptions(command: Command): Command {
  return command
    .option('--fail-safe', 'put every run under failSafe')
    .option('--save <folder>', 'write the scene of each failing run there, or of the only run')
    .option('--json', 'print the totals as one JSON object')
    .addOption(
      new Option('--jobs <n>', 'threads')
        .argParser(numberFrom(1, 256, 'whole number'))
        .default(availableParallelism(), 'one for each core'),
    );
}

async function tasksOf({
  seed,
  runs,
  scene: paths,
  failSafe,
}: FaultFlags): Promise<(Task & { file: string })[]> {
  if (!paths) {
    const { inJunctionOrder } = await import('../simulator/faults/fault-run.js');
    return inJunctionOrder(Array.from({ length: runs }, (_, i) => ({ seed: seed + i, failSafe }))).map(
      (draw) => ({
        draw,
        name: `paim faults --seed ${draw.seed}${failSafe ? ' --fail-safe' : ''}`,
        file: `seed-${draw.seed}`,
      }),
    );
  }
  const { loadScene } = await import('../simulator/faults/live/scene-files.js');
  const { setUp } = await import('../simulator/faults/play.js');
  return paths.map((path) => {
    const loaded = loadScene(path);
    const scenario = { ...loaded.scenario, rules: { ...loaded.scenario.rules, failSafe } };
    const scene = failSafe ? { ...loaded, scenario } : loaded;
    inPlace(path, () => setUp(scene));
    return { scene, name: path, file: basename(path, '.json') };
  });
}

async function run(flags: FaultFlags): Promise<void> {
  const { jobs, json, save, shrink, trace: tracePath, verbose, watch } = flags;
  if (shrink && save === undefined)
    throw new InputError('--shrink needs --save, to say where the scene goes');
  const tasks = await tasksOf(flags);
  const single = tasks.length === 1;
  if (!single && (tracePath ?? watch) !== undefined)
    throw new InputError(
      `${watch === undefined ? '--trace records' : '--watch follows'} one run; leave out --runs`,
    );
  const { Totals } = await import('../simulator/faults/live/totals.js');
  const { sceneSaver } = await import('../simulator/faults/live/scene-files.js');
  const { sceneText } = await import('../simulator/faults/scene.js');
  const saveScene = save === undefined ? undefined : sceneSaver(save);
  const keep = single || verbose ? 'all' : saveScene && 'failing';
  const totals = new Totals(tasks.length, json);
  let done = 0;
  const add = (tally: Parameters<typeof totals.add>[0]): void => {
    const { file } = tasks[done++];
    for (const scene of tally.scenes) {
      if (verbose) process.stderr.write(sceneText(scene));
      if (single || tally.failures.length > 0) saveScene?.(file, scene);
    }
    totals.add(tally);
  };
  if (single) {
    const { TraceWriter } = await import('../monitor/live/trace.js');
    const { narrate } = await import('../simulator/faults/live/narrate.js');
    const { perform } = await import('../simulator/faults/tasks.js');
    const trace = tracePath === undefined ? undefined : new TraceWriter(tracePath);
    const told =
      verbose || watch ? narrate(watch?.split(',') ?? [], (line) => process.stderr.write(line)) : {};
    add(perform({ ...tasks[0], keep, shrink }, { ...told, onFrame: (...frame) => trace?.write(...frame) }));
    trace?.close();
  } else {
    const { share } = await import('../simulator/faults/live/pool.js');
    await share(
      tasks.map((task) => ({ ...task, keep, shrink })),
      jobs,
      add,
    );
  }
  totals.finish();
}

export function registerFaults(program: Command): void {
  const command = program
    .command('faults')
    .description(
      'simulate seeded faults of network, clocks, processes and vehicles, and check that traffic stays safe and drains',
    )
    .option('--seed <n>', 'the first seed', numberFrom(0, MAX_SEED - MOST_RUNS, 'whole number'), 1)
    .option('--runs <n>', 'how many seeds to run', numberFrom(1, MOST_RUNS, 'whole number'), 1)
    .addOption(
      new Option('--scene <files...>', 'play saved scenes in place of seeds').conflicts(['seed', 'runs']),
    )
    .option('--shrink', 'cut a failing scene down to what it needs before saving it')
    .option('--trace <file>', 'write every position of one run as CSV')
    .option('--verbose', "list each run's vehicles and faults, and a single run's events")
    .option(
      '--watch <ids>',
      'follow these vehicles of one run, with commas between: their messages and each step',
    );
  addSharedOptions(command).action(run);
}
