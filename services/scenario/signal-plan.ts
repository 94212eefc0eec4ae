/** A scenario's own signal plan: as it is written, and worked out movement by movement. */
import * as z from 'zod';
import { TURNS, type JunctionSpec } from '../../protocol/junction.js';
import { MAX_MOVEMENTS } from '../../protocol/limits.js';
import { SHORTEST_GREEN_S, SHORTEST_YELLOW_S } from '../../protocol/signal-times.js';
import { InputError } from '../runtime/errors.js';
import { hint, quoted } from './files/wording.js';
import { inCaseOf } from './letter-case.js';

export const MAX_PHASES = 16;
export const LONGEST_GREEN_S = 300;
export const LONGEST_YELLOW_S = 10;
export const LONGEST_ALL_RED_S = 60;

const label = z.string().min(1).max(200);
const green = z.number().min(SHORTEST_GREEN_S).max(LONGEST_GREEN_S);
const traffic = z
  .array(z.union([label, z.strictObject({ approach: label, turn: z.enum(TURNS), exit: label.optional() })]))
  .max(MAX_MOVEMENTS);

const phaseSchema = z
  .strictObject({
    green: traffic.describe('Arms, ids of movements, or { "approach": ARM, "turn": TURN }.'),
    permitted: traffic.optional().describe('Also green, but giving way. Turns across a green do so unasked.'),
    greenS: green.optional().describe('A fixed green. With one in every phase, the plan is fixed-time.'),
    minGreenS: green.optional(),
    maxGreenS: green
      .optional()
      .describe('Counted from when another phase is called. From the demand by default.'),
    yellowS: z
      .number()
      .min(SHORTEST_YELLOW_S)
      .max(LONGEST_YELLOW_S)
      .optional()
      .describe('From the speed limit by default.'),
    allRedS: z.number().min(0).max(LONGEST_ALL_RED_S).optional().describe("From the zone's size by default."),
  })
  .refine(
    ({ greenS, minGreenS, maxGreenS }) => greenS === undefined || (minGreenS ?? maxGreenS) === undefined,
    'give greenS, or minGreenS and maxGreenS, but not both',
  )
  .refine(
    ({ minGreenS = 0, maxGreenS = Infinity }) => minGreenS <= maxGreenS,
    'minGreenS must not exceed maxGreenS',
  );

export const signalPlanSchema = z.strictObject({
  phases: z.array(phaseSchema).min(1).max(MAX_PHASES).describe('In the order in which they run.'),
  gapS: z
    .number()
    .min(1)
    .max(10)
    .optional()
    .describe('A gap in the traffic this long ends a green. 3 by default.'),
});

export type WrittenPlan = z.infer<typeof signalPlanSchema>;
export type WrittenPhase = WrittenPlan['phases'][number];

/** Movements by id. `green` includes those that are `permitted`. */
export interface GivenPhase extends Omit<WrittenPhase, 'green' | 'permitted'> {
  readonly green: readonly string[];
  readonly permitted: readonly string[];
}

export interface GivenPlan {
  readonly phases: readonly GivenPhase[];
  readonly gapS?: number;
}

export function resolvePlan(
  plan: WrittenPlan,
  { lanes, movements }: Pick<JunctionSpec, 'lanes' | 'movements'>,
): GivenPlan {
  const armOf = new Map(lanes.map(({ id, arm }) => [id, arm]));
  const arms = [...new Set(armOf.values())];
  const idsOf = (item: WrittenPhase['green'][number], field: string): string[] => {
    if (typeof item === 'string' && movements.some(({ id }) => id === item)) return [item];
    const { approach, turn, exit } =
      typeof item === 'string' ? { approach: item, turn: undefined, exit: undefined } : item;
    const [from, to] = [approach, exit].map((arm) => arm && inCaseOf(arm, arms));
    const found = movements.filter(
      (movement) =>
        armOf.get(movement.fromLane) === from &&
        movement.turn === (turn ?? movement.turn) &&
        (!to || armOf.get(movement.toLane) === to),
    );
    if (found.length > 0) return found.map(({ id }) => id);
    if (!arms.includes(from as string))
      throw new InputError(
        `${field}: there is no arm or movement ${quoted(approach)}; ${hint(approach, arms)}`,
      );
    throw new InputError(
      `${field}: no traffic from ${quoted(approach)} goes ${turn ?? 'anywhere'}${exit ? ` to ${quoted(exit)}` : ''}`,
    );
  };
  const phases = plan.phases.map((phase, i): GivenPhase => {
    const [green, permitted] = (['green', 'permitted'] as const).map((key) =>
      (phase[key] ?? []).flatMap((item, j) => idsOf(item, `signalPlan.phases[${i}].${key}[${j}]`)),
    );
    return { ...phase, green: [...new Set([...green, ...permitted])], permitted };
  });
  const starved = movements.find(({ id }) => !phases.some((phase) => phase.green.includes(id)));
  if (starved) throw new InputError(`signalPlan: movement ${quoted(starved.id)} is green in no phase`);
  return { phases, gapS: plan.gapS };
}
