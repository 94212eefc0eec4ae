/** What the page is told of the manager: its last Status, with what the Status itself no longer remembers. */
import type { MessageOf } from '../../protocol/messages.js';
import type { Monitor } from '../monitor/monitor.js';
import { rounded } from './road-users.js';
import { TIMELINE_PAST_S, type Booking, type ManagerView } from './view.js';

type Status = MessageOf<'status'>;

const LOSS_SHOWN_S = 120;

export class ManagerViewer {
  private bookings: Booking[] = [];
  private last?: Status;
  private lost?: ManagerView['lost'];

  constructor(private readonly monitor: Monitor) {}

  /** `timeS` is the frame's time, and `nowS` the present. */
  at(timeS: number, nowS: number): ManagerView | undefined {
    const { status, clock } = this.monitor;
    if (!status) return undefined;
    const { policy, policies, policyFault, held, recoveringS, unheard, stranded } = status;
    const { offPlan = [], widened = [], keptOut = [], unprotected = [], waits = [] } = status;
    return {
      up: clock.isBeating(nowS),
      policy,
      policies,
      policyFault,
      lost: this.lostAtRestart(status, timeS),
      held,
      recoveringS,
      unheard,
      stranded,
      offPlan,
      widened,
      keptOut,
      unprotected,
      waits,
      bookings: this.timeline(status, timeS),
    };
  }

  /** Stands until an operator changes either setting, or has had time to read it. */
  private lostAtRestart(status: Status, timeS: number): ManagerView['lost'] {
    const { last = status } = this;
    this.last = status;
    if (status.policy !== last.policy || status.held !== last.held) {
      const isNew = status.sender !== last.sender || status.boot !== last.boot;
      this.lost = isNew ? { atS: timeS, policy: last.policy, held: last.held } : undefined;
    }
    return this.lost && timeS - this.lost.atS < LOSS_SHOWN_S ? this.lost : undefined;
  }

  private timeline(status: Status, timeS: number): Booking[] {
    const { monitor } = this;
    const inForce = status.reservations.map((booking) => ({
      ...booking,
      entryS: rounded(monitor.elapsedOf(booking.entryS)),
      exitS: rounded(monitor.elapsedOf(booking.exitS)),
    }));
    // The manager forgets a reservation once it is done, but the timeline looks back. One that vanished
    // before its time was withdrawn.
    const holders = new Set(inForce.map(({ vin }) => vin));
    const statusS = monitor.elapsedOf(status.timeS);
    const done = this.bookings.filter(
      ({ vin, entryS, exitS }) => !holders.has(vin) && entryS < statusS && exitS > timeS - TIMELINE_PAST_S,
    );
    this.bookings = [...done, ...inForce];
    return this.bookings;
  }
}
