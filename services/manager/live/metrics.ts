/** The manager's Prometheus metrics. docs/operations.md lists them. */
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Status } from '../../../protocol/messages.js';
import type { ManagerEvent } from '../events.js';

const LATENCY_BUCKETS_S = [0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5];
const SAVE_BUCKETS_S = [0.001, 0.005, 0.02, 0.05, 0.2, 0.5, 1, 5];
const DELAY_BUCKETS_S = [0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300];

export interface Readings {
  /** Undefined on standby. */
  status(): Status | undefined;
  holdsLease(): boolean;
  isConnected(): boolean;
}

/** Node's own metrics sample the event loop all the time, so they are for managers that are scraped. */
export function processMetrics(): Registry {
  const register = new Registry();
  collectDefaultMetrics({ register });
  return register;
}

export class ManagerMetrics {
  readonly registry = new Registry();
  readonly answerLatency = this.histogram(
    'answer_latency_seconds',
    'From taking a Request to sending its Confirm or Reject',
    LATENCY_BUCKETS_S,
  );
  readonly saveTime = this.histogram(
    'state_save_seconds',
    'Time that each save of the state took',
    SAVE_BUCKETS_S,
  );
  readonly refusals = this.counter('refusals_total', 'Inbound messages refused', 'reason');
  private readonly delay = this.histogram('planned_delay_seconds', 'Delay of each plan', DELAY_BUCKETS_S);
  private readonly requests = this.counter('requests_total', 'Requests and Change-Requests taken');
  private readonly granted = this.counter('reservations_total', 'Reservations granted');
  private readonly rejects = this.counter('rejects_total', 'Rejects sent', 'reason');
  private readonly resends = this.counter('resends_total', 'Answers sent again for want of an Acknowledge');
  private readonly policyFaults = this.counter('policy_faults_total', 'Policies replaced for misbehaving');

  constructor(junctionId: string, junction: Junction, readings: Readings) {
    const { status } = readings;
    this.registry.setDefaultLabels({ junction: junctionId });
    this.gauge('broker_connected', '1 while connected', () => Number(readings.isConnected()));
    this.gauge('manager_active', '1 while this manager may grant', () => Number(readings.holdsLease()));
    this.gauge('held', '1 while an operator holds the junction', () => Number(status()?.held ?? false));
    this.gauge('stopped', '1 during an emergency stop', () => Number(status()?.stopped ?? false));
    this.gauge('roadside_silent', '1 while the roadside unit does not answer', () =>
      Number(status()?.roadsideSilent ?? false),
    );
    this.gauge('reservations', 'Reservations in force', () => status()?.reservations.length ?? 0);
    this.gauge('unheard_vehicles', 'Vehicles that have gone silent', () => status()?.unheard.length ?? 0);
    this.gauge(
      'stranded_vehicles',
      'Vehicles stuck past the wait line',
      () => status()?.stranded.length ?? 0,
    );
    this.gaugeBy('policy', 'policy', '1 for the running policy', () => {
      const { policy, policies = [] } = status() ?? {};
      return policies.map((name) => [name, Number(name === policy)]);
    });
    this.gaugeBy('lane', 'queue_vehicles', 'Vehicles waiting for a Confirm', () => {
      const waiting = new Map(status()?.queues.map((queue) => [queue.laneId, queue.waiting]));
      return junction.inbound.map(({ id }) => [id, waiting.get(id) ?? 0]);
    });
  }

  count(event: ManagerEvent): void {
    switch (event.type) {
      case 'request':
        return this.requests.inc();
      case 'confirm':
        this.delay.observe(Math.max(0, event.delayS));
        return this.granted.inc();
      case 'reject':
        return this.rejects.inc({ reason: event.reason });
      case 'resend':
        return this.resends.inc();
      case 'refused':
        return this.refusals.inc({ reason: event.cause });
      case 'policyFault':
        return this.policyFaults.inc();
      default:
    }
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `paim_${name}`, help, labelNames, registers: [this.registry] });
  }

  private histogram(name: string, help: string, buckets: number[]): Histogram {
    return new Histogram({ name: `paim_${name}`, help, buckets, registers: [this.registry] });
  }

  private gauge(name: string, help: string, read: () => number): void {
    const collect = (): void => gauge.set(read());
    const gauge: Gauge = new Gauge({ name: `paim_${name}`, help, registers: [this.registry], collect });
  }

  private gaugeBy(label: string, name: string, help: string, read: () => [string, number][]): void {
    const collect = (): void => {
      gauge.reset();
      for (const [value, reading] of read()) gauge.set({ [label]: value }, reading);
    };
    const registers = [this.registry];
    const gauge: Gauge = new Gauge({ name: `paim_${name}`, help, labelNames: [label], registers, collect });
  }
}
