/** What a vehicle reports to whoever runs it. */
import type { Reason } from '../../protocol/messages.js';

export type DeclineCause = 'late' | 'clock' | 'predecessor' | 'manager' | 'released' | 'hazard' | 'own';

export type VehicleEvent =
  | { type: 'entered' }
  | { type: 'rejected'; reason: Reason }
  | { type: 'committed'; reservationId: number }
  | { type: 'declined'; reservationId: number; cause: DeclineCause }
  /** It will not enter the zone while its clock may be off by more than `limitS`. */
  | { type: 'clock'; errorS: number; limitS: number }
  | { type: 'left'; completed: boolean };
