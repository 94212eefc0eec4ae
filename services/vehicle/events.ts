/** What a vehicle reports to whoever runs it. */
import type { BodyFigures } from '../../protocol/body.js';
import type { Envelope } from '../../protocol/envelope.js';
import type { Reason, Trouble } from '../../protocol/messages.js';

export type DeclineCause = 'late' | 'clock' | 'predecessor' | 'manager' | 'released' | 'hazard' | 'own';

export type VehicleEvent =
  | { type: 'entered' }
  | { type: 'rejected'; reason: Reason }
  | { type: 'committed'; reservationId: number }
  | { type: 'declined'; reservationId: number; cause: DeclineCause }
  /** It has left the plan that it was committed to, or has a fault of its own, and is stopping. */
  | { type: 'trouble'; cause: Trouble; positionM: number }
  /** The likely cause of a fault of its own, and what to change. */
  | { type: 'diagnosis'; cause: Trouble; advice: string }
  /** Its fault has passed, and it will ask to go on. */
  | { type: 'recovered' }
  /** `lagS` is dead time and lag together. `body` is what it is driven as from now on, and what it could declare. */
  | { type: 'measured'; lagS: number; body: BodyFigures }
  /** It is through the junction. `body` has the flaws that it found on the way, ready to declare. */
  | { type: 'learnt'; body: BodyFigures; advice?: string }
  /** It did not keep its envelope, and has asked for a wider one. */
  | { type: 'widened'; envelope: Envelope; body: BodyFigures }
  /** It will not go on. `reason` says why, unless that is only that no plan covers its envelope. */
  | { type: 'keptOut'; envelope: Envelope; body: BodyFigures; reason?: string }
  /** It will not enter the zone while its clock may be off by more than `limitS`. */
  | { type: 'clock'; errorS: number; limitS: number }
  /** An operator's emergency stop, and its end. */
  | { type: 'stopped' }
  | { type: 'resumed' }
  | { type: 'parked' }
  /** Its trip has ended, and the next goes on by a return road. */
  | { type: 'lap' }
  /** It begins a trip from where it stands. */
  | { type: 'placed'; laneId: string; positionM: number }
  | { type: 'left'; completed: boolean };
