/**
 * When the news of a failure should have reached a vehicle. It follows an imagined messenger, who sets out on time and
 * tries again at every tick. Where a real message made the same try, the messenger shares its fate. Where none was
 * sent, he is stopped only by a fault that would have stopped any. So a message that was never sent excuses nothing.
 */
import { TICK_S, UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { Failure } from './failures.js';
import type { Hindrances, History } from './history.js';
import { EPSILON_S, type Link } from './link.js';
import type { Dossier, Wire } from './wire.js';

/** A manager that could act may take this many ticks to do so. The vehicle then brakes at its next tick. */
const DECIDING_TICKS = 2;
const REACTION_S = (DECIDING_TICKS + 1) * TICK_S;

export class News {
  private readonly heardS = new Map<string, number>();

  constructor(
    private readonly failure: Failure,
    private readonly wire: Wire,
    private readonly history: History,
  ) {}

  /** When others should begin to brake, if nothing holds the news up. */
  get promptS(): number {
    const { onsetS, silent } = this.failure;
    return onsetS + (silent ? UNHEARD_AFTER_S : 0) + REACTION_S;
  }

  /** When this vehicle should, given the faults that were injected. */
  dueS(to: Dossier): number {
    const { failure } = this;
    if (to === failure.dossier) return this.promptS;
    const behind = this.behind(to);
    const chain = behind.map((other) => this.callBackOf(other));
    let readS = to.down.firstReadS(failure.onsetS);
    let ticks = 0;
    for (const [atS, hindrances] of this.from(failure.onsetS)) {
      if (atS >= readS) break;
      const answering = chain.some(([sentS, answeredS]) => sentS < atS - EPSILON_S && atS < answeredS);
      const known =
        this.isTold(atS, hindrances) || (!answering && this.isMissed(to, behind, atS, hindrances));
      if (hindrances.idle || !known || !this.isHeard(to, atS, hindrances)) ticks = 0;
      else if (
        ticks++ >= DECIDING_TICKS &&
        !to.down.sentInTick(atS) &&
        !hindrances.deaf.includes(to.vehicle.client)
      )
        readS = Math.min(readS, atS + hindrances.slowestS);
    }
    // It brakes at the first tick after it has read the call-back.
    return Math.max(this.promptS, (Math.floor(readS / TICK_S + EPSILON_S) + 1) * TICK_S);
  }

  /** The manager of this moment has read of the failure. */
  private isTold(atS: number, { term }: Hindrances): boolean {
    const { dossier, onsetS, silent } = this.failure;
    return !silent && this.firstHeardS(dossier, Math.max(onsetS, term?.sinceS ?? onsetS)) <= atS + TICK_S / 2;
  }

  /**
   * It has heard nothing of the failed vehicle for long enough to act. A silence may be only a radio, so it must also
   * know the plans, and be able to warn those whom a call-back would endanger.
   */
  private isMissed(
    to: Dossier,
    behind: Dossier[],
    atS: number,
    { term, silent, forgotten }: Hindrances,
  ): boolean {
    const { dossier } = this.failure;
    if (!dossier || forgotten.includes(dossier)) return false;
    const silentS = atS - Math.max(dossier.up.lastReadS(atS), term?.sinceS ?? -Infinity);
    const inDoubt = (other: Dossier): boolean => silent.includes(other) || forgotten.includes(other);
    return silentS > UNHEARD_AFTER_S - TICK_S / 2 && !inDoubt(to) && !behind.some(inDoubt);
  }

  /** A manager cannot say where to stop to a vehicle that it has never heard. */
  private isHeard(to: Dossier, atS: number, { term }: Hindrances): boolean {
    const sinceS = term?.sinceS ?? -Infinity;
    return (
      to.up.lastReadS(atS) >= sinceS || this.firstHeardS(to, Math.max(sinceS, this.failure.onsetS)) <= atS
    );
  }

  /** Those that had not reached their stop line before this vehicle did, and so could be endangered by its braking. */
  private behind(own: Dossier): Dossier[] {
    const enteredS = ({ vehicle: { vin } }: Dossier): number =>
      this.history.moments.find(({ states }) =>
        states.some((each) => each.sender === vin && each.positionM > 0),
      )?.timeS ?? Infinity;
    const ownS = enteredS(own);
    return [...this.wire.dossiers.values()].filter(
      (other) => other !== own && other !== this.failure.dossier && enteredS(other) >= ownS,
    );
  }

  /** When a vehicle was first called back after the failure, and when its answer could be in. */
  private callBackOf(other: Dossier): [sentS: number, answeredS: number] {
    const sentS = other.down.firstSentS(this.failure.onsetS);
    if (sentS === Infinity) return [sentS, sentS];
    const { client } = other.vehicle;
    const readS = this.arrivalS(other.down, sentS, ({ idle, deaf }) => idle || deaf.includes(client));
    return [sentS, this.firstHeardS(other, readS)];
  }

  /** When a manager first reads what a vehicle, or else the roadside unit, says from a time on. */
  private firstHeardS(of: Dossier | undefined, fromS: number): number {
    const key = `${of?.vehicle.vin}/${fromS}`;
    const heardS =
      this.heardS.get(key) ??
      (of
        ? this.arrivalS(of.up, fromS, ({ mute }) => mute.includes(of.vehicle.client))
        : this.arrivalS(this.wire.reports, fromS, ({ blind }) => blind));
    this.heardS.set(key, heardS);
    return heardS;
  }

  private arrivalS(link: Link, fromS: number, isCut: (hindrances: Hindrances) => boolean): number {
    const readS = link.firstReadS(fromS);
    for (const [atS, hindrances] of this.from(fromS)) {
      if (atS >= readS) break;
      if (!link.sentInTick(atS) && !isCut(hindrances)) return Math.min(readS, atS + hindrances.slowestS);
    }
    return readS;
  }

  private *from(fromS: number): Generator<[number, Hindrances]> {
    for (const { timeS, hindrances } of this.history.moments)
      if (hindrances && timeS >= fromS - EPSILON_S) yield [timeS, hindrances];
  }
}
