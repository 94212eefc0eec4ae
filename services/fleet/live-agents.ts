/** Hosts agents in this process. They share a timer; each has its own MQTT connection and its own state. */
import type { Message } from '../../protocol/messages.js';
import { nowS, type Ticker } from '../runtime/clock.js';
import { Link, type LinkOptions } from '../runtime/link.js';
import type { Run } from '../runtime/run.js';
import { VehicleAgent } from '../vehicle/agent.js';
import type { Launch } from './fleet.js';
import type { Host, HostContext } from './live-host.js';

export class LiveAgents implements Host {
  private readonly vehicles = new Map<string, { agent: VehicleAgent; link: Link }>();

  constructor(
    private readonly context: HostContext,
    private readonly shared: { run: Run; ticker: Ticker; onRefusal: LinkOptions['onRefusal'] },
  ) {}

  get size(): number {
    return this.vehicles.size;
  }

  launch(order: Launch): void {
    const { broker, topics, junction, platoonSize } = this.context;
    const { run, ticker, onRefusal } = this.shared;
    const onMessage = run.guard((message: Message) => agent.receive(message, ticker.catchUp()));
    const link = new Link({ broker, name: order.vin, onMessage, onRefusal });
    const agent: VehicleAgent = new VehicleAgent({
      ...order,
      // A fleet never uses a VIN twice.
      boot: 1,
      topics,
      junction,
      platoonSize,
      port: link,
      onEvent: (event) => this.context.onEvent(order.vin, event),
    });
    this.vehicles.set(order.vin, { agent, link });
    agent.start();
    link.start();
  }

  tick(beatS: number): void {
    for (const [vin, { agent, link }] of this.vehicles) {
      agent.tick(beatS);
      if (!agent.finished) continue;
      this.vehicles.delete(vin);
      void link.stop();
      this.context.onGone(vin, agent.refusal && `the manager turned it away (${agent.refusal})`);
    }
  }

  recall(): void {
    for (const { agent } of this.vehicles.values()) agent.leave(nowS());
  }

  async close(): Promise<void> {
    await Promise.all([...this.vehicles.values()].map(({ link }) => link.stop()));
  }
}
