/** Searches for a plan at or soon after a slot that the ledger will accept. */
import { NO_RECALL } from '../state/recall.js';
import type { Term } from '../state/term.js';
import type { Reservation, Verdict } from '../ledger/ledger.js';
import type { Entrant } from './pool.js';

/** Where, before the wait line, a plan may be back on its profile: the gentlest first. */
const REJOIN_SETBACKS_M = [0, 7, 14, 24, 40, Infinity];
/** How much later each further try is than the one before. */
const SLIPS_S = [0.02, 0.04, 0.06, 0.1, 0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.5, 0.5, 0.7, 1, 1, 1.5, 2, 2];

export interface Window {
  readonly fromS: number;
  readonly latestS: number;
  /** The first slot, from a given one, that the timetable has free. */
  fit(fromS: number): number;
}

export function grant(
  term: Term,
  entrant: Entrant,
  window: Window,
  exclusive: boolean,
  nowS: number,
): Reservation | Verdict {
  const { track, planner, passage, padS } = entrant;
  const { vin, course, ticket } = track;
  const { stopper } = entrant;
  // Past its wait line it is an obstacle among others, and goes when its own way is clear.
  const queues = track.state.positionM <= term.conflicts.waitLineM(course.route.from.id);
  const ahead = queues ? term.vehicles.predecessorOf(track) : undefined;
  const after = ahead && term.ledger.get(ahead.vin);
  if (!planner.feasible || (ahead && !after)) return 'lane';

  let slotS = window.fit(window.fromS);
  let verdict: Verdict = 'tooFar';
  for (const slipS of SLIPS_S) {
    if (slotS > window.latestS) break;
    for (const setbackM of REJOIN_SETBACKS_M) {
      const reservation: Reservation = {
        vin,
        id: track.lastReservationId + 1,
        course,
        ticket,
        padS,
        trajectory: planner.plan(slotS, passage.rejoinM - setbackM),
        afterVin: after?.vin ?? '',
        afterId: after?.id ?? 0,
        stopper,
      };
      verdict = term.ledger.grant(reservation, nowS, exclusive);
      if (verdict === 'granted') {
        track.lastReservationId = reservation.id;
        track.plan = reservation.trajectory;
        track.inherited = false;
        track.recall = NO_RECALL;
        term.vehicles.changed = true;
        return reservation;
      }
      if (verdict !== 'lane' || slotS <= planner.earliestS) break;
    }
    if (verdict !== 'lane' && verdict !== 'conflict') break;
    slotS = window.fit(slotS + slipS);
  }
  return verdict;
}
