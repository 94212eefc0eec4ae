import { fcfs, stop } from './first-come.js';
import { horizon } from './horizon.js';
import type { PolicyName } from './names.js';
import { pdm, pvm } from './paper.js';
import type { PolicyFactory } from './policy.js';
import { signal } from './signal.js';

export const BUILT_IN_POLICIES: Record<PolicyName, PolicyFactory> = { horizon, pvm, pdm, fcfs, signal, stop };
