/** Runs the manager in real time: MQTT in and out, the beat, the state file and the metrics. */
import { randomBytes } from 'node:crypto';
import type { Registry } from 'prom-client';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Message } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS, randomPhaseS, Ticker } from '../../runtime/clock.js';
import type { JunctionService } from '../../runtime/junction-group.js';
import { Link } from '../../runtime/link.js';
import type { Logger } from '../../runtime/log.js';
import { Run } from '../../runtime/run.js';
import { aborted } from '../../runtime/shutdown.js';
import type { Setup } from '../../scenario/setup.js';
import { eventLogger } from './event-log.js';
import { Manager } from '../manager.js';
import { ManagerMetrics } from './metrics.js';
import type { PolicyChoice } from './load-policy.js';
import { snapshotSchema, type SnapshotStore } from '../state/snapshot.js';
import { StateFile } from './state-file.js';

export interface DaemonOptions {
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly setup: Setup;
  /** The setup's, built. Daemons that share one also share the work on its geometry. */
  readonly junction: Junction;
  readonly choice: PolicyChoice;
  readonly stateDir?: string;
  readonly fresh?: boolean;
  readonly log: Logger;
}

export class Daemon implements JunctionService<void> {
  readonly junctionId: string;
  readonly registry: Registry;
  private readonly id = `manager-${randomBytes(4).toString('hex')}`;
  private readonly run = new Run();
  private readonly link: Link;
  private readonly manager: Manager;
  private readonly metrics: ManagerMetrics;
  private readonly ticker: Ticker;
  private readonly stateFile: (SnapshotStore & { prepare(): void }) | undefined;
  /** The Request in hand, until its answer goes out. */
  private asking: { vin: string; atS: number } | undefined;
  private tickedAtS = -Infinity;

  constructor(private readonly options: DaemonOptions) {
    const { broker, topics, setup, junction, choice, stateDir, fresh, log } = options;
    this.junctionId = topics.junctionId;
    const logEvent = eventLogger(log);
    const link = (this.link = new Link({
      broker,
      name: 'manager',
      log,
      onMessage: this.run.guard((message) => this.receive(message)),
      onConnect: () => this.manager.reconnected(),
      onRefusal: (reason) => this.metrics.refusals.inc({ reason }),
    }));
    if (stateDir) {
      this.stateFile = new StateFile({
        directory: stateDir,
        junctionId: topics.junctionId,
        schema: snapshotSchema,
        onDamage: (reason, keptAs) => log.warn({ keptAs }, `not using the state file: ${reason}`),
      });
    }
    this.manager = new Manager({
      ...choice,
      id: this.id,
      topics,
      junction,
      flows: setup.flows,
      exclusive: setup.exclusive,
      store: this.stateFile,
      fresh,
      port: {
        publish: (topic, message) => this.publish(topic, message),
        subscribe: (filter) => link.subscribe(filter),
        unsubscribe: (filter) => link.unsubscribe(filter),
      },
      onEvent: (event) => {
        this.metrics.count(event);
        logEvent(event);
      },
    });
    this.metrics = new ManagerMetrics(topics.junctionId, junction, {
      status: () => this.manager.status(nowS()),
      holdsLease: () => this.manager.holdsLease(nowS()),
      isConnected: () => link.connected,
    });
    this.registry = this.metrics.registry;
    this.ticker = new Ticker(
      this.run.guard((beatS) => this.tick(beatS)),
      randomPhaseS(),
    );
  }

  /** Resolves once the signal has stopped it. Throws if the login is refused or the state cannot be saved. */
  async serve(signal: AbortSignal): Promise<void> {
    const { run, link } = this;
    const { log } = this.options;
    this.stateFile?.prepare();
    this.manager.start();
    this.manager.warmUp();
    log.info({ id: this.id }, 'standing by');
    void aborted(signal).then(() => run.end());
    link.start();
    link.ready().catch((error) => run.fail(error));
    this.ticker.start();
    try {
      await run.ended;
      log.info('stopped');
    } finally {
      this.ticker.stop();
      await link.stop();
    }
  }

  notReady(): string | undefined {
    if (!this.link.connected) return 'not connected to the broker';
    return this.manager.holdsLease(nowS()) ? undefined : 'standing by';
  }

  private receive(message: Message): void {
    const atS = nowS();
    const isRequest = message.type === 'request' || message.type === 'changeRequest';
    this.asking = isRequest ? { vin: message.sender, atS } : undefined;
    this.manager.receive(message, atS);
    this.asking = undefined;
  }

  private tick(beatS: number): void {
    // Missed beats are skipped: a manager that wakes must act on the true time.
    if (beatS <= this.tickedAtS) return;
    this.tickedAtS = nowS();
    this.manager.tick(this.tickedAtS);
  }

  private publish(topic: string, message: Message): void {
    // The core decided on an earlier reading of the clock, and a slow disk or a pause may have come since.
    if (message.type === 'confirm' && !this.manager.holdsLease(nowS())) return;
    this.link.publish(topic, message);
    const isAnswer = message.type === 'confirm' || message.type === 'reject';
    if (isAnswer && message.recipient === this.asking?.vin) {
      this.metrics.answerLatency.observe(nowS() - this.asking.atS);
      this.asking = undefined;
    }
  }
}
