/** Runs one vehicle agent in real time, from finding the junction to the end of its trip. */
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
import type { Body } from '../body/body.js';
import type { VehicleEvent } from '../events.js';

/** Time to set its clock and get a place, so that neither counts as delay. */
const PREPARE_S = 0.8;
/** An active manager answers every ping, so this much silence means that ours do not reach it. */
const UNANSWERED_S = 10;
/** How long a vehicle that is told to leave may go on resending its Done. */
export const FAREWELL_S = 2;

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
  readonly body?: Body;
  readonly log?: LinkOptions['log'];
  chooseCourse(junction: Junction): Course;
  onEvent?(event: VehicleEvent): void;
  /** Hears why it cannot use the broker, and nothing once it can. */
  readonly onTrouble?: (trouble?: string) => void;
}

export type TripResult =
  { readonly completed: true; readonly delayS: number } | { readonly completed: false };

export class LiveVehicle {
  agent: VehicleAgent | undefined;
  private readonly run = new Run((cause) => this.giveUp(cause));
  private readonly link: Link;
  private readonly watch: ManagerWatch;
  private readonly ticker: Ticker;
  private result: TripResult = { completed: false };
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
      return this.result;
    } finally {
      this.run.end();
      this.ticker.stop();
      await this.link.stop();
    }
  }

  /** Takes the vehicle off the road, and tells the others. */
  leave(): void {
    this.leaveByS = Math.min(this.leaveByS, nowS() + FAREWELL_S);
    if (this.agent) this.agent.leave(nowS());
    else this.run.end();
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
    const onEvent = (event: VehicleEvent): void => {
      if (event.type === 'left' && event.completed) {
        this.result = {
          completed: true,
          delayS: Math.max(0, nowS() - wantedAtS - course.fastest.last.timeS),
        };
      }
      this.options.onEvent?.(event);
    };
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
    this.agent = new VehicleAgent({ ...identity, junction, course, body, wantedAtS, platoonSize, onEvent });
    this.agent.start();
    this.ticker.start();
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
    if (agent.finished || beatS >= this.leaveByS) return this.run.end();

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

  private refusal(reason: string): RunError {
    const { vin } = this.options;
    return new RunError(
      reason === 'duplicateVin'
        ? `the VIN ${vin} is in use; if that vehicle is dead and off the road, run \`paim clear ${vin}\``
        : `the manager does not admit ${vin} with its movement and class`,
    );
  }
}
