/** The failures that fail-safe spacing leaves room for, and how soon others must notice them. */
import type { Rules } from './junction.js';
import { UNHEARD_AFTER_S } from './limits.js';

/** From a State that shows trouble, or the end of the wait for one, until another vehicle is told and brakes. */
export const REACTION_S = 0.3;
/** A failure begins up to a tick before a State shows it, and a slowed vehicle leaves shared ground late. */
const SPARE_S = 0.2;
const FAIL_SAFE_SILENCE_S = 1;

export interface Failure {
  /** The hardest that the failed vehicle brakes. */
  readonly brakingMps2: number;
  /** From its start until the others' brakes are applied. */
  readonly noticedS: number;
}

/** How long a vehicle with a plan may be silent before those behind it are called back. */
export function silenceLimitS({ failSafe }: Rules): number {
  return failSafe ? FAIL_SAFE_SILENCE_S : UNHEARD_AFTER_S;
}

/** A body that brakes as hard as it can, and one whose agent dies, which must stop no harder than plans brake. */
export function failuresOf(rules: Rules): readonly Failure[] {
  if (!rules.failSafe) return [];
  return [
    { brakingMps2: rules.emergencyBrakingMps2, noticedS: REACTION_S + SPARE_S },
    { brakingMps2: rules.brakingMps2, noticedS: silenceLimitS(rules) + REACTION_S + SPARE_S },
  ];
}
