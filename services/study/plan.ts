/** What a study is, and the runs that it is made of. All of it is plain data, so that it can go to a thread. */
import { InputError } from '../runtime/errors.js';
import { resolveSetup, type Overrides } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/schema.js';
import type { Setup } from '../scenario/setup.js';
import type { NetworkFaults } from '../simulator/network.js';
import { grown } from './growth.js';

const MAX_RUNS = 100_000;
/**
 * Throughput is taken after the first sixth of the demand. Only from this length on does that sixth cover
 * a trip and a signal's longest cycle; a shorter run would count the filling of the road against slow policies.
 */
export const STEADY_FROM_S = 900;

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
  readonly overrides: Pick<
    Overrides,
    'arrivals' | 'durationS' | 'exclusive' | 'body' | 'failSafe' | 'pedestrians'
  >;
  readonly policies: readonly StudyPolicy[];
  /** In veh/h/lane. Undefined leaves the scenario's demand as it is. */
  readonly flows: readonly (number | undefined)[];
  readonly platoonSizes: readonly number[];
  readonly seeds: readonly number[];
  /** Multiplies the demand. */
  readonly growth: number;
  /** Further growth factors, at which policies are tried until they saturate. */
  readonly sweep: readonly number[];
  readonly network?: NetworkFaults;
}

export interface Job {
  /** Its place in the study's own order, which does not depend on when it ran. */
  readonly index: number;
  readonly policy: StudyPolicy;
  readonly flow: number | undefined;
  readonly platoonSize: number;
  readonly seed: number;
  readonly growth: number;
}

/** Rough cost of a vehicle. It is high where queues fill the approaches, since each queued car is simulated. */
const EFFORT: Record<string, number> = {
  horizon: 1.5,
  pvm: 5,
  pdm: 5,
  fcfs: 1,
  signal: 7,
  actuated: 3,
  stop: 10,
};
const UNKNOWN_EFFORT = 5;

export function checkSize(runs: number): void {
  if (runs > MAX_RUNS) throw new InputError(`that makes ${runs} runs; a study may have ${MAX_RUNS}`);
}

/** Those at the study's own growth come first. */
export function jobsOf({ policies, flows, platoonSizes, seeds, growth, sweep }: Study): Job[] {
  const growths = [...new Set([growth, ...sweep])];
  checkSize(growths.length * policies.length * flows.length * platoonSizes.length * seeds.length);
  return growths
    .flatMap((factor) => policies.map((policy) => ({ policy, growth: factor })))
    .flatMap((job) => flows.map((flow) => ({ ...job, flow })))
    .flatMap((job) => platoonSizes.map((platoonSize) => ({ ...job, platoonSize })))
    .flatMap((job) => seeds.map((seed) => ({ ...job, seed })))
    .map((job, index) => ({ ...job, index }));
}

/** Arrivals depend on the flow and the seed alone, so every policy and platoon size meets the same ones. */
export function overridesOf(
  { scenario, overrides }: Study,
  { policy, flow, platoonSize, seed, growth }: Job,
): Overrides {
  const demand = grown(scenario, { ...overrides, flowVehPerHPerLane: flow }, growth);
  return { ...demand, platoonSize, seed, policy: policy.name };
}

export function setupOf(study: Study, job: Job): Setup {
  return resolveSetup(study.scenario, overridesOf(study, job));
}

/** A guess at a run's cost beside the others of its study. It orders the work, and never affects a result. */
export function effortOf({ policy, flow = 1 }: Job): number {
  return flow * (Object.hasOwn(EFFORT, policy.name) ? EFFORT[policy.name] : UNKNOWN_EFFORT);
}

/** Whether the report draws this run's time-space diagram. It does for one run of each policy. */
export function isDrawn({ flows, platoonSizes, seeds, growth }: Study, job: Job): boolean {
  return (
    job.flow === flows[0] &&
    job.platoonSize === platoonSizes.at(-1) &&
    job.seed === seeds[0] &&
    job.growth === growth
  );
}

export function jobText({ policy, flow, platoonSize, seed, growth }: Job): string {
  const load = flow === undefined ? '' : ` at ${flow} veh/h/lane`;
  return `${policy.name}${load}${growth === 1 ? '' : `, growth ${growth}`}, platoon size ${platoonSize}, seed ${seed}`;
}
