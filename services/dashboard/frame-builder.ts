/** Turns a junction's messages into the page's frames. It owns no socket or clock, so a recording replays through it. */
import type { Junction } from '../../protocol/geometry/junction.js';
import { MAX_VEHICLES, UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Message, MessageOf, State } from '../../protocol/messages.js';
import { Monitor, type MonitorFrame } from '../monitor/monitor.js';
import { isQueuing } from '../monitor/own-trips.js';
import { dropOldest } from '../runtime/bounded.js';
import type { Exchanges } from './exchanges.js';
import { ManagerViewer } from './manager-view.js';
import { driverOf, lookOf, personOf, rounded, vehicleOf } from './road-users.js';
import { Tally } from './tally.js';
import { FRAMES_PER_BOARD, type Board, type Frame, type History, type Lights, type Person } from './view.js';

export interface FrameBuilderOptions {
  readonly exchanges: Exchanges;
  /** What came before belongs to another map. */
  onJunction(junction: Junction): void;
  onFrame(frame: Frame, news: History): void;
}

/** Rosters come twice a second. */
const FLEET_SILENCE_S = 3;
const MAX_FLEETS = 256;
/** Every service speaks more often than this. */
const SILENCE_S = 0.8;
/** When a broker returns, its clients reconnect within this time of each other. */
const REJOIN_S = 2;

export class FrameBuilder {
  readonly monitor: Monitor;
  private tally = new Tally();
  private readonly fleets = new Map<string, { roster: MessageOf<'roster'>; heardAtS: number }>();
  /** By VIN: what each vehicle's last Authority named as its limit. */
  private readonly heldBy = new Map<string, string | undefined>();
  private manager: ManagerViewer;
  private frames = 0;
  private nowS = 0;
  private heardAtS = 0;
  private resumedAtS = -Infinity;
  private finishing = false;

  constructor(private readonly options: FrameBuilderOptions) {
    this.monitor = new Monitor({
      patienceS: UNHEARD_AFTER_S,
      onJunction: (junction) => {
        this.tally = new Tally();
        this.manager = new ManagerViewer(this.monitor);
        options.onJunction(junction);
      },
      onFrame: (frame) => this.onFrame(frame),
    });
    this.manager = new ManagerViewer(this.monitor);
  }

  receive(message: Message, topic: string, nowS: number): void {
    const { monitor, fleets } = this;
    if (nowS - this.heardAtS > SILENCE_S) this.resumedAtS = nowS;
    this.heardAtS = nowS;
    monitor.receive(message, nowS);
    this.options.exchanges.add(message, topic, monitor.elapsedOf(monitor.clock.at(nowS) ?? 0));
    if (message.type === 'authority') {
      this.heldBy.delete(message.recipient);
      this.heldBy.set(message.recipient, message.heldBy);
      dropOldest(this.heldBy, MAX_VEHICLES);
    }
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
      ...placed
        .filter(({ sender }) => !silent.has(sender))
        .map((state) => vehicleOf(state, lookOf(state), this.heldBy.get(state.sender))),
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
    const crawling = placed.filter(isQueuing).length;
    const delaySoFarS = this.delaySoFarS(timeS, placed);
    const board =
      this.frames++ % FRAMES_PER_BOARD === 0 || this.finishing
        ? {
            ...this.board(elapsedS, placed, rosters),
            outside: waitingOutside,
            delaySoFarS,
            roadside: this.roadside(report),
          }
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
    const heard = report !== undefined && !this.monitor.status?.roadsideSilent;
    return { heard, waitMeanS: this.monitor.waitMeanS ?? null };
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

  private board(
    timeS: number,
    placed: readonly State[],
    rosters: MessageOf<'roster'>[],
  ): Omit<Board, 'outside'> {
    const { tally, nowS } = this;
    const demandScale = rosters.find(({ exhausted }) => !exhausted)?.demandScale;
    const manager = this.manager.at(timeS, nowS);
    const { stopped, obstacles } = this.monitor;
    tally.mark(timeS, 'halt', stopped ? 'stopped' : manager?.held ? 'held' : '');
    if (manager) {
      tally.under(timeS, manager.policy, demandScale ?? tally.spells.at(-1)?.demandScale ?? 1, placed);
    }
    const silent = !manager?.up && (nowS - this.heardAtS > SILENCE_S || nowS - this.resumedAtS < REJOIN_S);
    return { totals: tally.totals, spells: tally.spells, manager, demandScale, stopped, obstacles, silent };
  }
}
