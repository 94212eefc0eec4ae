/** A share of the fault runs or of the search, as plain data that can go to a thread, and what comes back. */
import type { Excuse } from '../judge/inquest.js';
import { faultRun, type Draw } from './fault-run.js';
import { describeViolation, play, type Hooks, type Played } from './play.js';
import type { Scene } from './scene.js';
import { explore, type Branch } from './search.js';
import { shrink } from './shrink.js';

export type Task = ({ readonly draw: Draw } | { readonly branch: Branch } | { readonly scene: Scene }) & {
  /** What to call it if it fails. */
  readonly name: string;
  /** Send back the scene of each run, or of each failing one. */
  readonly keep?: 'all' | 'failing';
  readonly shrink?: boolean;
};

export interface Tally {
  runs: number;
  faults: number;
  trips: number;
  /** Every overlap of true bodies, and those among them that failed no run. */
  collisions: number;
  readonly excused: Partial<Record<Excuse, number>>;
  /** Of those excused as `steppedOut`, the ones in which a fault also held up the news of the person. */
  steppedOutUnheard: number;
  /** Healthy vehicles that were towed, and those that were towed for their own mishap. */
  wedged: number;
  towedFailed: number;
  readonly failures: string[];
  readonly scenes: Scene[];
}

export function emptyTally(): Tally {
  const counts = {
    runs: 0,
    faults: 0,
    trips: 0,
    collisions: 0,
    steppedOutUnheard: 0,
    wedged: 0,
    towedFailed: 0,
  };
  return { ...counts, excused: {}, failures: [], scenes: [] };
}

function runsOf(task: Task, hooks?: Hooks): Iterable<Played> {
  if ('branch' in task) return explore(task.branch);
  return ['draw' in task ? faultRun(task.draw, hooks) : play(task.scene, hooks)];
}

export function perform(task: Task, hooks?: Hooks): Tally {
  const tally = emptyTally();
  for (const { scene, completed, violations, verdicts, towed } of runsOf(task, hooks)) {
    tally.runs++;
    tally.faults += scene.faults.length;
    tally.trips += completed;
    tally.collisions += verdicts.length;
    tally.wedged += towed.wedged;
    tally.towedFailed += towed.failed;
    for (const { excuse, finding } of verdicts) {
      if (excuse) tally.excused[excuse] = (tally.excused[excuse] ?? 0) + 1;
      if (excuse === 'steppedOut' && finding === 'unheard') tally.steppedOutUnheard++;
    }
    const failed = violations.length > 0;
    const upsets = 'branch' in task ? `, ${JSON.stringify(scene.faults)}` : '';
    if (failed) tally.failures.push(`${task.name}${upsets}: ${describeViolation(violations[0])}`);
    if (task.keep === 'all' || (task.keep && failed))
      tally.scenes.push(task.shrink && failed ? shrink(scene) : scene);
  }
  return tally;
}
