/** A live manager's decisions file. It is written in the background, so that a slow disk delays no grant. */
import { createWriteStream, fstatSync, openSync } from 'node:fs';
import { InputError, messageOf } from '../../runtime/errors.js';
import type { Logger } from '../../runtime/log.js';
import { DecisionLog } from '../decisions/log.js';

const MOST_PENDING_BYTES = 16 * 2 ** 20;

/** With `keep`, it adds to what an earlier manager wrote. */
export function openDecisions(path: string, keep: boolean, log: Logger): DecisionLog {
  let fd: number;
  try {
    fd = openSync(path, keep ? 'a' : 'w');
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${messageOf(error)}`);
  }
  const stream = createWriteStream(path, { fd });
  stream.on('error', ({ message }) => log.warn({ path, cause: message }, 'decisions are no longer written'));
  // The earlier manager may have died in the middle of a line.
  if (fstatSync(fd).size > 0) stream.write('\n');
  return new DecisionLog((text) => {
    if (stream.writableLength > MOST_PENDING_BYTES) stream.destroy(new Error('the disk does not keep up'));
    if (stream.writable) stream.write(text);
  });
}
