/** Turns a junction's messages into the page's frames. It owns no socket or clock, so a recording replays through it. */
import type { Junction } from '../../protocol/geometry/junction.js';
import { UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Detection, Message, MessageOf, State } from '../../protocol/messages.js';
import { Monitor, type MonitorFrame } from '../monitor/monitor.js';
import type { Exchanges } from './exchanges.js';
import { CRAWL_MPS, Tally } from './tally.js';
import {
  FRAMES_PER_BOARD,
  TIMELINE_PAST_S,
  type Board,
  type Booking,
  type Frame,
  type History,
  type Lights,
  type Look,
  type ManagerView,
  type Person,
  type Vehicle,
} from './view.js';

export interface FrameBuilderOptions {
  readonly exchanges: Exchanges;
  /** What came before belongs to another map. */
  onJunction(junction: Junction): void;
  onFrame(frame: Frame, news: History): void;
}

/** Rosters come twice a second. */
const FLEET_SILENCE_S = 3;
const MAX_FLEETS = 256;

function rounded(value: number, perUnit = 100): number {
  return Math.round(value * perUnit) / perUnit;
}

function vehicleOf(state: State, look: Look): Vehicle {
  const { sender, name, lengthM, widthM, movementId, vehicleClass, leaderVin, trouble, envelope } = state;
  return {
    vin: sender,
    name: name || sender,
    look,
    x: rounded(state.xM),
    y: rounded(state.yM),
    heading: rounded(state.headingRad, 1000),
    speedMps: rounded(state.speedMps),
    lengthM,
    widthM,
    trip: { movementId, vehicleClass, positionM: rounded(state.positionM), leaderVin, trouble, envelope },
  };
}

function driverOf(detection: Detection): Vehicle {
  const { id, equipped, speedMps, lengthM, widthM } = detection;
  const look = equipped ? 'queuing' : 'driver';
  return { ...personOf(detection), vin: `seen/${id}`, look, speedMps: rounded(speedMps), lengthM, widthM };
}

function personOf({ id, xM, yM, headingRad }: Detection): Person {
  return { name: id, x: rounded(xM), y: rounded(yM), heading: rounded(headingRad) };
}

function lookOf({ phase, stopByM }: State): Look {
  if (stopByM !== undefined && phase !== 'broken' && phase !== 'left') return 'stopping';
  return phase === 'outside' ? 'approaching' : phase === 'left' ? 'leaving' : phase;
}

export class FrameBuilder {
  readonly monitor: Monitor;
  private tally = new Tally();
  private readonly fleets = new Map<string, { roster: MessageOf<'roster'>; heardAtS: number }>();
  private bookings: Booking[] = [];
  private frames = 0;
  private nowS = 0;
  private held = false;
  private finishing = false;

  constructor(private readonly options: FrameBuilderOptions) {
    this.monitor = new Monitor({
      patienceS: UNHEARD_AFTER_S,
      onJunction: (junction) => {
        this.tally = new Tally();
        this.bookings = [];
        options.onJunction(junction);
      },
      onFrame: (frame) => this.onFrame(frame),
    });
  }

  receive(message: Message, topic: string, nowS: number): void {
    const { monitor, fleets } = this;
    monitor.receive(message, nowS);
    this.options.exchanges.add(message, topic, monitor.elapsedOf(monitor.clock.at(nowS) ?? 0));
    if (message.type === 'roster' && (fleets.has(message.sender) || fleets.size < MAX_FLEETS)) {
      fleets.set(message.sender, { roster: message, heardAtS: nowS });
    }
  }

  tick(nowS: number): void {
    this.nowS = nowS;
    for (const [id, { heardAtS }] of this.fleets)
      if (nowS - heardAtS > FLEET_SILENCE_S) this.fleets.delete(id);
    this.monitor.tick(nowS);
  }

  /** Plays out the last frames of a recording. Each gets a board, so that the last has the final totals. */
  finish(nowS: number): void {
    this.finishing = true;
    this.monitor.flush(nowS);
  }

  private onFrame(frame: MonitorFrame): void {
    const { timeS, elapsedS, placed, unheard, outside, trips, collisions, report } = frame;
    const people = frame.people.map(personOf);
    const silent = new Set(unheard.map(({ sender }) => sender));
    const vehicles = [
      ...unheard.map((state) => vehicleOf(state, 'unheard')),
      ...placed.filter(({ sender }) => !silent.has(sender)).map((state) => vehicleOf(state, lookOf(state))),
      ...frame.drivers.map(driverOf),
    ];
    for (const trip of trips) this.tally.trip(this.monitor.elapsedOf(trip.wantedAtS), elapsedS, trip);
    for (const { vins } of collisions) {
      this.tally.crash(
        elapsedS,
        vins.map(
          (vin) =>
            vehicles.find((vehicle) => vehicle.vin === vin) ??
            (people.find(({ name }) => name === vin) as Person),
        ),
      );
    }

    const rosters = Array.from(this.fleets.values(), ({ roster }) => roster);
    const waitingOutside =
      outside.filter(({ wantedAtS }) => wantedAtS < timeS - 1).length +
      rosters.reduce((sum, { backlog }) => sum + backlog, 0);
    const crawling = placed.filter(({ positionM, speedMps }) => positionM < 0 && speedMps < CRAWL_MPS).length;
    const delaySoFarS = this.delaySoFarS(timeS, placed);
    const board =
      this.frames++ % FRAMES_PER_BOARD === 0 || this.finishing
        ? { ...this.board(elapsedS, waitingOutside, rosters), delaySoFarS, roadside: this.roadside(report) }
        : undefined;
    const news = this.tally.closeFrame(elapsedS, crawling + waitingOutside, delaySoFarS);
    const lights = this.lights(report);
    const extras = {
      ...(people.length > 0 && { people }),
      ...(lights && { lights }),
      ...(board && { board }),
    };
    this.options.onFrame({ timeS: elapsedS, vehicles, ...extras }, news);
  }

  /** What the roadside unit says that it shows. A junction with no unit is drawn with the heads that its policy means. */
  private lights(report: MonitorFrame['report']): Lights | undefined {
    const { junction, status, clock } = this.monitor;
    if (!junction) return undefined;
    const meant = junction.spec.roadside ? undefined : status?.heads;
    if (!report && !meant?.length) return undefined;
    const aspects = new Map((report?.heads ?? meant)?.map(({ movementId, aspect }) => [movementId, aspect]));
    const lapsed = !report && !clock.isBeating(this.nowS);
    return {
      aspects: junction.routes.map(({ movement }) => (lapsed ? 'red' : (aspects.get(movement.id) ?? null))),
      figures: junction.crossings.map(
        ({ id }) => report?.walks.find(({ crossingId }) => crossingId === id)?.figure ?? null,
      ),
      pressed: junction.crossings.map(
        ({ id }) => report?.presses.some(({ crossingId }) => crossingId === id) ?? false,
      ),
    };
  }

  private roadside(report: MonitorFrame['report']): Board['roadside'] {
    if (!this.monitor.junction?.spec.roadside) return undefined;
    return { heard: report !== undefined, waitMeanS: this.monitor.waitMeanS ?? null };
  }

  /** How far, on average, the vehicles on the road are behind their fastest trips. */
  private delaySoFarS(timeS: number, placed: readonly State[]): number | null {
    const delaysS = placed.flatMap(({ movementId, vehicleClass, wantedAtS, positionM }) => {
      const course = this.monitor.junction?.course(movementId, vehicleClass);
      return course ? Math.max(0, timeS - wantedAtS - course.fastest.timeAt(positionM)) : [];
    });
    return delaysS.length === 0
      ? null
      : rounded(delaysS.reduce((sum, delayS) => sum + delayS) / delaysS.length);
  }

  private board(timeS: number, outside: number, rosters: MessageOf<'roster'>[]): Board {
    const { tally } = this;
    const demandScale = rosters.at(0)?.demandScale;
    const manager = this.manager(timeS);
    if (manager) {
      tally.under(timeS, manager.policy, demandScale ?? tally.spells.at(-1)?.demandScale ?? 1);
      if (manager.held !== this.held) tally.mark(timeS, 'other', manager.held ? 'hold' : 'resume');
      this.held = manager.held;
    }
    return { totals: tally.totals, spells: tally.spells, outside, manager, demandScale };
  }

  private manager(timeS: number): ManagerView | undefined {
    const { monitor } = this;
    if (!monitor.status) return undefined;
    const { policy, policies, policyFault, held, recoveringS, unheard, stranded, reservations } =
      monitor.status;
    const { offPlan = [], widened = [], keptOut = [] } = monitor.status;
    const inForce = reservations.map((booking) => ({
      ...booking,
      entryS: rounded(monitor.elapsedOf(booking.entryS)),
      exitS: rounded(monitor.elapsedOf(booking.exitS)),
    }));
    // The manager forgets a reservation once it is done, but the timeline looks back. One that vanished
    // before its time was withdrawn.
    const holders = new Set(inForce.map(({ vin }) => vin));
    const statusS = monitor.elapsedOf(monitor.status.timeS);
    const done = this.bookings.filter(
      ({ vin, entryS, exitS }) => !holders.has(vin) && entryS < statusS && exitS > timeS - TIMELINE_PAST_S,
    );
    this.bookings = [...done, ...inForce];
    const up = monitor.clock.isBeating(this.nowS);
    return {
      up,
      policy,
      policies,
      policyFault,
      held,
      recoveringS,
      unheard,
      stranded,
      offPlan,
      widened,
      keptOut,
      bookings: this.bookings,
    };
  }
}
