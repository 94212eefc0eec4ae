/** Runs the manager in real time: MQTT in and out, the beat, the state file and the metrics. */
import { randomBytes } from 'node:crypto';
import type { Registry } from 'prom-client';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { MAX_VEHICLES, UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { Message } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import { dropOldest } from '../../runtime/bounded.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS, randomPhaseS, Ticker } from '../../runtime/clock.js';
import type { JunctionService } from '../../runtime/junction-group.js';
import { Link } from '../../runtime/link.js';
import type { Logger } from '../../runtime/log.js';
import { Run } from '../../runtime/run.js';
import { aborted } from '../../runtime/shutdown.js';
import type { Setup } from '../../scenario/setup.js';
import { BrokerChecks } from './broker-checks.js';
import { DiskStore } from './disk-store.js';
import { eventLogger } from './event-log.js';
import type { DecisionLog } from '../decisions/log.js';
import { junctionIdOf } from '../policies/running-policy.js';
import { Manager } from '../manager.js';
import { ManagerMetrics } from './metrics.js';
import type { PolicyChoice } from './load-policy.js';

export interface DaemonOptions {
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly setup: Setup;
  /** The setup's, built. Daemons that share one also share the work on its geometry. */
  readonly junction: Junction;
  readonly choice: PolicyChoice;
  readonly stateDir?: string;
  readonly fresh?: boolean;
  readonly decisions?: DecisionLog;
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
  private readonly checks: BrokerChecks;
  private readonly store: DiskStore | undefined;
  /** The Request in hand, until its answer goes out. */
  private asking: { vin: string; atS: number } | undefined;
  /** When each Request was taken whose Confirm waits for the disk. */
  private readonly askedAtS = new Map<string, number>();
  private rivalHeardAtS = -Infinity;
  private loggedTrouble: string | undefined;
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
      onRefusal: (reason, topic) => {
        this.metrics.refusals.inc({ reason });
        if (topic === topics.map) this.checks.doubtMap();
      },
    }));
    this.checks = new BrokerChecks({
      id: this.id,
      fetchMap: () => link.fetchRetained(topics.map),
      sendMap: () => {
        log.warn('the broker has lost the map; sending it again');
        this.manager.reconnected();
      },
    });
    if (stateDir) {
      this.store = new DiskStore({
        directory: stateDir,
        junctionId: topics.junctionId,
        log,
        onSaved: this.run.guard((tookS) => this.onSaved(tookS)),
        onFailure: (error) => this.run.fail(error),
      });
    }
    this.manager = new Manager({
      ...choice,
      id: this.id,
      topics,
      junction,
      flows: setup.flows,
      signalPlan: setup.signalPlan,
      exclusive: setup.exclusive,
      store: this.store,
      fresh,
      port: {
        publish: (topic, message) => this.publish(topic, message),
        subscribe: (filter) => link.subscribe(filter),
        unsubscribe: (filter) => link.unsubscribe(filter),
      },
      onEvent: (event) => {
        if (event.type === 'confirm') this.onGranted(event.vin);
        this.metrics.count(event);
        logEvent(event);
        options.decisions?.hear(junctionIdOf(junction, topics), event, nowS());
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
    this.store?.prepare();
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
      await this.store?.idle;
    }
  }

  notReady(): string | undefined {
    if (!this.link.connected) return this.link.trouble ?? 'not connected to the broker';
    if (this.trouble) return this.trouble;
    if (!this.manager.holdsLease(nowS())) return 'standing by';
    return this.manager.status(nowS())?.roadsideSilent ? 'the roadside unit does not answer' : undefined;
  }

  private get trouble(): string | undefined {
    if (this.givesWay) return 'the disk has stopped answering; leaving the junction to another manager';
    return this.checks.trouble ?? this.store?.trouble;
  }

  private get givesWay(): boolean {
    return this.store?.isHung === true && nowS() - this.rivalHeardAtS < UNHEARD_AFTER_S;
  }

  private onGranted(vin: string): void {
    if (!this.store || vin !== this.asking?.vin) return;
    this.askedAtS.set(vin, this.asking.atS);
    dropOldest(this.askedAtS, MAX_VEHICLES);
  }

  private onSaved(tookS: number): void {
    this.metrics.saveTime.observe(tookS);
    this.manager.saved(nowS());
  }

  private receive(message: Message): void {
    const atS = nowS();
    const isRequest = message.type === 'request' || message.type === 'changeRequest';
    this.asking = isRequest ? { vin: message.sender, atS } : undefined;
    if (message.type === 'heartbeat' && message.sender !== this.id) this.rivalHeardAtS = atS;
    this.checks.receive(message);
    this.manager.receive(message, atS);
    this.asking = undefined;
  }

  private tick(beatS: number): void {
    // Missed beats are skipped: a manager that wakes must act on the true time.
    if (beatS <= this.tickedAtS) return;
    this.tickedAtS = nowS();
    this.checks.tick(this.link.connected && !this.givesWay, this.manager.holdsLease(this.tickedAtS));
    this.manager.tick(this.tickedAtS);
    const { trouble, loggedTrouble } = this;
    if (trouble === loggedTrouble) return;
    this.loggedTrouble = trouble;
    if (trouble) this.options.log.warn(trouble);
    else this.options.log.info({ was: loggedTrouble }, 'recovered');
  }

  private publish(topic: string, message: Message): void {
    // By saying nothing, a manager that is deaf or cannot save neither takes office nor keeps it.
    if (!this.link.connected || this.givesWay) return;
    // The core decided on an earlier reading of the clock, and a pause may have come since.
    if (message.type === 'confirm' && !this.manager.holdsLease(nowS())) return;
    this.link.publish(topic, message);
    if (message.type !== 'confirm' && message.type !== 'reject') return;
    const isInHand = message.recipient === this.asking?.vin;
    const atS = isInHand ? this.asking?.atS : this.askedAtS.get(message.recipient);
    if (atS !== undefined) this.metrics.answerLatency.observe(nowS() - atS);
    this.askedAtS.delete(message.recipient);
    if (isInHand) this.asking = undefined;
  }
}
