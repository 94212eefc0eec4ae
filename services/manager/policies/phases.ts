/**
 * The logic of an actuated signal: which phase is next, and when a green ends. It knows nothing of vehicles. Whoever
 * drives it says who waits and who is passing, from detectors as time goes by, or from Requests ahead of time.
 */
import type { Aspect } from '../../../protocol/messages.js';
import { aspectOf, type Green, type Phase } from './greens.js';

export interface SignalPlan {
  readonly phases: readonly Phase[];
  /** Every phase runs in turn, called or not. */
  readonly fixed: boolean;
  /** A gap in the traffic this long ends a green. */
  readonly gapS: number;
}

export class Phases {
  previous: Green | undefined;
  private index = 0;
  private heldS = -Infinity;
  private extendedS = -Infinity;
  private timedFromS = -Infinity;
  /** By phase: since when somebody has waited for it. */
  private calledS: number[] = [];

  /** The first phase's green begins at `startS`. */
  constructor(
    readonly plan: SignalPlan,
    public startS: number,
  ) {
    this.forgetCalls();
  }

  get phase(): Phase {
    return this.plan.phases[this.index];
  }

  /** Since when somebody has waited for another phase. Until then, the green rests. */
  get rivalS(): number {
    return this.calledS.reduce(
      (firstS, atS, i) => (i === this.index ? firstS : Math.min(firstS, atS)),
      Infinity,
    );
  }

  /** The latest that traffic can make this green end. */
  get maxOutS(): number {
    return Math.max(Math.max(this.startS, this.rivalS, this.timedFromS) + this.phase.maxGreenS, this.heldS);
  }

  /** When it ends if nothing more is detected. */
  get endS(): number {
    const { startS, phase, rivalS, heldS, extendedS, maxOutS } = this;
    return Math.max(startS + phase.minGreenS, rivalS, heldS, Math.min(extendedS, maxOutS));
  }

  get green(): Green {
    return { phase: this.phase, startS: this.startS, endS: this.endS };
  }

  copy(): Phases {
    return Object.assign(new Phases(this.plan, this.startS), this, { calledS: this.calledS.slice() });
  }

  /** Somebody has waited since `atS` for the next phase that serves them. */
  call(serves: (phase: Phase) => boolean, atS: number): void {
    const index = this.next((i) => serves(this.plan.phases[i]));
    if (index !== undefined) this.calledS[index] = Math.min(this.calledS[index], atS);
  }

  forgetCalls(): void {
    this.calledS = this.plan.phases.map((phase) => this.uncalledS(phase));
  }

  /** Traffic keeps the green until then, up to its maximum. */
  extend(untilS: number): void {
    this.extendedS = Math.max(this.extendedS, untilS);
  }

  /** The green lasts until then, whatever its maximum. */
  hold(untilS: number): void {
    this.heldS = Math.max(this.heldS, untilS);
  }

  /** For a walk: the green covers it, and its maximum counts from the walk's end, since turning traffic has had to wait. */
  lend(fromS: number, forS: number): void {
    const untilS = fromS + forS - this.phase.yellowS - this.phase.allRedS;
    this.hold(untilS);
    this.timedFromS = Math.max(this.timedFromS, untilS);
  }

  /** Ends the green at `endS`, which must be finite. The next phase that is called begins after yellow and all-red. */
  advance(): void {
    const previous = (this.previous = this.green);
    const index = this.next((i) => this.calledS[i] <= previous.endS) as number;
    const { yellowS, allRedS, green } = previous.phase;
    this.index = index;
    // Nothing need clear if all that was green stays so.
    const overlaps = green.length > 0 && green.every((id) => this.phase.green.includes(id));
    const losesPriority = this.phase.permitted.some(
      (id) => green.includes(id) && !previous.phase.permitted.includes(id),
    );
    this.startS = previous.endS + (overlaps && !losesPriority ? 0 : yellowS + allRedS);
    this.heldS = this.extendedS = this.timedFromS = -Infinity;
    this.calledS[index] = this.uncalledS(this.phase);
  }

  aspectOf(movementId: string, nowS: number): Aspect {
    const { previous, green } = this;
    return previous && nowS < green.startS
      ? aspectOf(movementId, previous, green, nowS)
      : aspectOf(movementId, green, undefined, nowS);
  }

  private uncalledS({ onCall }: Phase): number {
    return this.plan.fixed && !onCall ? -Infinity : Infinity;
  }

  /** In the order of the cycle, ending with the present phase. */
  private next(wanted: (index: number) => boolean): number | undefined {
    const { length } = this.plan.phases;
    for (let step = 1; step <= length; step++)
      if (wanted((this.index + step) % length)) return (this.index + step) % length;
    return undefined;
  }
}
