/**
 * Measures a junction from what it broadcasts. Like the other cores it owns no socket, timer or clock.
 * Vehicles tick out of phase, so it lays their States on one grid of instants, a little behind the present.
 */
import { Junction } from '../../protocol/geometry/junction.js';
import type { JunctionSpec } from '../../protocol/junction.js';
import { TICK_S, UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Blockage, Message, MessageOf, State } from '../../protocol/messages.js';
import { StandingOrders } from '../../protocol/orders.js';
import { isNegotiation } from '../../protocol/topics.js';
import { Kerbside, type KerbsideFrame } from './kerbside.js';
import { ManagerClock } from './manager-clock.js';
import { Measures, type Collision, type Summary, type Trip } from './measures.js';
import { PolicyShares, type PolicyShare } from './policy-shares.js';
import { Road, type Snapshot } from './road.js';

export interface LiveSummary extends Summary {
  /** Only after a swap. `policy` then names them all, joined by `+`. */
  readonly byPolicy?: readonly PolicyShare[];
}

export interface MonitorFrame extends Snapshot, KerbsideFrame {
  /** On the timeline of manager-clock.ts, as are all the times that the monitor gives out. */
  readonly timeS: number;
  /** Rises by one tick with each frame, even across a pause. */
  readonly elapsedS: number;
  readonly trips: readonly Trip[];
  readonly collisions: readonly Collision[];
}

export interface MonitorOptions {
  /** How long a frame waits for a late State before it gives that vehicle up as unheard. */
  readonly patienceS: number;
  /** On the first map, and on any that differs from the last. Measures then start again. */
  onJunction?(junction: Junction): void;
  onFrame(frame: MonitorFrame): void;
}

interface Watch {
  readonly junction: Junction;
  readonly measures: Measures;
  readonly road: Road;
  readonly kerbside: Kerbside;
  readonly shares: PolicyShares;
  messages: number;
  startS?: number;
  frames: number;
}

const BEATS_PER_S = Math.round(1 / TICK_S);
/** Leaves time for the first State of a vehicle that nobody is waiting for yet. */
const MIN_LAG_S = 0.2;
/** Frames that are further behind than this were missed in a pause, and are skipped. */
const STEP_S = 30;
/** A State from further ahead than this is on a clock that has not been heard. */
const EARLY_S = 1.5;
/** Ticks this far apart mean that this process stood still, and has yet to read what came meanwhile. */
const STALL_S = 0.5;

export class Monitor {
  status?: MessageOf<'status'>;
  /** Over every map that it has watched. */
  collisions = 0;
  readonly clock = new ManagerClock();
  private readonly orders = new StandingOrders();
  private watch?: Watch;
  /** The next frame, in ticks of the timeline and in ticks since the start. */
  private next?: { beat: number; elapsed: number };
  private events: { trips: Trip[]; collisions: Collision[] } = { trips: [], collisions: [] };
  private lastCommand?: MessageOf<'command'>;
  private heardAtS = -Infinity;
  private tickedAtS = Infinity;
  private resumeAtS = -Infinity;

  constructor(private readonly options: MonitorOptions) {}

  get junction(): Junction | undefined {
    return this.watch?.junction;
  }

  /** An emergency stop is in force, whether or not a manager knows of it. */
  get stopped(): boolean {
    return this.orders.stopped;
  }

  get obstacles(): readonly Blockage[] {
    return this.orders.obstacles;
  }

  /** Of the people who have stepped off a kerb, if any have. */
  get waitMeanS(): number | undefined {
    return this.watch?.measures.waits.meanS;
  }

  /** A time on the timeline as frames count it. */
  elapsedOf(timeS: number): number {
    return this.next ? timeS - (this.next.beat - this.next.elapsed) / BEATS_PER_S : 0;
  }

  /** `nowS` counts from the start of the watch. */
  receive(message: Message, nowS: number): void {
    this.heardAtS = nowS;
    if (this.watch && isNegotiation(message.type)) this.watch.messages++;
    switch (message.type) {
      case 'state':
        return this.hearState(message, nowS);
      case 'heartbeat':
        return this.clock.hearHeartbeat(message, nowS);
      case 'map':
        return this.hearMap(message.junction);
      case 'roster':
        return this.watch?.road.hearRoster(message, this.clock.at(nowS));
      case 'status':
        if (message.boot === this.status?.boot && message.seq <= this.status.seq) return;
        this.status = this.clock.placeStatus(message);
        return this.watch?.road.hearStatus(this.status);
      case 'report': {
        const timeS = this.clock.at(nowS);
        return timeS === undefined ? undefined : this.watch?.kerbside.hear(message, timeS);
      }
      case 'command':
        if (message.action === 'clear') this.lastCommand = message;
        return;
      case 'stop':
      case 'orders':
        return this.orders.hear(message);
      case 'reply':
        return this.hearReply(message);
      default:
    }
  }

  tick(nowS: number): void {
    if (nowS - this.tickedAtS > STALL_S) this.resumeAtS = nowS + STALL_S;
    this.tickedAtS = nowS;
    const { watch } = this;
    const managerS = this.clock.at(nowS);
    if (!watch || managerS === undefined || nowS < this.resumeAtS) return;
    if (nowS - this.heardAtS > UNHEARD_AFTER_S) watch.road.doubtAll();

    const beat = Math.round(managerS * BEATS_PER_S);
    this.next ??= { beat, elapsed: Math.round(nowS * BEATS_PER_S) };
    if (Math.abs(beat - this.next.beat) > STEP_S * BEATS_PER_S) {
      if (watch.frames > 0) watch.measures.skip((beat - this.next.beat) / BEATS_PER_S);
      watch.road.doubtAll();
      this.next.beat = beat;
    }
    for (;;) {
      const timeS = this.next.beat / BEATS_PER_S;
      if (timeS > managerS - MIN_LAG_S || watch.road.awaits(timeS, managerS - this.options.patienceS)) return;
      this.emit(watch, this.next);
    }
  }

  /** Makes the frames that were still waiting, at the end of a watch. */
  flush(nowS: number): void {
    const { watch, next } = this;
    if (!watch || !next) return;
    const managerS = this.clock.at(nowS) as number;
    if (managerS - next.beat / BEATS_PER_S > STEP_S) return;
    // The very last instants, which vehicles still on the road have yet to report on, would show them unheard.
    while (
      next.beat / BEATS_PER_S < managerS + TICK_S &&
      !watch.road.awaits(next.beat / BEATS_PER_S, managerS - MIN_LAG_S * 2)
    ) {
      this.emit(watch, next);
    }
  }

  /** Throughput is taken over `demandS`, or over the whole watch if that is shorter. A pause counts for neither. */
  summary(demandS = Infinity): LiveSummary | undefined {
    if (!this.watch) return undefined;
    const { measures, road, shares, startS = 0, frames, messages } = this.watch;
    const byPolicy = shares.all();
    const summary = measures.summary({
      policy: byPolicy.map(({ policy }) => policy).join('+') || (this.status?.policy ?? ''),
      offered: road.seen,
      startS,
      durationS: Math.min(demandS, Math.max(1, frames) * TICK_S),
      messages,
    });
    return { ...summary, collisions: this.collisions, ...(byPolicy.length > 1 && { byPolicy }) };
  }

  private hearState(stamped: State, nowS: number): void {
    const state = this.clock.place(stamped, nowS);
    const ageS = (this.clock.at(nowS) as number) - state.timeS;
    if (ageS > -EARLY_S && ageS < STEP_S) this.watch?.road.hear(state);
  }

  private hearReply({ ok, commandSender, commandSeq }: MessageOf<'reply'>): void {
    const command = this.lastCommand;
    if (ok && command?.sender === commandSender && command.seq === commandSeq) {
      this.watch?.road.clear(command.argument);
    }
  }

  private hearMap(spec: JunctionSpec): void {
    if (JSON.stringify(spec) === JSON.stringify(this.junction?.spec)) return;
    const junction = new Junction(spec);
    const measures = new Measures(junction);
    measures.onTrip = (trip) => this.events.trips.push(trip);
    measures.onCollision = (collision) => this.events.collisions.push(collision);
    this.watch = {
      junction,
      measures,
      road: new Road(junction),
      kerbside: new Kerbside(),
      shares: new PolicyShares(),
      messages: 0,
      frames: 0,
    };
    this.options.onJunction?.(junction);
  }

  private emit(watch: Watch, next: { beat: number; elapsed: number }): void {
    const timeS = next.beat++ / BEATS_PER_S;
    const elapsedS = next.elapsed++ / BEATS_PER_S;
    const snapshot = { ...watch.road.at(timeS), ...watch.kerbside.at(timeS) };
    watch.startS ??= timeS;
    watch.frames++;
    this.events = { trips: [], collisions: [] };
    watch.measures.observe(timeS, snapshot.placed, snapshot.people);
    for (const vin of snapshot.departed) watch.measures.forget(vin);
    if (this.status && snapshot.placed.length > 0)
      watch.shares.add(this.status.policy, TICK_S, this.events.trips, timeS, snapshot.placed);
    this.collisions += this.events.collisions.length;
    this.options.onFrame({ ...snapshot, ...this.events, timeS, elapsedS });
  }
}
