/** What the commands that write a run's files share. */
import { resolve } from 'node:path';
import { Option } from 'commander';
import { InputError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';

export function decisionsOption(): Option {
  return new Option('--decisions <file>', 'write each grant and whom it waited for, for `paim explain`');
}

/** Takes a command's inputs and outputs, so that no output is written over another file of the run. */
export function checkDistinct(...paths: (string | undefined)[]): void {
  const files = paths.flatMap((path) => (path ? resolve(path) : []));
  const twice = files.find((file, i) => files.indexOf(file) < i);
  if (twice) throw new InputError(`${printable(twice)} is named twice; each output needs a file of its own`);
}
