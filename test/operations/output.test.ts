import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { describe, it, type TestContext } from 'vitest';
import { Testbed } from '../integration/testbed.js';
import { freePort, get, PAIM, until } from '../support/processes.js';
import { describeWith } from '../support/requires.js';

/** Every write to it fails as on a full disk. */
const FULL = '/dev/full';
const SIMULATE = ['simulate', '--duration', '5'];

type Fate = 'full' | 'closed' | 'read';

function start({ onTestFinished }: TestContext, args: string[], stdout: Fate, stderr: Fate) {
  const streams = [stdout, stderr].map((fate) => (fate === 'full' ? openSync(FULL, 'w') : 'pipe'));
  const child = spawn(process.execPath, [PAIM, ...args], { stdio: ['ignore', ...streams] });
  for (const stream of streams) if (stream !== 'pipe') closeSync(stream);
  onTestFinished(() => void child.kill('SIGKILL'));
  if (stdout === 'closed') child.stdout!.destroy();
  if (stderr === 'closed') child.stderr!.destroy();
  const text = { stdout: '', stderr: '' };
  child.stdout?.on('data', (chunk) => (text.stdout += chunk));
  child.stderr?.on('data', (chunk) => (text.stderr += chunk));
  return once(child, 'close').then(([code]) => ({ code, ...text }));
}

describeWith(FULL, existsSync(FULL), 'on a full disk', () => {
  it.concurrent('a broker and a manager that cannot log go on working', async (context) => {
    const [port, httpPort] = [await freePort(), await freePort()];
    const broker = `--broker=mqtt://127.0.0.1:${port}`;
    void start(context, ['broker', `--port=${port}`, '--http-port=0'], 'full', 'full');
    void start(context, ['manager', broker, `--http-port=${httpPort}`], 'full', 'full');
    await until('a ready manager', () =>
      get(`http://127.0.0.1:${httpPort}/readyz`).then(
        ({ ok }) => ok,
        () => false,
      ),
    );
    const outcome = await start(context, ['policy', 'set', 'fcfs', broker], 'read', 'read');
    context.expect(outcome).toMatchObject({ code: 0 });
  });

  it.concurrent('a result that cannot be written fails the command', async (context) => {
    const { code, stderr } = await start(context, SIMULATE, 'full', 'read');
    context
      .expect([code, stderr])
      .toEqual([1, context.expect.stringMatching(/^paim: cannot write to stdout: ENOSPC.*\n$/)]);
  });
});

describe.concurrent('with a closed pipe', () => {
  it('simulate ends quietly', async (context) => {
    context.expect(await start(context, SIMULATE, 'closed', 'read')).toMatchObject({ code: 0, stderr: '' });
  });

  it('the monitor watches to the end, and prints its summary', async (context) => {
    const bed = new Testbed(context.onTestFinished);
    await bed.broker();
    await bed.activeManager();
    const args = ['monitor', '--broker', bed.url, '--duration=1', '--wait=80', '--json'];
    const { code, stdout } = await start(context, args, 'read', 'closed');
    context.expect([code, JSON.parse(stdout).collisions]).toEqual([0, 0]);
  });
});
