/**
 * A vehicle's whole time on the road. An agent drives one trip; the tour starts the next, under the same VIN and a
 * new boot, when the vehicle reaches a return road's seam or has been carried elsewhere. It also hears the operators'
 * orders, and parks the vehicle in the end.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Message } from '../../../protocol/messages.js';
import { SET_DOWN, StandingOrders } from '../../../protocol/orders.js';
import type { Core, Port } from '../../../protocol/port.js';
import { VehicleAgent, type VehicleOptions } from '../agent.js';
import type { BodyState } from '../body/body.js';
import type { VehicleEvent } from '../events.js';
import { UNBIDDEN, type Bidding, type Outset } from './bidding.js';
import { Hands } from './hands.js';
import { ONE_TRIP, type Itinerary } from './itinerary.js';
import { Obstacles } from './obstacles.js';
import { spotsAt, type Spot } from './spots.js';

/** It parks with its nose at least this far from the end of its lane. */
const PARKS_SHORT_M = 0.5;

export interface TourOptions extends Omit<VehicleOptions, 'bidding' | 'outset' | 'before'> {
  /** Where on `course` it stands already, and the boot of the first trip under this VIN that was its own. */
  readonly standing?: Pick<Outset, 'positionM' | 'sinceBoot'>;
  /** Its trips after the first. None by default. */
  readonly itinerary?: Itinerary;
  /** After its last trip it stays on the road. */
  readonly parks?: boolean;
  /** Its body is a real one, which somebody may pick up. */
  readonly portable?: boolean;
}

export interface Leg {
  readonly agent: VehicleAgent;
  readonly course: Course;
  /** On the vehicle's clock. For a trip that began under way, when the fastest trip would have had to begin. */
  readonly wantedAtS: number;
  /** It began past the zone, and only leads to the first real trip. */
  readonly leadsIn: boolean;
  /** Another trip follows it, at the seam. */
  readonly goesOn: boolean;
}

export class Tour implements Core {
  leg: Leg;
  /** The trip has reached the seam, and the next step belongs to the next trip. */
  lapped = false;
  private readonly orders = new StandingOrders();
  private readonly bidding: Bidding = { ...UNBIDDEN };
  private readonly hands: Hands | undefined;
  private obstacles!: Obstacles;
  /** What the present agent has subscribed to. */
  private filters = new Set<string>();
  private itinerary: Itinerary;
  private made = 0;
  private ticks = 0;
  private startedAtS: number;
  private boot: number;
  /** It has had a reading that it believed, on any trip. */
  found = false;
  /** Somebody has said that it is sound, so its readings count though they contradict its last ones. */
  private vouchedFor = false;
  /** It is to begin a trip from where it stands, as soon as that is somewhere with a way on. */
  private restless = false;

  constructor(private readonly options: TourOptions) {
    const { course, body, figures, standing, wantedAtS } = options;
    this.itinerary = options.itinerary ?? ONE_TRIP;
    this.startedAtS = wantedAtS;
    this.boot = options.boot;
    if (body && options.portable) this.hands = new Hands(body, figures, course.vehicleClass.wheelbaseM);
    this.leg = this.legOn(course, wantedAtS, standing && { ...standing, carried: true });
  }

  get agent(): VehicleAgent {
    return this.leg.agent;
  }

  get parked(): boolean {
    return this.bidding.parked;
  }

  start(): void {
    const { port, topics, standing } = this.options;
    // In this order, so that a retained stop is known to have ended by the time it comes.
    for (const filter of [topics.orders, topics.stop]) port.subscribe(filter);
    this.agent.start();
    if (standing) this.reportPlaced(standing.positionM);
  }

  /** Has a parked vehicle set out again: by the return road if there is one, and else once it has been carried. */
  driveOn(itinerary: Itinerary, nowS: number): void {
    [this.itinerary, this.made, this.startedAtS, this.restless] = [itinerary, 0, nowS, true];
  }

  /** Puts a vehicle that has broken down, or has lost its way, back in service. */
  repair(): void {
    this.agent.repair();
    this.vouchedFor = true;
  }

  receive(message: Message, nowS: number): void {
    if (message.type !== 'stop' && message.type !== 'orders') return this.agent.receive(message, nowS);
    this.orders.hear(message);
    if (this.orders.stopped === this.bidding.stopped) return;
    this.bidding.stopped = this.orders.stopped;
    this.report({ type: this.orders.stopped ? 'stopped' : 'resumed' });
  }

  tick(nowS: number): void {
    if (this.lapped) this.crossSeam(nowS);
    else if (this.mustYield())
      this.begin([{ course: this.leg.course, positionM: this.agent.chassis.observer.positionM }], nowS, true);
    else if (this.hands || this.restless) this.lookForMove(nowS);
    const { agent, course, goesOn } = this.leg;
    const { bidding } = this;
    const { endM } = course.route;
    const outside = agent.phase === 'outside';
    const obstacleM = this.obstacles.firstM(
      this.orders.obstacles,
      outside ? undefined : agent.chassis.observer.positionM,
    );
    const wallM =
      bidding.staysOn && !goesOn
        ? endM - PARKS_SHORT_M + this.options.junction.rules.standstillGapM
        : Infinity;
    bidding.sightM = Math.min(obstacleM, wallM);
    agent.tick(nowS);

    const { state } = agent;
    if (!bidding.staysOn || bidding.parked || !state || state.phase === 'left') return;
    if (goesOn && state.positionM >= endM) {
      this.lapped = true;
      this.report({ type: 'lap' });
    } else if (wallM < obstacleM && state.speedMps === 0 && agent.isBlocked) {
      bidding.parked = true;
      this.report({ type: 'parked' });
    }
  }

  private report(event: VehicleEvent): void {
    this.options.onEvent?.(event);
  }

  private reportPlaced(positionM: number): void {
    this.report({ type: 'placed', laneId: this.laneAt(positionM), positionM });
  }

  private laneAt(positionM: number): string {
    const { from, to, zoneM } = this.leg.course.route;
    return (positionM < zoneM ? from : to).id;
  }

  /** Another vehicle has been set down within its authority. A new trip is the one way to give that up. */
  private mustYield(): boolean {
    const { heldBy, state, chassis } = this.agent;
    return (
      heldBy === SET_DOWN &&
      state?.speedMps === 0 &&
      chassis.accelerationMps2 <= 0 &&
      !chassis.fault &&
      state.phase !== 'left'
    );
  }

  private crossSeam(nowS: number): void {
    const { agent, course, leadsIn } = this.leg;
    this.lapped = false;
    if (agent.phase === 'left') return;
    if (!leadsIn) this.made++;
    const pastM = agent.chassis.observer.positionM - course.route.endM;
    this.begin(this.spotsPastSeam(pastM), nowS, false);
  }

  private spotsPastSeam(pastM: number): Spot[] {
    const { route, vehicleClass } = this.leg.course;
    return this.options.junction.courses
      .filter((course) => course.route.from.id === route.to.nextLane && course.vehicleClass === vehicleClass)
      .map((course) => ({ course, positionM: course.route.startM + pastM }));
  }

  private lookForMove(nowS: number): void {
    const { hands, leg } = this;
    const { state, chassis } = leg.agent;
    if (!state || state.phase === 'outside' || state.phase === 'left') return;
    this.found ||= chassis.observer.reading !== undefined;
    this.vouchedFor &&= chassis.fault !== undefined;
    if (chassis.accelerationMps2 > 0) hands?.moving();
    const setDown = this.found && !this.vouchedFor ? hands?.held(state) : hands?.steady;
    const spots = setDown
      ? this.spotsAt(setDown)
      : this.restless && this.ticks++ % 10 === 0
        ? this.waysOn(state)
        : [];
    if (spots.length > 0) this.begin(spots, nowS, true);
  }

  /** A first pose that is not on the lane that was asked for more likely means a wrong scale or placement. */
  private spotsAt(pose: BodyState): Spot[] {
    const { route, vehicleClass } = this.leg.course;
    const spots = spotsAt(this.options.junction, vehicleClass.name, pose);
    return this.found
      ? spots
      : spots.filter(({ course, positionM }) => course.route.from === route.from && positionM < 0);
  }

  /** An outbound lane that no return road continues leads nowhere. */
  private waysOn(pose: BodyState): Spot[] {
    return this.spotsAt(pose).filter(
      ({ course: { route }, positionM }) => positionM < route.zoneM || route.to.nextLane !== undefined,
    );
  }

  private begin(spots: readonly Spot[], nowS: number, carried: boolean): void {
    const before = this.leg;
    // A vehicle that was only moved keeps its way if it can. One that laps never takes a way that has no return.
    const same =
      carried && !this.restless ? spots.filter(({ course }) => course.route === before.course.route) : [];
    const { course, positionM } =
      same.at(0) ?? chooseSpot(spots, this.itinerary, this.made, nowS - this.startedAtS);
    const { sinceBoot = this.options.boot } = this.options.standing ?? {};
    const broken = before.agent.phase === 'broken';
    const dropped = this.filters;
    this.bidding.parked &&= !this.restless;
    this.restless = this.vouchedFor = false;
    this.filters = new Set();
    this.boot++;
    const wantedAtS =
      same.length > 0
        ? before.wantedAtS
        : nowS - course.fastest.timeAt(Math.max(positionM, course.route.startM));
    this.leg = this.legOn(course, wantedAtS, { positionM, sinceBoot, carried }, before.agent);
    this.agent.start();
    if (broken) this.agent.breakDown();
    for (const filter of dropped) if (!this.filters.has(filter)) this.options.port.unsubscribe(filter);
    this.hands?.moving();
    if (carried) this.reportPlaced(positionM);
  }

  private legOn(course: Course, wantedAtS: number, outset?: Outset, before?: VehicleAgent): Leg {
    const { options, bidding, filters, boot } = this;
    const returns = course.route.to.nextLane !== undefined;
    const leadsIn = returns && outset !== undefined && outset.positionM > course.route.zoneM;
    const goesOn = leadsIn || (returns && this.itinerary.goesOn(this.made, wantedAtS - this.startedAtS));
    bidding.staysOn = goesOn || (options.parks ?? false);
    this.obstacles = new Obstacles(course);
    const port: Port = {
      publish: (topic, message) => options.port.publish(topic, message),
      subscribe(filter) {
        filters.add(filter);
        options.port.subscribe(filter);
      },
      unsubscribe(filter) {
        filters.delete(filter);
        options.port.unsubscribe(filter);
      },
    };
    const body = this.hands ?? options.body;
    const agent = new VehicleAgent({
      ...options,
      course,
      boot,
      port,
      body,
      wantedAtS,
      bidding,
      outset,
      before,
    });
    return { agent, course, wantedAtS, leadsIn, goesOn };
  }
}

/** `made` trips have gone before this one, which begins `sinceS` after the first. */
export function chooseSpot(spots: readonly Spot[], itinerary: Itinerary, made: number, sinceS: number): Spot {
  const returning = spots.filter(({ course }) => course.route.to.nextLane !== undefined);
  const open = returning.length > 0 && itinerary.goesOn(made, sinceS) ? returning : spots;
  const route = itinerary.choose(
    open.map(({ course }) => course.route),
    made,
  );
  return open.find(({ course }) => course.route === route) as Spot;
}
