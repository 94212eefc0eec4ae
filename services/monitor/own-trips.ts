/** Tells which trips a policy, or any other setting, answers for alone. */
import type { State } from '../../protocol/messages.js';

/** Slower than this before the line, a vehicle is queuing. */
export const CRAWL_MPS = 2;

export type OnRoad = Pick<State, 'sender' | 'phase' | 'positionM' | 'speedMps' | 'parked'>;

export function isQueuing({ positionM, speedMps, parked }: OnRoad): boolean {
  return positionM < 0 && speedMps < CRAWL_MPS && !parked;
}

/** A trip is the setting's own if it began after the change, and after the queue of that moment had gone. */
export class OwnTrips {
  private readonly queue: ReadonlySet<string>;

  constructor(
    private fromS: number,
    road: readonly OnRoad[],
  ) {
    this.queue = new Set(road.filter(isQueuing).map(({ sender }) => sender));
  }

  observe(timeS: number, road: readonly OnRoad[]): void {
    const lingers = ({ sender, phase, positionM }: OnRoad): boolean =>
      positionM < 0 && phase !== 'broken' && this.queue.has(sender);
    if (road.some(lingers)) this.fromS = timeS;
  }

  includes(beganS: number): boolean {
    return beganS >= this.fromS;
  }
}
