/** The vehicle's side of the paper's protocol. Only a leader asks; every vehicle takes its own plan and says Done. */
import { MAX_CLOCK_ERROR_S, TICK_S } from '../../../protocol/limits.js';
import type { MessageOf } from '../../../protocol/messages.js';
import { UNKNOWN_ERROR_S } from './clock-sync.js';
import type { Driver } from '../control/driver.js';
import type { VehicleEvent } from '../events.js';
import type { Permit } from './permit.js';
import type { Platoon } from './platoon.js';
import type { Uplink } from './uplink.js';

/** A leader whose platoon has just grown waits this long for more before it tells the manager. */
const SETTLE_S = 0.5;
const CLOCK_COMPLAINT_S = 10;

export interface NegotiatorParts {
  readonly radioRangeM: number;
  readonly uplink: Uplink;
  readonly driver: Driver;
  readonly permit: Permit;
  readonly platoon: Platoon;
  report(event: VehicleEvent): void;
}

export class Negotiator {
  /** When the manager expects it to cross; 0 if it has not said. */
  expectedEntryS = 0;
  /** What the manager was last told; undefined until this vehicle has asked as a leader. */
  private asked: { revision: number; declinedId: number; atS: number } | undefined;
  private rejectSeq = 0;
  private saidDone = false;
  private complainedAtS = -Infinity;

  constructor(private readonly parts: NegotiatorParts) {}

  newManager(): void {
    this.asked = undefined;
    this.rejectSeq = 0;
    this.expectedEntryS = 0;
    this.parts.permit.drop('manager');
  }

  /** The Confirm may be addressed to this vehicle's leader. */
  confirm({ recipient, plans, seq }: MessageOf<'confirm'>, nowS: number): void {
    const { uplink, permit, platoon } = this.parts;
    const { vin } = platoon.self;
    if (recipient === vin) uplink.send({ type: 'vehicleAcknowledge', acknowledgedSeq: seq }, nowS);
    const plan = plans.find((each) => each.vin === vin);
    if (!plan || !permit.offer(plan)) return;
    uplink.dropRequest();
    this.expectedEntryS = 0;
    platoon.confirmed(plans.map((each) => each.vin));
  }

  reject(reject: MessageOf<'reject'>, nowS: number): void {
    const { uplink, permit } = this.parts;
    // A revocation names its plan, so an old one is harmless, and a repeat may find the vehicle able to stop.
    if (reject.reason === 'hazard' || reject.reason === 'released') permit.revoke(reject, nowS);
    // The manager may be waiting for this word before it lets the vehicle ahead brake, so it goes at once.
    const yielded =
      reject.reason === 'hazard' && !permit.committed
        ? { declinedId: permit.declinedId, stopByM: permit.promiseM(TICK_S) }
        : undefined;
    uplink.send({ type: 'vehicleAcknowledge', acknowledgedSeq: reject.seq, ...yielded }, nowS);
    if (reject.seq <= this.rejectSeq) return;
    this.rejectSeq = reject.seq;
    this.expectedEntryS = reject.expectedEntryS;
    this.parts.report({ type: 'rejected', reason: reject.reason });
  }

  withdraw(accelerationMps2: number, nowS: number): void {
    const { permit } = this.parts;
    permit.drop('own');
    if (permit.committed) this.request(accelerationMps2, permit.reservationId, nowS);
  }

  /** After the step's State has gone out, so that the manager has that first. */
  tick(accelerationMps2: number, nowS: number): void {
    const { driver, permit, platoon, uplink, radioRangeM } = this.parts;
    const { observer, course, measuring, unfit } = driver.chassis;
    if (!this.saidDone && observer.positionM >= course.clearM) {
      this.saidDone = true;
      uplink.sendReliably({ type: 'done', reservationId: permit.reservationId }, nowS);
    }
    if (permit.stage.name !== 'none' || this.saidDone || observer.positionM < -radioRangeM) return;
    if (measuring || unfit) return;
    const errorS = uplink.clock.errorS(nowS);
    if (
      errorS > MAX_CLOCK_ERROR_S &&
      errorS < UNKNOWN_ERROR_S &&
      nowS - this.complainedAtS > CLOCK_COMPLAINT_S
    ) {
      this.complainedAtS = nowS;
      this.parts.report({ type: 'clock', errorS, limitS: MAX_CLOCK_ERROR_S });
    }
    if (!platoon.leads) {
      this.asked = undefined;
      this.expectedEntryS = 0;
      return uplink.dropRequest();
    }
    const { asked } = this;
    const regrouped = asked && asked.revision !== platoon.revision && nowS - asked.atS > SETTLE_S;
    if (!asked || regrouped || asked.declinedId !== permit.declinedId)
      this.request(accelerationMps2, 0, nowS);
  }

  private request(accelerationMps2: number, withdrawId: number, nowS: number): void {
    const { driver, permit, platoon, uplink } = this.parts;
    const { course } = driver;
    const { positionM, speedMps } = driver.chassis.observer;
    const type = this.asked || withdrawId !== 0 ? 'changeRequest' : 'request';
    const arrivalS =
      nowS + uplink.clock.offsetS + course.planned.timeAt(0) - course.planned.timeAt(positionM);
    const members = [platoon.self, ...platoon.followers];
    this.asked = { revision: platoon.revision, declinedId: permit.declinedId, atS: nowS };
    uplink.sendReliably({ type, positionM, speedMps, accelerationMps2, arrivalS, members, withdrawId }, nowS);
  }
}
