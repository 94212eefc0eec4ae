/** Reads passwords, keys and certificates. `flag` names the setting in errors, which never quote the file. */
import { readFileSync, statSync } from 'node:fs';
import { InputError } from './errors.js';

const MAX_SECRET_FILE_BYTES = 1024 * 1024;

export function readSmallFile(flag: string, path: string): string {
  let bytes: Buffer | undefined;
  try {
    const stats = statSync(path);
    if (stats.size <= MAX_SECRET_FILE_BYTES && !stats.isCharacterDevice()) bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`${flag}: cannot read ${path} (${(error as NodeJS.ErrnoException).code})`);
  }
  if (!bytes) throw new InputError(`${flag}: ${path} is not a file of at most 1 MiB`);
  // PowerShell's `>` writes UTF-16. The decoder drops a byte-order mark.
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** The file's first line. */
export function readPasswordFile(flag: string, path: string): string {
  const [password] = readSmallFile(flag, path).split(/[\r\n]/);
  if (!password) throw new InputError(`${flag}: the first line of ${path} is empty`);
  if (password.includes('\ufffd')) throw new InputError(`${flag}: save ${path} as UTF-8`);
  return password;
}
