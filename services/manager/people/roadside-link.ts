/**
 * What the manager has heard of the roadside unit. Each side echoes the other's last time, so neither has to trust
 * the other's clock: a Report was made after the Signals that it names, however long it was under way.
 */
import type { Head, MessageOf, Walk } from '../../../protocol/messages.js';
import { SIGNALS_LIFE_S } from '../../../protocol/signal-times.js';
import type { Term } from '../state/term.js';

/** Long enough for a unit that was started with the manager to come up. */
const MISSED_AFTER_S = 10;

export type Report = MessageOf<'report'>;

export class RoadsideLink {
  /** The newest Report, and when it came. It may be old: believe it where it says that somebody is there. */
  report: Report | undefined;
  receivedAtS = -Infinity;
  /** That Report was made after this time, and after the unit took in all that it was told until then. */
  madeAfterS = -Infinity;
  private freshAtS: number | undefined;
  private reported: boolean | undefined;

  constructor(private readonly term: Term) {}

  /** Returns whether it is news. */
  hear(report: Report, nowS: number): boolean {
    const last = this.report;
    const sameUnit = report.sender === last?.sender && report.boot === last.boot;
    // A straggler from the unit's last life must not displace a living one.
    if (sameUnit ? report.seq <= last.seq : nowS - this.receivedAtS < SIGNALS_LIFE_S) return false;
    this.report = report;
    this.receivedAtS = nowS;
    this.madeAfterS = report.epoch === this.term.outbox.epoch ? Math.min(nowS, report.heardS) : -Infinity;
    return true;
  }

  /** Whether the unit hears this manager, and is heard by it. Only then does an empty Report mean an empty road. */
  isFresh(nowS: number): boolean {
    return nowS - this.madeAfterS < SIGNALS_LIFE_S;
  }

  /** Whether the unit has failed to answer for so long that an operator should know. */
  get isMissed(): boolean {
    return this.reported === false;
  }

  /** Only under the lease. */
  send(heads: Head[], walks: Walk[], nowS: number): void {
    const { report } = this;
    this.watch(nowS);
    if (!report || nowS - this.receivedAtS >= SIGNALS_LIFE_S) return;
    this.term.outbox.signal(
      { type: 'signals', heads, walks, unitBoot: report.boot, sentAtS: report.sentAtS },
      nowS,
    );
  }

  private watch(nowS: number): void {
    const heard = this.isFresh(nowS);
    if (heard || this.freshAtS === undefined) this.freshAtS = nowS;
    if (heard === this.reported || (!heard && nowS - this.freshAtS < MISSED_AFTER_S)) return;
    this.reported = heard;
    this.term.report({ type: 'roadside', heard });
  }
}
