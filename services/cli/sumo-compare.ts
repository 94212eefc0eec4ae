/** `paim compare --automated`: each run is a `paim sumo` of its own, so that any one can be repeated by hand. */
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { startChild, type Child } from '../runtime/child.js';
import { InputError, RunError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { StudyFolder } from '../study/live/folder.js';
import { findProgram } from '../sumo/live/programs.js';
import {
  CONTROL_NAMES,
  CONTROLS,
  CSV_HEADER,
  csvLine,
  rowsOf,
  tableText,
  type ShareJob,
  type ShareRun,
} from '../study/shares.js';
import type { Summary } from '../sumo/summary.js';
import type { NetworkOptions } from './network-options.js';
import type { DemandOptions } from './scenario-options.js';
import { seedsFrom, type StudyOptions } from './study-options.js';
import { sourceOf, type SensorFlags } from './sumo-run.js';

export interface ShareFlags extends DemandOptions, StudyOptions, NetworkOptions, SensorFlags {
  readonly automated: number[];
  readonly junction?: string[];
  readonly growth: number;
}

// prettier-ignore
const PASSED_ON = [
  'junction', 'flow', 'duration', 'arrivals', 'pedestrians', 'platoonSize', 'loss', 'duplicate', 'latency', 'jitter',
  'sensorRange', 'sensorLatency', 'sensorNoise',
] as const;

function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

function argsOf(
  path: string | undefined,
  flags: ShareFlags,
  policy: string | undefined,
  job: ShareJob,
): string[] {
  const passed = PASSED_ON.filter((name) => flags[name] !== undefined).map(
    (name) => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}=${String(flags[name])}`,
  );
  const control = job.control === 'sumo' ? ['--own-signals'] : policy ? [`--policy=${policy}`] : [];
  return [
    ...['sumo', ...(path === undefined ? [] : [path.startsWith('-') ? `./${path}` : path]), '--json'],
    ...[`--automated=${job.percent / 100}`, `--seed=${job.seed}`, ...control, ...passed],
    ...(flags.exclusive ? ['--exclusive'] : []),
    ...(flags.growth === 1 ? [] : ['--', '--scale', String(flags.growth)]),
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
  return { ...job, summary: JSON.parse(output) as Summary, ...(code !== 0 && { problem }) };
}

/** `policies` are those that the user named, if any. */
export async function compareShares(
  path: string | undefined,
  flags: ShareFlags,
  policies?: readonly string[],
): Promise<void> {
  if (policies && policies.length > 1)
    throw new InputError('--automated compares shares under one policy; name only one');
  const source = await sourceOf(path, flags);
  const scenario = 'scenario' in source ? source.scenario : undefined;
  findProgram('sumo');
  const seeds = seedsFrom(flags.seed ?? scenario?.seed ?? 1, flags.seeds);
  const jobs = seeds.flatMap((seed) =>
    flags.automated.flatMap((percent) => CONTROLS.map((control) => ({ control, percent, seed }))),
  );
  const folder = new StudyFolder(flags.output, 'compare', CSV_HEADER);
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
      const run = await runOne(argsOf(path, flags, policies?.[0], job), job, children, warned);
      if (signal.aborted) return;
      runs.set(job, run);
      folder.record(csvLine(run));
      const outcome = run.problem ? `failed: ${run.problem}` : `${run.summary.delayMeanS.toFixed(1)} s`;
      say(
        `${runs.size} of ${jobs.length}: ${CONTROL_NAMES[job.control]} at ${job.percent}%, seed ${job.seed}: ${outcome}`,
      );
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
  const rows = rowsOf(done);
  process.stdout.write(
    flags.json
      ? `${JSON.stringify({ folder: folder.path, seeds, shares: rows })}\n`
      : tableText(rows, seeds.length),
  );
  const { sharesReport } = await import('../study/report/shares.js');
  const subject = scenario?.name || (path === undefined ? 'the reference junction' : basename(path));
  folder.finish({
    'runs.csv': CSV_HEADER + done.map(csvLine).join(''),
    'report.html': sharesReport(subject, done, seeds.length),
  });
  say(`report: ${join(folder.path, 'report.html')}`);
  const failed = done.filter(({ control, problem }) => control === 'paim' && problem).length;
  if (failed > 0) throw new RunError(`${failed} of ${done.length} runs failed; the report lists them`);
}
