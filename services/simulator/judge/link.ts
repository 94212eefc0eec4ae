/** Every copy of one kind of news that was sent from one process to another, and when each was read. Times are true. */
import { TICK_S } from '../../../protocol/limits.js';

export const EPSILON_S = 1e-6;
const COPIES_KEPT = 2000;

export class Link {
  private readonly seqs: number[] = [];
  private readonly sentS: number[] = [];
  /** Infinity for a copy that has not been read. */
  private readonly readS: number[] = [];

  sent(seq: number, atS: number): void {
    if (this.seqs.length === 2 * COPIES_KEPT)
      for (const list of [this.seqs, this.sentS, this.readS]) list.splice(0, COPIES_KEPT);
    this.seqs.push(seq);
    this.sentS.push(atS);
    this.readS.push(Infinity);
  }

  read(seq: number, atS: number): void {
    const i = this.seqs.lastIndexOf(seq);
    if (i >= 0) this.readS[i] = Math.min(this.readS[i], atS);
  }

  /** When the first copy from a time on was sent. */
  firstSentS(fromS: number): number {
    return this.sentS.find((atS) => atS >= fromS - EPSILON_S) ?? Infinity;
  }

  /** When any copy that was sent from a time on was first read. */
  firstReadS(fromS: number): number {
    return Math.min(...this.readS.filter((_, i) => this.sentS[i] >= fromS - EPSILON_S));
  }

  lastReadS(byS: number): number {
    return Math.max(...this.readS.filter((atS) => atS <= byS + EPSILON_S));
  }

  sentInTick(atS: number): boolean {
    return this.firstSentS(atS) < atS + TICK_S - EPSILON_S;
  }
}
