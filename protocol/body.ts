/** What a vehicle's body is like: how late it obeys, and how well it knows where it is. */
import * as z from 'zod';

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
});

export type BodyFigures = z.infer<typeof bodyFiguresSchema>;

export const BODY_NAMES = ['ideal', 'road', 'sluggish'] as const;
export type BodyName = (typeof BODY_NAMES)[number];

export const BODIES: Readonly<Record<BodyName, BodyFigures>> = {
  ideal: {
    accelerationLagS: 0,
    deadTimeS: 0,
    steeringLagS: 0,
    positionNoiseM: 0,
    speedNoiseMps: 0,
    massError: 0,
  },
  road: {
    accelerationLagS: 0.3,
    deadTimeS: 0.1,
    jerkLimitMps3: 10,
    steeringLagS: 0.15,
    positionNoiseM: 0.05,
    speedNoiseMps: 0.05,
    massError: 0.1,
  },
  sluggish: {
    accelerationLagS: 0.5,
    deadTimeS: 0.2,
    jerkLimitMps3: 5,
    steeringLagS: 0.3,
    positionNoiseM: 0.2,
    speedNoiseMps: 0.1,
    massError: 0.2,
  },
};

/** As a user writes it: a name, or figures that change those of `base`, which is `ideal` by default. */
export const bodyDeclarationSchema = z.union(
  [z.enum(BODY_NAMES), bodyFiguresSchema.partial().extend({ base: z.enum(BODY_NAMES).optional() })],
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
