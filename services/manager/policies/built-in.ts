import type { Junction } from '../../../protocol/geometry/junction.js';
import { Actuated } from './actuated.js';
import { fcfs, stop } from './first-come.js';
import type { Signal } from './greens.js';
import { horizon } from './horizon.js';
import type { PolicyName } from './names.js';
import { pdm, pvm } from './paper.js';
import type { SignalPlan } from './phases.js';
import type { Policy, PolicyContext } from './policy.js';
import { signal } from './signal.js';

/** Signals need more than a user's policy is given. */
export interface BuiltInContext extends PolicyContext {
  readonly junction: Junction;
  signalPlan(): SignalPlan;
}

export const BUILT_IN_POLICIES: Record<PolicyName, (context: BuiltInContext) => Policy | (Policy & Signal)> =
  {
    ...{ horizon, pvm, pdm, fcfs },
    signal: (context) => signal(context, context.junction),
    stop,
    actuated: (context) => new Actuated(context.signalPlan(), context.junction),
  };
