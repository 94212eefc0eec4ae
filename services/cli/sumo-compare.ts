/** `paim compare` in SUMO: each run is a `paim sumo` of its own, so that any one can be repeated by hand. */
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { findInputs } from '../import/sumo/inputs.js';
import { DEFAULT_POLICY } from '../manager/policies/names.js';
import { startChild, type Child } from '../runtime/child.js';
import { InputError, RunError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { quoted } from '../scenario/files/wording.js';
import { StudyFolder } from '../study/live/folder.js';
import { findProgram } from '../sumo/live/programs.js';
import { policiesOf } from '../study/live/policies.js';
import { checkSize, type StudyPolicy } from '../study/plan.js';
import { shareRunRow, shareSummaryCsv, shareTable, shareTurnsCsv } from '../study/share-tables.js';
import { cellsOf, cellText, rowsOf, splitRowsOf, type ShareJob, type ShareRun } from '../study/shares.js';
import { csv, csvHeader, csvLine, FORMAT_VERSION } from '../study/tables.js';
import type { Source } from '../sumo/live/prepare.js';
import type { NetworkOptions } from './network-options.js';
import type { DemandOptions } from './scenario-options.js';
import { seedsFrom, type StudyOptions } from './study-options.js';
import { sourceOf, type SensorFlags } from './sumo-run.js';

export interface ShareFlags extends DemandOptions, StudyOptions, NetworkOptions, SensorFlags {
  readonly automated: number[];
  readonly junction?: string[];
  readonly growth: number[];
}

// prettier-ignore
const PASSED_ON = [
  'junction', 'flow', 'duration', 'arrivals', 'pedestrians', 'platoonSize', 'loss', 'duplicate', 'latency', 'jitter',
  'sensorRange', 'sensorLatency', 'sensorNoise',
] as const;

function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** SUMO takes an option as `--name value` or as `--name=value`. */
function withoutOption(args: readonly string[], name: string): { value?: string; rest: string[] } {
  const at = args.findIndex((arg) => arg.split('=')[0] === name);
  if (at < 0) return { rest: [...args] };
  const isJoined = args[at] !== name;
  return {
    value: isJoined ? args[at].slice(name.length + 1) : args[at + 1],
    rest: args.toSpliced(at, isJoined ? 1 : 2),
  };
}

/** Growth multiplies the model's own scale. Runs go side by side, so each has its own prefix for SUMO's outputs. */
async function sumoArgsFor(source: Source, given: readonly string[]): Promise<(job: ShareJob) => string[]> {
  const seeded = given.find((arg) => /^--(seed|srand|random)(=|$)/.test(arg));
  if (seeded)
    throw new InputError(
      `the study seeds SUMO itself; in place of ${seeded}, use --seed and --seeds before --`,
    );
  const { value: scaleText, rest: unscaled } = withoutOption(given, '--scale');
  const { value: prefix = '', rest } = withoutOption(unscaled, '--output-prefix');
  const ownScale = 'configPath' in source ? (await findInputs(source.configPath, [])).scale : 1;
  const scale = Number(scaleText ?? ownScale);
  if (!(scale >= 0)) throw new InputError(`--scale must be a number, and is ${quoted(scaleText ?? '')}`);
  return ({ control, policy, percent, growth, seed }) => [
    ...rest,
    ...(scale * growth === ownScale ? [] : ['--scale', String(Number((scale * growth).toPrecision(12)))]),
    ...[
      '--output-prefix',
      `${prefix}${control === 'sumo' ? 'own.signals' : policy}-a${percent}-g${growth}-s${seed}-`,
    ],
  ];
}

function flagsFor(flags: ShareFlags, policies: readonly StudyPolicy[], job: ShareJob): string[] {
  const passed = PASSED_ON.filter((name) => flags[name] !== undefined).map(
    (name) => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}=${String(flags[name])}`,
  );
  const file = policies.find(({ name }) => name === job.policy)?.file;
  return [
    ...['--json', '--movements', `--automated=${job.percent / 100}`, `--seed=${job.seed}`, ...passed],
    job.control === 'sumo' ? '--own-signals' : `--policy=${file ?? job.policy}`,
    ...(flags.exclusive ? ['--exclusive'] : []),
  ];
}

/** A run with a collision or gridlock still has its figures. Any other failure ends the study. */
async function runOne(
  args: readonly string[],
  job: ShareJob,
  children: Set<Child>,
  warned: Set<string>,
): Promise<ShareRun> {
  let [output, problem] = ['', ''];
  const child = startChild(args, {
    onStdout: (line) => (output = line),
    onStderr: (line) => {
      if (!line.startsWith('paim: ') || warned.has(line)) return;
      if (!line.startsWith('paim: warning: ')) return void (problem = line.slice('paim: '.length));
      warned.add(line);
      say(line);
    },
  });
  children.add(child);
  const code = await child.exited;
  children.delete(child);
  if (output === '')
    throw new (code === 2 ? InputError : RunError)(problem || `a run ended with exit code ${code}`);
  return { ...job, summary: JSON.parse(output) as ShareRun['summary'], ...(code !== 0 && { problem }) };
}

/** `named` are the policies that the user named, if any. */
export async function compareShares(
  path: string | undefined,
  flags: ShareFlags,
  sumoArgs: readonly string[],
  named?: readonly string[],
): Promise<void> {
  const source = await sourceOf(path, flags);
  const scenario = 'scenario' in source ? source.scenario : undefined;
  findProgram('sumo');
  const policies = await policiesOf(named ?? [scenario?.policy ?? DEFAULT_POLICY]);
  const sumoArgsOf = await sumoArgsFor(source, sumoArgs);
  const model = path === undefined ? [] : [path.startsWith('-') ? `./${path}` : path];
  const seeds = seedsFrom(flags.seed ?? scenario?.seed ?? 1, flags.seeds);
  const cells = cellsOf(
    policies.map(({ name }) => name),
    flags.automated,
    flags.growth,
  );
  checkSize(cells.length * seeds.length);
  const jobs = seeds.flatMap((seed) => cells.map((cell) => ({ ...cell, seed })));
  const folder = new StudyFolder(flags.output, 'compare', csvHeader(shareRunRow(jobs[0])));
  const threads = Math.min(jobs.length, flags.jobs ?? availableParallelism());
  say(`${jobs.length} run(s) in SUMO, ${threads} at a time, into ${folder.path}`);

  const [children, warned, runs] = [new Set<Child>(), new Set<string>(), new Map<ShareJob, ShareRun>()];
  const queue = [...jobs];
  const stop = (): Promise<unknown> => {
    queue.length = 0;
    return Promise.all([...children].map((child) => child.stop()));
  };
  const signal = shutdownSignal();
  signal.addEventListener('abort', () => void stop());
  const work = async (): Promise<void> => {
    for (let job; (job = queue.shift());) {
      const args = ['sumo', ...model, ...flagsFor(flags, policies, job), '--', ...sumoArgsOf(job)];
      const run = await runOne(args, job, children, warned);
      if (signal.aborted) return;
      runs.set(job, run);
      folder.record(csvLine(shareRunRow(run)));
      const outcome = run.problem ? `failed: ${run.problem}` : `${run.summary.delayMeanS.toFixed(1)} s`;
      say(`${runs.size} of ${jobs.length}: ${cellText(job)}, seed ${job.seed}: ${outcome}`);
    }
  };
  try {
    await Promise.all(Array.from({ length: threads }, work));
  } catch (error) {
    await stop();
    if (!signal.aborted) throw error;
  }
  if (signal.aborted)
    throw new RunError(
      `interrupted; ${runs.size} of ${jobs.length} runs are in ${printable(folder.journal)}`,
    );

  const done = jobs.map((job) => runs.get(job) as ShareRun);
  const [rows, splits] = [rowsOf(cells, done), splitRowsOf(cells, done)];
  process.stdout.write(
    flags.json
      ? `${JSON.stringify({ version: FORMAT_VERSION, folder: folder.path, seeds, shares: rows })}\n`
      : shareTable(rows, seeds.length),
  );
  const { sharesReport } = await import('../study/report/shares.js');
  const subject = scenario?.name || (path === undefined ? 'the reference junction' : basename(path));
  folder.finish({
    'runs.csv': csv(done.map(shareRunRow)),
    'summary.csv': shareSummaryCsv(rows),
    'turns.csv': shareTurnsCsv(splits, cells[0]),
    'report.html': sharesReport({ subject, seeds: seeds.length, sumoArgs, runs: done, rows, splits }),
  });
  say(`report: ${join(folder.path, 'report.html')}`);
  const failed = done.filter(({ control, problem }) => control === 'paim' && problem).length;
  if (failed > 0) throw new RunError(`${failed} of ${done.length} runs failed; the report lists them`);
}
