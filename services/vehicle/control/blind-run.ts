/**
 * Keeps a body whose watchdog only brakes inside its lane on a straight, should its agent die. In a bend the manager
 * gives it the ground off its path instead.
 *
 * Such a body runs on with the wheel anywhere from held to centred. Centred, it goes the way that it faces, which
 * bounds how long the run may be. Held, it also curves, which bounds how the agent may steer. Any wheel between the
 * two ends between the two.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Motion } from './motion.js';

/** Kept from the lane's edge, for the error of the estimate. */
const MARGIN_M = 0.12;
/** Of the spare width, the share that a body uses while its estimates are mostly noise. */
const PUT_DOWN_SHARE = 0.5;
const LEAST_SPARE_M = 0.15;
/** A body that is out of its lane already may still crawl back. */
const CRAWL_M = 3;
/** The manager's ground for a bend reaches this far past it. */
const PAST_BEND_M = 0.5;

export class BlindRun {
  /** The longest run that stays in the lane. */
  readonly longestM: number;
  private readonly spareM: number;
  /** Where the rear axle is, and the way that the body will face once the steering that it was given has acted. */
  private readonly leftM: number;
  private readonly skewRad: number;
  private readonly noseM: number;

  /** Undefined in a bend, and where it has begun to steer for one. */
  static of(course: Course, motion: Motion): BlindRun | undefined {
    const { speedMps, wheel, swingS, steeringLateS } = motion;
    const axleM = motion.positionM - course.limits.noseM;
    const steersM = speedMps * (wheel.lagS + wheel.deadTimeS + steeringLateS + swingS + 2 * TICK_S);
    const bends = course.route.path.pieces.some(
      ({ curvature, startM, lengthM }) =>
        curvature !== 0 && axleM + steersM + PAST_BEND_M > startM && axleM < startM + lengthM + PAST_BEND_M,
    );
    return bends || course.route.guided ? undefined : new BlindRun(course, motion);
  }

  private constructor({ route, vehicleClass, grade, limits }: Course, motion: Motion) {
    const { leftM, speedMps, wheel } = motion;
    const lane = motion.positionM < 0 ? route.from : route.to;
    this.spareM = Math.max(LEAST_SPARE_M, (lane.widthM - vehicleClass.widthM) / 2 - grade.biasM - MARGIN_M);
    this.leftM = leftM;
    this.skewRad = motion.skewRad + speedMps * wheel.outstanding;
    this.noseM = limits.noseM;
    const toEdgeM = (this.spareM - Math.sign(this.skewRad) * leftM) / Math.abs(this.skewRad) - this.noseM;
    this.longestM = Math.abs(leftM) > this.spareM ? CRAWL_M : Math.max(CRAWL_M, toEdgeM);
  }

  /** The nearest curvature with which its nose is still in the lane at the end of a run. */
  holdable(curvature: number, runM: number): number {
    return this.within(curvature, runM, this.leftM + this.skewRad * (runM + this.noseM), this.spareM);
  }

  /** The same if it truly faces along its lane, as it was put down, whatever its first readings say. */
  holdableAsPutDown(curvature: number, runM: number): number {
    return this.within(curvature, runM, 0, PUT_DOWN_SHARE * this.spareM);
  }

  /** `centredM` is how far to the left its nose would end with the wheel centred. */
  private within(curvature: number, runM: number, centredM: number, spareM: number): number {
    const { noseM } = this;
    if (runM <= CRAWL_M) return curvature;
    const reaching = (sideM: number): number => (sideM - centredM) / (runM * (runM / 2 + noseM));
    return Math.max(reaching(-spareM), Math.min(reaching(spareM), curvature));
  }
}
