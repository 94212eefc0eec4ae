/** Runs the live monitor over MQTT in real time, with its files, status line and health routes. */
import { setTimeout as sleep } from 'node:timers/promises';
import { TICK_S } from '../../../protocol/limits.js';
import type { Message } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS } from '../../runtime/clock.js';
import { RunError } from '../../runtime/errors.js';
import { serveHealth, type HealthAddress } from '../../runtime/health.js';
import { Link } from '../../runtime/link.js';
import type { Logger } from '../../runtime/log.js';
import { aborted } from '../../runtime/shutdown.js';
import { Monitor, type LiveSummary, type MonitorFrame } from '../monitor.js';
import { monitorMetrics } from './metrics.js';
import { Recorder } from './recording.js';
import { clearStatus, showStatus, statusText } from './status-line.js';
import { traceScale, TraceWriter } from './trace.js';
import { TripTable } from './trip-table.js';

export interface WatchOptions extends HealthAddress {
  readonly duration?: number;
  readonly demandDuration?: number;
  /** How long to look for the broker and the manager at the start. */
  readonly wait: number;
  readonly statusEvery: number;
  readonly trace?: string;
  readonly labUnits?: boolean;
  readonly trips?: string;
  readonly record?: string;
}

/** Nobody waits on the monitor's frames, so it can afford to sit out a fleet that is starved for a moment. */
const PATIENCE_S = 4;
/** At the end, how long States that are on their way have to arrive. */
const LINGER_MS = 200;

export class Watch {
  private readonly originS = nowS();
  private readonly monitor: Monitor;
  private readonly link: Link;
  private readonly metrics: ReturnType<typeof monitorMetrics>;
  private trace?: TraceWriter;
  private trips?: TripTable;
  private recorder?: Recorder;
  private map?: Message;
  private frame?: MonitorFrame;
  /** A file that cannot be written ends the watch, but not from inside the link's callback. */
  private failure?: unknown;

  constructor(
    broker: BrokerAccess,
    private readonly topics: Topics,
    private readonly options: WatchOptions,
    private readonly log: Logger,
  ) {
    this.metrics = monitorMetrics(topics.junctionId);
    this.monitor = new Monitor({
      patienceS: PATIENCE_S,
      onJunction: () => this.frame && log.warn("the junction's map has changed; the measures start again"),
      onFrame: (frame) => this.onFrame(frame),
    });
    const onMessage = (message: Message, topic: string): void => this.onMessage(message, topic);
    this.link = new Link({ broker, name: 'monitor', log, onMessage });
  }

  /** Gives nothing if it is stopped before it has found a junction. */
  async run(stop: AbortSignal): Promise<LiveSummary | undefined> {
    const { link, options } = this;
    const { registry } = this.metrics;
    const health = await serveHealth(options, {
      notReady: () => link.trouble ?? this.trouble,
      registry,
      log: this.log,
    });
    link.subscribe(this.topics.all);
    link.start();
    try {
      await this.findJunction(stop);
      if (stop.aborted) return undefined;
      // Only now, so that a monitor that finds nothing leaves an older file as it was.
      this.openFiles();
      process.stderr.write(`Watching junction ${this.topics.junctionId}.\n`);
      await this.follow(stop);
      return this.monitor.summary(options.demandDuration);
    } finally {
      clearStatus();
      health?.close();
      await link.stop();
      this.trace?.close();
      this.trips?.close();
      this.recorder?.close();
    }
  }

  private get elapsedS(): number {
    return nowS() - this.originS;
  }

  private get trouble(): string | undefined {
    if (!this.link.connected) return 'no broker';
    return this.monitor.clock.isBeating(this.elapsedS) ? undefined : 'no manager';
  }

  private async findJunction(stop: AbortSignal): Promise<void> {
    const { wait } = this.options;
    await Promise.race([this.link.ready(wait), aborted(stop)]);
    while (!stop.aborted && (this.trouble || !this.monitor.junction || !this.monitor.status)) {
      if (this.elapsedS > wait) {
        const hint = this.trouble
          ? ''
          : ', or this login may not read its map and status (the viewer role can)';
        throw new RunError(`no manager is active at junction "${this.topics.junctionId}"${hint}`);
      }
      await sleep(20);
    }
  }

  private openFiles(): void {
    const { trace, trips, record, labUnits } = this.options;
    const scale = traceScale(this.monitor.junction?.spec ?? {}, labUnits);
    if (trace !== undefined) this.trace = new TraceWriter(trace, scale);
    if (trips !== undefined) this.trips = new TripTable(trips);
    if (record !== undefined) this.recorder = new Recorder(record);
    if (this.map) this.recorder?.write(this.topics.map, this.map, this.elapsedS);
  }

  private async follow(stop: AbortSignal): Promise<void> {
    const { duration = Infinity, statusEvery } = this.options;
    const endS = this.elapsedS + duration;
    let shownS = -Infinity;
    while (!stop.aborted && this.elapsedS < endS && !this.failure) {
      this.monitor.tick(this.elapsedS);
      if (this.elapsedS - shownS >= statusEvery) {
        shownS = this.elapsedS;
        this.showStatus();
      }
      await sleep(TICK_S * 1000);
    }
    if (this.failure) throw this.failure;
    await sleep(LINGER_MS);
    this.monitor.flush(this.elapsedS);
  }

  private onMessage(message: Message, topic: string): void {
    if (message.type === 'map') this.map = message;
    this.monitor.receive(message, this.elapsedS);
    try {
      this.recorder?.write(topic, message, this.elapsedS);
    } catch (error) {
      this.failure ??= error;
    }
  }

  private onFrame(frame: MonitorFrame): void {
    this.frame = frame;
    this.trace?.write(frame.elapsedS, frame.placed, frame.people);
    const { monitor } = this;
    for (const trip of frame.trips)
      this.trips?.write(trip, monitor.status?.policy ?? '', (timeS) => monitor.elapsedOf(timeS));
    this.metrics.count(frame);
    for (const { vins } of frame.collisions) {
      clearStatus();
      this.log.error({ vins, timeS: frame.elapsedS }, 'collision');
    }
  }

  private showStatus(): void {
    const { elapsedS, trouble } = this;
    const { placed = [], unheard = [] } = this.frame ?? {};
    const { completed, delayMeanS, collisions } = this.monitor.summary() as LiveSummary;
    const onRoad = new Set([...placed, ...unheard].map(({ sender }) => sender)).size;
    const { policy = '', held = false } = this.monitor.status ?? {};
    showStatus(
      statusText({
        elapsedS,
        trouble,
        policy,
        held,
        onRoad,
        unheard: unheard.length,
        completed,
        delayMeanS,
        collisions,
      }),
    );
  }
}
