import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { run, userEnvironment } from '../support/commands.js';
import { Processes, until } from '../support/processes.js';
import { briefDemo, freshCheckout } from './checkout.js';

function signalGroup(pid: number, signal: NodeJS.Signals | 0) {
  try {
    return process.kill(-pid, signal);
  } catch {
    return false;
  }
}

describe('npm start', () => {
  const scratch = new Processes();
  let cwd: string;
  const start = (...args: string[]) => run('npm', ['start', '--silent', '--', ...args], { cwd });

  let first: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    cwd = await freshCheckout(scratch.tempDir());
    first = await start(...briefDemo(cwd));
  });
  afterAll(() => scratch.close());

  it('installs, builds and runs the demo in a fresh clone, with its arguments', () => {
    expect(first.stderr).toMatch(/paim: installing.*paim: building/s);
    expect(JSON.parse(first.stdout)).toMatchObject({ offered: 2, completed: 2, collisions: 0 });
  });

  it('builds again only after a source has changed', async () => {
    expect((await start('--help')).stderr).toBe('');
    appendFileSync(join(cwd, 'services/cli/main.ts'), "console.error('edited');\n");
    expect((await start('--help')).stderr).toMatch(/^paim: building.*edited/s);
  });

  it('prints a summary on Ctrl-C and leaves no process behind', async ({ onTestFinished }) => {
    // A terminal sends Ctrl-C to the whole foreground process group.
    const args = 'start --silent -- --mqtt-port 0 --http-port 0 --json'.split(' ');
    const npm = spawn('npm', args, { cwd, env: userEnvironment(), detached: true });
    onTestFinished(() => void signalGroup(npm.pid!, 'SIGKILL'));
    const closed = once(npm, 'close');
    let [stdout, stderr] = ['', ''];
    npm.stdout.on('data', (text) => (stdout += text));
    npm.stderr.on('data', (text) => (stderr += text));
    const [url] = await until(
      () => `the dashboard's URL in:\n${stderr}`,
      () => /http:\/\/\S+/.exec(stderr),
    );
    expect((await fetch(url)).ok).toBe(true);
    await until('the status line', () => stderr.includes('on the road'));

    signalGroup(npm.pid!, 'SIGINT');
    await closed;
    expect(JSON.parse(stdout)).toMatchObject({ collisions: 0 });
    await expect(fetch(url)).rejects.toThrow();
    await until('every process to end', () => !signalGroup(npm.pid!, 0));
  });
});
