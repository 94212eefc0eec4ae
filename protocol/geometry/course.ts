/** One class of vehicle on one route: where its body is, and how fast it may go. */
import { envelopeOf, gradeOf, GRADES, LOOSEST, type Bend, type Grade } from '../envelope.js';
import type { Rules, VehicleClass } from '../junction.js';
import { stoppingM } from '../kernel/motion.js';
import { GRAVITY_MPS2 } from '../limits.js';
import { fastestTrip, type DrivingLimits } from './fastest.js';
import { bearing, distance, type Pose } from './path.js';
import type { Route } from './route.js';
import type { TopSpeeds } from './top-speeds.js';
import type { Trajectory } from './trajectory.js';

/** A waiting vehicle holds back no further than this, however long it needs to regain speed. */
const MAX_RUN_UP_M = 80;
/** On a real road, one that holds far back blocks side streets and the drivers behind it. */
const GUIDED_RUN_UP_M = 10;
/** An engine has about this share of its class's acceleration to spare. A hill that takes more slows the plans. */
const SPARE_PULL = 0.2;
/** An envelope's error across is a car's. A longer nose swings further for the same error in heading. */
const CAR_NOSE_M = 3.6;
/** Steering errors arise in a bend and die away over this distance. Elsewhere they are half as large at most. */
const SETTLED_AFTER_M = 12;
const BEND_PER_M = 1 / 100;

/** A body's plans brake at no more than this share of its limit, and accelerate at no more than this of its cornering. */
const LIMIT_SHARE = { braking: 0.7, acceleration: 1.2 };

function sharpestBend({ path, guided }: Route, { wheelbaseM }: VehicleClass): Bend {
  const curvature = guided ? 0 : Math.max(...path.pieces.map((piece) => Math.abs(piece.curvature)));
  return { curvature, steeringRad: Math.atan(wheelbaseM * curvature) };
}

function declaredGrade(route: Route, vehicleClass: VehicleClass): Grade {
  const { body } = vehicleClass;
  if (!body) return GRADES[0];
  const envelope = envelopeOf(body, sharpestBend(route, vehicleClass));
  return gradeOf(envelope) ?? (gradeOf(LOOSEST) as Grade);
}

export class Course {
  /** Unique within a junction, and small. */
  readonly index: number;
  /** The most that it may drive on the approach. */
  readonly approachMps: number;
  /** The limits in full, and the fastest trip that they allow. Delay is measured against that trip. */
  readonly limits: DrivingLimits;
  readonly fastest: Trajectory;
  /** The rules' limits, or its body's where those are lower. */
  readonly own: Pick<Rules, 'brakingMps2' | 'emergencyBrakingMps2' | 'lateralMps2'> & {
    accelerationMps2: number;
  };
  readonly bend: Bend;
  /** Plans stay inside the limits, so that a controller has room to correct. */
  readonly planLimits: DrivingLimits;
  readonly planned: Trajectory;
  /** How far before the wait line it stops when it has no plan, so as to cross at speed later. */
  readonly runUpM: number;
  /** The position at which its tail leaves the zone. */
  readonly clearM: number;
  /** Where its trip is measured to, and the least that that takes. A guided vehicle is handed back once clear. */
  readonly tripEndM: number;
  readonly fastestS: number;
  /** The most that a corner of the body is off its path. */
  readonly acrossM: number;
  /** The most that a slope of its route holds it back, and the most that one pulls it on. */
  readonly climbMps2: number;
  readonly descentMps2: number;

  /** `family` holds the same class on the same route in each grade, as far as those have been made. */
  constructor(
    private readonly number: number,
    readonly route: Route,
    readonly vehicleClass: VehicleClass,
    readonly rules: Rules,
    readonly grade: Grade = declaredGrade(route, vehicleClass),
    private readonly family: Course[] = [],
    /** For a vehicle with top speeds of its own: those, and the course that it would have without them. */
    readonly cap?: { readonly top: TopSpeeds; readonly of: Course },
  ) {
    const { accelerationMps2, lengthM, wheelbaseM } = vehicleClass;
    const { brakingMps2, lateralMps2 } = rules;
    const noseM = route.guided ? 0 : (lengthM + wheelbaseM) / 2;
    const slopesMps2 = [route.from, route.to].map(
      ({ slopePercent = 0 }) => (GRAVITY_MPS2 * slopePercent) / 100,
    );
    this.climbMps2 = Math.max(0, ...slopesMps2);
    this.descentMps2 = Math.max(0, -Math.min(...slopesMps2));
    const pullMps2 = accelerationMps2 - Math.max(0, this.climbMps2 - SPARE_PULL * accelerationMps2);
    this.index = number * GRADES.length + grade.index;
    family[grade.index] = this;
    this.limits = { accelerationMps2, brakingMps2, lateralMps2, speedShare: 1, top: cap?.top, noseM };
    this.bend = sharpestBend(route, vehicleClass);
    const own = (this.own = {
      accelerationMps2: Math.min(accelerationMps2, LIMIT_SHARE.acceleration * grade.lateralMps2),
      brakingMps2: Math.min(
        brakingMps2,
        Math.max(0.3, LIMIT_SHARE.braking * grade.brakeLimitMps2 - this.descentMps2),
      ),
      emergencyBrakingMps2: Math.min(rules.emergencyBrakingMps2, grade.brakeLimitMps2),
      lateralMps2: Math.min(lateralMps2, grade.lateralMps2 / grade.lateral),
    });
    this.planLimits = {
      accelerationMps2:
        Math.min(own.accelerationMps2, Math.max(0.1 * accelerationMps2, pullMps2)) * grade.acceleration,
      brakingMps2: own.brakingMps2 * grade.braking,
      lateralMps2: own.lateralMps2 * grade.lateral,
      speedShare: grade.speed,
      top: cap?.top,
      noseM,
    };
    this.fastest = fastestTrip(route, this.limits);
    this.planned = fastestTrip(route, this.planLimits);

    const speedMps = (this.approachMps = cap?.top.approachMps ?? route.from.speedLimitMps);
    const roomM = Math.min(-route.startM, rules.radioRangeM) - stoppingM(speedMps, own.brakingMps2, 2);
    const regainM = stoppingM(speedMps, this.planLimits.accelerationMps2);
    // How far ahead plans may reach is set by the declared bodies. A worse one waits nearer, to cross in that time.
    const pullOf = ({ acceleration, lateralMps2: most }: Grade): number =>
      acceleration * Math.min(1, (LIMIT_SHARE.acceleration * most) / accelerationMps2);
    const nearer = Math.min(1, pullOf(grade) / pullOf(declaredGrade(route, vehicleClass))) ** 2;
    this.runUpM =
      Math.max(0, Math.min(regainM, route.guided ? GUIDED_RUN_UP_M : MAX_RUN_UP_M, roomM / 2)) * nearer;
    this.clearM = route.zoneM + lengthM;
    this.tripEndM = route.guided ? this.clearM : route.endM;
    this.fastestS = route.guided ? this.fastest.timeAt(this.clearM) : this.fastest.last.timeS;
    this.acrossM = grade.biasM + (grade.acrossM - grade.biasM) * Math.max(1, Math.sqrt(noseM / CAR_NOSE_M));
  }

  /** The same class on the same route, for a vehicle of another grade. */
  graded(grade: Grade): Course {
    const { number, route, vehicleClass, rules, family } = this;
    return family[grade.index] ?? new Course(number, route, vehicleClass, rules, grade, family, this.cap);
  }

  /** The course that sweeps the same ground at the map's speeds. */
  get uncapped(): Course {
    return this.cap?.of.graded(this.grade) ?? this;
  }

  /** The error across that the ledger allows for at a position. Away from the zone, the lane's width covers all but a bias. */
  acrossAt(positionM: number): number {
    const { biasM } = this.grade;
    if (this.acrossM === 0 || positionM < 0 || positionM > this.clearM + SETTLED_AFTER_M) return biasM;
    const { noseM } = this.limits;
    const bends = this.route.path.pieces.some(
      ({ startM, lengthM, curvature }) =>
        Math.abs(curvature) > BEND_PER_M &&
        positionM >= startM &&
        positionM - noseM < startM + lengthM + SETTLED_AFTER_M,
    );
    return bends ? this.acrossM : (this.acrossM + biasM) / 2;
  }

  /** Rise over run. It changes evenly through the zone, from one lane's to the other's. */
  slopeAt(positionM: number): number {
    const { from, to, zoneM } = this.route;
    const share = Math.max(0, Math.min(1, positionM / zoneM));
    return ((from.slopePercent ?? 0) * (1 - share) + (to.slopePercent ?? 0) * share) / 100;
  }

  /** The centre and heading of the body when its nose is at a position. Overhangs are equal. */
  bodyAt(positionM: number): Pose {
    if (this.route.guided) {
      const [tail, nose] = this.endsAt(positionM);
      return { x: (tail.x + nose.x) / 2, y: (tail.y + nose.y) / 2, heading: bearing(tail, nose) };
    }
    const { x, y, heading } = this.route.path.poseAt(positionM - this.limits.noseM);
    const aheadM = this.vehicleClass.wheelbaseM / 2;
    return { x: x + aheadM * Math.cos(heading), y: y + aheadM * Math.sin(heading), heading };
  }

  /** From nose to tail. A guided body is a chord of its path, and so is shorter in a bend. */
  lengthAt(positionM: number): number {
    return this.route.guided ? distance(...this.endsAt(positionM)) : this.vehicleClass.lengthM;
  }

  private endsAt(positionM: number): [Pose, Pose] {
    const { path } = this.route;
    return [path.poseAt(positionM - this.vehicleClass.lengthM), path.poseAt(positionM)];
  }
}
