/** Runs programs other than the checkout's own `paim`. */
import { execFile, type ExecFileOptions } from 'node:child_process';
import { promisify } from 'node:util';

/** This process's environment as a user's shell would have it, without what `npm test` has added. */
export function userEnvironment(extra: Record<string, string> = {}) {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(PAIM_|VITEST|INIT_CWD$|NODE_ENV$|npm_(package|lifecycle|config_local_prefix))/.test(name),
  );
  const path = (process.env.PATH ?? '').split(':').filter((folder) => !folder.includes('node_modules/.bin'));
  return { ...Object.fromEntries(kept), PATH: path.join(':'), ...extra };
}

/** Rejects, with the program's stderr in the message, unless it exits 0. */
export function run(program: string, args: string[], options: ExecFileOptions = {}) {
  const defaults = { env: userEnvironment(), maxBuffer: 2 ** 26 };
  return promisify(execFile)(program, args, { ...defaults, ...options, encoding: 'utf8' });
}
