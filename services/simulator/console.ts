/** An operator's emergency stop and obstacles, in a simulation. */
import { blockageSchema, type Blockage } from '../../protocol/messages.js';
import { MAX_OBSTACLES } from '../../protocol/limits.js';
import { StandingOrders } from '../../protocol/orders.js';
import { InputError } from '../runtime/errors.js';
import { inPlace, validate } from '../scenario/validate.js';
import type { ManagerHost } from './manager-host.js';
import { Client, TRUE_CLOCK } from './network.js';
import type { World } from './world.js';

const STOP_ARRIVES_S = 1;

/** A rectangle, by its centre. */
export type SimulatedObstacle = Omit<Blockage, 'laneId'>;

export class Console {
  private readonly orders = new StandingOrders();
  private readonly obstacles = new Set<string>();
  private readonly client: Client;
  private stoppedAtS = -Infinity;
  private seq = 0;

  constructor(
    private readonly world: World,
    private readonly host: ManagerHost | undefined,
  ) {
    this.client = new Client(world.network, TRUE_CLOCK);
  }

  stop(): void {
    const { client, orders, world } = this;
    const { topics, network, nowS } = world;
    const retained = network.retained.get(topics.orders);
    if (retained?.type === 'orders') orders.hear(retained);
    // A resume that is still waiting for a manager is overtaken.
    this.host?.cancel('resume');
    const revision = orders.nextRevision(nowS);
    orders.latch(revision, true);
    this.stoppedAtS = nowS;
    client.publish(topics.stop, {
      type: 'stop',
      sender: 'operator',
      boot: 1,
      seq: ++this.seq,
      timeS: nowS,
      revision,
    });
  }

  resume(): void {
    // It must not overtake a stop that is still on its way to the manager.
    this.host?.command('resume', '', Math.max(0, this.stoppedAtS + STOP_ARRIVES_S - this.world.nowS));
  }

  block(given: SimulatedObstacle): void {
    const obstacle = inPlace('block', () => validate(blockageSchema.omit({ laneId: true }), given));
    if (this.obstacles.size >= MAX_OBSTACLES && !this.obstacles.has(obstacle.id))
      throw new InputError(`block: a junction holds at most ${MAX_OBSTACLES} obstacles`);
    this.obstacles.add(obstacle.id);
    this.host?.command('block', obstacle.id, 0, obstacle);
  }

  /** Returns false if there is no such obstacle. */
  clear(id: string): boolean {
    if (this.obstacles.has(id)) this.host?.command('clear', id);
    return this.obstacles.delete(id);
  }
}
