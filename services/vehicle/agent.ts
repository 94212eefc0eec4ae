/** One vehicle as a state machine: it joins a lane, drives it, negotiates its crossing, and leaves. */
import type { Course } from '../../protocol/geometry/course.js';
import type { Junction } from '../../protocol/geometry/junction.js';
import { wrapAngle } from '../../protocol/geometry/path.js';
import { MAX_CLOCK_ERROR_S, TICK_S } from '../../protocol/limits.js';
import type { Message, MessageOf, Phase, Reason, State } from '../../protocol/messages.js';
import type { Core, Port } from '../../protocol/port.js';
import type { Topics } from '../../protocol/topics.js';
import type { Body, BodyState } from './body/body.js';
import { Driver } from './control/driver.js';
import type { VehicleEvent } from './events.js';
import { Negotiator } from './negotiation/negotiator.js';
import { Neighbours } from './negotiation/neighbours.js';
import { Permit } from './negotiation/permit.js';
import { Platoon } from './negotiation/platoon.js';
import { PathTracker } from './control/steering.js';
import { Uplink } from './negotiation/uplink.js';
import { VirtualBody } from './body/virtual-body.js';

/** It asks for its place this long before it wants to enter, and earlier over a slow link. */
const JOIN_EARLY_S = 0.5;
/** Having left, it says so this many times, and then for as long as its Done goes unacknowledged, up to a limit. */
const FAREWELLS = 3;
const LINGER_S = 60;

export interface VehicleOptions {
  readonly vin: string;
  /** What traces call it. */
  readonly name?: string;
  readonly boot: number;
  readonly topics: Topics;
  readonly junction: Junction;
  readonly course: Course;
  readonly port: Port;
  readonly body?: Body;
  /** When it wants to enter the road, on its own clock. */
  readonly wantedAtS: number;
  /** The largest platoon that it will lead or join. */
  readonly platoonSize: number;
  onEvent?(event: VehicleEvent): void;
}

type Life =
  | { stage: 'joining'; askedAtS: number }
  | { stage: 'outside' }
  | { stage: 'driving' }
  | { stage: 'broken' }
  | { stage: 'left'; atS: number; farewells: number }
  | { stage: 'finished' };

export class VehicleAgent implements Core {
  /** Why the manager turned it away for good. */
  refusal: Reason | undefined;
  /** Its last broadcast. */
  state: State | undefined;
  private life: Life = { stage: 'joining', askedAtS: -Infinity };
  private readonly report: (event: VehicleEvent) => void;
  private readonly body: Body;
  private readonly tracker: PathTracker;
  private readonly driver: Driver;
  private readonly uplink: Uplink;
  private readonly neighbours: Neighbours;
  private readonly platoon: Platoon;
  private readonly permit: Permit;
  private readonly negotiator: Negotiator;
  private readonly stateTopic: string;
  private reading: BodyState;
  private accelerationMps2 = 0;
  private ticket = 0;
  private placeSeq = 0;

  constructor(private readonly options: VehicleOptions) {
    const { vin, boot, topics, port, course, junction } = options;
    const { name: vehicleClass, lengthM, widthM } = course.vehicleClass;
    const report = (this.report = (event) => options.onEvent?.(event));
    const driver = (this.driver = new Driver(course, junction.rules));
    const uplink = (this.uplink = new Uplink(vin, boot, topics, port));
    const permit = (this.permit = new Permit(course, junction, driver, report));
    const self = { vin, movementId: course.route.movement.id, vehicleClass, lengthM, widthM };
    const platoon = (this.platoon = new Platoon(self, options.platoonSize, {
      watch: (leaderVin) => this.neighbours.watch(leaderVin),
      send: (leaderVin, follow, nowS) => uplink.publish(topics.follow(vin, leaderVin), follow, nowS),
    }));
    const { radioRangeM } = junction.rules;
    this.negotiator = new Negotiator({ course, radioRangeM, uplink, driver, permit, platoon, report });
    this.neighbours = new Neighbours(topics, port);
    this.body = options.body ?? new VirtualBody(course.vehicleClass);
    this.tracker = new PathTracker(course);
    this.stateTopic = topics.state(vin);
    this.reading = this.atEntry(0);
  }

  /** It has nothing more to say, and may be disconnected. */
  get finished(): boolean {
    return this.life.stage === 'finished';
  }

  get phase(): Phase {
    const { stage } = this.life;
    const { positionM } = this.tracker;
    if (stage === 'broken') return 'broken';
    if (stage !== 'driving') return stage === 'joining' || stage === 'outside' ? 'outside' : 'left';
    if (positionM >= this.options.course.clearM) return 'leaving';
    if (positionM > 0) return 'crossing';
    if (this.permit.reservationId !== 0) return 'confirmed';
    return positionM < -this.options.junction.rules.radioRangeM ? 'approaching' : 'waiting';
  }

  start(): void {
    const { port, topics, vin } = this.options;
    for (const filter of [topics.down(vin), topics.follow('+', vin)]) port.subscribe(filter);
    this.uplink.listen(true);
  }

  /** Asks to be let out of its reservation and to cross later. If it is too late for that, it keeps to its plan. */
  withdraw(nowS: number): void {
    this.negotiator.withdraw(this.accelerationMps2, nowS);
  }

  /** Brakes as hard as it can, and stays where it stops. */
  breakDown(): void {
    if (this.life.stage !== 'driving') return;
    this.permit.abandon('own', -Infinity);
    this.platoon.dissolve();
    this.life = { stage: 'broken' };
  }

  /** Takes the vehicle off the road wherever it is. Keep ticking until it has `finished`. */
  leave(nowS: number): void {
    if (this.life.stage === 'left' || this.life.stage === 'finished') return;
    this.life = { stage: 'left', atS: nowS, farewells: 0 };
    this.report({ type: 'left', completed: this.tracker.positionM >= this.options.course.route.endM });
  }

  receive(message: Message, nowS: number): void {
    if (message.type === 'state') return this.hearState(message, nowS);
    if (message.type === 'heartbeat') return this.hearHeartbeat(message, nowS);
    if (message.type === 'follow') return this.platoon.asked(message);
    if (!('recipient' in message) || !this.uplink.believes(message, nowS)) return;
    if (message.type === 'confirm' && this.life.stage !== 'left')
      return this.negotiator.confirm(message, nowS);
    if (message.recipient !== this.options.vin) return;
    if (message.type === 'pong') this.uplink.clock.hear(message.timeS, nowS, Math.min(nowS, message.sentAtS));
    if (message.type === 'managerAcknowledge') this.uplink.acknowledged(message.acknowledgedSeq);
    if (message.type === 'place') this.takePlace(message);
    if (message.type === 'reject') this.hearReject(message, nowS);
  }

  /** One fixed step. After a late timer, call it for each missed beat, with that beat's time. */
  tick(nowS: number): void {
    const { life, driver, uplink } = this;
    if (life.stage === 'finished') return;
    if (life.stage === 'left') return this.linger(life, nowS);
    uplink.tick(nowS, !this.permit.committed);
    if (life.stage === 'joining') return this.join(life, nowS);
    if (driver.follows) driver.following.estimate(nowS, nowS + uplink.clock.offsetS);
    if (life.stage === 'outside' && !this.enter(nowS)) return this.broadcast(nowS);

    this.reading = this.body.read();
    this.tracker.locate(this.reading, life.stage === 'outside' ? 0 : TICK_S);
    driver.positionM = this.tracker.positionM;
    driver.speedMps = this.reading.speedMps;
    if (driver.positionM >= this.options.course.route.endM) {
      this.leave(nowS);
      return this.tick(nowS);
    }
    this.accelerationMps2 = this.decide(nowS);
    const steeringRad = this.tracker.steeringRad(this.accelerationMps2);
    this.body.drive({ accelerationMps2: this.accelerationMps2, steeringRad }, TICK_S);
    this.broadcast(nowS);
    if (life.stage !== 'broken') this.negotiator.tick(this.accelerationMps2, nowS);
  }

  private decide(nowS: number): number {
    const { driver, permit, platoon } = this;
    const { clock } = this.uplink;
    const { following, positionM, speedMps } = driver;
    if (this.life.stage === 'broken') {
      permit.decline('own');
      return driver.stopBy(-Infinity, false);
    }
    const plannedMps2 = permit.drive(nowS, clock.offsetS, clock.errorS(nowS), this.neighbours.predecessorVin);
    if (positionM >= this.options.course.clearM) platoon.dissolve();
    if (plannedMps2 !== undefined) return plannedMps2;
    platoon.regroup(following.heard, following.tailM - positionM, speedMps, nowS);
    const waitS =
      this.negotiator.expectedEntryS === 0 ? 0 : this.negotiator.expectedEntryS - nowS - clock.offsetS;
    const leader = platoon.leads ? undefined : platoon.leader;
    return driver.approach(leader, leader ? leader.followers.indexOf(this.options.vin) + 1 : 0, waitS);
  }

  private join(life: Extract<Life, { stage: 'joining' }>, nowS: number): void {
    const { uplink } = this;
    const errorS = uplink.clock.errorS(nowS);
    const earlyS = JOIN_EARLY_S + (errorS <= MAX_CLOCK_ERROR_S ? 8 * errorS : 0);
    if (
      nowS < this.options.wantedAtS - earlyS ||
      nowS - life.askedAtS < TICK_S * 0.9 ||
      !uplink.hearsManager(nowS)
    )
      return;
    life.askedAtS = nowS;
    const { movementId, vehicleClass } = this.platoon.self;
    uplink.send({ type: 'join', movementId, vehicleClass, epoch: uplink.epoch }, nowS);
  }

  private enter(nowS: number): boolean {
    // A manager that it cannot hear may have been replaced by one that does not know of it.
    if (nowS < this.options.wantedAtS - 1e-6 || !this.uplink.hearsManager(nowS)) return false;
    const speedMps = this.driver.entrySpeedMps();
    if (speedMps === undefined) return false;
    this.body.enter(this.atEntry(speedMps));
    this.life = { stage: 'driving' };
    this.report({ type: 'entered' });
    return true;
  }

  private linger(life: Extract<Life, { stage: 'left' }>, nowS: number): void {
    const owesDone = this.uplink.owesDone && nowS - life.atS < LINGER_S;
    if (life.farewells++ >= FAREWELLS && !owesDone) this.life = { stage: 'finished' };
    // However late a farewell gets through, it describes the instant of leaving.
    else if (this.ticket !== 0) this.broadcast(life.atS);
    this.uplink.tick(nowS, false);
  }

  private atEntry(speedMps: number): BodyState {
    const { x, y, heading } = this.options.course.bodyAt(this.options.course.route.startM);
    return { xM: x, yM: y, headingRad: heading, speedMps };
  }

  private hearState(state: State, nowS: number): void {
    this.platoon.hear(state, nowS);
    if (state.sender !== this.neighbours.predecessorVin) return;
    this.driver.following.hear(state, nowS);
    // One that vanished before the zone may have had others ahead of it: only the manager can say who.
    if (
      state.phase === 'left' &&
      state.committed &&
      state.positionM > state.lengthM + this.options.course.clearM
    )
      this.follow('');
  }

  private hearHeartbeat(heartbeat: MessageOf<'heartbeat'>, nowS: number): void {
    if (!this.uplink.heartbeat(heartbeat, nowS)) return;
    this.placeSeq = 0;
    this.negotiator.newManager();
    if (this.life.stage === 'outside') this.life = { stage: 'joining', askedAtS: -Infinity };
  }

  private hearReject(reject: MessageOf<'reject'>, nowS: number): void {
    if (reject.reason !== 'duplicateVin' && reject.reason !== 'invalid')
      return this.negotiator.reject(reject, nowS);
    // The rightful owner of a VIN hears this too.
    if (this.life.stage !== 'joining' || this.ticket !== 0) return;
    this.refusal = reject.reason;
    this.leave(nowS);
  }

  private takePlace({ seq, ticket, predecessorVin, waitLineM }: MessageOf<'place'>): void {
    if (seq <= this.placeSeq || (this.life.stage === 'joining' && this.life.askedAtS === -Infinity)) return;
    this.placeSeq = seq;
    this.ticket = ticket;
    this.driver.waitLineM = waitLineM;
    if (this.life.stage === 'joining') this.life = { stage: 'outside' };
    if (predecessorVin !== this.neighbours.predecessorVin && !this.permit.committed)
      this.follow(predecessorVin);
  }

  private follow(predecessorVin: string): void {
    this.neighbours.follow(predecessorVin);
    this.driver.follows = predecessorVin !== '';
    this.driver.following.forget();
  }

  private broadcast(nowS: number): void {
    const { options, reading, permit, platoon, uplink } = this;
    const { self } = platoon;
    const offsetS = 'offsetS' in permit.stage ? permit.stage.offsetS : uplink.clock.offsetS;
    this.state = {
      type: 'state',
      sender: options.vin,
      boot: options.boot,
      seq: ++uplink.seq,
      timeS: nowS + offsetS,
      name: options.name ?? '',
      movementId: self.movementId,
      vehicleClass: self.vehicleClass,
      phase: this.phase,
      xM: reading.xM,
      yM: reading.yM,
      headingRad: wrapAngle(reading.headingRad),
      speedMps: reading.speedMps,
      accelerationMps2: this.accelerationMps2,
      positionM: this.tracker.positionM,
      lengthM: self.lengthM,
      widthM: self.widthM,
      wantedAtS: options.wantedAtS + offsetS,
      ticket: this.ticket,
      predecessorVin: this.neighbours.predecessorVin,
      leaderVin: platoon.leaderVin,
      followers: platoon.followerVins,
      reservationId: permit.reservationId,
      committed: permit.committed,
      declinedId: permit.declinedId,
      clockErrorS: uplink.clock.errorS(nowS),
    };
    options.port.publish(this.stateTopic, this.state);
  }
}
