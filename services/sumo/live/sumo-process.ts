/** SUMO as a child process, and the socket to it. However the run ends, the process does not outlive it. */
import { spawn, type ChildProcess } from 'node:child_process';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from '../../runtime/errors.js';
import type { Traci } from '../traci/traci.js';
import { complaintIn, findProgram, type Program } from './programs.js';

const HOST = '127.0.0.1';
/** SUMO listens on every interface until its client has connected, so the client tries often. */
const RETRY_MS = 5;
/** How long SUMO may take to write its outputs and exit, once its socket has closed. */
const EXIT_MS = 5000;
const KEPT_CHARACTERS = 16_384;
/** SUMO also prints each refusal that it sends, such as of a command for a vehicle that has just arrived. */
const REFUSAL = /^Error: Answered with error to command/;

function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().once('error', reject);
    server.listen(0, HOST, () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

function tryConnect(port: number): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = connect({ host: HOST, port, noDelay: true });
    socket.on('error', () => resolve(undefined));
    socket.once('connect', () => {
      // With nobody listening yet, a socket that happens to get the same port connects to itself.
      if (socket.localPort === port) socket.destroy();
      resolve(socket.destroyed ? undefined : socket);
    });
  });
}

export class SumoProcess {
  private child: ChildProcess | undefined;
  private socket: Socket | undefined;
  private exited: Promise<void> = Promise.resolve();
  /** How the process ended, once it has. */
  private end: string | undefined;
  private said = '';
  private received: Buffer = Buffer.alloc(0);
  private waiter: ((answer: Buffer | undefined) => void) | undefined;
  private readonly kill = (): void => void this.child?.kill('SIGKILL');

  /** `onOutput` gets each line that SUMO prints. */
  constructor(
    public traci: Traci,
    private readonly onOutput?: (text: string) => void,
  ) {}

  async start(program: Program, args: readonly string[], signal?: AbortSignal): Promise<void> {
    const path = findProgram(program);
    const port = await freePort();
    const child = spawn(path, [...args, '--remote-port', String(port)], {
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.child = child;
    process.once('exit', this.kill);
    for (const stream of [child.stdout, child.stderr]) {
      createInterface(stream).on('line', (line) => {
        if (REFUSAL.test(line)) return;
        this.said = `${this.said}${line}\n`.slice(-KEPT_CHARACTERS);
        this.onOutput?.(line);
      });
    }
    this.exited = new Promise((resolve) => {
      const ended = (how: string): void => {
        this.end ??= how;
        resolve();
      };
      child.once('error', ({ message }) => ended(message));
      child.once('close', (code, killedBy) =>
        ended(killedBy ? `killed by ${killedBy}` : `exit code ${code}`),
      );
    });
    while (!(this.socket = await tryConnect(port))) {
      if (this.end !== undefined) throw await this.failure();
      if (signal?.aborted) throw new RunError('stopped before SUMO had started');
      await sleep(RETRY_MS);
    }
    this.socket
      .on('data', (chunk: Buffer) => this.receive(chunk))
      .once('close', () => this.waiter?.(undefined));
  }

  /** Sends all that is queued, does `meanwhile` while SUMO works, and takes the answer in. */
  async exchange(meanwhile?: () => void): Promise<void> {
    const socket = this.socket as Socket;
    if (socket.destroyed) throw await this.failure();
    const answered = new Promise<Buffer | undefined>((resolve) => (this.waiter = resolve));
    socket.write(this.traci.flush());
    meanwhile?.();
    const answer = await answered;
    if (!answer) throw await this.failure();
    this.traci.read(answer);
  }

  /** Has SUMO finish its outputs. */
  async close(): Promise<void> {
    this.traci.close();
    await this.exchange();
    await this.exited;
    if (this.end !== 'exit code 0') throw await this.failure();
  }

  /** Safe to call at any time, and more than once. */
  async stop(): Promise<void> {
    const timer = setTimeout(this.kill, this.socket ? EXIT_MS : 0);
    this.socket?.destroy();
    await this.exited;
    clearTimeout(timer);
    process.off('exit', this.kill);
  }

  private receive(chunk: Buffer): void {
    const received = this.received.length === 0 ? chunk : Buffer.concat([this.received, chunk]);
    const length = received.length < 4 ? Infinity : received.readInt32BE(0);
    this.received = received.length < length ? received : received.subarray(length);
    if (received.length >= length) this.waiter?.(received.subarray(4, length));
  }

  private async failure(): Promise<Error> {
    await this.stop();
    const complaint = complaintIn(this.said);
    const message = `SUMO exited before the run was over (${this.end})${complaint && `: ${complaint}`}`;
    return /^Error/m.test(this.said) && !/socket|display/i.test(complaint)
      ? new InputError(message)
      : new RunError(message);
  }
}
