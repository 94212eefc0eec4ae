/** One vehicle in virtual time: its agent, its own connection, and its body, which outlives the agent. */
import type { Course } from '../../protocol/geometry/course.js';
import { wrapAngle } from '../../protocol/geometry/path.js';
import type { State } from '../../protocol/messages.js';
import type { VehicleAgent } from '../vehicle/agent.js';
import type { Body } from '../vehicle/body/body.js';
import { Locator } from '../vehicle/control/locator.js';
import type { VehicleEvent } from '../vehicle/events.js';
import { Tour, type TourOptions } from '../vehicle/tour/tour.js';
import type { Client } from './network.js';
import { WatchedBody } from './watched-body.js';

/** A trip ends when its agent says so. Until then the body counts as this far short of the end, at least. */
const SHORT_OF_END_M = 1e-6;

export interface VirtualVehicleOptions extends Omit<TourOptions, 'port' | 'body' | 'name'> {
  readonly name: string;
  readonly body: Body;
  readonly client: Client;
  /** No fleet vouches for it. */
  readonly real: boolean;
}

export class VirtualVehicle {
  readonly vin: string;
  readonly name: string;
  readonly real: boolean;
  /** Of its present trip, in true time. */
  wantedAtS: number;
  readonly tour: Tour;
  readonly client: Client;
  readonly body: WatchedBody;
  onRoad = false;
  /** It has been on the road or given up its turn, and will not be there again. */
  left = false;
  /** Its agent has died. */
  dead = false;
  /** It was told to break down. */
  brokenDown = false;
  private locator: Locator;

  /** `wantedAtS` is a true time. */
  constructor(private readonly options: VirtualVehicleOptions) {
    const { client } = options;
    ({ vin: this.vin, name: this.name, real: this.real, wantedAtS: this.wantedAtS } = options);
    this.client = client;
    this.body = new WatchedBody(options.body);
    this.locator = new Locator(options.course);
    this.locator.positionM = options.course.route.startM;
    this.tour = client.core = new Tour({
      ...options,
      portable: options.real,
      port: client,
      body: this.body,
      wantedAtS: client.localS(options.wantedAtS),
      onEvent: (event) => this.report(event),
    });
    this.tour.start();
  }

  /** Of its present trip. */
  get agent(): VehicleAgent {
    return this.tour.agent;
  }

  get course(): Course {
    return this.tour.leg.course;
  }

  get finished(): boolean {
    return this.dead ? this.left : this.agent.finished;
  }

  /** Steps it. If it is on the road, returns its State with the body's true place and speed. */
  tick(): State | undefined {
    const wasOnRoad = this.onRoad;
    const { leg } = this.tour;
    if (!this.dead) this.tour.tick(this.client.nowS);
    else if (wasOnRoad) this.body.coast();
    if (this.tour.leg !== leg) this.beginTrip(leg.wantedAtS);
    return wasOnRoad || this.onRoad ? this.trueState() : undefined;
  }

  breakDown(): void {
    if (this.dead) return;
    this.brokenDown = true;
    this.agent.breakDown();
  }

  repair(): void {
    this.brokenDown = false;
    if (!this.dead) this.tour.repair();
  }

  /** The agent dies without a word. */
  killAgent(): void {
    this.dead = true;
    this.client.close();
    if (!this.onRoad) this.remove();
  }

  /** Lifts it off the road. A live agent says so; for a dead one, somebody else must. */
  remove(): void {
    if (!this.dead) this.agent.leave(this.client.nowS);
    else if (!this.left)
      this.report({ type: 'left', completed: this.locator.positionM >= this.course.route.endM });
  }

  private beginTrip(lastWantedAtS: number): void {
    this.wantedAtS += this.tour.leg.wantedAtS - lastWantedAtS;
    this.locator = new Locator(this.course);
    this.locator.positionM = this.agent.chassis.observer.positionM;
  }

  private trueState(): State {
    const { locator, dead } = this;
    const state = this.agent.state as State;
    const { truth } = this.body;
    if (
      !truth ||
      (!dead && truth.xM === state.xM && truth.yM === state.yM && truth.speedMps === state.speedMps)
    ) {
      locator.positionM = state.positionM;
      return state;
    }
    const { xM, yM, speedMps } = truth;
    const { endM } = this.course.route;
    const trueM = locator.locate(truth, locator.positionM).positionM;
    if (dead && trueM >= endM && !this.tour.leg.goesOn) this.remove();
    const positionM =
      this.onRoad && !this.tour.lapped ? Math.min(trueM, endM - SHORT_OF_END_M) : Math.max(trueM, endM);
    const seen: State = { ...state, xM, yM, headingRad: wrapAngle(truth.headingRad), speedMps, positionM };
    return dead ? { ...seen, phase: 'broken', committed: false, accelerationMps2: 0 } : seen;
  }

  private report(event: VehicleEvent): void {
    if (event.type === 'entered' || event.type === 'left') this.onRoad = event.type === 'entered';
    this.left ||= event.type === 'left';
    this.options.onEvent?.(event);
  }
}
