/** Runs a whole junction on this machine: broker, manager, dashboard, monitor, fleet and any roadside unit, each in its own process. */
import { clearStatus, showStatus } from '../monitor/live/status-line.js';
import { startChild, type Child } from '../runtime/child.js';
import { InputError, RunError } from '../runtime/errors.js';
import { readableLine } from '../runtime/log.js';
import { Run } from '../runtime/run.js';
import { aborted } from '../runtime/shutdown.js';

/** Long enough for a slow machine to start five processes. */
const START_TIMEOUT_S = 60;
const STATUS_LINE = /^\[\d+:\d\d\] /;

type Part = 'broker' | 'manager' | 'dashboard' | 'monitor' | 'fleet' | 'roadside';

export interface DemoOptions {
  readonly mqttPort: number;
  readonly httpPort: number;
  /** The flags that each part takes from the user. */
  readonly args: Record<'manager' | 'monitor' | 'fleet', readonly string[]> & {
    readonly roadside?: readonly string[];
  };
  /** Stdout is for the summary alone. */
  readonly json: boolean;
}

export class Demo {
  private readonly run = new Run();
  private readonly children = new Map<Part, Child>();
  private readonly summary: string[] = [];
  private brokerUrl: string | undefined;
  private pageLine: string | undefined;
  private isMonitorConnected = false;
  /** The first part to fail. The monitor may, even after the run is over: it reports collisions so. */
  private failure: Error | undefined;

  constructor(private readonly options: DemoOptions) {}

  /** Runs until the demand has drained or the signal comes, and prints the summary. */
  async serve(signal: AbortSignal): Promise<void> {
    void aborted(signal).then(() => this.run.end());
    try {
      await this.begin();
      await this.run.ended;
    } finally {
      this.run.end();
      // The monitor goes first, so that its summary is of the traffic and not of the shutdown.
      for (const parts of [
        ['monitor'],
        ['fleet', 'roadside', 'dashboard'],
        ['manager'],
        ['broker'],
      ] as const) {
        await Promise.all(parts.map((part) => this.children.get(part)?.stop(4)));
      }
      clearStatus();
      if (this.summary.length > 0) console.log(this.summary.join('\n'));
    }
    if (this.failure) throw this.failure;
  }

  private async begin(): Promise<void> {
    const { mqttPort, httpPort, args, json } = this.options;
    const quiet = '--log-level=warn';
    this.start('broker', [`--port=${mqttPort}`, quiet], (line) => (this.brokerUrl ??= line));
    if (!(await this.started('broker', () => this.brokerUrl !== undefined))) return;

    const broker = `--broker=${this.brokerUrl}`;
    const wait = `--wait=${START_TIMEOUT_S}`;
    const every = `--status-every=${process.stderr.isTTY ? 0.5 : 2}`;
    this.start('manager', [broker, quiet, '--fresh', ...args.manager]);
    this.start('monitor', [broker, wait, every, ...args.monitor], (line) => this.summary.push(line));
    this.start('dashboard', [broker, quiet, `--http-port=${httpPort}`], (line) => (this.pageLine ??= line));
    if (!(await this.started('monitor', () => this.isMonitorConnected))) return;
    if (args.roadside) this.start('roadside', [broker, quiet, ...args.roadside]);
    this.start('fleet', [broker, wait, quiet, ...args.fleet]);
    if (!(await this.started('dashboard', () => this.pageLine !== undefined))) return;

    const addresses = `${this.pageLine}\nBroker:    ${this.brokerUrl}`;
    clearStatus();
    if (json) say(addresses);
    else console.log(addresses);
    say('Press Ctrl-C to stop and see the summary.');
  }

  /** False if the run ended first. */
  private async started(part: Part, isUp: () => boolean): Promise<boolean> {
    const isStarted = await this.run.until(isUp, START_TIMEOUT_S);
    if (!isStarted && !this.run.over) throw new RunError(`the ${part} did not start in ${START_TIMEOUT_S} s`);
    return isStarted;
  }

  private start(part: Part, args: readonly string[], onStdout?: (line: string) => void): void {
    let complaint: string | undefined;
    const onStderr = (line: string): void => {
      if (line.startsWith('paim: ')) complaint = line.slice('paim: '.length);
      else this.show(part, line);
    };
    const child = startChild([part, ...args], { onStdout, onStderr });
    this.children.set(part, child);
    void child.exited.then((code) => {
      const isExpected = this.run.over ? part !== 'monitor' || code === 0 : part === 'fleet' && code === 0;
      const Failure = code === 2 ? InputError : RunError;
      if (!isExpected) this.failure ??= new Failure(complaint ?? `the ${part} stopped unexpectedly`);
      this.run.end();
    });
  }

  private show(part: Part, line: string): void {
    if (part === 'monitor' && line.includes('"msg":"connected"')) this.isMonitorConnected = true;
    if (line.startsWith('{"level":"info"') || line.startsWith('Watching ')) return;
    if (this.run.over && part !== 'monitor') return;
    if (STATUS_LINE.test(line)) showStatus(line);
    else say(readableLine(line));
  }
}

function say(text: string): void {
  clearStatus();
  process.stderr.write(`${text}\n`);
}
