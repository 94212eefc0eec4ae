/** Checks what a user says of their body, and fits it to the junction. */
import * as z from 'zod';
import {
  bodyDeclarationSchema,
  figuresOf,
  type BodyDeclaration,
  type BodyFigures,
} from '../../../protocol/body.js';
import { MAX_SCALE } from '../../../protocol/limits.js';
import { InputError } from '../../runtime/errors.js';
import { inPlace, validate } from '../../scenario/validate.js';
import type { Body } from '../body/body.js';
import { ScaledBody, scaledFigures, type Placement } from '../body/scale.js';

export interface OwnBodyOptions {
  /** A simulated body by default. */
  readonly body?: Body;
  /**
   * What the body is like: `ideal`, `road`, `sluggish`, or figures. Your own body is measured on its approach either
   * way, and without this is driven cautiously until then. A simulated one behaves as this says.
   */
  readonly declared?: BodyDeclaration;
  /**
   * 18 for a 1:18 model. The body, declared figures, events and the trip's result are then in the lab's metres. By
   * default a body of your own has the scale of the manager's scenario.
   */
  readonly scale?: number;
  /** Where the junction is in the body's frame. At its origin, with east along x, by default. */
  readonly placement?: Placement;
}

export interface OwnBody {
  readonly body: ScaledBody | undefined;
  /** At full size. */
  readonly figures: BodyFigures | undefined;
  readonly scale: number;
}

const SCALE_TEXT = `must be from 1 to ${MAX_SCALE}, such as 18 for a 1:18 model`;
const TURN_TEXT = 'must be in radians, within one turn either way';

const frameSchema = z.object({
  scale: z.number(SCALE_TEXT).min(1, SCALE_TEXT).max(MAX_SCALE, SCALE_TEXT).optional(),
  placement: z
    .strictObject({
      xM: z.number(),
      yM: z.number(),
      rotationRad: z
        .number()
        .min(-2 * Math.PI, TURN_TEXT)
        .max(2 * Math.PI, TURN_TEXT),
    })
    .partial()
    .optional(),
});

/**
 * Checks what can be checked before the map has come, and gives a function for the rest. Both throw an InputError
 * that names the option. `watched` may put something between the body and the agent.
 */
export function ownBodyOf(
  { body, declared, ...frame }: OwnBodyOptions,
  watched: (body: Body) => Body,
): (mapScale?: number) => OwnBody {
  const { scale: given, placement } = validate(frameSchema, frame);
  if (!body && ((given ?? 1) !== 1 || placement))
    throw new InputError('scale and placement need a body of your own');
  const lacks =
    body && (['enter', 'read', 'drive'] as const).find((name) => typeof body[name] !== 'function');
  if (lacks) throw new InputError(`body has no ${lacks}(); a name or figures go in "declared"`);
  // A model's figures may be out of range until they are scaled.
  if (given !== undefined || !body || typeof declared !== 'object') declaredAt(declared, given ?? 1);
  return (mapScale = 1) => {
    const scale = given ?? (body ? mapScale : 1);
    return {
      body: body && new ScaledBody(watched(body), scale, placement),
      figures: declaredAt(declared, scale),
      scale,
    };
  };
}

/** A name, and so a `base`, describes the vehicle that a model stands for. Only given figures are the model's own. */
function declaredAt(declared: BodyDeclaration | undefined, scale: number): BodyFigures | undefined {
  if (declared === undefined) return undefined;
  const fullSize = declared && typeof declared === 'object' ? scaledFigures(declared, scale) : declared;
  const place = scale === 1 ? 'declared' : `declared, at ${scale} times the size`;
  return figuresOf(inPlace(place, () => validate(bodyDeclarationSchema, fullSize)));
}
