/** Holds the pipes of one policy's process, for policy-process.ts. Whatever the policy writes, little gets past here. */
import { spawn } from 'node:child_process';
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import type { Report, ThreadData } from './policy-process.js';

const LONGEST_LINE = 4 * 2 ** 20;
/** A process that the policy started may keep the pipes open after the policy has gone. */
const LAST_WORDS_MS = 200;

const { command, args, env, graceMs, port, reports } = workerData as ThreadData;
const child = spawn(command, args, { env, windowsHide: true });
let [pending, said] = ['', ''];
let [asked, failed] = [false, false];

function report(message: Report): void {
  port.postMessage(message);
  Atomics.add(reports, 0, 1);
  Atomics.notify(reports, 0);
}

function fail(fault: string): void {
  if (!failed) report({ fault });
  failed = true;
  child.stdout.pause();
}

function end(how: string): void {
  const lastWords = said.trim().split('\n').at(-1)?.trim();
  fail(lastWords ? `${how}: ${lastWords}` : how);
  report({ ended: true });
  process.exit();
}

child.stdout.setEncoding('utf8').on('data', (text: string) => {
  const lines = (pending + text).split('\n');
  pending = lines.pop() as string;
  for (const line of lines.map((raw) => raw.trim()).filter(Boolean)) {
    if (asked) report({ line });
    else fail(`it wrote "${line.slice(0, 120)}" when it was not asked; print anything else to stderr`);
    asked = false;
  }
  if (pending.length > LONGEST_LINE) fail(`it wrote a line of over ${LONGEST_LINE} characters`);
});
child.stderr.on('data', (bytes: Buffer) => {
  said = (said + bytes.toString()).slice(-400);
  try {
    writeSync(2, bytes);
  } catch {
    // Its log is not worth the run.
  }
});
// A policy that has gone is reported by its exit.
child.stdin.on('error', () => undefined);
child.on('error', ({ message }) => end(`it could not be started (${message})`));
child.on('exit', (code, signal) => {
  const ended = (): void => end(signal ? `it was killed by ${signal}` : `it exited with code ${code}`);
  child.on('close', ended);
  setTimeout(ended, LAST_WORDS_MS);
});

port.on('message', (line: string | null) => {
  if (line === null) {
    child.stdin.end();
    setTimeout(() => child.kill('SIGKILL'), graceMs);
  } else {
    asked = true;
    child.stdin.write(`${line}\n`);
  }
});
