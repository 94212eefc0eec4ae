/**
 * Tells avoidable collisions from unavoidable ones. It replays the true positions with one of the two vehicles
 * braking at its emergency rate, through its own body's lag, from the moment at which it should have. If they then
 * stay clear, the collision was avoidable. It shares no logic with the manager or the agents.
 */
import { BODIES } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Detection, Message, State } from '../../../protocol/messages.js';
import { isFaulty } from '../../../protocol/stopping.js';
import { overlap, type Rectangle } from '../../monitor/collisions.js';
import { Actuator } from '../../vehicle/body/actuator.js';
import type { Client } from '../network.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { VirtualManager, World } from '../world.js';
import { News, type PlannedSpeed } from './news.js';

/** The replay goes on for this long past the collision, since braking may only put it off. */
const REPLAY_PAST_S = 4;
const STEPS_KEPT = 600;
/** A failure may explain a collision between two other vehicles for this long. */
const KNOCK_ON_S = 20;

/**
 * - `faultless`: no vehicle had failed, and nobody had stepped out against a signal.
 * - `unheard`: it would count as avoidable, but the network or a missing manager held the news up for too long.
 */
export type Finding = 'faultless' | 'avoidable' | 'unheard' | 'unavoidable';

export interface Verdict {
  readonly timeS: number;
  readonly ids: readonly string[];
  /** Two, or one if it hit a person. */
  readonly vehicles: readonly VirtualVehicle[];
  readonly finding: Finding;
  /** One vehicle had failed, and the news of it was not held up at all. */
  readonly plain: boolean;
}

export class Inquest {
  private readonly frames: { timeS: number; states: readonly State[]; people: readonly Detection[] }[] = [];
  private news: News[] = [];
  private readonly heardAtS = new Map<string, number>();
  private readonly wreckedAtS = new Map<string, number>();
  private office: { manager?: VirtualManager; sinceS: number } = { sinceS: -Infinity };
  private pending: Omit<Verdict, 'finding' | 'plain'>[] = [];

  constructor(private readonly world: World) {}

  get busy(): boolean {
    return this.pending.length > 0;
  }

  /** Call as a vehicle fails, or a person steps out against the signal. */
  failing(id: string): void {
    const { world } = this;
    this.news.push(new News(world, id));
    if (this.news.length > 1) return;
    // Until now nobody was listening, so a vehicle counts as heard unless its link is down.
    for (const { vin, client } of world.vehicles)
      if (client.upCuts === 0 && !client.paused) this.heardAtS.set(vin, world.nowS);
    world.network.onDeliver = (message, to) => this.read(message, to);
  }

  sent(message: Message, plannedMps: PlannedSpeed): void {
    // A fault that strikes again is news again.
    const relapses = message.type === 'state' && isFaulty(message);
    if (relapses && (this.news.findLast(({ id }) => id === message.sender)?.overAtS ?? Infinity) < Infinity)
      this.failing(message.sender);
    for (const news of this.news) news.sent(message, plannedMps);
  }

  collided(ids: readonly string[]): void {
    for (const id of ids) if (!this.wreckedAtS.has(id)) this.wreckedAtS.set(id, this.world.nowS);
    this.pending.push({
      timeS: this.world.nowS,
      ids,
      vehicles: ids.flatMap((id) => this.world.vehicle(id) ?? []),
    });
  }

  /** Call after each step. Returns the verdicts that are ready. */
  step(): Verdict[] {
    const { nowS, frame, people } = this.world;
    if (this.frames.push({ timeS: nowS, states: frame, people }) > 2 * STEPS_KEPT)
      this.frames.splice(0, STEPS_KEPT);
    const { activeManager: manager } = this.world;
    if (manager && manager !== this.office.manager) this.office = { manager, sinceS: nowS };
    for (const news of this.news)
      if (nowS - news.struckAtS < KNOCK_ON_S) news.step(this.heardAtS, this.office.sinceS);
    if (!this.busy) return [];
    const ripe = this.pending.filter(({ timeS }) => this.news.length === 0 || nowS >= timeS + REPLAY_PAST_S);
    this.pending = this.pending.filter((each) => !ripe.includes(each));
    return ripe.map((collision) => ({ ...collision, ...this.judge(collision) }));
  }

  private read(message: Message, by: Client): void {
    const { managers, network } = this.world;
    const byManager = managers.some(({ client, manager }) => client === by && manager.role === 'active');
    if (!byManager && message.type !== 'reject') return;
    if (message.type === 'state') this.heardAtS.set(message.sender, network.nowS);
    for (const news of this.news) news.read(message, by, byManager);
  }

  private judge({ timeS, ids, vehicles }: Inquest['pending'][number]): Pick<Verdict, 'finding' | 'plain'> {
    const before = this.news.filter(({ struckAtS }) => struckAtS < timeS);
    const recent = before.filter(({ struckAtS }) => timeS - struckAtS < KNOCK_ON_S);
    const news = before.findLast(({ id, overAtS }) => overAtS > timeS && ids.includes(id)) ?? recent.at(-1);
    if (!news) return { finding: 'faultless', plain: false };
    const canAvoid = (dueS: (vin: string) => number): boolean =>
      vehicles.some(
        (own) => !own.dead && this.staysClear(own, ids.find((id) => id !== own.vin) as string, dueS(own.vin)),
      );
    const prompt = vehicles.every(({ vin }) => news.dueToS(vin) < news.dueS + TICK_S / 2);
    const plain = prompt && recent.length <= 1 && vehicles.length === 2;
    if (canAvoid((vin) => news.dueToS(vin))) return { finding: 'avoidable', plain };
    if (!canAvoid(() => news.dueS)) return { finding: 'unavoidable', plain };
    // A vehicle with no plan keeps its distance without any news, so it has no excuse. But bodies pass through each
    // other here, and the one that it follows may have led it into a wreck.
    const wreck = ids.some((id) => (this.wreckedAtS.get(id) as number) < timeS);
    const relied = vehicles.some(({ vin }) => vin !== news.id && this.droveAPlan(vin, news.struckAtS, timeS));
    return { finding: relied || wreck ? 'unheard' : 'avoidable', plain };
  }

  private droveAPlan(vin: string, fromS: number, untilS: number): boolean {
    return this.frames.some(
      ({ timeS, states }) =>
        timeS >= fromS &&
        timeS <= untilS &&
        states.some(({ sender, committed }) => sender === vin && committed),
    );
  }

  private staysClear(braker: VirtualVehicle, otherId: string, fromS: number): boolean {
    const { accelerationLagS, deadTimeS, jerkLimitMps3 } = braker.body.figures ?? BODIES.ideal;
    const pedal = new Actuator(accelerationLagS, deadTimeS, jerkLimitMps3);
    const { lengthM, widthM } = braker.course.vehicleClass;
    let last: State | undefined;
    let braking: { positionM: number; speedMps: number } | undefined;
    for (const { timeS, states, people } of this.frames) {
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
      const its = states.find(({ sender }) => sender === otherId) ?? people.find(({ id }) => id === otherId);
      if (body && its && overlap(body, its)) return false;
    }
    return true;
  }
}
