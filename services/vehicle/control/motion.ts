/** The agent's model of its body: where it is on its course, and how it moves under the commands given so far. */
import type { Course } from '../../../protocol/geometry/course.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Actuator } from '../body/actuator.js';

export class Motion {
  /** Of the nose. */
  positionM: number;
  speedMps = 0;
  /** Of the rear axle, from the path. */
  leftM = 0;
  skewRad = 0;
  /** What the body adds to every command, such as by a slope. */
  biasMps2 = 0;
  /** How much later than `wheel` the body turns, and the angle at which its rear tyres slip. */
  steeringLateS = 0;
  slipRadPerMps2 = 0;
  /** The time that its wheels are given to swing into a bend, or out of one. */
  swingS = 0;
  /** The length and curvature of the last step. */
  protected stepM = 0;
  private curvature = 0;

  /** `pedal` follows accelerations, and `wheel` follows curvatures. */
  constructor(
    protected course: Course,
    public pedal: Actuator,
    public wheel: Actuator,
  ) {
    this.positionM = course.route.startM;
  }

  /** Of the body now, with its lag. */
  get accelerationMps2(): number {
    const netMps2 = this.pedal.value + this.biasMps2;
    return this.speedMps === 0 ? Math.max(0, netMps2) : netMps2;
  }

  /** Moves on along the course by a step, under these commands. */
  predict(commandMps2: number, curvature: number): void {
    const { speedMps } = this;
    const meanMps2 = this.pedal.follow(commandMps2, TICK_S) + this.biasMps2;
    const endMps = speedMps + meanMps2 * TICK_S;
    this.stepM = endMps < 0 ? stoppingM(speedMps, -meanMps2) : ((speedMps + endMps) / 2) * TICK_S;
    const before = this.wheel.value;
    this.curvature = this.wheel.follow(curvature, TICK_S);
    this.curvature -= (this.steeringLateS * (this.wheel.value - before)) / TICK_S;
    this.positionM += this.stepM;
    this.speedMps = Math.max(0, endMps);
  }

  /** Moves across the course by the step that was last predicted. */
  predictAcross(): void {
    const { stepM, skewRad } = this;
    const { path } = this.course.route;
    const axleM = this.positionM - this.course.limits.noseM;
    this.skewRad += stepM * this.curvature - (path.headingAt(axleM) - path.headingAt(axleM - stepM));
    const slipRad = this.slipRadPerMps2 * this.speedMps ** 2 * this.curvature;
    this.leftM += stepM * Math.sin((skewRad + this.skewRad) / 2 - slipRad);
  }

  /** One that goes on from here by itself. */
  copy(): Motion {
    const copy = new Motion(this.course, this.pedal.copy(), this.wheel.copy());
    copy.positionM = this.positionM;
    copy.speedMps = this.speedMps;
    copy.leftM = this.leftM;
    copy.skewRad = this.skewRad;
    copy.biasMps2 = this.biasMps2;
    copy.steeringLateS = this.steeringLateS;
    copy.slipRadPerMps2 = this.slipRadPerMps2;
    copy.swingS = this.swingS;
    return copy;
  }
}
