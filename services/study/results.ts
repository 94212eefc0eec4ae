/**
 * A finished study, and its averages. Runs of one seed share their random draws, so they are not
 * independent: each seed is averaged into one sample first, and intervals are taken across seeds.
 */
import { TURNS, type Turn } from '../../protocol/junction.js';
import { sum } from '../scenario/poisson.js';
import type { Setup } from '../scenario/setup.js';
import type { Metric } from './metrics.js';
import type { Study } from './plan.js';
import { figureOf, hasFailed, type Run } from './run.js';
import { estimate, estimateRatio, meanOf, type Estimate } from './statistics.js';

/** Some of a policy's runs. What is left out is averaged over. */
export interface Slice {
  readonly policy: string;
  readonly flow?: number;
  readonly platoonSize?: number;
}

/** Some of the trips. What is left out is averaged over. */
export interface Stream {
  readonly approach?: string;
  readonly turn?: Turn;
}

export interface Totals {
  readonly runs: number;
  readonly failedRuns: number;
  readonly offered: number;
  readonly completed: number;
  readonly collisions: number;
  readonly delayMaxS: number | undefined;
}

export class Results {
  readonly policies: readonly string[];
  /** In the study's own order. */
  readonly runs: readonly Run[];

  constructor(
    readonly study: Study,
    /** What all the runs have in common. */
    readonly setup: Pick<Setup, 'junction' | 'durationS' | 'exclusive'>,
    runs: readonly Run[],
  ) {
    this.policies = study.policies.map(({ name }) => name);
    this.runs = runs.toSorted((a, b) => a.job.index - b.job.index);
  }

  estimate(slice: Slice, metric: Metric): Estimate | undefined {
    return estimate(this.samples(slice, metric).filter(Number.isFinite));
  }

  /** One policy's mean over another's. */
  ratio(above: string, below: string, metric: Metric): Estimate | undefined {
    const [a, b] = [above, below].map((policy) => this.samples({ policy }, metric));
    const pairs = a.map((value, i) => [value, b[i]] as const);
    return estimateRatio(pairs.filter((pair) => pair.every(Number.isFinite)));
  }

  totals(slice: Slice): Totals {
    const runs = this.runsOf(slice);
    const longest = runs.flatMap((run) => figureOf(run, 'delayMaxS') ?? []);
    const summaries = runs.flatMap(({ summary }) => summary ?? []);
    return {
      runs: runs.length,
      failedRuns: runs.filter(hasFailed).length,
      offered: sum(summaries.map(({ offered }) => offered)),
      completed: sum(summaries.map(({ completed }) => completed)),
      collisions: sum(summaries.map(({ collisions }) => collisions)),
      delayMaxS: longest.sort((a, b) => a - b).at(-1),
    };
  }

  /** The vehicles that wanted to cross, in veh/h. */
  demandVehPerH(): number | undefined {
    const offered = this.runs.flatMap(({ summary }) => summary?.offered ?? []);
    return offered.length === 0 ? undefined : (meanOf(offered) * 3600) / this.setup.durationS;
  }

  /** Every approach and turn that carried traffic, each approach and each turn as a whole included. */
  streams(): Stream[] {
    const arms = new Set(this.setup.junction.lanes.map(({ arm }) => arm));
    return [...arms, undefined]
      .flatMap((approach) => [undefined, ...TURNS].map((turn) => ({ approach, turn })))
      .filter((stream) => stream.approach !== undefined || stream.turn !== undefined)
      .filter((stream) => this.policies.some((policy) => this.streamDelay(policy, stream).vehicles > 0));
  }

  /** `vehicles` is the mean for one run. A run in which nobody went that way gives no sample of delay. */
  streamDelay(
    policy: string,
    { approach, turn }: Stream,
  ): { vehicles: number; delayS: Estimate | undefined } {
    const tallies = this.runsOf({ policy }).map(({ turns }) => {
      const kept = turns.filter(
        (t) => (approach ?? t.approach) === t.approach && (turn ?? t.turn) === t.turn,
      );
      return { vehicles: sum(kept.map((t) => t.vehicles)), totalS: sum(kept.map((t) => t.totalDelayS)) };
    });
    const samples = tallies.map(({ vehicles, totalS }) => totalS / vehicles).filter(Number.isFinite);
    return { vehicles: meanOf(tallies.map(({ vehicles }) => vehicles)), delayS: estimate(samples) };
  }

  private runsOf({ policy, flow, platoonSize }: Slice): Run[] {
    return this.runs.filter(
      ({ job }) =>
        job.policy.name === policy &&
        (flow ?? job.flow) === job.flow &&
        (platoonSize ?? job.platoonSize) === job.platoonSize,
    );
  }

  /** One for each seed. NaN where a run has no value, because the rest would be a different mix of flows. */
  private samples(slice: Slice, metric: Metric): number[] {
    const bySeed = new Map(this.study.seeds.map((seed) => [seed, [] as number[]]));
    for (const run of this.runsOf(slice)) bySeed.get(run.job.seed)?.push(figureOf(run, metric) ?? NaN);
    return [...bySeed.values()].map(meanOf);
  }
}
