/**
 * A policy's process. A core calls its policy synchronously, and Node reads a pipe only asynchronously, so a thread
 * of its own holds the pipes. The manager's thread then sleeps on shared memory, or only looks.
 */
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { Channel } from '../policies/link.js';

/** How long a policy has to end by itself once its stdin has closed, and to save what it has learnt. */
const GRACE_MS = 3000;
/** A simulation that has waited this long for an answer says so. */
const HINT_AFTER_MS = 15_000;

export interface Program {
  readonly command: string;
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

export interface ThreadData extends Program {
  readonly graceMs: number;
  /** Takes lines to ask, and null to end. Gives Reports. */
  readonly port: MessagePort;
  /** Rises after each Report. */
  readonly reports: Int32Array;
}

export type Report = { line: string } | { fault: string } | { ended: true };

const running = new Set<PolicyProcess>();

/** Ends every policy's process, and waits for that. A thread must call this before it is terminated. */
export function endPolicies(): void {
  for (const policy of running) policy.close();
  for (const policy of running) policy.awaitEnd();
}

process.on('exit', endPolicies);

export class PolicyProcess implements Channel {
  private readonly port: MessagePort;
  private readonly reports = new Int32Array(new SharedArrayBuffer(4));
  private hinted = false;

  constructor(
    private readonly name: string,
    program: Program,
  ) {
    const { port1, port2: port } = new MessageChannel();
    const workerData: ThreadData = { ...program, graceMs: GRACE_MS, port, reports: this.reports };
    this.port = port1;
    running.add(this);
    new Worker(new URL('./policy-thread.js', import.meta.url), {
      workerData,
      transferList: [port],
      execArgv: [],
    })
      .on('exit', () => running.delete(this))
      .unref();
  }

  ask(line: string): void {
    this.port.postMessage(line);
  }

  answer(): string {
    for (;;) {
      const line = this.take(HINT_AFTER_MS);
      if (line !== undefined) return line;
      if (this.hinted) continue;
      this.hinted = true;
      process.stderr.write(
        `paim: warning: still waiting for policy ${this.name}; it must end each answer with a newline, and flush it\n`,
      );
    }
  }

  poll(): string | undefined {
    return this.take(0);
  }

  close(): void {
    this.port.postMessage(null);
  }

  awaitEnd(): void {
    for (let report; (report = this.next(GRACE_MS + 1000)) && !('ended' in report););
    running.delete(this);
  }

  private take(waitMs: number): string | undefined {
    const report = this.next(waitMs);
    if (report && 'fault' in report) throw new Error(report.fault);
    return report && 'line' in report ? report.line : undefined;
  }

  private next(waitMs: number): Report | undefined {
    for (;;) {
      const seen = Atomics.load(this.reports, 0);
      const received = receiveMessageOnPort(this.port);
      if (received) return received.message as Report;
      if (Atomics.wait(this.reports, 0, seen, waitMs) === 'timed-out') return undefined;
    }
  }
}
