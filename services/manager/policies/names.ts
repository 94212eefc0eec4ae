export const POLICY_NAMES = ['horizon', 'pvm', 'pdm', 'fcfs', 'signal', 'stop', 'actuated'] as const;
export type PolicyName = (typeof POLICY_NAMES)[number];
export const DEFAULT_POLICY: PolicyName = 'horizon';
