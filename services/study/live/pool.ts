/** Shares a study's jobs among threads. */
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../runtime/errors.js';
import { effortOf, type Job, type Study } from '../plan.js';
import type { Run } from '../run.js';

export interface PoolOptions {
  readonly threads: number;
  /** Abandons the runs under way. */
  readonly signal: AbortSignal;
  onRun(run: Run, tookS: number): void;
}

function startWorker(study: Study): Worker {
  const url = new URL('./worker.js', import.meta.url);
  // What is preloaded into the process is not meant for its threads.
  const worker = new Worker(url, { workerData: study, execArgv: [], stdout: true });
  // A user's policy may print, and stdout is for results.
  worker.stdout.on('data', (text: Buffer) => process.stderr.write(text));
  // An error between jobs, from a policy's timer, belongs to no run.
  return worker.on('error', () => undefined);
}

function ask(worker: Worker, job: Job): Promise<Run> {
  return new Promise((resolve) => {
    const settle = (run: Run): void => {
      worker.off('message', settle).off('error', onError).off('exit', onExit);
      resolve(run);
    };
    const onError = (error: unknown): void =>
      settle({ job, turns: [], problems: [{ kind: 'error', detail: `stopped: ${messageOf(error)}` }] });
    const onExit = (code: number): void => onError(`its thread exited with code ${code}`);
    worker.on('message', settle).on('error', onError).on('exit', onExit).postMessage(job);
  });
}

/** Starts the longest jobs first, so that no core is left alone with one at the end. */
export async function runJobs(study: Study, jobs: readonly Job[], options: PoolOptions): Promise<void> {
  const { threads, signal, onRun } = options;
  const waiting = jobs.toSorted((a, b) => effortOf(b) - effortOf(a)).values();
  const workers = new Set<Worker>();
  let stopped = false;
  const stop = (): void => {
    stopped = true;
    for (const worker of workers) void worker.terminate();
  };

  async function work(): Promise<void> {
    let warm: Worker | undefined;
    for (const job of waiting) {
      if (stopped) return;
      const startMs = performance.now();
      const worker = warm ?? startWorker(study);
      workers.add(worker);
      const run = await ask(worker, job);
      if (stopped) return;
      onRun(run, (performance.now() - startMs) / 1000);
      // A user's module may keep state, and a result must not depend on what its thread ran before.
      warm = job.policy.file === undefined && run.summary ? worker : undefined;
      if (!warm) {
        workers.delete(worker);
        await worker.terminate();
      }
    }
  }

  if (signal.aborted) return;
  signal.addEventListener('abort', stop);
  try {
    await Promise.all(Array.from({ length: threads }, work));
  } finally {
    signal.removeEventListener('abort', stop);
    stop();
  }
}
