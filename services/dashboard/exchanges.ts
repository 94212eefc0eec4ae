/** The recent messages of each vehicle, decoded. */
import type { Message } from '../../protocol/messages.js';
import { dropOldest } from '../runtime/bounded.js';
import { detailOf, isRoutine, TITLES, vehiclesOf } from './describe.js';
import type { Exchange } from './view.js';

const MAX_PER_VEHICLE = 80;
/** When a long wait fills a vehicle's list, how it began is still worth reading. */
const KEPT_FROM_START = 10;
const MAX_DETAIL_CHARS = 400;

/** Nearly every trip is told to wait, and "Reject" would read as if something had gone wrong. */
function titleOf(message: Message): string {
  return message.type === 'reject' && message.reason === 'wait' ? 'Not yet' : TITLES[message.type];
}

export class Exchanges {
  /** The vehicle spoken of longest ago comes first. */
  private readonly byVin = new Map<string, Exchange[]>();

  constructor(private readonly maxVehicles: number) {}

  of(vin: string): readonly Exchange[] {
    return this.byVin.get(vin) ?? [];
  }

  add(message: Message, topic: string, timeS: number): void {
    if (isRoutine(message.type) || message.type === 'authority') return;
    const detail = detailOf(message);
    const entry: Exchange = {
      timeS,
      sender: message.sender,
      fromManager: 'recipient' in message,
      title: `${titleOf(message)} #${message.seq}`,
      detail: detail.length > MAX_DETAIL_CHARS ? `${detail.slice(0, MAX_DETAIL_CHARS)}…` : detail,
    };
    for (const vin of new Set(vehiclesOf(message, topic))) {
      const entries = this.byVin.get(vin) ?? [];
      if (entries.push(entry) > MAX_PER_VEHICLE) entries.splice(KEPT_FROM_START, 1);
      this.byVin.delete(vin);
      this.byVin.set(vin, entries);
      dropOldest(this.byVin, this.maxVehicles);
    }
  }
}
