/** The processes of a real-time benchmark: a broker on loopback, and `paim` commands on it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startChild, type Child } from '../../services/runtime/child.js';
import { messageOf } from '../../services/runtime/errors.js';
import { listen } from '../../services/runtime/listen.js';
import { aborted, shutdownSignal } from '../../services/runtime/shutdown.js';

export const BROKERS = ['aedes', 'mosquitto'] as const;
export type BrokerKind = (typeof BROKERS)[number];

const PATIENCE_S = 180;

export interface Service extends Child {
  readonly stdout: string[];
  /** The first line of its output that matches. Throws if it ends first. */
  line(pattern: RegExp): Promise<string>;
}

export async function until<T>(what: string, check: () => T | undefined): Promise<T> {
  for (let waitedMs = 0; waitedMs < PATIENCE_S * 1000; waitedMs += 20) {
    const result = check();
    if (result !== undefined) return result;
    await sleep(20);
  }
  throw new Error(`gave up waiting for ${what}`);
}

export class Rig {
  readonly folder = mkdtempSync(join(tmpdir(), 'paim-bench-'));
  private readonly stops: (() => Promise<unknown>)[] = [];

  /** Runs a benchmark, ends all that it started, and exits. */
  static async run(benchmark: (rig: Rig) => Promise<void>): Promise<never> {
    const rig = new Rig();
    const interrupted = aborted(shutdownSignal(30)).then(() => Promise.reject(new Error('interrupted')));
    let code = 0;
    try {
      await Promise.race([benchmark(rig), interrupted]);
    } catch (error) {
      console.error(messageOf(error));
      code = 1;
    }
    await Promise.all(rig.stops.map((stop) => stop()));
    rmSync(rig.folder, { recursive: true, force: true });
    process.exit(code);
  }

  start(args: readonly string[], script?: URL): Service {
    const stdout: string[] = [];
    const stderr: string[] = [];
    const child = startChild(args, {
      script,
      onStdout: (line) => stdout.push(line),
      onStderr: (line) => stderr.push(line),
    });
    let hasEnded = false;
    void child.exited.then(() => (hasEnded = true));
    this.stops.push(() => child.stop());
    const line = (pattern: RegExp): Promise<string> =>
      until(`${pattern} from ${args[0]}`, () => {
        const found = [...stdout, ...stderr].find((text) => pattern.test(text));
        if (found === undefined && hasEnded) throw new Error(`${args[0]} ended: ${stderr.at(-1)}`);
        return found;
      });
    return { ...child, stdout, line };
  }

  /** Returns its URL. */
  async broker(kind: BrokerKind): Promise<string> {
    if (kind === 'aedes') return this.start(['broker', '--port', '0']).line(/^mqtt:/);
    const probe = createServer();
    const port = await listen(probe, '127.0.0.1', 0, '');
    await once(probe.close(), 'close');
    const config = join(this.folder, 'mosquitto.conf');
    writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n`);
    // Debian keeps it in /usr/sbin, which is not on every user's PATH.
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    const mosquitto = spawn('mosquitto', ['-c', config], { env, stdio: ['ignore', 'ignore', 'pipe'] });
    await once(mosquitto, 'spawn').catch(() => Promise.reject(new Error('mosquitto is not installed')));
    this.stops.push(async () => mosquitto.kill());
    let log = '';
    const collect = (text: Buffer): string => (log += text.toString());
    mosquitto.stderr.on('data', collect);
    await until('Mosquitto', () => {
      if (mosquitto.exitCode !== null) throw new Error(log);
      return / running/.test(log) || undefined;
    });
    mosquitto.stderr.off('data', collect).resume();
    return `mqtt://127.0.0.1:${port}`;
  }
}

/** The nearest-rank quantile. */
export function quantile(values: readonly number[], share: number): number {
  return Float64Array.from(values).sort()[Math.max(0, Math.ceil(share * values.length) - 1)] ?? NaN;
}

export function machine(): string {
  return `${cpus().length} cores (${cpus()[0]?.model}), Node ${process.versions.node}`;
}
