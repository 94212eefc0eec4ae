/** A junction as data: what the map message carries. */
import * as z from 'zod';
import { bodyFiguresSchema } from './body.js';
import { laneLengthFault } from './lane-length.js';
import { MAX_CLASSES, MAX_CROSSINGS, MAX_LANES, MAX_MOVEMENTS, MAX_SCALE } from './limits.js';

export const TURNS = ['left', 'straight', 'right', 'uturn'] as const;
export type Turn = (typeof TURNS)[number];

const label = z.string().min(1).max(200);
const coordinate = z.number().min(-1e5).max(1e5);
const speedLimit = z.number().min(1).max(45);

export const slopeSchema = z.number().min(-10).max(10);

export const pointSchema = z.strictObject({ x: coordinate, y: coordinate });

export const laneSchema = z.strictObject({
  id: label,
  arm: label,
  inbound: z.boolean(),
  widthM: z.number().min(1.5).max(10),
  speedLimitMps: speedLimit,
  points: z.array(pointSchema).min(2).max(64),
  slopePercent: slopeSchema.optional().describe('The rise in the direction of travel.'),
  nextLane: label.optional().describe('For an outbound lane: the inbound lane that starts where it ends.'),
});

export const movementSchema = z.strictObject({
  id: label,
  fromLane: label,
  toLane: label,
  turn: z.enum(TURNS),
  speedLimitMps: speedLimit,
  points: z.array(pointSchema).max(32),
  guidedLengthM: z
    .number()
    .min(0.1)
    .max(200)
    .optional()
    .describe('For vehicles that SUMO moves: the points are exact, and the way across measures this much.'),
});

export const vehicleClassSchema = z.strictObject({
  name: label,
  lengthM: z.number().min(1.5).max(25),
  widthM: z.number().min(0.5).max(3),
  wheelbaseM: z.number().min(1).max(20),
  massKg: z.number().min(100).max(60_000),
  accelerationMps2: z.number().min(0.5).max(4),
  priority: z.enum(['normal', 'transit', 'emergency']),
  body: bodyFiguresSchema.optional(),
});

export const rulesSchema = z.strictObject({
  brakingMps2: z.number().min(1).max(6),
  emergencyBrakingMps2: z.number().min(2).max(9),
  lateralMps2: z.number().min(1).max(8),
  standstillGapM: z.number().min(1.5).max(10),
  headwayS: z.number().min(0.3).max(3),
  marginS: z.number().min(0.2).max(5),
  radioRangeM: z.number().min(80).max(2000),
  failSafe: z.boolean().optional().describe('Vehicles move only on authority. Use it with real vehicles.'),
});

export const crossingSchema = z
  .strictObject({
    id: label,
    from: pointSchema.describe("The middle of one kerb's end."),
    to: pointSchema,
    widthM: z.number().min(1.5).max(10),
  })
  .refine(
    ({ from, to }) => lengthOf([from, to]) >= 2 && lengthOf([from, to]) <= 120,
    'must be 2 to 120 m long',
  );

export const longestWaitSchema = z.number().min(30).max(300);
export const walkSchema = z.number().min(4).max(60);

export const driversSchema = z
  .strictObject({
    sight: z
      .array(z.strictObject({ laneId: label, rangeM: z.number().min(0).max(2000) }))
      .max(MAX_LANES)
      .describe('By inbound lane, how far from the line a driver is sure to have been seen. 0 if left out.'),
    latencyS: z.number().min(0).max(2).describe('The age of a detection when it is reported.'),
    noiseM: z.number().min(0).max(1).describe('One standard deviation of a position, and of a speed in m/s.'),
    phases: z
      .array(
        z.strictObject({
          green: z.array(label).max(MAX_MOVEMENTS),
          permitted: z.array(label).max(MAX_MOVEMENTS),
          redS: z
            .number()
            .min(0)
            .max(600)
            .optional()
            .describe("The longest red that the junction's own signal gives them."),
        }),
      )
      .max(MAX_LANES)
      .describe('The movements that may be green together, and those of them that give way.'),
  })
  .describe('For a junction with human drivers: what its roadside unit sees, and their signals.');

/** Only a junction that has this expects a roadside unit. */
const roadsideSchema = z.strictObject({
  crossings: z.array(crossingSchema).max(MAX_CROSSINGS),
  longestWaitS: longestWaitSchema,
  walkS: walkSchema.optional(),
  drivers: driversSchema.optional(),
});

const junctionFields = z.strictObject({
  name: z.string().max(200),
  leftHandTraffic: z.boolean(),
  lanes: z.array(laneSchema).min(2).max(MAX_LANES),
  movements: z.array(movementSchema).min(1).max(MAX_MOVEMENTS),
  classes: z.array(vehicleClassSchema).min(1).max(MAX_CLASSES),
  rules: rulesSchema,
  roadside: roadsideSchema.optional(),
  scale: z.number().min(1).max(MAX_SCALE).optional(),
});

export type Point = z.infer<typeof pointSchema>;
export type Lane = z.infer<typeof laneSchema>;
export type Movement = z.infer<typeof movementSchema>;
export type VehicleClass = z.infer<typeof vehicleClassSchema>;
export type Rules = z.infer<typeof rulesSchema>;
export type CrossingSpec = z.infer<typeof crossingSchema>;
export type DriversSpec = z.infer<typeof driversSchema>;
export type JunctionSpec = z.infer<typeof junctionFields>;

function lengthOf(points: readonly Point[]): number {
  return points.slice(1).reduce((sum, to, i) => sum + Math.hypot(to.x - points[i].x, to.y - points[i].y), 0);
}

/** A lane drawn at an angle comes out a hair longer or shorter than it was meant to be. */
function toCentimetre(lengthM: number): number {
  return Math.round(lengthM * 100) / 100;
}

export const junctionSchema = junctionFields.superRefine((junction, context) => {
  const fault = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  const names = {
    lanes: junction.lanes.map((lane) => lane.id),
    movements: junction.movements.map((movement) => movement.id),
    classes: junction.classes.map((vehicleClass) => vehicleClass.name),
  };
  for (const [field, list] of Object.entries(names)) {
    list.forEach((name, i) => list.indexOf(name) < i && fault([field, i], `"${name}" is used twice`));
  }

  junction.roadside?.crossings.forEach(({ id }, i, all) => {
    if (all.findIndex((other) => other.id === id) < i)
      fault(['roadside', 'crossings', i], `"${id}" is used twice`);
  });

  const phases = junction.roadside?.drivers?.phases;
  for (const { fromLane } of phases ? junction.movements : []) {
    const own = junction.movements.filter((movement) => movement.fromLane === fromLane);
    if (!phases?.some(({ green }) => own.every((movement) => green.includes(movement.id))))
      fault(['roadside', 'drivers', 'phases'], `a phase must have all the movements of lane "${fromLane}"`);
  }

  const { brakingMps2, emergencyBrakingMps2 } = junction.rules;
  if (emergencyBrakingMps2 < brakingMps2 + 1) {
    fault(['rules', 'emergencyBrakingMps2'], 'must exceed brakingMps2 by at least 1');
  }
  const guided = junction.movements.every(({ guidedLengthM }) => guidedLengthM !== undefined);
  const measured = junction.lanes.map((lane) => ({ ...lane, lengthM: toCentimetre(lengthOf(lane.points)) }));
  const misfit = laneLengthFault(measured, junction, guided);
  if (misfit) fault(['lanes', misfit.index], misfit.message);
  junction.movements.forEach((movement, i) => {
    const from = junction.lanes.find((lane) => lane.id === movement.fromLane && lane.inbound);
    const to = junction.lanes.find((lane) => lane.id === movement.toLane && !lane.inbound);
    if (!from) fault(['movements', i, 'fromLane'], `"${movement.fromLane}" is not an inbound lane`);
    if (!to) fault(['movements', i, 'toLane'], `"${movement.toLane}" is not an outbound lane`);
    if (!guided && movement.guidedLengthM !== undefined)
      fault(['movements', i, 'guidedLengthM'], 'must be given for every movement or for none');
    if (!from || !to || guided) return;
    const lengthM = toCentimetre(
      lengthOf([...from.points.slice(-1), ...movement.points, ...to.points.slice(0, 1)]),
    );
    if (lengthM < 1 || lengthM > 200) fault(['movements', i], 'its path must be 1 to 200 m long');
  });
  junction.classes.forEach(({ wheelbaseM, lengthM }, i) => {
    if (wheelbaseM > lengthM) fault(['classes', i, 'wheelbaseM'], 'must not exceed lengthM');
  });
});
