/**
 * The episode link: one process runs a model again and again for its parent, which may also be the policy. Each
 * view goes with the delay so far, so that the parent can reward every step.
 */
import { plainView, proposalsIn } from '../../manager/policies/link.js';
import type { PolicyFactory } from '../../manager/policies/policy.js';
import { InputError } from '../../runtime/errors.js';
import { excerpt } from '../../scenario/files/wording.js';
import { MAX_SEED } from '../../scenario/limits.js';

const PARENT_POLICY = 'link';

export interface Choice {
  readonly policy: string;
  readonly policies: Record<string, PolicyFactory>;
}

export interface Result {
  readonly summary: object;
  readonly trips: readonly object[];
  /** Of all vehicles together, those that never got through included. */
  readonly delayS: number;
  readonly drained: boolean;
  /** Why the policy was replaced. The figures are then not its own. */
  readonly policyFault?: string;
}

export interface Episode extends Choice {
  /** Undefined leaves the model's own. */
  readonly seed: number | undefined;
  /** The parent no longer wants this run. */
  isAbandoned(): boolean;
}

/** A scenario or a SUMO model. */
export interface Stage {
  readonly junctions: readonly { id: string; lanes: readonly string[] }[];
  /** In the run under way, as of its last step. */
  readonly delayS: number;
  /** An abandoned run ends soon, with figures that mean nothing. */
  run(episode: Episode): Result | Promise<Result>;
}

export interface Parent {
  tell(message: object): void;
  /** Waits for its next message. Undefined once it has closed the link. */
  hear(): unknown;
}

function isReset(message: unknown): message is { reset: { seed?: unknown } | null } {
  return typeof message === 'object' && message !== null && 'reset' in message;
}

function seedIn(message: unknown): number | undefined {
  if (!isReset(message))
    throw new InputError(
      `expected {"reset": {"seed": 1}}, and read ${excerpt(JSON.stringify(message), 120)}`,
    );
  const seed = message.reset?.seed ?? undefined;
  if (seed === undefined || (Number.isInteger(seed) && Number(seed) >= 0 && Number(seed) <= MAX_SEED))
    return seed as number | undefined;
  throw new InputError(`reset: the seed must be a whole number from 0 to ${MAX_SEED}`);
}

/** Serves until the parent closes the link. With no `choice`, the parent is the policy. */
export async function serveEpisodes(
  stage: Stage,
  parent: Parent,
  choice: Choice | undefined,
  afterRun: () => void,
): Promise<void> {
  /** What the parent said in place of proposals. */
  let interruption: { message: unknown } | undefined;
  const link: PolicyFactory = (context) => {
    const demand = context.demand();
    return {
      schedule(view) {
        if (interruption) return [];
        parent.tell({ view: plainView(view, demand), delayS: stage.delayS });
        const message = parent.hear();
        if (message !== undefined && !isReset(message)) return proposalsIn(message);
        interruption = { message };
        return [];
      },
    };
  };
  const run = async (message: unknown): Promise<unknown> => {
    interruption = undefined;
    const result = await stage.run({
      ...(choice ?? { policy: PARENT_POLICY, policies: { [PARENT_POLICY]: link } }),
      seed: seedIn(message),
      isAbandoned: () => interruption !== undefined,
    });
    afterRun();
    const next = interruption as { message: unknown } | undefined;
    if (!next) parent.tell({ result });
    return next ? next.message : parent.hear();
  };
  parent.tell({ junctions: stage.junctions });
  for (let message = parent.hear(); message !== undefined;) message = await run(message);
}
