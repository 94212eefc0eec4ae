/**
 * One unbroken timeline for a listener, whatever the managers' clocks say. It is the first manager's clock, carried
 * on by each later manager from where it stood. After a takeover two clocks are in use at once, because a committed
 * vehicle keeps the old one until its trip ends; so each State is matched to a clock before it is placed in time.
 */
import { MAX_VEHICLES, TICK_S, UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Header, MessageOf, State } from '../../protocol/messages.js';
import { dropOldest } from '../runtime/bounded.js';

/** How far the estimate may sink at each heartbeat, which lets it follow a clock that runs slow. */
const SINK_S = 0.002;
/** A new clock is set against the timeline for this long, so that one late heartbeat does not fix it wrongly. */
const SETTLE_S = 1;
const MAX_CLOCKS = 8;
/** A State can be late by any time, but early only by its sender's clock error. Being early counts this much more. */
const EARLY_WEIGHT = 4;
/** A clock that is not the active manager's must fit better by this much. */
const DOUBT_S = 0.5;
const SAME_BEAT_S = 0.02;

/** That of one manager in one term. */
interface Clock {
  readonly firstHeardAtS: number;
  heardAtS: number;
  /** Its time less the listener's. */
  offsetS: number;
  /** Its time less the timeline's. */
  leadS: number;
}

function keyOf({ sender, boot }: Header): string {
  return `${sender} ${boot}`;
}

export class ManagerClock {
  /** The timeline less the listener's clock. */
  private offsetS?: number;
  private readonly clocks = new Map<string, Clock>();
  private active?: Clock;
  /** Each vehicle's newest State, and the clock that it was on. */
  private readonly stamps = new Map<string, { state: State; clock: Clock }>();

  /** A heartbeat can come late but never early, so the highest offset is the truest. */
  hearHeartbeat(heartbeat: MessageOf<'heartbeat'>, nowS: number): void {
    if (heartbeat.role === 'standby') return;
    const key = keyOf(heartbeat);
    const clock = this.clocks.get(key) ?? {
      firstHeardAtS: nowS,
      heardAtS: nowS,
      offsetS: -Infinity,
      leadS: 0,
    };
    clock.heardAtS = nowS;
    clock.offsetS = Math.max(heartbeat.timeS - nowS, clock.offsetS - SINK_S);
    this.clocks.delete(key);
    const isSettling = this.clocks.size > 0 && nowS - clock.firstHeardAtS < SETTLE_S;
    this.clocks.set(key, clock);
    dropOldest(this.clocks, MAX_CLOCKS);
    if (isSettling) clock.leadS = clock.offsetS - (this.offsetS as number);
    else if (heartbeat.role === 'active' || this.clocks.size === 1)
      this.offsetS = clock.offsetS - clock.leadS;
    if (heartbeat.role === 'active') this.active = clock;
  }

  /** The State with its times on the timeline. While no manager has been heard, a vehicle's idea of time will do. */
  place(state: State, nowS: number): State {
    this.offsetS ??= state.timeS - nowS;
    if (this.clocks.size === 0) return state;
    const key = keyOf(state);
    const last = this.stamps.get(key);
    const clock =
      last && keepsClock(last.state, state) ? last.clock : this.likeliest(state, last?.clock, nowS);
    if (!last || state.seq > last.state.seq) this.stamps.set(key, { state, clock });
    if (!last) dropOldest(this.stamps, 2 * MAX_VEHICLES);
    const { leadS } = clock;
    return leadS === 0 ? state : { ...state, timeS: state.timeS - leadS, wantedAtS: state.wantedAtS - leadS };
  }

  /** The Status with its times on the timeline. */
  placeStatus(status: MessageOf<'status'>): MessageOf<'status'> {
    const leadS = (this.clocks.get(keyOf(status)) ?? this.active)?.leadS ?? 0;
    const reservations = status.reservations.map((each) => ({
      ...each,
      entryS: each.entryS - leadS,
      exitS: each.exitS - leadS,
    }));
    return { ...status, timeS: status.timeS - leadS, reservations };
  }

  at(nowS: number): number | undefined {
    return this.offsetS === undefined ? undefined : nowS + this.offsetS;
  }

  isBeating(nowS: number): boolean {
    return nowS - (this.active?.heardAtS ?? -Infinity) < UNHEARD_AFTER_S;
  }

  /** Of the clocks that the vehicle can be on, the one by which its State is most nearly on time. */
  private likeliest({ timeS, committed }: State, before: Clock | undefined, nowS: number): Clock {
    const misfitS = (clock: Clock): number => {
      const isInUse = clock === this.active || clock === before || nowS - clock.heardAtS < UNHEARD_AFTER_S;
      if (!isInUse && (before || !committed)) return Infinity;
      const ageS = (this.at(nowS) as number) - (timeS - clock.leadS);
      return (ageS < 0 ? -ageS * EARLY_WEIGHT : ageS) + (clock === this.active ? 0 : DOUBT_S);
    };
    return [...this.clocks.values()].reduce((a, b) => (misfitS(b) <= misfitS(a) ? b : a));
  }
}

/** Whether two States of one vehicle are on one clock, however late either came. */
function keepsClock(last: State, state: State): boolean {
  const stepS = state.timeS - last.timeS;
  const isSamePlan = last.committed && state.committed && last.reservationId === state.reservationId;
  const isNextBeat = state.seq > last.seq && Math.abs(stepS - TICK_S) < SAME_BEAT_S;
  return isSamePlan || isNextBeat || stepS === 0;
}
