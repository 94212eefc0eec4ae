/** A study from start to end: the runs, the files and what the terminal shows. */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { InputError, RunError } from '../../runtime/errors.js';
import { printable } from '../../runtime/printable.js';
import { shutdownSignal } from '../../runtime/shutdown.js';
import { StudyFolder } from './folder.js';
import { jobsOf, jobText, setupOf, type Study } from '../plan.js';
import { runJobs } from './pool.js';
import { Progress } from './progress.js';
import { Results } from '../results.js';
import { hasFailed, problemText, type Run } from '../run.js';
import {
  csvHeader,
  csvLine,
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

/** Throws a RunError, after writing everything, if any run failed. */
export async function conduct(study: Study, options: ConductOptions): Promise<void> {
  const jobs = jobsOf(study);
  const setup = setupOf(study, jobs[0]);
  if (setup.flows.length === 0) throw new InputError('there is no traffic to compare the policies on');
  const header = csvHeader(runRow({ job: jobs[0], turns: [], problems: [] }, setup));
  const folder = new StudyFolder(options.output, study.kind, header);
  // The chart library is slow to load, so bad input is refused first.
  const { reportHtml } = await import('../report/report.js');
  const threads = Math.min(jobs.length, options.jobs ?? availableParallelism());
  const progress = new Progress(jobs, threads, process.stderr);
  const signal = shutdownSignal();
  const startMs = performance.now();
  const runs: Run[] = [];
  const onRun = (run: Run, tookS: number): void => {
    folder.record(csvLine(runRow(run, setup)));
    runs.push(run);
    if (hasFailed(run)) {
      progress.endLine();
      say(`failed: ${jobText(run.job)}: ${problemText(run)}`);
    }
    progress.finished(run.job, tookS, (performance.now() - startMs) / 1000);
  };

  say(`${jobs.length} run(s) of ${setup.durationS} s on ${threads} thread(s), into ${folder.path}`);
  await runJobs(study, jobs, { threads, signal, onRun }).finally(() => progress.endLine());
  if (runs.length < jobs.length) {
    throw new RunError(
      `interrupted; ${runs.length} of ${jobs.length} runs are in ${printable(folder.journal)}`,
    );
  }

  const results = new Results(study, setup, runs);
  process.stdout.write(options.json ? summaryJson(results, folder.path) : summaryTable(results));
  folder.finish({
    'runs.csv': runsCsv(results),
    'summary.csv': summaryCsv(results),
    ...(study.kind === 'compare' && { 'turns.csv': turnsCsv(results) }),
    'report.html': reportHtml(results),
  });
  say(`report: ${join(folder.path, 'report.html')}`);
  const failed = runs.filter(hasFailed).length;
  if (failed > 0) throw new RunError(`${failed} of ${runs.length} runs failed; the report lists them`);
}
