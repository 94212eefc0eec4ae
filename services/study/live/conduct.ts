/** A study from start to end: the runs, the files and what the terminal shows. */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { InputError, RunError } from '../../runtime/errors.js';
import { printable } from '../../runtime/printable.js';
import { shutdownSignal } from '../../runtime/shutdown.js';
import { StudyFolder } from './folder.js';
import { jobsOf, jobText, setupOf, STEADY_FROM_S, type Job, type Study } from '../plan.js';
import { runJobs } from './pool.js';
import { Progress } from './progress.js';
import { Results } from '../results.js';
import { hasFailed, problemText, type Run } from '../run.js';
import { saturationOf } from '../service.js';
import {
  csvHeader,
  csvLine,
  growthCsv,
  runRow,
  runsCsv,
  summaryCsv,
  summaryJson,
  summaryTable,
  turnsCsv,
} from '../tables.js';

export interface ConductOptions {
  readonly output?: string;
  readonly jobs?: number;
  readonly json?: boolean;
}

function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** Runs the study's own growth, then each factor of the sweep for the policies that have kept up so far. */
async function inRounds(
  study: Study,
  jobs: readonly Job[],
  soFar: () => Results,
  run: (jobs: Job[]) => Promise<void>,
): Promise<void> {
  await run(jobs.filter(({ growth }) => growth === study.growth));
  for (const growth of study.sweep.filter((factor) => factor !== study.growth).sort((a, b) => a - b)) {
    const results = soFar();
    const able = results.policies.filter(
      (policy) => growth < (saturationOf(results, policy).saturatesAt ?? Infinity),
    );
    const round = jobs.filter((job) => job.growth === growth && able.includes(job.policy.name));
    if (round.length > 0) await run(round);
  }
}

/** Throws a RunError, after writing everything, if any run failed. */
export async function conduct(study: Study, options: ConductOptions): Promise<void> {
  const jobs = jobsOf(study);
  const setup = setupOf(study, jobs[0]);
  if (setup.flows.length === 0) throw new InputError('there is no traffic to compare the policies on');
  if (study.sweep.length > 0 && setup.durationS < STEADY_FROM_S) {
    throw new InputError(
      `a sweep needs ${STEADY_FROM_S} s of demand to tell who keeps up; this has ${setup.durationS} s`,
    );
  }
  // A factor that makes too much traffic is refused now, and not an hour into the sweep.
  setupOf(study, { ...jobs[0], growth: Math.max(study.growth, ...study.sweep) });
  const header = csvHeader(runRow({ job: jobs[0], turns: [], problems: [] }, setup));
  const folder = new StudyFolder(options.output, study.kind, header);
  // The chart library is slow to load, so bad input is refused first.
  const { reportHtml } = await import('../report/report.js');
  const signal = shutdownSignal();
  const runs: Run[] = [];
  const soFar = (): Results => new Results(study, setup, runs);

  await inRounds(study, jobs, soFar, async (round) => {
    const threads = Math.min(round.length, options.jobs ?? availableParallelism());
    const progress = new Progress(round, threads, process.stderr);
    const startMs = performance.now();
    const expected = runs.length + round.length;
    const onRun = (run: Run, tookS: number): void => {
      folder.record(csvLine(runRow(run, setup)));
      runs.push(run);
      if (hasFailed(run)) {
        progress.endLine();
        say(`failed: ${jobText(run.job)}: ${problemText(run)}`);
      }
      progress.finished(run.job, tookS, (performance.now() - startMs) / 1000);
    };
    const load = study.sweep.length > 0 ? ` at growth ${round[0].growth}` : '';
    say(`${round.length} run(s) of ${setup.durationS} s${load} on ${threads} thread(s), into ${folder.path}`);
    await runJobs(study, round, { threads, signal, onRun }).finally(() => progress.endLine());
    if (runs.length < expected) {
      throw new RunError(
        `interrupted; ${runs.length} of ${expected} runs are in ${printable(folder.journal)}`,
      );
    }
  });

  const results = soFar();
  process.stdout.write(options.json ? summaryJson(results, folder.path) : summaryTable(results));
  folder.finish({
    'runs.csv': runsCsv(results),
    'summary.csv': summaryCsv(results),
    ...(study.kind === 'compare' && { 'turns.csv': turnsCsv(results) }),
    ...(study.sweep.length > 0 && { 'growth.csv': growthCsv(results) }),
    'report.html': reportHtml(results),
  });
  say(`report: ${join(folder.path, 'report.html')}`);
  const failed = runs.filter(hasFailed).length;
  if (failed > 0) throw new RunError(`${failed} of ${runs.length} runs failed; the report lists them`);
}
