/** A share of the fault runs or of the search, as plain data that can go to a thread, and what comes back. */
import { describeFailure, faultRun, type FaultRunHooks } from './fault-run.js';
import type { Finding } from './inquest.js';
import { explore, type Branch } from './search.js';

export type Task = { readonly seed: number; readonly failSafe?: boolean } | Branch;

export interface Tally {
  readonly runs: number;
  readonly trips: number;
  readonly wedged: number;
  /** Of every collision. */
  readonly findings: readonly Finding[];
  readonly failures: readonly string[];
  /** A fault run's set-up, then each fault. */
  readonly log: readonly string[];
}

export function perform(task: Task, hooks?: FaultRunHooks): Tally {
  if (!('seed' in task)) return { ...explore(task), trips: 0, log: [] };
  const run = faultRun(task.seed, { ...hooks, failSafe: task.failSafe });
  const failures = run.violations.length > 0 ? [describeFailure(run)] : [];
  return {
    runs: 1,
    trips: run.completed,
    wedged: run.wedged,
    findings: run.findings,
    failures,
    log: run.log,
  };
}
