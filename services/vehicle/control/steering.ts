/** Keeps the rear axle on the path, and measures how far along it the vehicle is. */
import type { Course } from '../../../protocol/geometry/course.js';
import { poseOn, wrapAngle } from '../../../protocol/geometry/path.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { BodyState } from '../body/body.js';

/** Critically damped: an error dies away over about three times this distance. */
const SETTLING_M = 4;
/** Curvature below this is rounding, not a reason to steer. */
const STRAIGHT_PER_M = 1e-7;

export class PathTracker {
  /** Of the nose. */
  positionM: number;
  private leftM = 0;
  private speedMps = 0;
  private headingRad = NaN;
  private cos = 1;
  private sin = 0;

  constructor(private readonly course: Course) {
    this.positionM = course.route.startM;
  }

  /** `forS` has passed since the last reading. */
  locate({ xM, yM, headingRad, speedMps }: BodyState, forS: number): void {
    const { route, limits, vehicleClass } = this.course;
    if (headingRad !== this.headingRad) {
      this.headingRad = headingRad;
      this.cos = Math.cos(headingRad);
      this.sin = Math.sin(headingRad);
    }
    const backM = vehicleClass.wheelbaseM / 2;
    const guessM = this.positionM - limits.noseM + ((this.speedMps + speedMps) / 2) * forS;
    const piece = route.path.pieceAt(guessM);
    // On a straight piece any point of it will do as the origin, which spares most steps the trigonometry.
    const straight = piece.curvature === 0;
    const origin = straight ? piece : poseOn(piece, guessM - piece.startM);
    const cos = straight ? piece.cos : Math.cos(origin.heading);
    const sin = straight ? piece.sin : Math.sin(origin.heading);
    const dx = xM - backM * this.cos - origin.x;
    const dy = yM - backM * this.sin - origin.y;
    this.positionM = (straight ? piece.startM : guessM) + dx * cos + dy * sin + limits.noseM;
    this.leftM = dy * cos - dx * sin;
    this.speedMps = speedMps;
  }

  /** The path's own curvature over the coming step, plus feedback, within the lateral limit. */
  steeringRad(accelerationMps2: number): number {
    const { route, limits, vehicleClass } = this.course;
    const axleM = this.positionM - limits.noseM;
    const endMps = Math.max(0, this.speedMps + accelerationMps2 * TICK_S);
    const stepM = Math.max(1e-3, ((this.speedMps + endMps) / 2) * TICK_S);
    const alongRad = route.path.headingAt(axleM);
    const ahead = (route.path.headingAt(axleM + stepM) - alongRad) / stepM;
    const settlingM = Math.max(SETTLING_M, 3 * stepM);
    const curvature =
      ahead - (2 * wrapAngle(this.headingRad - alongRad)) / settlingM - this.leftM / settlingM ** 2;
    if (Math.abs(curvature) < STRAIGHT_PER_M) return 0;
    const most = limits.lateralMps2 / (stepM / TICK_S) ** 2;
    return Math.atan(vehicleClass.wheelbaseM * Math.max(-most, Math.min(most, curvature)));
  }
}
