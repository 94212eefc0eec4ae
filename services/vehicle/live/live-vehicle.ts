/** Runs one vehicle agent in real time, from finding the junction to the end of its trip. */
import type { BodyFigures } from '../../../protocol/body.js';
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
import { VehicleAgent } from '../agent.js';
import { shrunkEvent } from '../body/scale.js';
import type { VehicleEvent } from '../events.js';
import { keptOutBy } from '../kept-out.js';
import type { OwnBody } from './own-body.js';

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

export interface LiveVehicleOptions extends Partial<OwnBody> {
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly vin: string;
  readonly name?: string;
  readonly platoonSize: number;
  /** As soon as possible, unless given. */
  readonly wantedAtS?: number;
  /** How long to look for the broker and the manager. */
  readonly waitS: number;
  readonly log?: LinkOptions['log'];
  chooseCourse(junction: Junction): Course;
  onEvent?(event: VehicleEvent): void;
  /** Hears what the vehicle's owner must do, because the vehicle cannot. */
  onAdvice?(text: string): void;
  /** Hears why it cannot use the broker, and nothing once it can. */
  readonly onTrouble?: (trouble?: string) => void;
}

/** How the body did. */
interface Performance {
  /** Dead time and lag together, if the body was measured. A simulated one is not. */
  readonly lagS?: number;
  /** The furthest that it was from its plan, and that a corner of it was from its path, if it drove a plan. */
  readonly worstAlongM?: number;
  readonly worstAcrossM?: number;
}

type Outcome =
  | { readonly completed: true; readonly delayS: number }
  /** `keptOut` says why it was not let into the zone, and what to declare. */
  | { readonly completed: false; readonly keptOut?: string };

export type TripResult = Outcome & Performance;

export class LiveVehicle {
  agent: VehicleAgent | undefined;
  private readonly run = new Run((cause) => this.giveUp(cause));
  private readonly link: Link;
  private readonly watch: ManagerWatch;
  private readonly ticker: Ticker;
  private outcome: Outcome = { completed: false };
  private drovePlan = false;
  /** What it is driven as, at full size. */
  private figures: BodyFigures | undefined;
  /** Since when the manager has been heard without answering; undefined once it has. */
  private unansweredSinceS: number | undefined = Infinity;
  private hadManager = true;
  private leaveByS = Infinity;

  constructor(private readonly options: LiveVehicleOptions) {
    const { broker, vin: name, log, topics, onTrouble } = options;
    this.link = new Link({
      broker,
      name,
      log,
      onConnect: onTrouble,
      onDisconnect: onTrouble,
      onMessage: this.run.guard((message) => this.receive(message)),
    });
    this.watch = new ManagerWatch(this.link, topics);
    this.ticker = new Ticker(
      this.run.guard((beatS) => this.tick(beatS)),
      randomPhaseS(),
    );
  }

  async drive(): Promise<TripResult> {
    try {
      const junction = await this.watch.find(this.run, this.options.waitS);
      if (junction) this.begin(junction);
      await this.run.ended;
      return { ...this.outcome, ...this.performance() };
    } finally {
      this.run.end();
      this.ticker.stop();
      await this.link.stop();
    }
  }

  /** Takes the vehicle off the road, and tells the others. */
  leave(): void {
    this.lingerFor(OWN_FAREWELL_S.told);
    if (this.agent) this.agent.leave(nowS());
    else this.run.end();
  }

  private lingerFor(ownS: number): void {
    this.leaveByS = Math.min(this.leaveByS, nowS() + (parseFleetVin(this.options.vin) ? FAREWELL_S : ownS));
  }

  private performance(): Performance {
    if (!this.agent) return {};
    const { scale = 1 } = this.options;
    const { lagS, alongM, acrossM } = this.agent.performance;
    return {
      ...(lagS !== undefined && { lagS }),
      ...(this.drovePlan && { worstAlongM: alongM / scale, worstAcrossM: acrossM / scale }),
    };
  }

  /**
   * A simulated body ends with its process, so the vehicle says that it has left. A real one on the road is still
   * there, and to say otherwise would send others through it.
   */
  private giveUp(cause: Error): void {
    const { body, vin } = this.options;
    const phase = this.agent?.phase ?? 'outside';
    if (!body || phase === 'outside' || phase === 'left') return this.leave();
    cause.message += `; ${vin} blocks its lane until it is off the road and you run \`paim clear ${vin}\``;
    this.run.end();
  }

  private begin(junction: Junction): void {
    const { vin, name, topics, body, platoonSize, wantedAtS = nowS() + PREPARE_S } = this.options;
    const course = this.options.chooseCourse(junction);
    const onEvent = (event: VehicleEvent): void => this.report(event, course, wantedAtS);
    const figures = (this.figures = this.options.figures);
    const boot = Math.floor(nowS() * 1000);
    const { link } = this;
    const port: Port = {
      publish: (topic, message) => link.publish(topic, message),
      subscribe: (filter) => link.subscribe(filter),
      // An agent with a plan can do without the heartbeat, but the watch on the same link cannot.
      unsubscribe: (filter) => {
        if (filter !== topics.heartbeat) link.unsubscribe(filter);
      },
    };
    const identity = { vin, name, boot, topics, port };
    this.agent = new VehicleAgent({
      ...identity,
      junction,
      course,
      body,
      figures,
      wantedAtS,
      platoonSize,
      onEvent,
    });
    this.agent.start();
    this.ticker.start();
  }

  private report(event: VehicleEvent, course: Course, wantedAtS: number): void {
    const { scale = 1, body, vin, onAdvice } = this.options;
    if ('body' in event) this.figures = event.body;
    this.drovePlan ||= event.type === 'committed';
    if (event.type === 'left') this.lingerFor(OWN_FAREWELL_S.ended);
    if (event.type === 'left' && event.completed)
      this.outcome = { completed: true, delayS: Math.max(0, nowS() - wantedAtS - course.fastest.last.timeS) };
    if (
      event.type === 'trouble' &&
      event.cause === 'sensor' &&
      body &&
      event.positionM < course.route.startM + 1
    ) {
      const { x: xM, y: yM, heading: headingRad } = course.bodyAt(course.route.startM);
      const start = body.inLab({ xM, yM, headingRad, speedMps: 0 });
      const [x, y, heading] = [start.xM, start.yM, start.headingRad].map((value) => value.toFixed(2));
      onAdvice?.(
        `${vin} has no reading at the start of its lane, which is at (${x}, ${y}) and heading ${heading} rad; ` +
          'put it there, or check its scale and placement',
      );
    }
    const shrunk = shrunkEvent(event, scale);
    const keptOut = keptOutBy(shrunk, this.figures, scale);
    if (keptOut && !('keptOut' in this.outcome)) {
      this.outcome = { completed: false, keptOut };
      // A simulated body would block its lane for ever. A real one does, until somebody moves it.
      if (body) onAdvice?.(`${vin} ${keptOut}. Take it off the road, and call leave()`);
      else queueMicrotask(() => this.leave());
    }
    this.options.onEvent?.(shrunk);
  }

  private receive(message: Message): void {
    this.watch.receive(message);
    if ('recipient' in message && message.recipient === this.options.vin) this.unansweredSinceS = undefined;
    this.agent?.receive(message, this.ticker.catchUp());
  }

  private tick(beatS: number): void {
    const agent = this.agent as VehicleAgent;
    agent.tick(beatS);
    if (agent.refusal) return this.run.fail(this.refusal(agent.refusal));
    if (agent.finished) return this.run.end();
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
        ? `the VIN ${vin} is in use; if that vehicle is dead and off the road, run \`paim clear ${vin}\``
        : `the manager does not admit ${vin} with its movement and class`,
    );
  }
}
