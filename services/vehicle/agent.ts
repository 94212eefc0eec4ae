/** One vehicle as a state machine: it joins a lane, drives it, negotiates its crossing, and leaves. */
import { BODIES } from '../../protocol/body.js';
import { TICK_S } from '../../protocol/limits.js';
import type { Message, MessageOf, Phase, Reason, State } from '../../protocol/messages.js';
import type { Core } from '../../protocol/port.js';
import { seededRandom } from '../runtime/random.js';
import type { BodyState } from './body/body.js';
import { bodyOn } from './body/virtual-body.js';
import { Chassis } from './control/chassis.js';
import { Driver } from './control/driver.js';
import { Lookout } from './control/lookout.js';
import type { VehicleEvent } from './events.js';
import { UNKNOWN_ERROR_S } from './negotiation/clock-sync.js';
import { Negotiator } from './negotiation/negotiator.js';
import { Neighbours } from './negotiation/neighbours.js';
import { Permit } from './negotiation/permit.js';
import { Platoon } from './negotiation/platoon.js';
import { Presence } from './negotiation/presence.js';
import { Uplink } from './negotiation/uplink.js';
import type { TripOptions } from './options.js';
import { stateOf } from './state.js';
import { Supervisor } from './supervisor.js';
import { UNBIDDEN, type Bidding } from './tour/bidding.js';

/** A body that has not been measured by this far from where it waits will not be. */
const MEASURED_BY_M = 3;

export type { UnderWay } from './options.js';

export interface VehicleOptions extends TripOptions {
  /** The agent of the vehicle's last trip, whose body and clock this one takes over. */
  readonly before?: VehicleAgent;
}

export class VehicleAgent implements Core {
  /** Why the manager turned it away for good. */
  refusal: Reason | undefined;
  /** Its last broadcast. */
  state: State | undefined;
  readonly chassis: Chassis;
  private readonly presence: Presence;
  private readonly report: (event: VehicleEvent) => void;
  private readonly driver: Driver;
  private readonly lookout: Lookout;
  private readonly supervisor: Supervisor;
  private readonly uplink: Uplink;
  private readonly neighbours: Neighbours;
  private readonly platoon: Platoon;
  private readonly permit: Permit;
  private readonly negotiator: Negotiator;
  private readonly bidding: Readonly<Bidding>;
  private readonly stateTopic: string;
  private pose: BodyState;

  constructor(private readonly options: VehicleOptions) {
    const { vin, boot, topics, port, course, junction, outset, before } = options;
    const { name: vehicleClass, lengthM, widthM } = course.vehicleClass;
    const report = (this.report = (event) => options.onEvent?.(event));
    const figures =
      options.figures ?? (options.body ? undefined : (course.vehicleClass.body ?? BODIES.ideal));
    const body = options.body ?? bodyOn(course, figures, seededRandom(boot, vin));
    const measure = options.measure ?? options.body !== undefined;
    const chassis = (this.chassis =
      before?.chassis ?? new Chassis({ course, body, figures, measure, lanes: junction.spec.lanes, report }));
    const shiftM = (outset?.positionM ?? 0) - chassis.observer.positionM;
    if (outset) chassis.moveTo(course, outset.positionM, outset.carried);
    const driver = (this.driver = new Driver(chassis, junction.rules));
    const uplink = (this.uplink = new Uplink(vin, boot, topics, port, before?.uplink));
    this.lookout = new Lookout(driver, junction);
    const permit = (this.permit = new Permit(junction, driver, this.lookout, report));
    this.supervisor = new Supervisor(chassis, permit, report);
    const self = { vin, movementId: course.route.movement.id, vehicleClass, lengthM, widthM };
    this.presence = new Presence(self, options.wantedAtS, uplink);
    const platoon = (this.platoon = new Platoon(self, options.platoonSize, {
      watch: (leaderVin) => this.neighbours.watch(leaderVin),
      send: (leaderVin, follow, nowS) => uplink.publish(topics.follow(vin, leaderVin), follow, nowS),
    }));
    const { radioRangeM } = junction.rules;
    this.negotiator = new Negotiator({ radioRangeM, uplink, driver, permit, platoon, report });
    this.neighbours = new Neighbours(topics, port);
    this.stateTopic = topics.state(vin);
    this.pose = this.atEntry(0);
    this.bidding = options.bidding ?? UNBIDDEN;
    if (!outset) return;
    this.presence.setOut(boot);
    driver.authority?.setOut(outset.carried ? undefined : before?.driver.authority, shiftM);
  }

  /** How its body has done: the lag, if that was measured, and the worst errors while it drove a plan. */
  get performance(): { lagS: number | undefined; alongM: number; acrossM: number } {
    return { lagS: this.chassis.measuredLagS, ...this.supervisor.worst };
  }

  /** It has nothing more to say, and may be disconnected. */
  get finished(): boolean {
    return this.presence.stage === 'finished';
  }

  /** It stands as near to something in its way as it will go. */
  get isBlocked(): boolean {
    return this.driver.isBlocked;
  }

  /** What the manager last said keeps its authority from moving on. */
  get heldBy(): string | undefined {
    return this.driver.authority?.last?.heldBy;
  }

  get phase(): Phase {
    const { stage } = this.presence;
    const { positionM } = this.chassis.observer;
    if (stage !== 'driving') return stage === 'joining' || stage === 'outside' ? 'outside' : 'left';
    if (this.supervisor.broken) return 'broken';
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
    if (this.presence.stage !== 'driving') return;
    this.supervisor.breakDown();
    this.platoon.dissolve();
  }

  repair(): void {
    this.supervisor.repair();
  }

  /** Takes the vehicle off the road wherever it is. Keep ticking until it has `finished`. */
  leave(nowS: number): void {
    if (!this.presence.leave(this.permit.reservationId, nowS)) return;
    this.report({
      type: 'left',
      completed: this.chassis.observer.positionM >= this.options.course.route.endM,
    });
  }

  receive(message: Message, nowS: number): void {
    switch (message.type) {
      case 'state':
        return this.hearState(message, nowS);
      case 'heartbeat':
        return this.hearHeartbeat(message, nowS);
      case 'follow':
        return this.platoon.asked(message);
      default:
        if ('recipient' in message && this.uplink.believes(message, nowS) && this.presence.isNews(message))
          this.hearMail(message, nowS);
    }
  }

  /** One fixed step. After a late timer, call it for each missed beat, with that beat's time. */
  tick(nowS: number): void {
    const { presence, driver, uplink, chassis, supervisor } = this;
    if (presence.stage === 'finished') return;
    if (presence.stage === 'left') {
      if (presence.linger(nowS)) this.broadcast(presence.leftAtS);
      return uplink.tick(nowS, false);
    }
    // A committed vehicle still measures a new manager's clock, so that its plan can be checked against that.
    uplink.tick(nowS, !this.permit.committed || uplink.clock.errorS(nowS) >= UNKNOWN_ERROR_S);
    if (presence.stage === 'joining') return presence.join(nowS);
    if (driver.follows) driver.following.estimate(nowS, nowS + uplink.clock.offsetS);
    driver.sightM = this.bidding.sightM;
    if (presence.stage === 'outside' && !this.enter(nowS)) return this.broadcast(nowS);

    const { course } = chassis;
    chassis.sense(!supervisor.fit);
    this.pose = chassis.observer.pose();
    if (chassis.observer.positionM >= course.route.endM && !this.bidding.staysOn) {
      this.leave(nowS);
      return this.tick(nowS);
    }
    supervisor.inspect(nowS);
    chassis.drive(
      driver.authorised(Math.min(this.obey(), this.decide(nowS)), nowS),
      driver.authority?.brakes.sureMps2,
    );
    this.broadcast(nowS);
    if (!supervisor.broken && presence.ticket !== 0) this.negotiator.tick(this.accelerationMps2, nowS);
    chassis.advance();
    if (chassis.course !== course) this.permit.regradedAtS = nowS + TICK_S / 2;
  }

  /** What its body will do over the coming step. */
  private get accelerationMps2(): number {
    const { responseS, observer, accelerationMps2 } = this.chassis;
    if (responseS > 0) return Math.max(-15, Math.min(15, observer.accelerationMps2));
    return observer.speedMps === 0 ? Math.max(0, accelerationMps2) : accelerationMps2;
  }

  /** It may not move: by an operator's order, for having parked, or until it has a place where it was set down. */
  private get held(): boolean {
    return (
      this.bidding.stopped ||
      this.bidding.parked ||
      (this.presence.ticket === 0 && !!this.options.outset?.carried)
    );
  }

  /** The most that its bidding lets it accelerate. Without authority, a plan that is too far on to give up stands. */
  private obey(): number {
    const { driver, permit } = this;
    if (this.bidding.sightM < Infinity) permit.giveWayTo(this.bidding.sightM);
    if (!this.held) return Infinity;
    permit.surrender();
    return permit.committed ? Infinity : driver.stopBy(driver.authority ? -Infinity : Infinity);
  }

  private decide(nowS: number): number {
    const { driver, permit, platoon, chassis } = this;
    const { clock } = this.uplink;
    const { following, positionM, speedMps, course } = driver;
    driver.sightM = Math.min(driver.sightM, this.options.underWay?.sightM() ?? Infinity);
    if (chassis.measuring && positionM > driver.waitLineM - course.runUpM - MEASURED_BY_M)
      chassis.stopMeasuring();
    // Past its wait line there is no keeping it out, and it must clear the zone as best it can.
    const barred =
      this.held || driver.isBlocked || chassis.measuring || (chassis.unfit && positionM <= driver.waitLineM);
    if (barred) permit.decline('own');
    const { predecessorVin } = this.neighbours;
    const plannedMps2 = permit.drive(
      nowS,
      clock.offsetS,
      clock.errorS(nowS),
      predecessorVin,
      this.supervisor.fit,
    );
    if (positionM >= course.clearM || barred) platoon.dissolve();
    if (plannedMps2 !== undefined) return plannedMps2;
    if (!barred) platoon.regroup(following.heard, following.tailM - positionM, speedMps, nowS);
    const waitS =
      this.negotiator.expectedEntryS === 0
        ? 0
        : this.negotiator.expectedEntryS - nowS - clock.offsetS - chassis.responseS;
    const leader = platoon.leads ? undefined : platoon.leader;
    return driver.approach(leader, leader ? leader.followers.indexOf(this.options.vin) + 1 : 0, waitS);
  }

  private enter(nowS: number): boolean {
    if (this.chassis.refusal) {
      this.chassis.announce();
      this.leave(nowS);
      return false;
    }
    const start = this.presence.mayEnter(nowS) && !this.held && this.startingState();
    if (!start) return false;
    this.chassis.enter(start);
    this.presence.enter();
    this.report({ type: 'entered' });
    if (this.chassis.unfit && !this.chassis.measuring) this.chassis.announce();
    return true;
  }

  private startingState(): BodyState | undefined {
    const { underWay } = this.options;
    if (underWay) {
      const now = underWay.offered();
      return now && this.driver.canTakeOver(now.positionM, now.speedMps) ? now : undefined;
    }
    const speedMps = this.driver.entrySpeedMps();
    return speedMps === undefined ? undefined : this.atEntry(speedMps);
  }

  private atEntry(speedMps: number): BodyState {
    const { x, y, heading } = this.options.course.bodyAt(this.options.course.route.startM);
    return { xM: x, yM: y, headingRad: heading, speedMps };
  }

  private hearState(state: State, nowS: number): void {
    this.platoon.hear(state, nowS);
    if (state.sender === this.neighbours.exitAheadVin) this.lookout.hearExitAhead(state);
    if (state.sender !== this.neighbours.predecessorVin) return;
    this.driver.following.hear(state, nowS);
    if (state.phase !== 'left') return;
    // One that vanished before the zone may have had others ahead of it: only the manager can say who.
    const clearM = this.options.junction.course(state.movementId, state.vehicleClass)?.clearM ?? Infinity;
    if (state.committed && state.positionM > clearM) this.follow('', true);
  }

  private hearHeartbeat(heartbeat: MessageOf<'heartbeat'>, nowS: number): void {
    if (!this.uplink.heartbeat(heartbeat, nowS)) return;
    this.driver.authority?.newManager(this.uplink.seq, this.presence.stage === 'outside');
    this.presence.newManager();
    this.negotiator.newManager();
  }

  /** It hears its leader's mail too, of which only a Confirm concerns it. */
  private hearMail(mail: Extract<Message, { recipient: string }>, nowS: number): void {
    if (mail.type === 'confirm' && this.presence.stage !== 'left') return this.negotiator.confirm(mail, nowS);
    if (mail.recipient !== this.options.vin) return;
    if (mail.type === 'authority') this.driver.authority?.hear(mail, nowS);
    if (mail.type === 'pong') this.uplink.clock.hear(mail.timeS, nowS, Math.min(nowS, mail.sentAtS));
    if (mail.type === 'managerAcknowledge') this.uplink.acknowledged(mail.acknowledgedSeq);
    if (mail.type === 'place' && this.presence.take(mail)) this.takePlace(mail);
    if (mail.type === 'reject') this.hearReject(mail, nowS);
  }

  private hearReject(reject: MessageOf<'reject'>, nowS: number): void {
    if (reject.reason !== 'duplicateVin' && reject.reason !== 'invalid')
      return this.negotiator.reject(reject, nowS);
    // The rightful owner of a VIN hears this too.
    if (this.presence.ticket !== 0) return;
    this.refusal = reject.reason;
    if (this.presence.stage === 'joining') this.leave(nowS);
  }

  private takePlace({ predecessorVin, waitLineM, exitAheadVin = '' }: MessageOf<'place'>): void {
    this.driver.waitLineM = waitLineM;
    const { neighbours } = this;
    if (predecessorVin !== neighbours.predecessorVin && !this.permit.committed) {
      const { heard } = this.driver.following;
      this.follow(predecessorVin, heard !== undefined && (heard.phase === 'left' || heard.positionM > 0));
    }
    if (exitAheadVin === neighbours.exitAheadVin) return;
    neighbours.followOut(exitAheadVin);
    this.lookout.forgetExitAhead();
  }

  /** `further`: the last predecessor has gone from the lane, so the new one was ahead of it. */
  private follow(predecessorVin: string, further: boolean): void {
    this.neighbours.follow(predecessorVin);
    this.driver.follows = predecessorVin !== '';
    this.driver.following.forget(further);
  }

  private broadcast(nowS: number): void {
    const { options, driver, permit, platoon, uplink, presence, neighbours, pose, phase, accelerationMps2 } =
      this;
    const parts = { driver, permit, platoon, uplink, presence, neighbours };
    this.state = stateOf(options, parts, {
      nowS,
      pose,
      phase,
      accelerationMps2,
      parked: this.bidding.parked,
    });
    options.port.publish(this.stateTopic, this.state);
  }
}
