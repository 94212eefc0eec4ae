/** The decisions file: one line of JSON for each grant, and for each other turn in a vehicle's trip. */
import { MAX_VEHICLES } from '../../../protocol/limits.js';
import { dropOldest } from '../../runtime/bounded.js';
import type { ManagerEvent } from '../events.js';

export const DECISIONS_VERSION = 1;

/** `id` is the vehicle's. A line that concerns no one vehicle has none. */
export interface Line {
  readonly type: string;
  readonly junction?: string;
  readonly id?: string;
  readonly [field: string]: unknown;
}

function toMilliseconds(_key: string, value: unknown): unknown {
  return typeof value === 'number' ? Math.round(value * 1000) / 1000 : value;
}

export class DecisionLog {
  /** By junction and VIN, the ids of the vehicles that have had a grant. */
  private readonly ids = new Map<string, string>();

  constructor(private readonly write: (text: string) => void) {
    write(`${JSON.stringify({ type: 'header', format: 'paim-decisions', version: DECISIONS_VERSION })}\n`);
  }

  add(timeS: number, { type, ...fields }: Line): void {
    this.write(`${JSON.stringify({ type, timeS, ...fields }, toMilliseconds)}\n`);
  }

  /** `aheadS` is how far the file's clock is ahead of the manager's, which `nowS` is on. */
  hear(junction: string, event: ManagerEvent, nowS: number, aheadS = 0): void {
    const add = (line: Line): void => this.add(nowS + aheadS, { junction, ...line });
    const key = 'vin' in event ? `${junction}/${event.vin}` : '';
    const id = this.ids.get(key);
    if (event.type === 'confirm') {
      const { vin, name, slotS, earliestS, waitedFor, losses } = event;
      this.ids.delete(key);
      this.ids.set(key, name);
      dropOldest(this.ids, 16 * MAX_VEHICLES);
      const slots = { slotS: slotS + aheadS, earliestS: earliestS + aheadS };
      add({ type: 'grant', id: name, vin, ...slots, waitedFor, losses });
    } else if (event.type === 'offPlan' && id !== undefined) {
      add({ type: 'offPlan', id, vin: event.vin, cause: event.cause });
    } else if (event.type === 'released' && event.why === 'declined' && id !== undefined) {
      add({ type: 'release', id, vin: event.vin });
    } else if (event.type === 'policy') {
      add({ type: 'policy', policy: event.policy });
    } else if (event.type === 'policyFault') {
      add({ type: 'policyFault', policy: event.policy, detail: event.detail });
    }
  }
}
