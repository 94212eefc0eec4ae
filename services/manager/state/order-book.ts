/** The manager's copy of the operators' standing orders. It stores them, changes them, and repeats them to everyone. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { MAX_OBSTACLES } from '../../../protocol/limits.js';
import type { Blockage, MessageOf, Orders } from '../../../protocol/messages.js';
import { StandingOrders } from '../../../protocol/orders.js';

/** The broker retains them. They are repeated for a broker that has restarted, and a radio that has lost them. */
const REPEAT_S = 1;
/** A barrier stands under a vehicle that enters an inbound lane, or just beyond the turns into an outbound one. */
const BARRIER = { beforeStartM: 1, pastZoneM: 3, lengthM: 0.2, widthM: 1 };

/** What closes a lane, or undefined if no route uses the lane. */
export function barrierOn({ routes }: Junction, laneId: string): Blockage | undefined {
  const route = routes.find(({ from, to }) => from.id === laneId || to.id === laneId);
  if (!route) return undefined;
  const atM =
    route.from.id === laneId ? route.startM - BARRIER.beforeStartM : route.zoneM + BARRIER.pastZoneM;
  const { x: xM, y: yM, heading } = route.path.poseAt(atM);
  const { lengthM, widthM } = BARRIER;
  return { id: laneId, laneId, xM, yM, headingRad: heading % (2 * Math.PI), lengthM, widthM };
}

export class OrderBook {
  private readonly orders = new StandingOrders();
  /** The epoch of the manager whose obstacles these are. */
  private epoch = 0;
  private sent: { orders: Orders; atS: number } | undefined;

  get stopped(): boolean {
    return this.orders.stopped;
  }

  get obstacles(): readonly Blockage[] {
    return this.orders.obstacles;
  }

  /** Undefined until an operator has ordered anything. */
  get record(): Orders | undefined {
    const { revision, stopped, obstacles } = this.orders;
    return revision > 0 || obstacles.length > 0 || this.sent || this.epoch > 0
      ? { revision, stopped, obstacles }
      : undefined;
  }

  /** A manager in office keeps its own obstacles, whatever the broker has retained. */
  hear(message: MessageOf<'stop' | 'orders'>, inOffice: boolean): void {
    if (message.type === 'stop') this.orders.hear(message);
    else this.take(message, inOffice ? 0 : message.boot);
  }

  /** Takes what a manager of an epoch stored or sent. */
  take({ revision, stopped, obstacles }: Orders, epoch: number): void {
    this.orders.latch(revision, stopped);
    if (epoch > 0 && epoch >= this.epoch) [this.orders.obstacles, this.epoch] = [obstacles, epoch];
  }

  /** It also ends a stop that vehicles have heard and this manager has not. */
  resume(nowS: number): void {
    this.orders.latch(this.orders.nextRevision(nowS), false);
  }

  /** Replaces any obstacle of the same id. Returns false if there is no room for another. */
  block(obstacle: Blockage): boolean {
    const others = this.obstacles.filter(({ id }) => id !== obstacle.id);
    if (others.length < MAX_OBSTACLES) this.orders.obstacles = [...others, obstacle];
    return others.length < MAX_OBSTACLES;
  }

  /** Returns false if there is no such obstacle. */
  clear(obstacleId: string): boolean {
    const others = this.obstacles.filter(({ id }) => id !== obstacleId);
    if (others.length === this.obstacles.length) return false;
    this.orders.obstacles = others;
    return true;
  }

  /** The orders, if they are to be sent now by the manager of this epoch, and whether they have changed. */
  due(epoch: number, nowS: number): { orders: Orders; changed: boolean } | undefined {
    const { record: orders, sent } = this;
    if (!orders) return undefined;
    const changed = (['revision', 'stopped', 'obstacles'] as const).some(
      (key) => orders[key] !== sent?.orders[key],
    );
    if (sent && !changed && Math.abs(nowS - sent.atS) < REPEAT_S) return undefined;
    [this.sent, this.epoch] = [{ orders, atS: nowS }, epoch];
    return { orders, changed };
  }
}
