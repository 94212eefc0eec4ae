/** Runs the built `paim` command in real processes. Run `npm run build` first. */
import { execFileSync, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';

export const PAIM = fileURLToPath(new URL('../../dist/services/cli/main.js', import.meta.url));
const LIFELINE = new URL('../../dist/services/runtime/lifeline.js', import.meta.url).href;

/** Only a failing test waits this long. */
const PATIENCE_MS = 90_000;

export interface ProcessOptions {
  env?: Record<string, string>;
  cwd?: string;
}

export interface Outcome {
  /** Null if a signal ended the process. */
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Polls until `check` returns something truthy, and returns that. */
export async function until<T>(
  what: string | (() => string),
  check: () => T | Promise<T>,
  timeoutMs = PATIENCE_MS,
) {
  const deadlineMs = performance.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (performance.now() > deadlineMs) {
      throw new Error(`gave up waiting for ${typeof what === 'string' ? what : what()}`);
    }
    await sleep(25);
  }
}

/**
 * A port that stays free while a server starts or restarts on it. It lies below the range from which the system serves
 * port 0 and outgoing connections, because the other tests take ports from there all the time.
 */
export async function freePort(): Promise<number> {
  const port = randomInt(20_000, 32_000);
  const server = createServer().listen(port, '127.0.0.1');
  const error = await once(server, 'listening').then(
    () => undefined,
    (cause) => cause,
  );
  if (error?.code === 'EADDRINUSE') return freePort();
  if (error) throw error;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** On a connection of its own: a server may close an idle one just as it is used again. */
export function get(url: string) {
  return fetch(url, { headers: { connection: 'close' } });
}

/** Zombies are left out: they have ended, and only wait for a parent to notice. */
export function liveProcesses() {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .flatMap(([pid, parent, state]) =>
      state.startsWith('Z') ? [] : { pid: Number(pid), parent: Number(parent) },
    );
}

export function childrenOf(parentPid: number) {
  return liveProcesses().flatMap(({ pid, parent }) => (parent === parentPid ? pid : []));
}

/** One `paim` process. It ends by itself if the test runner dies. */
export class Paim {
  stdout = '';
  stderr = '';
  running = true;
  readonly exited: Promise<Outcome>;
  private readonly child;

  constructor(
    readonly args: string[],
    { env, cwd }: ProcessOptions = {},
  ) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('PAIM_'));
    this.child = spawn(process.execPath, ['--import', LIFELINE, PAIM, ...args], {
      cwd,
      env: { ...Object.fromEntries(inherited), ...env },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    this.child.stdout!.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr!.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.exited = once(this.child, 'close').then(([code]) => {
      this.running = false;
      return { code, stdout: this.stdout, stderr: this.stderr };
    });
  }

  get pid() {
    return this.child.pid!;
  }

  /** Waits until stdout or stderr matches, and fails at once if the process ends first. */
  waitFor(pattern: RegExp) {
    const what = () => `${pattern} from paim ${this.args.join(' ')}:\n${this.stderr.slice(-3000)}`;
    return until(what, () => {
      const match = pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
      if (!match && !this.running) throw new Error(`the process ended before ${what()}`);
      return match;
    });
  }

  signal(name: NodeJS.Signals) {
    this.child.kill(name);
  }

  /** Sends a signal and waits for the end. */
  stop(name: NodeJS.Signals = 'SIGTERM') {
    this.signal(name);
    return this.exited;
  }
}

/** Runs a command to its end. */
export function runPaim(args: string[], options?: ProcessOptions) {
  return new Paim(args, options).exited;
}

/** The processes and folders of one test. Pass the `onTestFinished` of the test's context, or call `close`. */
export class Processes {
  private readonly started: Paim[] = [];
  private readonly folders: string[] = [];

  constructor(onFinished?: (cleanUp: (context?: TestContext) => Promise<void>) => void) {
    onFinished?.((context) => {
      if (context?.task.result?.state === 'fail') console.error(this.logs());
      return this.close();
    });
  }

  /** The end of what each process wrote to stderr. */
  logs() {
    return this.started
      .map(({ args, stderr }) => `paim ${args.join(' ')}\n${stderr.slice(-2500)}`)
      .join('\n');
  }

  start(args: string[], options?: ProcessOptions) {
    const paim = new Paim(args, options);
    this.started.push(paim);
    return paim;
  }

  tempDir() {
    const folder = mkdtempSync(join(tmpdir(), 'paim-test-'));
    this.folders.push(folder);
    return folder;
  }

  async close() {
    await Promise.all(this.started.map((paim) => paim.stop('SIGKILL')));
    for (const folder of this.folders) rmSync(folder, { recursive: true, force: true });
  }
}
