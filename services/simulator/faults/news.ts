/**
 * Follows the news of one failure over the wire: when it first showed, and for how long the network or a missing
 * manager then kept it from those who needed it. It never asks what the manager made of the news, so a call-back that
 * was not sent excuses nothing, unless its vehicle could not have heard one.
 */
import { TICK_S, UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { Message, State } from '../../../protocol/messages.js';
import type { Client } from '../network.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';

/** How long others have to start braking: after a State that shows trouble, and after a last State. */
const REACTION_S = 0.3;
const SILENT_REACTION_S = 1.8;
/** A State shows trouble if it says so, or if its speed is this far off its plan, beyond what its lag explains. */
const OFF_PLAN_MPS = 0.5;
const OFF_PER_LAG_MPS2 = 1;

/** The speed that the sender's plan has at the time of a State. */
export type PlannedSpeed = (state: State) => number | undefined;

/** From the first sending of a piece of news until any copy of it is read. */
interface Leg {
  readonly sentS: number;
  readS: number;
}

export class News {
  readonly struckAtS: number;
  /** When the vehicle committed to a new plan. */
  overAtS = Infinity;
  private readonly vehicle: VirtualVehicle | undefined;
  private shown: Leg | undefined;
  private readonly showing = new WeakSet<Message>();
  private readonly callBacks = new Map<string, Leg>();
  /** The steps in which no manager could act on it. */
  private readonly idleS: number[] = [];
  /** By VIN, the steps in which nothing at all could reach a vehicle. */
  private readonly deafS = new Map<string, number[]>();
  private poorRadio = false;
  private readonly planId: number;

  /** `id` is a vehicle's VIN, or the id of a person who steps out against the signal. */
  constructor(
    private readonly world: World,
    readonly id: string,
  ) {
    this.struckAtS = world.nowS;
    this.vehicle = world.vehicle(id);
    const { reservationId = 0, declinedId = 0 } = this.vehicle?.agent.state ?? {};
    this.planId = Math.max(reservationId, declinedId);
    // A person is there to be seen from the next step, whether or not the roadside unit is working.
    if (!this.vehicle) this.shown = { sentS: world.nowS + TICK_S, readS: Infinity };
  }

  sent(message: Message, plannedMps: PlannedSpeed): void {
    const { nowS } = this.world.network;
    if (message.type === 'state' && message.sender === this.id) {
      const offMps = Math.abs(message.speedMps - (plannedMps(message) ?? message.speedMps));
      if (
        message.stopByM !== undefined ||
        offMps > OFF_PLAN_MPS + OFF_PER_LAG_MPS2 * (message.envelope?.lagS ?? 0)
      )
        this.shown ??= { sentS: nowS, readS: Infinity };
      if (this.shown) this.showing.add(message);
      if (this.shown && message.committed && message.reservationId > this.planId)
        this.overAtS = Math.min(this.overAtS, nowS);
    } else if (message.type === 'report' && !this.vehicle) {
      this.showing.add(message);
    } else if (
      message.type === 'reject' &&
      message.reason === 'hazard' &&
      !this.callBacks.has(message.recipient)
    ) {
      this.callBacks.set(message.recipient, { sentS: nowS, readS: Infinity });
    }
  }

  /** `byManager`: the reader is a manager in office. */
  read(message: Message, by: Client, byManager: boolean): void {
    const callBack =
      message.type === 'reject' &&
      message.reason === 'hazard' &&
      this.world.vehicle(message.recipient)?.client === by;
    const leg = callBack
      ? this.callBacks.get(message.recipient)
      : byManager && this.showing.has(message)
        ? this.shown
        : undefined;
    if (leg) leg.readS = Math.min(leg.readS, this.world.network.nowS);
  }

  /** `heardAtS`: when a manager in office last read each vehicle's State. `tookOfficeS`: when the last one began. */
  step(heardAtS: ReadonlyMap<string, number>, tookOfficeS: number): void {
    const { nowS, activeManager: active, vehicles, network } = this.world;
    const unheard = ({ vin, agent, dead, onRoad }: VirtualVehicle): boolean =>
      onRoad &&
      !dead &&
      agent.state?.reservationId !== 0 &&
      nowS - (heardAtS.get(vin) ?? -Infinity) > UNHEARD_AFTER_S / 2;
    // A silence is acted on only by a manager that has heard it out, knows every plan, and hears all whom a call-back
    // could endanger.
    const inDoubt = (): boolean => {
      const status = active?.manager.status(active.client.nowS);
      // A crashed fleet's vehicles are gone from the road some seconds before a manager can know that.
      const ghosts = status?.reservations.some(({ vin }) => !this.world.vehicle(vin));
      const fresh = nowS - tookOfficeS < UNHEARD_AFTER_S;
      return fresh || Boolean(status?.recoveringS || ghosts) || vehicles.some(unheard);
    };
    const cutOff =
      !active || active.client.paused || network.outages + active.client.upCuts + active.client.downCuts > 0;
    if (cutOff || (this.vehicle?.dead && inDoubt())) this.idleS.push(nowS);
    for (const { vin, client } of vehicles) {
      if (!client.paused && client.downCuts === 0) continue;
      const steps = this.deafS.get(vin) ?? [];
      if (steps.push(nowS) === 1) this.deafS.set(vin, steps);
    }
    const { loss, latencyMs, jitterMs } = network.faults;
    this.poorRadio ||= loss + latencyMs + jitterMs > 0;
  }

  /** When a vehicle should have begun to brake, had the news travelled at once. */
  get dueS(): number {
    return this.vehicle?.dead
      ? this.struckAtS + SILENT_REACTION_S
      : (this.shown?.sentS ?? Infinity) + REACTION_S;
  }

  /** That time, put off for as long as the news was held up on its way to a vehicle. */
  dueToS(vin: string): number {
    if (vin === this.id) return this.dueS;
    const legs = this.vehicle?.dead ? this.silenceLegs(vin) : [this.shown, this.callBacks.get(vin)];
    const spans = [
      ...legs.flatMap((leg) => (leg ? [[leg.sentS, leg.readS]] : [])),
      ...[...this.idleS, ...(this.deafS.get(vin) ?? [])].map((atS) => [atS - TICK_S, atS]),
    ].sort(([a], [b]) => a - b);
    let { dueS } = this;
    let countedS = this.struckAtS;
    for (const [fromS, toS] of spans) {
      if (fromS > dueS || dueS === Infinity) break;
      dueS += Math.max(0, toS - Math.max(fromS, countedS));
      countedS = Math.max(countedS, toS);
    }
    return dueS;
  }

  /** For a silence, each call-back waits for the answers of those behind. Over a poor radio that is all delay. */
  private silenceLegs(vin: string): Leg[] {
    const legs = [...this.callBacks.values()];
    if (!this.poorRadio) return legs;
    const { latencyMs, jitterMs } = this.world.network.faults;
    const lastState = { sentS: this.struckAtS, readS: this.struckAtS + (latencyMs + jitterMs) / 1000 };
    const chain = legs.map(({ sentS }) => ({ sentS, readS: this.callBacks.get(vin)?.readS ?? Infinity }));
    return [lastState, ...chain];
  }
}
