/** One class of vehicle on one route: where its body is, and how fast it may go. */
import type { Rules, VehicleClass } from '../junction.js';
import { fastestTrip, type DrivingLimits } from './fastest.js';
import type { Pose } from './path.js';
import type { Route } from './route.js';
import type { Trajectory } from './trajectory.js';

/** A waiting vehicle holds back no further than this, however long it needs to regain speed. */
const MAX_RUN_UP_M = 80;

export class Course {
  /** The limits in full, and the fastest trip that they allow. Delay is measured against that trip. */
  readonly limits: DrivingLimits;
  readonly fastest: Trajectory;
  /** Plans stay a little inside the limits, so that a controller has room to correct. */
  readonly planLimits: DrivingLimits;
  readonly planned: Trajectory;
  /** How far before the wait line it stops when it has no plan, so as to cross at speed later. */
  readonly runUpM: number;
  /** The position at which its tail leaves the zone. */
  readonly clearM: number;

  constructor(
    /** Unique within a junction, and small. */
    readonly index: number,
    readonly route: Route,
    readonly vehicleClass: VehicleClass,
    rules: Rules,
  ) {
    const { accelerationMps2, lengthM, wheelbaseM } = vehicleClass;
    const { brakingMps2, lateralMps2 } = rules;
    const noseM = (lengthM + wheelbaseM) / 2;
    this.limits = { accelerationMps2, brakingMps2, lateralMps2, speedShare: 1, noseM };
    this.planLimits = {
      accelerationMps2: accelerationMps2 * 0.98,
      brakingMps2: brakingMps2 * 0.96,
      lateralMps2: lateralMps2 * 0.98,
      speedShare: 0.999,
      noseM,
    };
    this.fastest = fastestTrip(route, this.limits);
    this.planned = fastestTrip(route, this.planLimits);

    const speedMps = route.from.speedLimitMps;
    const roomM =
      Math.min(-route.startM, rules.radioRangeM) - speedMps ** 2 / (2 * brakingMps2) - 2 * speedMps;
    const regainM = speedMps ** 2 / (2 * this.planLimits.accelerationMps2);
    this.runUpM = Math.max(0, Math.min(regainM, MAX_RUN_UP_M, roomM / 2));
    this.clearM = route.zoneM + lengthM;
  }

  /** The centre and heading of the body when its nose is at a position. Overhangs are equal. */
  bodyAt(positionM: number): Pose {
    const { x, y, heading } = this.route.path.poseAt(positionM - this.limits.noseM);
    const aheadM = this.vehicleClass.wheelbaseM / 2;
    return { x: x + aheadM * Math.cos(heading), y: y + aheadM * Math.sin(heading), heading };
  }
}
