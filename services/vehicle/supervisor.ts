/** Watches the vehicle's own tracking, along and across its path, and stops it as soon as it cannot be trusted. */
import type { Trouble } from '../../protocol/messages.js';
import { TROUBLE_TEXT } from '../../protocol/trouble.js';
import type { Chassis } from './control/chassis.js';
import type { VehicleEvent } from './events.js';
import type { Permit } from './negotiation/permit.js';

/** After a fault it stands for this long before it tries again, and twice as long each time, up to a limit. */
const FIRST_PAUSE_S = 1;
const LONGEST_PAUSE_S = 8;
/** A lagging body whose readings are frozen rolls a little, unseen, at each try. So it tries ever more rarely. */
const LONGEST_LAGGING_PAUSE_S = 64;
/** A body that fails to set off is stuck. One that fails at speed, again, is worse than its envelope says. */
const AT_SPEED_MPS = 2;
/** It drives back onto its path from this far off. From further, somebody must move it. */
export const RECOVERABLE_M = 0.9;
/** Just after it was put down, before it knew its steering, it may have gone this far. */
const RECOVERABLE_AT_START_M = 2.5;
/** It stops trying once it has had the same fault this often, for this long, without getting this far. */
const HOPELESS = { faults: 6, forS: 240, withinM: 30 };
/** After standing lost for this long, it says that it cannot go on. It still will if it is put right. */
const LOST_S = 60;

export class Supervisor {
  /** The worst errors while it drove a plan. */
  readonly worst = { alongM: 0, acrossM: 0 };
  private fault: Trouble | undefined;
  private calmSinceS = Infinity;
  private pauseS = FIRST_PAUSE_S;
  private failuresAtSpeed = 0;
  /** The fault for which it will ask for a wider envelope. */
  private widensFor: Trouble | undefined;
  /** How far off its path it may be while it steers back. */
  private forgivenM = 0;
  /** The run of like faults that it is in, with the likely cause. */
  private run: { fault: Trouble; count: number; fromS: number; fromM: number; advice?: string } | undefined;
  private lostSinceS = Infinity;
  private givenUp = false;

  constructor(
    private readonly chassis: Chassis,
    private readonly permit: Permit,
    private readonly report: (event: VehicleEvent) => void,
  ) {}

  get fit(): boolean {
    return this.fault === undefined;
  }

  get broken(): boolean {
    return this.fault === 'broken';
  }

  breakDown(): void {
    this.stop('broken');
  }

  /** Undoes a breakdown, or its giving up. The vehicle then recovers as from any other fault. */
  repair(): void {
    if (this.broken) this.fault = 'slow';
    this.givenUp = false;
    this.run = undefined;
  }

  /** Call at each step, after the body has been read. */
  inspect(nowS: number): void {
    if (this.broken) return;
    const { chassis } = this;
    const { acrossM, observer } = chassis;
    let { fault } = chassis;
    if (fault !== 'astray') this.forgivenM = 0;
    else if (acrossM < this.forgivenM) fault = observer.fault;
    if (this.fault) return this.recover(fault, nowS);
    fault ??= this.trackingFault(nowS, acrossM);
    if (!fault) return;
    const atSpeed = fault !== 'sensor' && this.permit.committed && observer.speedMps > AT_SPEED_MPS;
    this.widensFor = atSpeed && ++this.failuresAtSpeed > 1 ? fault : undefined;
    this.fail(fault, nowS);
  }

  private fail(fault: Trouble, nowS: number): void {
    const { chassis } = this;
    const { positionM } = chassis.observer;
    const advice = chassis.examine(fault);
    this.stop(fault);
    const again = this.run?.fault === fault && Math.abs(positionM - this.run.fromM) < HOPELESS.withinM;
    const run = (this.run =
      again && this.run ? this.run : { fault, count: 0, fromS: nowS, fromM: positionM });
    // The first of a run says most: later ones are at a crawl.
    if (advice && !run.advice)
      this.report({ type: 'diagnosis', cause: fault, advice: (run.advice = advice) });
    this.givenUp = ++run.count >= HOPELESS.faults && nowS - run.fromS > HOPELESS.forS;
    if (this.givenUp) this.sayWhy(`it has tried ${run.count} times`);
  }

  private sayWhy(plight: string): void {
    const { fault, advice } = this.run ?? {};
    if (fault) this.chassis.announce(`${plight}, and ${advice ?? TROUBLE_TEXT[fault]}`);
  }

  private trackingFault(nowS: number, acrossM: number): Trouble | undefined {
    const { stage } = this.permit;
    if (stage.name !== 'committed') return undefined;
    const errorM = stage.tracking.errorM(nowS + stage.offsetS);
    this.worst.alongM = Math.max(this.worst.alongM, Math.abs(errorM));
    this.worst.acrossM = Math.max(this.worst.acrossM, acrossM);
    if (!this.chassis.lurching && stage.tracking.hasStalled(nowS + stage.offsetS)) return 'slow';
    if (Math.abs(errorM) <= stage.tracking.toleranceM) return undefined;
    return errorM < 0 ? 'slow' : 'runaway';
  }

  /** A body that is only slow, or cannot see, stays on its path, and harms others least by stopping gently. */
  private stop(fault: Trouble): void {
    this.fault = fault;
    this.calmSinceS = Infinity;
    this.permit.halt(fault, fault === 'slow' || fault === 'sensor' ? this.permit.gentlyByM() : -Infinity);
  }

  private recover(fault: Trouble | undefined, nowS: number): void {
    const { chassis } = this;
    if (fault === 'astray' && this.fault !== 'astray') return this.fail(fault, nowS);
    const recoverableM = chassis.settingOut ? RECOVERABLE_AT_START_M : RECOVERABLE_M;
    const lost =
      chassis.observer.fault !== undefined || (fault === 'astray' && chassis.acrossM > recoverableM);
    if (!lost) this.lostSinceS = Infinity;
    else if (this.lostSinceS === Infinity) this.lostSinceS = nowS;
    if (nowS - this.lostSinceS > LOST_S) {
      // It says so once.
      this.lostSinceS = NaN;
      this.sayWhy(fault === 'astray' ? 'it must be put back on its path' : 'it does not know where it is');
    }
    this.calmSinceS = lost || chassis.observer.speedMps > 0 ? Infinity : Math.min(this.calmSinceS, nowS);
    if (this.givenUp || nowS - this.calmSinceS < this.pauseS) return;
    this.fault = undefined;
    this.pauseS = Math.min(chassis.envelope ? LONGEST_LAGGING_PAUSE_S : LONGEST_PAUSE_S, 2 * this.pauseS);
    this.forgivenM = chassis.acrossM + 0.3;
    if (this.widensFor) chassis.widen(this.widensFor === 'astray');
    this.report({ type: 'recovered' });
  }
}
