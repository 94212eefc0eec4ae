/** A listener's estimate of the manager's clock, from its heartbeats alone. */
import { UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Header } from '../../protocol/messages.js';

/** How far the estimate may sink at each heartbeat, which lets it follow a clock that runs slow. */
const SINK_S = 0.002;

export class ManagerClock {
  private offsetS?: number;
  private last?: { boot: number; heardAtS: number };

  /** A heartbeat can come late but never early, so the highest offset is the truest. */
  hearHeartbeat({ boot, timeS }: Header, nowS: number): void {
    const floorS = this.last?.boot === boot ? (this.offsetS ?? -Infinity) - SINK_S : -Infinity;
    this.offsetS = Math.max(timeS - nowS, floorS);
    this.last = { boot, heardAtS: nowS };
  }

  /** While no manager has been heard, a vehicle's idea of its clock will do. */
  hearVehicle({ timeS }: Header, nowS: number): void {
    this.offsetS ??= timeS - nowS;
  }

  at(nowS: number): number | undefined {
    return this.offsetS === undefined ? undefined : nowS + this.offsetS;
  }

  isBeating(nowS: number): boolean {
    return nowS - (this.last?.heardAtS ?? -Infinity) < UNHEARD_AFTER_S;
  }
}
