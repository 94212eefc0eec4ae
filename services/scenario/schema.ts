/** The scenario file. docs/scenarios.md describes it; the descriptions here reach editors through the JSON Schema. */
import * as z from 'zod';
import { bodyDeclarationSchema } from '../../protocol/body.js';
import {
  crossingSchema,
  driversSchema,
  laneSchema,
  longestWaitSchema,
  walkSchema,
  movementSchema,
  rulesSchema,
  TURNS,
  vehicleClassSchema,
} from '../../protocol/junction.js';
import {
  MAX_CROSSINGS,
  MAX_LANES,
  MAX_MOVEMENTS,
  MAX_PLATOON_SIZE,
  MAX_SCALE,
} from '../../protocol/limits.js';
import { layoutSchema } from './layout/layout.js';
import { returnRoadSchema } from './layout/return-roads.js';
import {
  MAX_ARRIVALS,
  MAX_DURATION_S,
  MAX_FLOW_VEH_PER_H,
  MAX_INTERVALS,
  MAX_PEDESTRIANS_PER_H,
  MAX_SEED,
} from './limits.js';
import { signalPlanSchema } from './signal-plan.js';

const label = z.string().min(1).max(200);
const duration = z.number().positive().max(MAX_DURATION_S);
const laneFlow = z.number().min(0).max(MAX_FLOW_VEH_PER_H);
const share = z.number().min(0).max(1e9);

const classMix = z
  .record(label, share)
  .refine((mix) => Object.values(mix).some((weight) => weight > 0), 'needs a class with a share above 0')
  .describe('Shares by vehicle class, in any unit. Cars alone by default.');

const trip = {
  approach: label.describe('The arm that vehicles come from.'),
  turn: z.enum(TURNS),
  exit: label.optional().describe('The arm that they leave by, where the turn alone does not say.'),
};

const uniformDemandSchema = z.strictObject({
  flowVehPerHPerLane: laneFlow.optional().describe('Mean flow on each inbound lane. 600 by default.'),
  arms: z.record(label, laneFlow).optional().describe('Flow per lane on the arms that differ, by arm name.'),
  turns: z
    .partialRecord(z.enum(TURNS), share)
    .optional()
    .describe('Shares by turn, in any unit. 70 straight, 20 right and 10 left by default.'),
  classes: classMix.optional(),
  durationS: duration.optional().describe('How long demand lasts. An hour by default.'),
});

const intervalSchema = z.strictObject({
  label: label.optional().describe('For the reader, such as the time of day.'),
  durationS: duration,
  flows: z
    .array(
      z.strictObject({
        ...trip,
        vehPerH: z
          .number()
          .min(0)
          .max(MAX_FLOW_VEH_PER_H * 10),
        classes: classMix.optional(),
      }),
    )
    .max(MAX_MOVEMENTS),
});

const intervalDemandSchema = z.strictObject({
  intervals: z.array(intervalSchema).min(1).max(MAX_INTERVALS).describe('Periods that follow one another.'),
  classes: classMix.optional(),
});

export const listedArrivalSchema = z.strictObject({
  id: label.optional().describe('Names the vehicle in traces.'),
  timeS: z.number().min(0).max(MAX_DURATION_S),
  ...trip,
  class: label.optional().describe('car by default.'),
});

const listedDemandSchema = z.strictObject({
  arrivals: z.array(listedArrivalSchema).max(MAX_ARRIVALS).describe('Every vehicle, in any order.'),
  durationS: duration.optional().describe('How long demand lasts. Until the last arrival by default.'),
});

const lapDemandSchema = z.strictObject({
  cars: z.int().min(1).max(200).describe('How many go round and round by the return roads.'),
  class: label.optional().describe('car by default.'),
  ...uniformDemandSchema.pick({ turns: true, durationS: true }).shape,
});

const explicitJunctionSchema = z.strictObject({
  drivers: driversSchema.optional(),
  leftHandTraffic: z.boolean().optional(),
  lanes: z.array(laneSchema).min(2).max(MAX_LANES),
  movements: z.array(movementSchema).min(1).max(MAX_MOVEMENTS),
  crossings: z.array(crossingSchema).max(MAX_CROSSINGS).optional(),
});

const peopleFlow = z.number().min(0).max(MAX_PEDESTRIANS_PER_H);

const pedestriansSchema = z.strictObject({
  perHour: peopleFlow.optional().describe('People an hour at each crossing, both ways together.'),
  crossings: z
    .record(label, peopleFlow)
    .optional()
    .describe('People an hour at the crossings that differ, by name.'),
  longestWaitS: longestWaitSchema
    .optional()
    .describe('Nobody waits longer for a walk. 60 by default, and more for a long crossing.'),
  walkS: walkSchema.optional().describe('How long a walk is shown. 4 by default; the usual figure is 7.'),
});

const classSettingsSchema = vehicleClassSchema
  .omit({ name: true })
  .partial()
  .extend({
    body: bodyDeclarationSchema
      .optional()
      .describe("What this class's bodies are like, if not the scenario's."),
    base: z
      .enum(['car', 'van', 'bus', 'truck', 'emergency'])
      .optional()
      .describe('The built-in class that supplies whatever a new class leaves out. car by default.'),
  });

/** Without this, zod reports a faulty value against whichever form has no required keys, however unlike. */
function form<Schema extends z.ZodType>(schema: Schema): Schema {
  return schema.check(({ issues }) => issues.forEach((issue) => Object.assign(issue, { continue: false })));
}

export const scenarioSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(1, 'must be 1, the only version that this release reads'),
  name: z.string().max(200).optional(),
  description: z.string().max(20_000).optional(),
  assumptions: z
    .array(z.string().max(2000))
    .max(200)
    .optional()
    .describe('What an import guessed or left out, in plain sentences, the gravest first. For reports.'),
  scale: z
    .number()
    .min(1)
    .max(MAX_SCALE)
    .optional()
    .describe("10 for a 1:10 model. The file's lengths, speeds and accelerations are then the model's."),
  junction: z
    .union([form(layoutSchema), form(explicitJunctionSchema)])
    .optional()
    .describe('A brief layout, or every lane and movement. The reference junction by default.'),
  returnRoads: z
    .array(returnRoadSchema)
    .max(MAX_LANES / 2)
    .optional()
    .describe('Roads that lead from exits back to entries. They imply rules.failSafe.'),
  rules: rulesSchema.partial().optional(),
  body: bodyDeclarationSchema
    .optional()
    .describe('What the vehicles are like. Simulated ones are ideal by default.'),
  classes: z
    .record(label, classSettingsSchema)
    .optional()
    .describe('Changes to built-in vehicle classes, and new classes, by name.'),
  policy: z
    .string()
    .regex(/^[\w-]{1,64}$/, 'must be the name of a policy; load your own with --policy FILE')
    .optional(),
  signalPlan: signalPlanSchema
    .optional()
    .describe('The plan that `actuated` runs, in place of one that it chooses.'),
  pedestrians: pedestriansSchema
    .optional()
    .describe('People on foot. If no crossing is declared, every arm gets one.'),
  exclusive: z.boolean().optional().describe('Keep conflicting movements out of the zone altogether.'),
  platoonSize: z.int().min(1).max(MAX_PLATOON_SIZE).optional(),
  seed: z.int().min(0).max(MAX_SEED).optional(),
  demand: z
    .union([
      form(uniformDemandSchema),
      form(intervalDemandSchema),
      form(listedDemandSchema),
      form(lapDemandSchema),
    ])
    .optional(),
});

export type Scenario = z.input<typeof scenarioSchema>;
export type ClassMix = z.infer<typeof classMix>;
export type UniformDemand = z.infer<typeof uniformDemandSchema>;
export type DemandInterval = z.infer<typeof intervalSchema>;
export type IntervalDemand = z.infer<typeof intervalDemandSchema>;
export type ListedArrival = z.infer<typeof listedArrivalSchema>;
export type LapDemand = z.infer<typeof lapDemandSchema>;
export type ListedDemand = z.infer<typeof listedDemandSchema>;
