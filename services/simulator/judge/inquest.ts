/**
 * Finds out whether a collision could have been avoided. It replays the true positions with one of the two vehicles
 * braking at its emergency rate, through its own body's lag, from the moment at which it should have.
 */
import { BODIES } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import { overlap, type Rectangle } from '../../monitor/collisions.js';
import { Actuator } from '../../vehicle/body/actuator.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';
import type { Failure, Failures } from './failures.js';
import type { History } from './history.js';
import { EPSILON_S } from './link.js';
import { News } from './news.js';
import type { Dossier, Wire } from './wire.js';

/** The replay goes on for this long past the collision, since braking may only put it off. */
const REPLAY_PAST_S = 4;
/** A failure may explain what befalls other vehicles for this long. */
export const KNOCK_ON_S = 20;
/** A vehicle may still be stopping this long after it gave up a plan. */
const STOPPING_S = 6;

/**
 * - `faultless`: no vehicle had failed, and nobody had stepped out against a signal.
 * - `avoidable`: braking would have avoided it, from when the news should have arrived.
 * - `unheard`: braking at once would have avoided it, but an injected fault held the news up for too long.
 * - `unavoidable`: not even braking at once would have.
 */
export type Finding = 'faultless' | 'avoidable' | 'unheard' | 'unavoidable';
/** `steppedOut`: the person who was hit had stepped out against the signal, too late for the vehicle to stop. */
export type Excuse = 'steppedOut' | 'unheard' | 'unavoidable';

interface Case {
  readonly timeS: number;
  readonly ids: readonly string[];
  /** Two, or one if it hit a person. */
  readonly vehicles: readonly VirtualVehicle[];
}

export interface Verdict extends Case {
  readonly finding: Finding;
  /** Without one, the collision fails the run. */
  readonly excuse: Excuse | undefined;
  /** The failure that was taken for its cause, and when each vehicle should have braked. */
  readonly reasoning: string;
}

export class Inquest {
  private readonly wreckedAtS = new Map<string, number>();
  private pending: Case[] = [];

  constructor(
    private readonly world: World,
    private readonly wire: Wire,
    private readonly history: History,
    private readonly failures: Failures,
  ) {}

  get busy(): boolean {
    return this.pending.length > 0;
  }

  collided(ids: readonly string[]): void {
    const { world } = this;
    for (const id of ids) if (!this.wreckedAtS.has(id)) this.wreckedAtS.set(id, world.nowS);
    this.pending.push({ timeS: world.nowS, ids, vehicles: ids.flatMap((id) => world.vehicle(id) ?? []) });
  }

  /** Call after each step. Returns the verdicts that are ready. */
  step(): Verdict[] {
    if (!this.busy) return [];
    const { nowS, junction } = this.world;
    const ripe = this.pending.filter(({ timeS }) => !this.failures.any || nowS >= timeS + REPLAY_PAST_S);
    this.pending = this.pending.filter((each) => !ripe.includes(each));
    return ripe.map((collision) => {
      const { finding, reasoning } = this.judge(collision);
      const late = finding === 'unheard' || finding === 'unavoidable' ? finding : undefined;
      const person = collision.ids.find((id) => !collision.vehicles.some(({ vin }) => vin === id));
      const steppedOut = late && person !== undefined && this.failures.wasStruck(person);
      const excuse = steppedOut ? 'steppedOut' : junction.rules.failSafe ? undefined : late;
      return { ...collision, finding, excuse, reasoning };
    });
  }

  private judge(collision: Case): Pick<Verdict, 'finding' | 'reasoning'> {
    const { timeS, ids, vehicles } = collision;
    const parties = vehicles.map((own) => {
      const otherId = ids.find((id) => id !== own.vin) as string;
      return { own, otherId, cause: this.causeFor(own.vin, otherId, timeS) };
    });
    const reasons: string[] = [];
    let [avoidable, avoidableAtOnce] = [false, false];
    for (const { own, otherId, cause } of parties) {
      if (!cause) return { finding: 'faultless', reasoning: 'nothing had failed' };
      if (
        own.dead &&
        this.failures.all.some((each) => each.id === own.vin && each.silent && each.onsetS < timeS)
      )
        continue;
      const news = new News(cause, this.wire, this.history);
      const dueS = news.dueS(this.wire.of(own.vin) as Dossier);
      const of = cause.dossier?.vehicle.name ?? cause.id;
      reasons.push(
        `${own.name} should brake at ${dueS.toFixed(1)} s for what befell ${of} at ${cause.onsetS.toFixed(1)} s`,
      );
      avoidable ||= this.staysClear(own, otherId, dueS);
      if (!avoidable && this.staysClear(own, otherId, news.promptS)) {
        avoidableAtOnce = true;
        avoidable = !this.neededNews(own, otherId, cause, timeS);
      }
      avoidable ||= this.followed(own, otherId, cause, timeS) && !this.neededNews(own, otherId, cause, timeS);
    }
    const finding = avoidable ? 'avoidable' : avoidableAtOnce ? 'unheard' : 'unavoidable';
    return { finding, reasoning: reasons.join('; ') };
  }

  /** The other party's failure, or the vehicle's own, or else the last one before either of them left its plan. */
  private causeFor(vin: string, otherId: string, timeS: number): Failure | undefined {
    const before = this.failures.all.filter(({ struckS }) => struckS < timeS);
    const open = (id: string): Failure | undefined =>
      before.findLast((each) => each.id === id && each.overS > timeS);
    const recent = before.filter(({ onsetS }) => onsetS < timeS && timeS - onsetS < KNOCK_ON_S);
    const leftS = Math.min(...[vin, otherId].map((id) => this.leftPlanS(id, timeS)));
    return open(otherId) ?? open(vin) ?? recent.findLast(({ onsetS }) => onsetS <= leftS) ?? recent[0];
  }

  /** When it gave up its last plan, if it had by a time. */
  private leftPlanS(vin: string, byS: number): number {
    const last = this.history.moments.findLast(
      ({ timeS, states }) => timeS <= byS && states.some((each) => each.sender === vin && each.committed),
    );
    return last && last.timeS < byS ? last.timeS + TICK_S : Infinity;
  }

  /**
   * A healthy vehicle with no plan keeps its distance in its lane without any news. It does need news of a person, of
   * a vehicle from another lane, and of a wreck, which the vehicle ahead may have led it into: bodies pass through
   * each other here.
   */
  private neededNews(own: VirtualVehicle, otherId: string, cause: Failure, timeS: number): boolean {
    const wreck = [own.vin, otherId].some((id) => (this.wreckedAtS.get(id) as number) < timeS);
    const states = this.history.statesOf(own.vin, cause.onsetS - STOPPING_S, timeS);
    const inLane = this.wire.of(otherId)?.vehicle.course.route.from === own.course.route.from;
    return wreck || !inLane || this.failures.wasStruck(own.vin) || states.some(({ committed }) => committed);
  }

  private followed(own: VirtualVehicle, otherId: string, { onsetS }: Failure, timeS: number): boolean {
    const [[behind], [ahead]] = [own.vin, otherId].map((id) => this.history.statesOf(id, onsetS, timeS));
    return behind !== undefined && ahead !== undefined && behind.positionM < ahead.positionM;
  }

  private staysClear(braker: VirtualVehicle, otherId: string, fromS: number): boolean {
    const { accelerationLagS, deadTimeS, jerkLimitMps3 } = braker.body.figures ?? BODIES.ideal;
    const pedal = new Actuator(accelerationLagS, deadTimeS, jerkLimitMps3);
    const { lengthM, widthM } = braker.course.vehicleClass;
    let lastMps: number | undefined;
    let braking: { positionM: number; speedMps: number } | undefined;
    for (const { timeS, states, people } of this.history.moments) {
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
      } else if (own && timeS >= fromS - EPSILON_S) {
        braking = { positionM: own.positionM, speedMps: own.speedMps };
        pedal.hold((own.speedMps - (lastMps ?? own.speedMps)) / TICK_S, TICK_S);
      }
      lastMps = own?.speedMps;
      const its = states.find(({ sender }) => sender === otherId) ?? people.find(({ id }) => id === otherId);
      if (body && its && overlap(body, its)) return false;
    }
    return true;
  }
}
