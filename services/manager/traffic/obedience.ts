/** Makes the traffic obey the operators' standing orders. Vehicles that hear those themselves need little of this. */
import type { Blockage } from '../../../protocol/messages.js';
import { groundAhead } from '../ledger/sweep.js';
import type { OrderBook } from '../state/order-book.js';
import type { Term } from '../state/term.js';
import { groundHazard, liveReservationId, type Hazard } from './outlook.js';

const hazards = new WeakMap<Blockage, Hazard>();

export function obstacleHazards(orders: OrderBook): Hazard[] {
  return orders.obstacles.map((obstacle) => {
    // No VIN holds a space.
    const hazard = hazards.get(obstacle) ?? groundHazard(`obstacle ${obstacle.id}`, groundAhead(obstacle, 0));
    hazards.set(obstacle, hazard);
    return hazard;
  });
}

/**
 * Passes an emergency stop on to vehicles that drive a plan without authority, and may not know the Stop message.
 * Under `failSafe` they brake where they are. At the default spacing that would be a danger in itself, so only
 * those stop that can still keep out of the zone.
 */
export function relayStop(term: Term, nowS: number): void {
  const { vehicles, junction, outbox } = term;
  for (const track of vehicles.all()) {
    const { state, vin: recipient } = track;
    const reservationId = liveReservationId(term, track);
    if (!state || state.brakes || state.phase === 'outside' || (reservationId === 0 && state.speedMps === 0))
      continue;
    const order = junction.rules.failSafe
      ? ({ reason: 'hazard', obstacleM: state.positionM } as const)
      : ({ reason: 'released' } as const);
    if (order.reason === 'released' && (reservationId === 0 || state.positionM > 0)) continue;
    outbox.tell(
      {
        type: 'reject',
        recipient,
        expectedEntryS: 0,
        reservationId: reservationId || track.lastReservationId,
        ...order,
      },
      nowS,
    );
  }
}
