/** Runs `paim` commands as child processes that cannot outlive their parent. */
import { spawn, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';

const MAIN = new URL('../cli/main.js', import.meta.url);
const LIFELINE = new URL('lifeline.js', import.meta.url).href;

export interface ChildOptions {
  /** Runs in place of the `paim` command. */
  readonly script?: URL;
  /** Added to the environment, from which our own PAIM_* settings are removed. Secrets go here, not in flags. */
  readonly env?: Record<string, string | undefined>;
  readonly onStdout?: (line: string) => void;
  readonly onStderr?: (line: string) => void;
}

export interface Child {
  readonly process: ChildProcess;
  /** Its exit code once its output has been read; 1 if a signal ended it or it could not start. */
  readonly exited: Promise<number>;
  /** Asks it to stop, and kills it if it takes longer than `graceS`. */
  stop(graceS?: number): Promise<number>;
}

export function startChild(args: readonly string[], options: ChildOptions = {}): Child {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('PAIM_'));
  const child = spawn(
    process.execPath,
    ['--import', LIFELINE, fileURLToPath(options.script ?? MAIN), ...args],
    {
      env: { ...Object.fromEntries(inherited), ...options.env },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      // Out of the terminal's process group: Ctrl-C reaches the parent alone, which stops its children in order.
      detached: true,
      windowsHide: true,
    },
  );
  const read = (input: Readable | null, onLine?: (line: string) => void): void => {
    if (input) createInterface({ input }).on('line', (line) => onLine?.(line));
  };
  read(child.stdout, options.onStdout);
  read(child.stderr, options.onStderr);
  const exited = new Promise<number>((resolve) => {
    child.once('close', (code) => resolve(code ?? 1));
    child.on('error', (error) => {
      options.onStderr?.(error.message);
      if (child.pid === undefined) resolve(1);
    });
  });
  return {
    process: child,
    exited,
    async stop(graceS = 10) {
      if (child.connected) child.send('stop', () => undefined);
      const timer = setTimeout(() => child.kill('SIGKILL'), graceS * 1000);
      return exited.finally(() => clearTimeout(timer));
    },
  };
}
