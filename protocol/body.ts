/** What a vehicle's body is like: how late it obeys, how well it knows where it is, and what it cannot do. */
import * as z from 'zod';
import { TICK_S } from './limits.js';

function figure(least: number, most: number, meaning: string): z.ZodOptional<z.ZodNumber> {
  return z.number().min(least).max(most).optional().describe(meaning);
}

/** What the agent cannot find out safely, and so must be told. */
const limits = {
  watchdogS: figure(0.1, 2, 'How long a command lasts if no other follows it.'),
  watchdog: z
    .enum(['fallback', 'brake'])
    .optional()
    .describe("What the body does then: play the last command's fallback, or brake at watchdogMps2."),
  watchdogMps2: figure(0.5, 9, 'How hard a "brake" watchdog brakes.'),
  grip: figure(0.1, 2, 'The friction coefficient of its tyres on this road.'),
  positionBiasM: figure(0, 5, 'The largest slow error of its position.'),
  brakeLimitMps2: figure(1, 20, 'The hardest that its brakes can be made to brake.'),
  steeringLockRad: figure(0.05, 1.5, 'The furthest that its front wheels turn.'),
  steeringRateRadPerS: figure(0.05, 100, 'The fastest that they turn.'),
  leastSpeedMps: figure(0, 4, 'Told to go slower than this, its motor stalls.'),
  poseAt: z
    .enum(['centre', 'rearAxle', 'frontAxle'])
    .optional()
    .describe('The point of the body whose position its readings give.'),
  poseAheadM: figure(-15, 15, 'How far ahead of poseAt that point is.'),
};

/** Steady errors, which the agent learns as it drives. A declared one is known from the start. */
const flaws = {
  speedScale: figure(0.7, 1.3, 'The speed that it reads, over its true speed.'),
  steeringTrimRad: figure(-0.15, 0.15, 'Where its wheels point when told to go straight; left is positive.'),
  steeringGain: figure(0.5, 1.5, 'The steering angle that it gives, over the one asked for.'),
  understeerRadPerMps2: figure(0, 0.03, 'The extra steering that each m/s² of cornering takes.'),
  headingBiasRad: figure(-0.15, 0.15, 'The heading that it reads, less its true heading.'),
  headingNoiseRad: figure(0, 0.1, 'One standard deviation.'),
  poseAgeS: figure(0, 0.5, 'How old its position and heading are when they are first read.'),
  fixPeriodS: figure(0.1, 0.5, 'The time between new positions.'),
  deadBandMps2: figure(0, 0.6, 'It ignores an acceleration that is smaller than this.'),
  brakeGain: figure(0.5, 1.5, 'The braking that it gives, over the braking asked for.'),
};

export const bodyFiguresSchema = z.strictObject({
  accelerationLagS: z.number().min(0).max(2).describe('The time constant of a first-order lag.'),
  deadTimeS: z
    .number()
    .min(0)
    .max(1)
    .describe('From a command to its first effect, for pedals and steering.'),
  jerkLimitMps3: z.number().min(1).max(1000).optional().describe('None by default.'),
  steeringLagS: z.number().min(0).max(2).describe('The time constant of a first-order lag.'),
  positionNoiseM: z.number().min(0).max(1).describe('One standard deviation of x and of y.'),
  speedNoiseMps: z.number().min(0).max(1).describe('One standard deviation.'),
  massError: z.number().min(0).max(0.5).describe("How far the mass may be from its class's, as a share."),
  ...limits,
  ...flaws,
  wear: figure(
    0,
    1,
    'Each simulated vehicle gets its own undeclared flaws, up to this share of the ordinary.',
  ),
});

export type BodyFigures = z.infer<typeof bodyFiguresSchema>;

/** Every steady error of one body. */
export type Flaws = Record<keyof typeof flaws, number>;

export const BODY_NAMES = ['ideal', 'road', 'sluggish', 'worn'] as const;
export type BodyName = (typeof BODY_NAMES)[number];

const ROAD: BodyFigures = {
  accelerationLagS: 0.3,
  deadTimeS: 0.1,
  jerkLimitMps3: 10,
  steeringLagS: 0.15,
  positionNoiseM: 0.05,
  speedNoiseMps: 0.05,
  massError: 0.1,
};

export const BODIES: Readonly<Record<BodyName, BodyFigures>> = {
  ideal: {
    accelerationLagS: 0,
    deadTimeS: 0,
    steeringLagS: 0,
    positionNoiseM: 0,
    speedNoiseMps: 0,
    massError: 0,
  },
  road: ROAD,
  sluggish: {
    accelerationLagS: 0.5,
    deadTimeS: 0.2,
    jerkLimitMps3: 5,
    steeringLagS: 0.3,
    positionNoiseM: 0.2,
    speedNoiseMps: 0.1,
    massError: 0.2,
  },
  worn: { ...ROAD, wear: 1 },
};

/** As a user writes it: a name, or figures that change those of `base`, which is `ideal` by default. */
export const bodyDeclarationSchema = z.union(
  // An error is told of the first form that fits as well as any, so a wrong word among figures is named as that.
  [bodyFiguresSchema.partial().extend({ base: z.enum(BODY_NAMES).optional() }), z.enum(BODY_NAMES)],
  { error: `must be ${BODY_NAMES.join(', ')}, or an object of figures` },
);

export type BodyDeclaration = z.infer<typeof bodyDeclarationSchema>;

export function figuresOf(declaration: BodyDeclaration): BodyFigures {
  if (typeof declaration === 'string') return BODIES[declaration];
  const { base = 'ideal', ...figures } = declaration;
  const given = Object.entries(figures).filter(([, value]) => value !== undefined);
  return { ...BODIES[base], ...Object.fromEntries(given) };
}

/** From a command to its mean effect. */
export function responseS({ accelerationLagS, deadTimeS }: BodyFigures): number {
  return accelerationLagS + deadTimeS;
}

/** What a body does once its agent's commands stop. */
export interface Watchdog {
  /** The last command lasts this long, counted from when it was given. */
  readonly afterS: number;
  /** It then plays that command's fallback. Otherwise it brakes, with the wheel anywhere from held to centred. */
  readonly playsFallback: boolean;
  /** How hard one that plays no fallback brakes. */
  readonly brakingMps2: number;
}

/** `outside`: the body is a user's own. Less is taken for granted of that than of a built-in one. */
export function watchdogOf(figures: BodyFigures | undefined, outside: boolean): Watchdog {
  return {
    afterS: figures?.watchdogS ?? (outside ? 0.3 : TICK_S),
    playsFallback: (figures?.watchdog ?? (outside ? 'brake' : 'fallback')) === 'fallback',
    brakingMps2: figures?.watchdogMps2 ?? 3,
  };
}
