/**
 * How closely a vehicle can keep to a plan. It says so in its State, and the manager rounds that up to one of a
 * few grades, each with its own reserve, swept ground and gaps. So a poor vehicle widens only its own separations.
 */
import { responseS, type BodyFigures } from './body.js';
import { GRAVITY_MPS2 } from './limits.js';

export interface Envelope {
  /** In an emergency stop it goes no further than a perfect body that starts braking this much later. */
  readonly lagS: number;
  /** The furthest that it is from its plan, and that a corner of it is from where its path puts it. */
  readonly alongM: number;
  readonly acrossM: number;
  /** The hardest that it may be told to brake, and to corner, if its tyres, brakes or steering set a limit. */
  readonly brakeLimitMps2?: number;
  readonly lateralMps2?: number;
  /** The slow error of its position, on the lanes as in the zone. `alongM` holds twice this, and `acrossM` once. */
  readonly biasM?: number;
}

export interface Grade extends Required<Envelope> {
  readonly index: number;
  /** The shares of each limit that its plans use. The rest is the controller's, to correct with. */
  readonly acceleration: number;
  readonly braking: number;
  readonly lateral: number;
  readonly speed: number;
  /** Added to the headway that it keeps behind another vehicle. */
  readonly headwayS: number;
  /** For this long after it hears of a plan it carries on as it was, so the plan begins with that. */
  readonly noticeS: number;
}

/** A body that is late on the pedals may still steer well, so the two worst lags each come narrow and wide. */
// prettier-ignore
const TRACKING = [
  { lagS: 0,   alongM: 0,   acrossM: 0,   acceleration: 0.98, braking: 0.96, lateral: 0.98, speed: 0.999, headwayS: 0, noticeS: 0 },
  { lagS: 0.9, alongM: 0.6, acrossM: 0.3, acceleration: 0.9,  braking: 0.84, lateral: 0.92, speed: 0.998, headwayS: 0.05, noticeS: 1 },
  { lagS: 1.6, alongM: 1.35, acrossM: 0.4, acceleration: 0.8,  braking: 0.76, lateral: 0.8,  speed: 0.996, headwayS: 0.1, noticeS: 1.3 },
  { lagS: 1.6, alongM: 1.35, acrossM: 0.8, acceleration: 0.8,  braking: 0.76, lateral: 0.78, speed: 0.996, headwayS: 0.1, noticeS: 1.3 },
  { lagS: 2.4, alongM: 2.4, acrossM: 0.4, acceleration: 0.6,  braking: 0.55, lateral: 0.55, speed: 0.98,  headwayS: 0.9, noticeS: 1.7 },
  { lagS: 2.4, alongM: 2.4, acrossM: 1.1, acceleration: 0.6,  braking: 0.55, lateral: 0.55, speed: 0.98,  headwayS: 0.9, noticeS: 1.7 },
];

/** The steps to which an envelope's limits are rounded, each from best to worst. */
const BRAKE_LIMITS_MPS2 = [Infinity, 6.9, 5.4, 4, 2.9, 1.8, 1];
const LATERALS_MPS2 = [Infinity, 3.7, 3, 2.2, 1.5, 1, 0.5];
const BIASES_M = [0, 0.1, 0.25, 0.5, 1];

/**
 * Every way of tracking, with every step of each limit. Those with no limit come first, and the worst of all last.
 * Managers store a grade by its index, so the order must never change.
 */
export const GRADES: readonly Grade[] = BIASES_M.flatMap((biasM) =>
  LATERALS_MPS2.flatMap((lateralMps2) =>
    BRAKE_LIMITS_MPS2.flatMap((brakeLimitMps2) =>
      TRACKING.map((each) => ({
        ...each,
        alongM: each.alongM + 2 * biasM,
        acrossM: each.acrossM + biasM,
        brakeLimitMps2,
        lateralMps2,
        biasM,
        index: 0,
      })),
    ),
  ),
).map((grade, index) => Object.assign(grade, { index }));

/** The widest envelope that plans allow for, limits aside. */
export const LOOSEST: Envelope = { lagS: 2.4, alongM: 2.4, acrossM: 1.1 };

/** A vehicle that gives no envelope drives its plan exactly, to within the clearance that every body gets. */
export const EXACT: Envelope = { lagS: 0, alongM: 0, acrossM: 0 };

/** Bodies differ from what they declare, so a lag may be this share longer. */
export const LAG_DOUBT = 0.3;
/** A change from light acceleration to emergency braking, and that braking. */
const PANIC_STEP_MPS2 = 8;
const PANIC_MPS2 = 7;

/** The shares of its tyres' grip that a vehicle uses. Together they come to nine tenths, so it can brake in a bend. */
const GRIP_SHARE = { braking: 0.79, lateral: 0.42 };

/** No junction's rules ask for more than this. */
const NO_LIMIT_MPS2 = { braking: 9, lateral: 8 };

/** The hardest that a body may be told to brake, and still steer. */
export function brakeLimitOf({ grip = Infinity, brakeLimitMps2 = Infinity }: BodyFigures): number {
  return Math.min(brakeLimitMps2, GRIP_SHARE.braking * grip * GRAVITY_MPS2);
}

/** How much later than its declared response a body's emergency braking may take hold. */
export function brakeLagS(body: BodyFigures): number {
  const { jerkLimitMps3: jerk, accelerationLagS, brakeGain = 1 } = body;
  // The lag would begin with a jerk of step / lag. What the limit holds back of that is braking lost.
  const stepMps2 = PANIC_STEP_MPS2 / brakeGain;
  const lostMps = jerk ? (brakeGain * Math.max(0, stepMps2 - jerk * accelerationLagS) ** 2) / (2 * jerk) : 0;
  return LAG_DOUBT * responseS(body) + lostMps / PANIC_MPS2;
}

/** What an emergency stop takes beyond the body's declared response, with a load that weakens it counted as time. */
export function stoppingSlackS(body: BodyFigures): number {
  return brakeLagS(body) + body.massError / 2;
}

/** The sharpest bend of a route, and the steering that it takes. */
export interface Bend {
  readonly curvature: number;
  readonly steeringRad: number;
}

/** A bend must be taken slowly enough for the wheels to swing into it within this distance. */
const SWING_M = 3;

/** The errors are bounds on what PAIM's controllers achieve with such a body; its tests hold them to that. */
export function envelopeOf(body: BodyFigures, bend?: Bend): Envelope {
  const { grip = Infinity, steeringRateRadPerS = Infinity, positionBiasM: biasM = 0 } = body;
  const brakeLimitMps2 = brakeLimitOf(body);
  const swingMps2 = bend?.curvature
    ? bend.curvature * ((SWING_M * steeringRateRadPerS) / bend.steeringRad) ** 2
    : Infinity;
  const lateralMps2 = Math.min(GRIP_SHARE.lateral * grip * GRAVITY_MPS2, swingMps2);
  return {
    lagS: responseS(body) + stoppingSlackS(body),
    alongM: responseS(body) + Math.max(3 * body.positionNoiseM, 4 * body.speedNoiseMps) + 2 * biasM,
    acrossM: body.steeringLagS + body.deadTimeS + body.positionNoiseM + biasM,
    ...(brakeLimitMps2 < NO_LIMIT_MPS2.braking && { brakeLimitMps2 }),
    ...(lateralMps2 < NO_LIMIT_MPS2.lateral && { lateralMps2 }),
    ...(biasM > 0 && { biasM }),
  };
}

/** The best grade that covers an envelope, if any does. */
export function gradeOf(envelope: Envelope): Grade | undefined {
  const { lagS, alongM, acrossM, brakeLimitMps2 = Infinity, lateralMps2 = Infinity, biasM = 0 } = envelope;
  const covers = (most: number, value: number): boolean => value <= most + 1e-6;
  const bias = BIASES_M.findIndex((most) => covers(most, biasM));
  const lateral = LATERALS_MPS2.findIndex((least) => covers(lateralMps2, least));
  const brake = BRAKE_LIMITS_MPS2.findIndex((least) => covers(brakeLimitMps2, least));
  const limits = (bias * LATERALS_MPS2.length + lateral) * BRAKE_LIMITS_MPS2.length + brake;
  const tracking = TRACKING.findIndex(
    (each, i) =>
      // Only a body with no limits at all is driven as an exact one.
      (i > 0 || limits === 0) &&
      covers(each.lagS, lagS) &&
      covers(each.alongM, alongM - 2 * biasM) &&
      covers(each.acrossM, acrossM - biasM),
  );
  return Math.min(bias, lateral, brake, tracking) < 0
    ? undefined
    : GRADES[limits * TRACKING.length + tracking];
}

/** The grade in which a vehicle drives. One that no grade covers is kept out, and approaches in the loosest. */
export function drivenGradeOf(envelope: Envelope): Grade {
  return gradeOf(envelope) ?? gradeOf({ ...envelope, ...LOOSEST }) ?? GRADES[GRADES.length - 1];
}

/** How far from its plan a vehicle may find itself on taking it: a length, and a share of the least separation. */
export function takingToleranceM(speedMps: number, separationS: number): number {
  return 0.25 + 0.08 * separationS * speedMps;
}

/** Further than this from its plan, a vehicle must give it up. */
export function trackingToleranceM(
  speedMps: number,
  separationS: number,
  { alongM, biasM = 0 }: Envelope,
): number {
  // The room for a bias is not the vehicle's to use, since it cannot see that error.
  return takingToleranceM(speedMps, separationS) + alongM - 2 * biasM + 0.15;
}
