/** Tests that need something a developer may not have, such as Docker or a browser. */
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, it } from 'vitest';

/** The first of the named programs that is installed. Many systems keep daemons off a user's PATH. */
export function findProgram(...names: string[]) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin'];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable);
}

function isExecutable(path: string) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * Like `describe`, for a suite that needs `need`. If that is not `available`, the suite is skipped and
 * listed at the end of the run; in CI it fails instead.
 */
export function describeWith(need: string, available: unknown, name: string, suite: () => void) {
  if (available) return describe(name, suite);
  return it(name, ({ skip }) => {
    if (process.env.CI) throw new Error(`${need} is not available, and CI skips nothing`);
    skip(`needs ${need}`);
  });
}
