/** A thread of the pool. It answers each Job with a Run; an error ends the thread, and the pool reports it. */
import { on } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { measure } from './measure.js';
import type { Job, Study } from '../plan.js';

if (parentPort) {
  for await (const [job] of on(parentPort, 'message')) {
    parentPort.postMessage(await measure(workerData as Study, job as Job));
  }
}
