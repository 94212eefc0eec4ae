/** The judge's own record of what was sent and read. Nothing in it comes from inside a manager or an agent. */
import { Trajectory } from '../../../protocol/geometry/trajectory.js';
import type { Message, Plan, State } from '../../../protocol/messages.js';
import type { Client } from '../network.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';
import { Link } from './link.js';
import { Office, type Term } from './office.js';

export interface Grant {
  readonly plan: Plan;
  readonly trajectory: Trajectory;
  readonly by: Client;
  readonly sentS: number;
  /** In true time. */
  readonly endS: number;
}

/** All that the wire has shown of one vehicle. */
export class Dossier {
  /** The last State that it sent, and the newest that a manager in office has read. */
  said: State | undefined;
  heard: State | undefined;
  heardS = -Infinity;
  /** The term in which a manager read that it had left. */
  mournedIn: Term | undefined;
  /** Its newest plan, and the ids of all that it was ever sent. */
  grant: Grant | undefined;
  readonly grantedIds = new Set<number>();
  /** From the last Place that it has read, and the furthest Authority. */
  waitLineM = 0;
  authorityM = -Infinity;
  /** Its States and answers, and the call-backs to it. */
  readonly up = new Link();
  readonly down = new Link();

  constructor(readonly vehicle: VirtualVehicle) {}

  says(state: State): void {
    // A new boot is a new trip, which counts its messages and plans afresh.
    if (this.said && state.boot !== this.said.boot) this.heard = this.grant = this.mournedIn = undefined;
    this.said = state;
  }
}

export interface WireListener {
  /** A plan that was not on the wire before. */
  granted(dossier: Dossier, grant: Grant): void;
  usurped(by: string): void;
}

export class Wire {
  readonly office: Office;
  /** By VIN. */
  readonly dossiers = new Map<string, Dossier>();
  /** The roadside unit's Reports. */
  readonly reports = new Link();

  constructor(
    private readonly world: World,
    private readonly listener: WireListener,
  ) {
    const { network } = world;
    const { onPublish, onDeliver } = network;
    this.office = new Office(world);
    network.onPublish = (topic, message, from) => {
      onPublish?.(topic, message, from);
      this.sent(message, from);
    };
    network.onDeliver = (message, to) => {
      onDeliver?.(message, to);
      this.read(message, to);
    };
  }

  /** Undefined for a VIN that no vehicle of this world has had. */
  of(vin: string): Dossier | undefined {
    const known = this.dossiers.get(vin);
    const vehicle = known ? undefined : this.world.vehicle(vin);
    if (!vehicle) return known;
    const dossier = new Dossier(vehicle);
    this.dossiers.set(vin, dossier);
    return dossier;
  }

  private sent(message: Message, from: Client): void {
    const { nowS } = this.world.network;
    switch (message.type) {
      case 'state':
      case 'vehicleAcknowledge': {
        const dossier = this.of(message.sender);
        dossier?.up.sent(message.seq, nowS);
        if (message.type === 'state') dossier?.says(message);
        return;
      }
      case 'heartbeat':
        return this.office.beat(message, from);
      case 'report':
        return this.reports.sent(message.seq, nowS);
      case 'reject':
        if (message.reason === 'hazard') this.of(message.recipient)?.down.sent(message.seq, nowS);
        return;
      case 'authority':
        if (message.stopM !== undefined) this.of(message.recipient)?.down.sent(message.seq, nowS);
        if (this.office.usurps(message)) this.listener.usurped(message.sender);
        return;
      case 'confirm':
      case 'status':
      case 'map':
        if (this.office.usurps(message)) this.listener.usurped(message.sender);
        if (message.type === 'confirm') for (const plan of message.plans) this.confirmed(plan, from);
        return;
      default:
    }
  }

  private confirmed(plan: Plan, by: Client): void {
    const dossier = this.of(plan.vin);
    const known = dossier?.grant?.plan;
    if (
      !dossier ||
      (known?.reservationId === plan.reservationId && known.knots[0].timeS === plan.knots[0].timeS)
    )
      return;
    // A resend can cross its holder's refusal on the way.
    if ((dossier.said?.declinedId ?? 0) >= plan.reservationId) return;
    // A stored plan that is resent on an unchecked clock covers no error, and so can only be declined.
    if (plan.clockToleranceS === 0) return;
    const trajectory = new Trajectory(plan.knots);
    const sentS = this.world.network.nowS;
    dossier.grant = { plan, trajectory, by, sentS, endS: sentS + trajectory.last.timeS - by.nowS };
    dossier.grantedIds.add(plan.reservationId);
    this.listener.granted(dossier, dossier.grant);
  }

  private read(message: Message, by: Client): void {
    const { nowS } = this.world.network;
    if (!by.manages) return this.readMail(message, by);
    if (message.type === 'heartbeat' || message.type === 'map') return this.office.read(message, by);
    if (!this.office.heeds(by)) return;
    if (message.type === 'report') return this.reports.read(message.seq, nowS);
    const dossier = this.dossiers.get(message.sender);
    if (!dossier) return;
    dossier.heardS = nowS;
    if (message.boot !== dossier.said?.boot) return;
    if (message.type === 'state' || message.type === 'vehicleAcknowledge') dossier.up.read(message.seq, nowS);
    if (message.type === 'state' && message.seq > (dossier.heard?.seq ?? 0)) dossier.heard = message;
    const farewell =
      message.type === 'done' ? message.left : message.type === 'state' && message.phase === 'left';
    if (farewell && by === this.office.term?.host.client) dossier.mournedIn = this.office.term;
  }

  private readMail(message: Message, by: Client): void {
    if (message.type !== 'reject' && message.type !== 'authority' && message.type !== 'place') return;
    const dossier = this.of(message.recipient);
    if (dossier?.vehicle.client !== by) return;
    if (message.type === 'place') dossier.waitLineM = Math.min(0, message.waitLineM);
    if (message.type === 'authority') dossier.authorityM = Math.max(dossier.authorityM, message.untilM);
    const callsBack =
      message.type === 'reject'
        ? message.reason === 'hazard'
        : 'stopM' in message && message.stopM !== undefined;
    if (callsBack) dossier.down.read(message.seq, this.world.network.nowS);
  }
}
