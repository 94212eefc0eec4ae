/** Shares tasks among threads. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Tally, Task } from '../tasks.js';

/** A run makes much short-lived garbage, which a larger nursery collects far less often. */
const NURSERY_MB = 48;

/** Calls back in the tasks' own order, so that the output does not depend on the number of threads. */
export async function share(
  tasks: readonly Task[],
  threads: number,
  onTally: (tally: Tally) => void,
): Promise<void> {
  const waiting = tasks.entries();
  const ready = new Map<number, Tally>();
  let next = 0;
  const url = new URL('./worker.js', import.meta.url);
  const workers = Array.from(
    { length: Math.min(threads, tasks.length) },
    () => new Worker(url, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB } }),
  );
  async function work(worker: Worker): Promise<void> {
    for (const [i, task] of waiting) {
      worker.postMessage(task);
      ready.set(i, (await once(worker, 'message'))[0] as Tally);
      for (; ready.has(next); ready.delete(next++)) onTally(ready.get(next) as Tally);
    }
  }
  try {
    await Promise.all(workers.map(work));
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
