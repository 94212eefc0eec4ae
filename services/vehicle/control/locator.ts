/** Puts a pose in terms of a course: how far along it, how far to its left, and how far turned from it. */
import type { Course } from '../../../protocol/geometry/course.js';
import { poseOn, wrapAngle } from '../../../protocol/geometry/path.js';
import type { BodyState } from '../body/body.js';

export class Locator {
  /** Of the nose. */
  positionM = 0;
  /** Of the rear axle. */
  leftM = 0;
  skewRad = 0;
  private headingRad = NaN;
  private cos = 1;
  private sin = 0;

  constructor(private readonly course: Course) {}

  /** `nearM` is about where along the course to look. */
  locate({ xM, yM, headingRad, positionM }: Omit<BodyState, 'speedMps'>, nearM: number): this {
    const { route, limits, vehicleClass } = this.course;
    if (route.guided) {
      this.positionM = positionM ?? NaN;
      return this;
    }
    if (headingRad !== this.headingRad) {
      this.headingRad = headingRad;
      this.cos = Math.cos(headingRad);
      this.sin = Math.sin(headingRad);
    }
    const backM = vehicleClass.wheelbaseM / 2;
    const guessM = nearM - limits.noseM;
    const piece = route.path.pieceAt(guessM);
    // On a straight piece any point of it will do as the origin, which spares most steps the trigonometry.
    const straight = piece.curvature === 0;
    const origin = straight ? piece : poseOn(piece, guessM - piece.startM);
    const cos = straight ? piece.cos : Math.cos(origin.heading);
    const sin = straight ? piece.sin : Math.sin(origin.heading);
    const dx = xM - backM * this.cos - origin.x;
    const dy = yM - backM * this.sin - origin.y;
    const axleM = (straight ? piece.startM : guessM) + dx * cos + dy * sin;
    this.positionM = axleM + limits.noseM;
    this.leftM = dy * cos - dx * sin;
    const within = straight && axleM >= piece.startM && axleM < piece.startM + piece.lengthM;
    this.skewRad = wrapAngle(headingRad - (within ? piece.heading : route.path.headingAt(axleM)));
    return this;
  }
}
