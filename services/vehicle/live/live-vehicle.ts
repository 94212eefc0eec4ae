/** Runs one vehicle in real time, from finding the junction until it has left the road or has been stopped. */
import { parseFleetVin } from '../../../protocol/fleet-vin.js';
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Message } from '../../../protocol/messages.js';
import type { Port } from '../../../protocol/port.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS, randomPhaseS, Ticker } from '../../runtime/clock.js';
import { RunError } from '../../runtime/errors.js';
import { Link, type LinkOptions } from '../../runtime/link.js';
import { ManagerWatch } from '../../runtime/manager-watch.js';
import { Run } from '../../runtime/run.js';
import { dotHint } from '../../runtime/topic-quirks.js';
import { shrunkEvent, type ScaledBody } from '../body/scale.js';
import type { VehicleEvent } from '../events.js';
import { ONE_TRIP, type Itinerary } from '../tour/itinerary.js';
import { Tour } from '../tour/tour.js';
import { Finder } from './finder.js';
import type { OwnBody } from './own-body.js';
import { Results, type TripResult } from './results.js';

/** Time to set its clock and get a place, so that neither counts as delay. */
const PREPARE_S = 0.8;
/** An active manager answers every ping, so this much silence means that ours do not reach it. */
const UNANSWERED_S = 10;
/** How long a fleet's vehicle may go on resending its Done. Its fleet speaks for it after that. */
export const FAREWELL_S = 2;
/**
 * Nobody speaks for any other vehicle, so it goes on for long enough to outlast a manager's restart. One that is
 * told to leave must still be done within the time that a process gets to stop.
 */
const OWN_FAREWELL_S = { ended: 20, told: 6 };
/** Told to stop, it goes on until others have had time to hear that it stands, within the time that a process gets. */
const STOPPING_S = { still: 0.5, longest: 6 };

/** Orders the agent's steps, which have a `beatS`, and its messages. It may hold a step back for a moment. */
export interface Pacer {
  pace(action: () => void, beatS?: number): void;
}

/** What a vehicle is to do, once the map is known. */
export interface Errand {
  /** The course to enter on. Left out, a vehicle of `vehicleClass` begins where its body stands. */
  readonly course?: Course;
  readonly vehicleClass?: string;
  readonly itinerary?: Itinerary;
  readonly parks?: boolean;
}

export interface LiveVehicleOptions {
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly vin: string;
  readonly name?: string;
  readonly platoonSize: number;
  /** As soon as possible, unless given. */
  readonly wantedAtS?: number;
  /** How long to look for the broker and the manager. */
  readonly waitS: number;
  /** Any trip under this VIN with a boot from this one on was this vehicle's own. */
  readonly sinceBoot?: number;
  /** An earlier connection left it standing on the road. */
  readonly stranded?: boolean;
  readonly log?: LinkOptions['log'];
  readonly pacer?: Pacer;
  bodyOn(junction: Junction): Partial<OwnBody>;
  errandOn(junction: Junction): Errand;
  onEvent?(event: VehicleEvent): void;
  onTrip?(result: TripResult): void;
  /** Hears what the vehicle's owner must do, because the vehicle cannot. */
  onAdvice?(text: string): void;
  /** Hears why it cannot use the broker, and nothing once it can. */
  readonly onTrouble?: (trouble?: string) => void;
}

export type { TripResult };

export class LiveVehicle {
  tour: Tour | undefined;
  private readonly run = new Run((cause) => this.giveUp(cause));
  private readonly link: Link;
  private readonly watch: ManagerWatch;
  private readonly ticker: Ticker;
  private junction: Junction | undefined;
  private own: Partial<OwnBody> = {};
  private finder: Finder | undefined;
  private results: Results | undefined;
  private session: Promise<void> | undefined;
  private onParked: (() => void) | undefined;
  /** While it is being stopped for good: the latest that it goes on braking, and since when it has stood. */
  private stopping: { byS: number; stillSinceS: number } | undefined;
  /** Since when the manager has been heard without answering; undefined once it has. */
  private unansweredSinceS: number | undefined = Infinity;
  private hadManager = true;
  private leaveByS = Infinity;

  constructor(private readonly options: LiveVehicleOptions) {
    const { broker, vin: name, log, topics, onTrouble } = options;
    const pace = (action: () => void, beatS?: number): void => {
      const guarded = this.run.guard(action);
      if (options.pacer) options.pacer.pace(guarded, beatS);
      else guarded();
    };
    this.link = new Link({
      broker,
      name,
      log,
      onConnect: onTrouble,
      onDisconnect: onTrouble,
      onMessage: (message) => {
        const timeS = this.ticker.catchUp();
        pace(() => this.receive(message, timeS));
      },
    });
    this.watch = new ManagerWatch(this.link, topics);
    this.ticker = new Ticker((beatS) => pace(() => this.tick(beatS), beatS), randomPhaseS());
  }

  /** It has disconnected, or is about to, and makes no more trips. */
  get ending(): boolean {
    return this.run.over || this.stopping !== undefined || this.leaveByS < Infinity;
  }

  /** Whether others have been told that it is on the road, by this connection or the one before, and not that it left. */
  get keepsGround(): boolean {
    return this.own.body !== undefined && this.tour ? this.onRoad : (this.options.stranded ?? false);
  }

  private get onRoad(): boolean {
    const phase = this.tour?.agent.phase ?? 'outside';
    return phase !== 'outside' && phase !== 'left';
  }

  /** Resolves when it has parked, or has disconnected. */
  async drive(): Promise<TripResult> {
    const parked = new Promise<void>((resolve) => (this.onParked = resolve));
    if (this.tour && this.junction) {
      this.tour.driveOn(this.options.errandOn(this.junction).itinerary ?? ONE_TRIP, nowS());
      this.results?.expectMore();
    }
    await Promise.race([(this.session ??= this.serve()), parked]);
    return this.results?.last ?? { completed: false };
  }

  /** Settles when it has disconnected, as `drive` would. */
  async ended(): Promise<void> {
    await this.session;
  }

  /** Takes the vehicle off the road, and tells the others. */
  leave(): void {
    this.lingerFor(OWN_FAREWELL_S.told);
    if (this.tour) this.tour.agent.leave(nowS());
    else this.run.end();
  }

  /** Brakes to a halt on its path, and then disconnects. It has not said that it left, so its ground stays its own. */
  stop(): void {
    // A simulated body ends with its agent.
    if (!this.onRoad || !this.own.body) return this.leave();
    if (!this.tour?.parked) this.tour?.agent.breakDown();
    this.stopping ??= { byS: nowS() + STOPPING_S.longest, stillSinceS: Infinity };
  }

  private async serve(): Promise<void> {
    try {
      this.junction = await this.watch.find(this.run, this.options.waitS);
      if (this.junction) this.prepare(this.junction);
      await this.run.ended;
    } finally {
      this.run.end();
      this.ticker.stop();
      await this.link.stop();
    }
  }

  private lingerFor(ownS: number): void {
    this.leaveByS = Math.min(this.leaveByS, nowS() + (parseFleetVin(this.options.vin) ? FAREWELL_S : ownS));
  }

  /**
   * A simulated body ends with its process, so the vehicle says that it has left. A real one on the road is still
   * there, and to say otherwise would send others through it.
   */
  private giveUp(cause: Error): void {
    const { vin } = this.options;
    if (!this.own.body || !this.onRoad) return this.leave();
    cause.message += `; ${vin} blocks its lane until it is off the road and you run \`paim clear ${vin}\``;
    this.stop();
  }

  private prepare(junction: Junction): void {
    const { options } = this;
    const { body, figures } = (this.own = options.bodyOn(junction));
    const errand = options.errandOn(junction);
    if (errand.course) {
      this.begin(junction, errand, errand.course);
    } else {
      const advise = (text: string): void => options.onAdvice?.(`${options.vin} ${text}`);
      this.finder = new Finder(
        junction,
        errand,
        body as ScaledBody,
        figures,
        advise,
        ({ course, positionM }) => this.begin(junction, errand, course, positionM),
      );
    }
    this.ticker.start();
  }

  private begin(junction: Junction, errand: Errand, course: Course, positionM?: number): void {
    const { vin, name, topics, platoonSize, onTrip, onAdvice } = this.options;
    const { body, figures } = this.own;
    const boot = Math.floor(nowS() * 1000);
    const { sinceBoot = boot } = this.options;
    const standing = positionM === undefined ? undefined : { positionM, sinceBoot };
    const wantedAtS = standing
      ? nowS() - course.fastest.timeAt(Math.max(standing.positionM, course.route.startM))
      : (this.options.wantedAtS ?? nowS() + PREPARE_S);
    const { link } = this;
    const port: Port = {
      publish: (topic, message) => link.publish(topic, message),
      subscribe: (filter) => link.subscribe(filter),
      // An agent with a plan can do without the heartbeat, but the watch on the same link cannot.
      unsubscribe: (filter) => {
        if (filter !== topics.heartbeat) link.unsubscribe(filter);
      },
    };
    this.finder = undefined;
    this.tour = new Tour({
      ...errand,
      ...{ vin, name, boot, topics, port, junction, course, body, figures, wantedAtS, platoonSize, standing },
      portable: true,
      onEvent: (event) => this.report(event),
    });
    this.results = new Results(this.tour, vin, this.own, { onTrip, onAdvice });
    this.tour.start();
  }

  private report(event: VehicleEvent): void {
    const shrunk = shrunkEvent(event, this.own.scale ?? 1);
    if (event.type === 'left') this.lingerFor(OWN_FAREWELL_S.ended);
    // A simulated body would block its lane for ever. A real one does, until somebody moves it.
    if (this.results?.hear(event, nowS()) === 'keptOut' && !this.own.body) queueMicrotask(() => this.leave());
    this.options.onEvent?.(shrunk);
    if (event.type === 'parked') this.onParked?.();
  }

  private receive(message: Message, timeS: number): void {
    this.watch.receive(message);
    if ('recipient' in message && message.recipient === this.options.vin) this.unansweredSinceS = undefined;
    this.tour?.receive(message, timeS);
  }

  private hasStopped(beatS: number): boolean {
    const { stopping, tour } = this;
    if (!stopping || !this.onRoad) return false;
    const stands = tour?.agent.state?.speedMps === 0;
    stopping.stillSinceS = stands ? Math.min(stopping.stillSinceS, beatS) : Infinity;
    return beatS >= Math.min(stopping.byS, stopping.stillSinceS + STOPPING_S.still);
  }

  private tick(beatS: number): void {
    const { tour } = this;
    if (!tour) return this.finder?.tick();
    tour.tick(beatS);
    const { agent } = tour;
    if (agent.refusal) return this.run.fail(this.refusal(agent.refusal));
    if (agent.finished || this.hasStopped(beatS)) return this.run.end();
    if (beatS >= this.leaveByS) return this.goUnheard();

    const { hearsManager } = this.watch;
    if (hearsManager && !this.hadManager) this.options.log?.info('hears a manager again');
    if (!hearsManager && this.hadManager)
      this.options.log?.warn('hears no manager; it crosses only with a plan');
    this.hadManager = hearsManager;
    if (this.unansweredSinceS === undefined) return;
    this.unansweredSinceS = hearsManager ? Math.min(this.unansweredSinceS, beatS) : Infinity;
    if (beatS - this.unansweredSinceS > UNANSWERED_S) {
      const { vin } = this.options;
      throw new RunError(
        this.link.trouble ??
          `the manager does not answer ${vin}; on a broker with logins, a vehicle's VIN must be its user name${dotHint(vin)}`,
      );
    }
  }

  private goUnheard(): void {
    const { vin, onAdvice } = this.options;
    onAdvice?.(
      `no manager acknowledged that ${vin} has left; if it blocks its lane, run \`paim clear ${vin}\``,
    );
    this.run.end();
  }

  private refusal(reason: string): RunError {
    const { vin } = this.options;
    return new RunError(
      reason === 'duplicateVin'
        ? `the VIN ${vin} is in use; if that vehicle is dead and off the road, run \`paim clear ${vin}\`; if it is this one, and stands where it stopped, give it no approach`
        : `the manager does not admit ${vin} with its movement and class`,
    );
  }
}
