/** Puts a vehicle's events into words. */
import type { Reason } from '../../../protocol/messages.js';
import { TROUBLE_TEXT } from '../../../protocol/trouble.js';
import type { Logger } from '../../runtime/log.js';
import type { VehicleEvent } from '../events.js';
import { keptOutText, NO_ROOM_TEXT, roundedFigures } from '../kept-out.js';

const WAITING_BECAUSE: Partial<Record<Reason, string>> = {
  wait: 'its turn has not come',
  held: 'an operator holds the junction, or has stopped it',
  recovering: 'the manager is waiting out reservations that it does not know',
  blocked: 'an obstacle, or a silent or stranded vehicle, is in the way',
  clock: "its estimate of the manager's clock is too uncertain",
};

export function eventLogger(log: Logger): (event: VehicleEvent) => void {
  let lastReason: Reason | undefined;
  return (event) => {
    switch (event.type) {
      case 'entered':
        return log.info('entered the road');
      case 'rejected':
        if (event.reason === 'envelope') log.error(`is kept out of the zone: ${NO_ROOM_TEXT}`);
        else if (event.reason !== lastReason)
          log.info(`not yet: ${WAITING_BECAUSE[event.reason] ?? event.reason}`);
        lastReason = event.reason;
        return;
      case 'committed':
        return log.info({ reservationId: event.reservationId }, 'committed to its plan');
      case 'declined':
        return log.info({ reservationId: event.reservationId, cause: event.cause }, 'declined its plan');
      case 'trouble':
        return log.warn(
          { cause: event.cause, positionM: Math.round(event.positionM * 10) / 10 },
          `is stopping: ${TROUBLE_TEXT[event.cause]}`,
        );
      case 'recovered':
        return log.info('is fit to go on');
      case 'measured':
        return log.info(
          { body: roundedFigures(event.body) },
          `measured its body: a lag of ${event.lagS.toFixed(2)} s`,
        );
      case 'learnt':
        return log.info({ body: roundedFigures(event.body) }, 'learnt its flaws; declare them next time');
      case 'diagnosis':
        // The client gives this as advice.
        return;
      case 'widened':
        return log.warn({ envelope: event.envelope }, 'did not keep its envelope, and asks for a wider one');
      case 'keptOut':
        return log.error(keptOutText(event));
      case 'clock':
        return log.warn(
          `will not enter the zone: its clock may be ${event.errorS.toFixed(2)} s off the manager's, and the ` +
            `limit is ${event.limitS} s; the link to the manager is too slow or the clock is unsteady`,
        );
      case 'stopped':
        return log.warn('is stopped by an operator');
      case 'resumed':
        return log.info('may go on');
      case 'placed':
        return log.info({ lane: event.laneId }, 'begins a trip from where it stands');
      case 'lap':
        return log.info('ended its trip, and goes round again');
      case 'parked':
        return log.info('ended its trip, and has parked');
      case 'left':
        return log.info(event.completed ? 'ended its trip' : 'left the road before the end of its trip');
    }
  };
}
