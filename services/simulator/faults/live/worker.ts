/** A thread of the pool. It answers each Task with its Tally. */
import { on } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { perform, type Task } from '../tasks.js';

if (parentPort) {
  for await (const [task] of on(parentPort, 'message')) parentPort.postMessage(perform(task as Task));
}
