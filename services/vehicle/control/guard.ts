/** A vehicle's authority under `failSafe`, and the bound that it puts on every command. See protocol/kernel. */
import { guardMps2 } from '../../../protocol/kernel/authority.js';
import { brakingToStopIn, speedToStopIn, stoppingCap } from '../../../protocol/kernel/motion.js';
import { SHORT_OF_AUTHORITY_M, TICK_S } from '../../../protocol/limits.js';
import type { Brakes, MessageOf } from '../../../protocol/messages.js';
import type { Chassis } from './chassis.js';

/** With no word from a manager for this long it brakes, so as to stand once the silence is this long. */
const SILENT = { afterS: 1.5, standsS: 5 };

export class Guard {
  /** Its authority. Before the start of its route, it has none. */
  untilM: number;
  /** The newest Authority. */
  last: MessageOf<'authority'> | undefined;
  private heardAtS = -Infinity;
  /** Its last message before it followed the present manager. */
  private sinceSeq = 0;
  private known: Brakes | undefined;

  constructor(private readonly chassis: Chassis) {
    this.untilM = chassis.course.route.startM - 1;
  }

  get brakes(): Brakes {
    const {
      responseS,
      brakeLagS,
      watchdog,
      unattendedMps2: sureMps2,
      hardestBrakingMps2: hardestMps2,
    } = this.chassis;
    const blind = !watchdog.playsFallback;
    const lagS = responseS + brakeLagS + watchdog.afterS;

    const { known } = this;
    if (known?.lagS === lagS && known.sureMps2 === sureMps2 && known.hardestMps2 === hardestMps2)
      return known;
    return (this.known = { lagS, sureMps2, hardestMps2, blind });
  }

  /** What plans allow for the delay and loss of its radio. */
  get spareS(): number {
    return this.last?.spareS ?? 0;
  }

  /**
   * For a trip that begins on the road. One that has driven there keeps the authority of its last trip, whose
   * positions are `shiftM` behind this one's. One that was set down has only the ground that it stands on.
   */
  setOut(before: Guard | undefined, shiftM: number): void {
    const { leadM, course } = this.chassis;
    this.untilM = before ? before.untilM + shiftM : leadM + course.grade.alongM / 2;
    if (!before?.last) return;
    const { stopM } = before.last;
    this.last = { ...before.last, droppedId: 0, stopM: stopM === undefined ? undefined : stopM + shiftM };
    this.heardAtS = before.heardAtS;
  }

  hear(authority: MessageOf<'authority'>, nowS: number): void {
    if (authority.stateSeq <= this.sinceSeq) return;
    this.untilM = Math.max(this.untilM, authority.untilM);
    if (authority.seq < (this.last?.seq ?? 0)) return;
    this.last = authority;
    this.heardAtS = nowS;
  }

  /**
   * A new manager learns the authority from the States that follow, so none from before them may count any more.
   * A vehicle that is still outside joins again, perhaps behind others, and starts with none.
   */
  newManager(seq: number, outside: boolean): void {
    this.sinceSeq = seq;
    this.last &&= { ...this.last, seq: 0 };
    if (outside) this.untilM = this.chassis.course.route.startM - 1;
  }

  /** The highest speed at which it may appear with its nose at a position. NaN if it may not. */
  entrySpeedMps(frontM: number): number {
    const { lagS, sureMps2 } = this.brakes;
    return frontM < this.untilM - SHORT_OF_AUTHORITY_M
      ? speedToStopIn(this.untilM - SHORT_OF_AUTHORITY_M - frontM, sureMps2, lagS + this.spareS)
      : NaN;
  }

  /** The most that it may accelerate. `frontM` is the furthest that the nose of its lead point may be. */
  capMps2(frontM: number, nowS: number): number {
    const { leadMps, responseS, brakeLagS, watchdog, course } = this.chassis;
    const roomM = Math.min(this.untilM - SHORT_OF_AUTHORITY_M - frontM, this.chassis.blindRunM);
    // The lead point has used up the body's response already.
    const brakes = { ...this.brakes, lagS: this.brakes.lagS - responseS };
    let capMps2 = guardMps2(roomM, leadMps, brakes, watchdog.afterS);
    // On a poor radio it eases off while the next message is only late, rather than brake hard once it is lost.
    if (this.spareS > TICK_S / 2) {
      const easingS = watchdog.afterS + this.spareS;
      const easedMps2 = stoppingCap(roomM, leadMps, brakes.sureMps2, brakeLagS, easingS);
      capMps2 = Math.min(capMps2, Math.max(-course.planLimits.brakingMps2, easedMps2));
    }
    const stopM = this.last?.stopM;
    if (stopM !== undefined) {
      const beforeM = stopM - 3 * SHORT_OF_AUTHORITY_M - frontM;
      const gentleMps2 = stoppingCap(beforeM, leadMps, course.planLimits.brakingMps2, brakeLagS);
      capMps2 = Math.min(
        capMps2,
        Math.max(gentleMps2, -brakingToStopIn(beforeM - leadMps * brakeLagS, leadMps)),
      );
    }
    const silentS = nowS - this.heardAtS;
    if (silentS < SILENT.afterS) return capMps2;
    const leftS = Math.max(TICK_S, SILENT.standsS - silentS - responseS - brakeLagS);
    return Math.min(capMps2, leadMps === 0 ? 0 : -Math.max(course.planLimits.brakingMps2, leadMps / leftS));
  }
}
