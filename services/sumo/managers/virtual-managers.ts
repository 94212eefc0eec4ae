/** A manager for each junction, in this process and on SUMO's clock. */
import { TICK_S } from '../../../protocol/limits.js';
import type { Message } from '../../../protocol/messages.js';
import type { ManagerEvent } from '../../manager/events.js';
import { Manager, type ManagerOptions } from '../../manager/manager.js';
import { seededRandom } from '../../runtime/random.js';
import { Client, Network, TRUE_CLOCK, type NetworkFaults } from '../../simulator/network.js';
import type { Managed } from '../bridge.js';
import type { Radio } from './radio.js';

/** Long enough for a manager to take office. */
const WARM_UP_STEPS = 80;

export interface VirtualOptions extends Pick<
  ManagerOptions,
  'policy' | 'policies' | 'exclusive' | 'publishesStatus'
> {
  readonly faults: NetworkFaults;
  readonly seed: number;
  /** Sees each message as it is sent. Time 0 is the end of the warm-up. */
  onMessage?(topic: string, message: Message, timeS: number): void;
  /** `junctionId` is the network's name for the junction. */
  onEvent?(event: ManagerEvent, junctionId: string, nowS: number): void;
}

export class VirtualManagers implements Radio {
  readonly boot = 1;
  /** The first time that a manager had to replace its policy. */
  policyFault: string | undefined;
  private readonly network: Network;
  private running: { manager: Manager; client: Client }[] = [];
  private boots = 0;
  private steps = 0;

  constructor(
    private readonly managed: readonly (Managed & Pick<ManagerOptions, 'flows'>)[],
    private readonly options: VirtualOptions,
  ) {
    this.network = new Network(options.faults, seededRandom(options.seed, 'network'));
    if (options.onMessage)
      this.network.onPublish = (topic, message) =>
        options.onMessage?.(topic, message, this.network.nowS - WARM_UP_STEPS * TICK_S);
    this.start();
    while (this.steps < WARM_UP_STEPS) {
      this.advance();
      this.tick();
    }
  }

  connect(): Client {
    return new Client(this.network, TRUE_CLOCK);
  }

  /** Moves on by a step, and returns the time. */
  advance(): number {
    this.network.runUntil(++this.steps / Math.round(1 / TICK_S));
    return this.network.nowS;
  }

  /** After the agents have had their step. */
  tick(): void {
    const { network } = this;
    network.runUntil(network.nowS);
    for (const { manager } of this.running) manager.tick(network.nowS);
    network.runUntil(network.nowS);
  }

  /** They die without a word, and keep nothing. */
  kill(): void {
    for (const { client } of this.running) client.close();
    this.running = [];
  }

  start(): void {
    const fresh = this.boots === 0;
    const onEvent = (event: ManagerEvent, junctionId: string): void => {
      if (event.type === 'policyFault')
        this.policyFault ??= `policy ${event.policy} failed and was replaced: ${event.detail}`;
      this.options.onEvent?.(event, junctionId, this.network.nowS);
    };
    this.running = this.managed.map(({ site, junction, topics, flows }) => {
      const client = this.connect();
      const id = `manager-${++this.boots}`;
      const manager = new Manager({
        ...this.options,
        id,
        topics,
        junction,
        flows,
        port: client,
        fresh,
        publishesStatus: this.options.publishesStatus ?? false,
        onEvent: (event) => onEvent(event, site.id),
      });
      client.core = manager;
      manager.start();
      return { manager, client };
    });
  }
}
