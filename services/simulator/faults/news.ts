/**
 * Follows the news of one vehicle's failure over the wire: when it first showed, and for how long the network or a
 * missing manager then kept it from those who needed it. It never asks what the manager made of the news, so a
 * call-back that was not sent excuses nothing.
 */
import { UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { Message, State } from '../../../protocol/messages.js';
import type { Client } from '../network.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';

/** How long others have to start braking: after a State that shows trouble, and after a last State. */
const REACTION_S = 0.3;
const SILENT_REACTION_S = 1.8;
/** A State shows trouble if it says so, or if its speed is this far off its plan. */
const OFF_PLAN_MPS = 0.5;

/** From the first sending of a piece of news until any copy of it is read. */
interface Leg {
  readonly sentS: number;
  readS: number;
}

export class News {
  readonly struckAtS: number;
  /** It has committed to a new plan since. */
  over = false;
  private shown: (Leg & { seq: number }) | undefined;
  private readonly callBacks = new Map<string, Leg>();
  private readonly answers = new Map<string, Leg>();
  /** Steps in which no manager could act, and those in which one could not hear some other vehicle with a plan. */
  private readonly leaderless: number[] = [];
  private readonly doubtful: number[] = [];
  private readonly planId: number;

  constructor(
    private readonly world: World,
    readonly vehicle: VirtualVehicle,
  ) {
    this.struckAtS = world.nowS;
    this.planId = vehicle.agent.state?.reservationId ?? 0;
  }

  /** `plannedMps` is the speed that the sender's plan has at the time of a State. */
  sent(message: Message, plannedMps: (state: State) => number | undefined): void {
    const leg = { sentS: this.world.network.nowS, readS: Infinity };
    if (message.type === 'state' && message.sender === this.vehicle.vin) {
      const offMps = Math.abs(message.speedMps - (plannedMps(message) ?? message.speedMps));
      if (message.stopByM !== undefined || offMps > OFF_PLAN_MPS) this.shown ??= { ...leg, seq: message.seq };
      this.over ||= this.shown !== undefined && message.committed && message.reservationId > this.planId;
    }
    if (
      message.type === 'reject' &&
      message.reason === 'hazard' &&
      !this.isRead(this.callBacks, message.recipient)
    )
      this.callBacks.set(message.recipient, this.callBacks.get(message.recipient) ?? leg);
    if (
      message.type === 'vehicleAcknowledge' &&
      message.declinedId !== undefined &&
      !this.answers.has(message.sender)
    )
      this.answers.set(message.sender, leg);
  }

  read(message: Message, by: Client): void {
    const { shown, world } = this;
    const byManager = (): boolean =>
      world.managers.some(({ client, manager }) => client === by && manager.role === 'active');
    let leg: Leg | undefined;
    if (message.type === 'state' && message.sender === this.vehicle.vin) {
      if (shown && message.seq >= shown.seq && byManager()) leg = shown;
    } else if (message.type === 'reject' && message.reason === 'hazard') {
      if (world.vehicle(message.recipient)?.client === by) leg = this.callBacks.get(message.recipient);
    } else if (message.type === 'vehicleAcknowledge' && message.declinedId !== undefined && byManager()) {
      leg = this.answers.get(message.sender);
    }
    if (leg) leg.readS = Math.min(leg.readS, world.network.nowS);
  }

  /** `heardAtS`: when a manager in office last read each vehicle's State. */
  step(heardAtS: ReadonlyMap<string, number>): void {
    const { world } = this;
    const { nowS, activeManager: active } = world;
    if (!active || active.client.paused) this.leaderless.push(nowS);
    if (!this.vehicle.dead) return;
    const unheard = ({ vin, agent, dead, onRoad }: VirtualVehicle): boolean =>
      onRoad &&
      !dead &&
      agent.state?.reservationId !== 0 &&
      nowS - (heardAtS.get(vin) ?? -Infinity) > UNHEARD_AFTER_S / 2;
    // A manager that does not know every plan cannot tell whom a call-back would endanger.
    const recovering = (active?.manager.status(active.client.nowS)?.recoveringS ?? 0) > 0;
    if (recovering || world.vehicles.some(unheard)) this.doubtful.push(nowS);
  }

  /** When a vehicle should have begun to brake, had the news travelled at once. */
  get dueS(): number {
    return this.vehicle.dead
      ? this.struckAtS + SILENT_REACTION_S
      : (this.shown?.sentS ?? Infinity) + REACTION_S;
  }

  /** That time, put off for as long as the news was held up on its way to a vehicle. */
  dueToS({ vin }: VirtualVehicle): number {
    if (vin === this.vehicle.vin) return this.dueS;
    // For a silence, each call-back waits for the answers of those behind.
    const legs = this.vehicle.dead
      ? [...this.callBacks.values(), ...this.answers.values()]
      : [this.shown, this.callBacks.get(vin)];
    const { latencyMs, jitterMs } = this.world.network.faults;
    const lastStateS = this.vehicle.dead ? (latencyMs + jitterMs) / 1000 : 0;
    const spans = [
      ...legs.flatMap((leg) => (leg ? [[leg.sentS, leg.readS]] : [])),
      ...[...this.leaderless, ...this.doubtful].map((atS) => [atS - 0.1, atS]),
    ].sort(([a], [b]) => a - b);
    let dueS = this.dueS + lastStateS;
    let countedS = this.struckAtS;
    for (const [fromS, toS] of spans) {
      if (fromS > dueS) break;
      dueS += Math.max(0, toS - Math.max(fromS, countedS));
      countedS = Math.max(countedS, toS);
    }
    return dueS;
  }

  private isRead(legs: ReadonlyMap<string, Leg>, vin: string): boolean {
    return (legs.get(vin)?.readS ?? Infinity) < Infinity;
  }
}
