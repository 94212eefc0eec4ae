/**
 * Tells avoidable collisions from unavoidable ones. It replays the true positions with one of the two vehicles
 * braking at its emergency rate, through its own body's lag, from the moment at which it should have. If they then
 * stay clear, the collision was avoidable. It shares no logic with the manager or the agents.
 */
import { BODIES } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Message, State } from '../../../protocol/messages.js';
import { overlap, type Rectangle } from '../../monitor/collisions.js';
import { Actuator } from '../../vehicle/body/actuator.js';
import type { Client } from '../network.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';
import { News } from './news.js';

/** The replay goes on for this long past the collision, since braking may only put it off. */
const REPLAY_PAST_S = 4;
const STEPS_KEPT = 600;
/** A failure may explain a collision between two other vehicles for this long. */
const KNOCK_ON_S = 20;

/**
 * - `faultless`: no vehicle had failed.
 * - `unheard`: it would count as avoidable, but the network or a missing manager held the news up for too long.
 */
export type Finding = 'faultless' | 'avoidable' | 'unheard' | 'unavoidable';

export interface Verdict {
  readonly timeS: number;
  readonly vehicles: readonly VirtualVehicle[];
  readonly finding: Finding;
  /** One vehicle had failed, and the news of it was not held up at all. */
  readonly plain: boolean;
}

export class Inquest {
  private readonly frames: { timeS: number; states: readonly State[] }[] = [];
  private news: News[] = [];
  private readonly heardAtS = new Map<string, number>();
  private pending: { timeS: number; vehicles: VirtualVehicle[] }[] = [];

  constructor(private readonly world: World) {}

  get busy(): boolean {
    return this.pending.length > 0;
  }

  /** Call as a vehicle fails. */
  failing(vehicle: VirtualVehicle): void {
    const { world } = this;
    this.news.push(new News(world, vehicle));
    if (this.news.length > 1) return;
    // Until now nobody was listening, so a vehicle counts as heard unless its link is down.
    for (const { vin, client } of world.vehicles)
      if (client.upCuts === 0 && !client.paused) this.heardAtS.set(vin, world.nowS);
    world.network.onDeliver = (message, to) => this.read(message, to);
  }

  sent(message: Message, plannedMps: (state: State) => number | undefined): void {
    for (const news of this.news) news.sent(message, plannedMps);
  }

  collided(vins: readonly string[]): void {
    const vehicles = vins.map((vin) => this.world.vehicle(vin) as VirtualVehicle);
    this.pending.push({ timeS: this.world.nowS, vehicles });
  }

  /** Call after each step. Returns the verdicts that are ready. */
  step(): Verdict[] {
    const { nowS, frame } = this.world;
    if (this.frames.push({ timeS: nowS, states: frame }) > 2 * STEPS_KEPT) this.frames.splice(0, STEPS_KEPT);
    for (const news of this.news) if (nowS - news.struckAtS < KNOCK_ON_S) news.step(this.heardAtS);
    if (!this.busy) return [];
    const ripe = this.pending.filter(({ timeS }) => this.news.length === 0 || nowS >= timeS + REPLAY_PAST_S);
    this.pending = this.pending.filter((each) => !ripe.includes(each));
    return ripe.map(({ timeS, vehicles }) => ({ timeS, vehicles, ...this.judge(timeS, vehicles) }));
  }

  private read(message: Message, by: Client): void {
    if (
      message.type === 'state' &&
      this.world.managers.some(({ client, manager }) => client === by && manager.role === 'active')
    )
      this.heardAtS.set(message.sender, this.world.network.nowS);
    for (const news of this.news) news.read(message, by);
  }

  private judge(timeS: number, pair: readonly VirtualVehicle[]): Pick<Verdict, 'finding' | 'plain'> {
    const before = this.news.filter(({ struckAtS }) => struckAtS < timeS);
    const recent = before.filter(({ struckAtS }) => timeS - struckAtS < KNOCK_ON_S);
    const news = before.findLast(({ vehicle, over }) => !over && pair.includes(vehicle)) ?? recent.at(-1);
    if (!news) return { finding: 'faultless', plain: false };
    const canAvoid = (dueS: (vehicle: VirtualVehicle) => number): boolean =>
      pair.some((vehicle, i) => !vehicle.dead && this.staysClear(vehicle, pair[1 - i], dueS(vehicle)));
    const plain =
      recent.length <= 1 && pair.every((vehicle) => news.dueToS(vehicle) < news.dueS + TICK_S / 2);
    if (canAvoid((vehicle) => news.dueToS(vehicle))) return { finding: 'avoidable', plain };
    return { finding: canAvoid(() => news.dueS) ? 'unheard' : 'unavoidable', plain };
  }

  private staysClear(braker: VirtualVehicle, other: VirtualVehicle, fromS: number): boolean {
    const { accelerationLagS, deadTimeS, jerkLimitMps3 } = braker.body.figures ?? BODIES.ideal;
    const pedal = new Actuator(accelerationLagS, deadTimeS, jerkLimitMps3);
    const { lengthM, widthM } = braker.course.vehicleClass;
    let last: State | undefined;
    let braking: { positionM: number; speedMps: number } | undefined;
    for (const { timeS, states } of this.frames) {
      const own = states.find(({ sender }) => sender === braker.vin);
      let body: Rectangle | undefined = own;
      if (braking) {
        const gainMps2 = pedal.follow(-this.world.junction.rules.emergencyBrakingMps2, TICK_S);
        const forS = gainMps2 < 0 ? Math.min(TICK_S, braking.speedMps / -gainMps2) : TICK_S;
        braking.positionM += forS * (braking.speedMps + (gainMps2 * forS) / 2);
        braking.speedMps += gainMps2 * forS;
        // Where it really braked as hard, the true body speaks, with its error across the path.
        if (!own || own.positionM > braking.positionM) {
          const { x, y, heading } = braker.course.bodyAt(braking.positionM);
          body = { xM: x, yM: y, headingRad: heading, lengthM, widthM };
        }
      } else if (own && timeS >= fromS - 1e-6) {
        braking = { positionM: own.positionM, speedMps: own.speedMps };
        pedal.hold(last ? (own.speedMps - last.speedMps) / TICK_S : 0, TICK_S);
      }
      last = own;
      const its = states.find(({ sender }) => sender === other.vin);
      if (body && its && overlap(body, its)) return false;
    }
    return true;
  }
}
