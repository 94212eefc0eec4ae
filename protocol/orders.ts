/**
 * What the operators have ordered: an emergency stop, and obstacles. Vehicles, managers and monitors each keep this,
 * from the same two retained messages, so a stop takes effect with no manager.
 */
import type { Blockage, MessageOf, Orders } from './messages.js';

/** As an Authority's `heldBy`: a vehicle has been set down on ground that the authority covers. */
export const SET_DOWN = 'setDown';

export class StandingOrders implements Orders {
  revision = 0;
  stopped = false;
  obstacles: Blockage[] = [];
  private last: { boot: number; seq: number } | undefined;

  hear(message: MessageOf<'stop' | 'orders'>): void {
    if (message.type === 'stop') return this.latch(message.revision, true);
    this.latch(message.revision, message.stopped);
    if (message.boot === this.last?.boot && message.seq <= this.last.seq) return;
    this.last = message;
    // Users of the list work out where it meets their routes, and do so again only when it is another list.
    if (JSON.stringify(message.obstacles) !== JSON.stringify(this.obstacles))
      this.obstacles = message.obstacles;
  }

  /** The highest revision holds, whatever the order of arrival. In a tie the stop wins. */
  latch(revision: number, stopped: boolean): void {
    if (revision < this.revision) return;
    this.stopped = stopped || (revision === this.revision && this.stopped);
    this.revision = revision;
  }

  /** For a new order. The clock puts it above those that the sender may have missed. */
  nextRevision(nowS: number): number {
    return Math.max(this.revision + 1, Math.floor(nowS * 1000));
  }
}
