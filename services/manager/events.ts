/** What the manager reports to whoever runs it, for logs and metrics. */
import type { Envelope } from '../../protocol/envelope.js';
import type { Explanation } from '../../protocol/losses.js';
import type { Reason, Role, Trouble } from '../../protocol/messages.js';

export type RefusalCause =
  'duplicateVin' | 'unknownCourse' | 'impossible' | 'platoon' | 'range' | 'full' | 'stale';

export type ManagerEvent =
  | { type: 'role'; role: Role; epoch: number }
  | { type: 'recovering'; forS: number }
  | { type: 'request'; vin: string; size: number; change: boolean }
  /** `delayS` is the planned delay since the vehicle first asked. */
  | ({ type: 'confirm'; vin: string; reservationId: number; slotS: number; delayS: number } & Explanation)
  | { type: 'reject'; vin: string; reason: Reason }
  | { type: 'offPlan'; vin: string; cause: Trouble }
  /** A vehicle's envelope needs more room than it had, or more than any plan gives. */
  | { type: 'widened' | 'keptOut'; vin: string; envelope: Envelope }
  | { type: 'resend'; vin: string }
  | { type: 'released'; vin: string; why: 'declined' | 'late' | 'left' | 'gone' | 'cleared' }
  | { type: 'refused'; vin: string; cause: RefusalCause; detail: string }
  /** The roadside unit has begun to answer, or has not for some time. */
  | { type: 'roadside'; heard: boolean }
  | { type: 'policy'; policy: string }
  | { type: 'policyFault'; policy: string; detail: string }
  | { type: 'command'; action: string; ok: boolean; detail: string };
