/** What a study is, and the runs that it is made of. All of it is plain data, so that it can go to a thread. */
import type { PolicyName } from '../manager/policies/names.js';
import { InputError } from '../runtime/errors.js';
import { resolveSetup, type Overrides } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/schema.js';
import type { Setup } from '../scenario/setup.js';

const MAX_RUNS = 100_000;

export interface StudyPolicy {
  readonly name: string;
  /** Where a user's own policy comes from. */
  readonly file?: string;
}

export interface Study {
  readonly kind: 'experiment' | 'compare';
  /** What the report calls the junction. */
  readonly subject: string;
  readonly scenario: Scenario;
  readonly overrides: Pick<Overrides, 'arrivals' | 'durationS' | 'exclusive'>;
  readonly policies: readonly StudyPolicy[];
  /** In veh/h/lane. Undefined leaves the scenario's demand as it is. */
  readonly flows: readonly (number | undefined)[];
  readonly platoonSizes: readonly number[];
  readonly seeds: readonly number[];
}

export interface Job {
  /** Its place in the study's own order, which does not depend on when it ran. */
  readonly index: number;
  readonly policy: StudyPolicy;
  readonly flow: number | undefined;
  readonly platoonSize: number;
  readonly seed: number;
}

/** Rough cost of a vehicle. It is high where queues fill the approaches, since each queued car is simulated. */
const EFFORT: Record<PolicyName, number> = { horizon: 1.5, pvm: 5, pdm: 5, fcfs: 1, signal: 7, stop: 10 };
const UNKNOWN_EFFORT = 5;

export function jobsOf({ policies, flows, platoonSizes, seeds }: Study): Job[] {
  const count = policies.length * flows.length * platoonSizes.length * seeds.length;
  if (count > MAX_RUNS) throw new InputError(`that makes ${count} runs; a study may have ${MAX_RUNS}`);
  return policies
    .flatMap((policy) => flows.map((flow) => ({ policy, flow })))
    .flatMap((job) => platoonSizes.map((platoonSize) => ({ ...job, platoonSize })))
    .flatMap((job) => seeds.map((seed) => ({ ...job, seed })))
    .map((job, index) => ({ ...job, index }));
}

/** Arrivals depend on the flow and the seed alone, so every policy and platoon size meets the same ones. */
export function setupOf({ scenario, overrides }: Study, { policy, flow, platoonSize, seed }: Job): Setup {
  return resolveSetup(scenario, {
    ...overrides,
    flowVehPerHPerLane: flow,
    platoonSize,
    seed,
    policy: policy.name,
  });
}

/** A guess at a run's cost beside the others of its study. It orders the work, and never affects a result. */
export function effortOf({ policy, flow = 1 }: Job): number {
  return flow * (policy.file === undefined ? EFFORT[policy.name as PolicyName] : UNKNOWN_EFFORT);
}

export function jobText({ policy, flow, platoonSize, seed }: Job): string {
  const load = flow === undefined ? '' : ` at ${flow} veh/h/lane`;
  return `${policy.name}${load}, platoon size ${platoonSize}, seed ${seed}`;
}
