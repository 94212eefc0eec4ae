/** Users' files as bytes and as text, whatever encoding they were saved in. */
import { closeSync, fstatSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { InputError, messageOf } from '../../runtime/errors.js';

export function readBytes(path: string, maxBytes: number): Buffer {
  try {
    const file = openSync(path, 'r');
    const bytes = Buffer.alloc(Math.min(maxBytes, fstatSync(file).size));
    readSync(file, bytes);
    closeSync(file);
    return bytes;
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${messageOf(error)}`);
  }
}

export function readText(path: string, maxBytes: number): string {
  return new TextDecoder().decode(readBytes(path, maxBytes));
}

export function writeText(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new InputError(`cannot write ${path}: ${messageOf(error)}`);
  }
}
