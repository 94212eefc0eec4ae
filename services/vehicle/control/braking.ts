/** The bounds on a body's braking, and on where it comes to rest while some of its flaws are unknown. */
import type { BodyFigures, Watchdog } from '../../../protocol/body.js';
import { brakeLimitOf } from '../../../protocol/envelope.js';
import type { Course } from '../../../protocol/geometry/course.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import type { Beliefs } from './learning/beliefs.js';

const LEAST_MPS2 = 0.2;
/** A motor that catches overshoots its least speed by this much. */
const LURCH_MPS = 0.5;

export class Braking {
  /** The hardest that it may be told to brake, and still steer. */
  readonly limitMps2: number;
  /** The least that it gets, anywhere on its route, when it asks for the rules' emergency braking. */
  readonly sureMps2: number;
  /** The least that it gets with no agent, by its fallback or its watchdog. */
  readonly unattendedMps2: number;
  /** The hardest that it could ever brake. A declared grip or brake limit is the least that it has, and bounds nothing. */
  readonly hardestMps2: number;

  /** `leastShare`: by what has been learnt so far, the least that it gets of the braking that it means to. */
  constructor(
    private readonly course: Course,
    figures: BodyFigures,
    watchdog: Watchdog,
    leastShare = 1,
  ) {
    const { rules, descentMps2, climbMps2 } = course;
    const loadedShare = 1 / (1 + figures.massError);
    this.limitMps2 = brakeLimitOf(figures);
    const askedMps2 = Math.min(rules.emergencyBrakingMps2, this.limitMps2);
    this.sureMps2 = Math.max(LEAST_MPS2, askedMps2 * Math.min(loadedShare, leastShare) - descentMps2);
    const watchdogMps2 = watchdog.playsFallback ? Infinity : watchdog.brakingMps2 * loadedShare - descentMps2;
    this.unattendedMps2 = Math.max(LEAST_MPS2, Math.min(this.sureMps2, watchdogMps2));
    this.hardestMps2 = rules.emergencyBrakingMps2 / (1 - figures.massError) + climbMps2;
  }

  /** What a fallback must ask for, since no feedback will correct it: to be sure of a braking, or else to get the planned one. */
  askingFor(sureMps2: number | undefined, biasMps2: number): number {
    const { own, rules, descentMps2 } = this.course;
    const mostMps2 = Math.min(rules.emergencyBrakingMps2, this.limitMps2);
    if (sureMps2 === undefined) return Math.min(mostMps2, own.brakingMps2 + biasMps2);
    return mostMps2 * Math.min(1, (sureMps2 + descentMps2) / (this.sureMps2 + descentMps2));
  }

  /** How much further on it may stop than it reckons, and how much sooner, for the doubt in its pose's age and its speed. */
  unlearnt(beliefs: Beliefs, speedMps: number, lagS: number): { aheadM: number; behindM: number } {
    const moreM = (share: number, brakingMps2: number): number =>
      stoppingM((1 + share) * speedMps, brakingMps2, lagS) - stoppingM(speedMps, brakingMps2, lagS);
    return {
      aheadM: speedMps * beliefs.olderS + moreM(beliefs.fasterShare, this.unattendedMps2),
      behindM: speedMps * beliefs.newerS - moreM(-beliefs.slowerShare, this.hardestMps2),
    };
  }

  /** A body that is below its least speed may lurch to that speed, so it keeps the room to stop from there. */
  lurchM(leastMps: number, speedMps: number, lagS: number): number {
    const reachM = (mps: number): number => stoppingM(mps, this.sureMps2, lagS);
    return Math.max(0, reachM(leastMps + LURCH_MPS) - reachM(speedMps));
  }
}
