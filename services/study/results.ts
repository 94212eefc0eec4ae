/**
 * A finished study, and its averages. Runs of one seed share their random draws, so they are not
 * independent: each seed is averaged into one sample first, and intervals are taken across seeds.
 */
import { sum } from '../scenario/poisson.js';
import type { Setup } from '../scenario/setup.js';
import { METRIC_NAMES, type Metric } from './metrics.js';
import { STEADY_FROM_S, type Study } from './plan.js';
import {
  figureOf,
  hasFailed,
  hasLockedUp,
  isIn,
  streamsOf,
  type Encroachment,
  type Figure,
  type Queue,
  type Run,
  type Stream,
  type TurnDelay,
} from './run.js';
import { estimate, estimateRatio, meanOf, type Estimate } from './statistics.js';

/** Some of a policy's runs. What is left out is averaged over. */
export interface Slice {
  readonly policy: string;
  readonly flow?: number;
  readonly platoonSize?: number;
  /** Never averaged over: the study's own by default. */
  readonly growth?: number;
}

/** Means for one run. A run in which nobody went that way gives no sample of delay or stops. */
export interface StreamFigures {
  readonly vehicles: number;
  readonly delayS: Estimate | undefined;
  readonly stopsPerVeh: number | undefined;
  readonly queueMeanVeh: number | undefined;
  readonly queueP95Veh: number | undefined;
  readonly queueP95M: number | undefined;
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
  /** Those that were run, rising. */
  readonly growths: readonly number[];
  /** Whether the runs are long enough to measure throughput. */
  readonly isSteady: boolean;
  /** The measures to show to people. The files have them all. */
  readonly metrics: readonly Metric[];

  constructor(
    readonly study: Study,
    /** The first run's. Only the demand, the policy and the platoon size differ in the others. */
    readonly setup: Setup,
    runs: readonly Run[],
  ) {
    this.policies = study.policies.map(({ name }) => name);
    this.runs = runs.toSorted((a, b) => a.job.index - b.job.index);
    this.growths = [...new Set(runs.map(({ job }) => job.growth))].sort((a, b) => a - b);
    this.isSteady = setup.durationS >= STEADY_FROM_S;
    this.metrics = METRIC_NAMES.filter((metric) => this.isSteady || metric !== 'throughputVehPerH');
  }

  estimate(slice: Slice, metric: Figure): Estimate | undefined {
    return estimate(this.samples(slice, metric).filter(Number.isFinite));
  }

  /** One policy's mean over another's. */
  ratio(above: string, below: string, metric: Metric): Estimate | undefined {
    return estimateRatio(this.pairs(above, below, metric));
  }

  /** One policy's mean less another's, seed by seed, so that the luck of a seed cancels. */
  difference(policy: string, less: string, metric: Metric): Estimate | undefined {
    return estimate(this.pairs(policy, less, metric).map(([a, b]) => a - b));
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

  /** Of people on foot. A run that had none gives no sample. */
  waits(slice: Slice): { people: number; meanS: Estimate | undefined; longestS: number | undefined } {
    const runs = this.runsOf(slice);
    return {
      people: sum(runs.map(({ summary }) => summary?.pedestrians ?? 0)),
      meanS: this.estimate(slice, 'pedestrianWaitMeanS'),
      longestS: runs
        .flatMap((run) => figureOf(run, 'pedestrianWaitMaxS') ?? [])
        .sort((a, b) => a - b)
        .at(-1),
    };
  }

  /** The demand that was asked for, in veh/h, as a mean over the flows. */
  volumeVehPerH(): number {
    const flows = this.study.flows.map((flow) => flow ?? 1);
    return (sum(this.setup.flows.map(({ vehPerH }) => vehPerH)) * meanOf(flows)) / flows[0];
  }

  /** The vehicles that wanted to cross, in veh/h. Chance sets it a little apart from the volume. */
  demandVehPerH(growth = this.study.growth): number | undefined {
    const offered = this.runs.flatMap(({ job, summary }) =>
      job.growth === growth && summary ? summary.offered : [],
    );
    return offered.length === 0 ? undefined : (meanOf(offered) * 3600) / this.setup.durationS;
  }

  /** Every approach and turn that carried traffic, each approach and each turn as a whole included. */
  streams(): Stream[] {
    return streamsOf(this.setup.junction).filter((stream) =>
      this.policies.some((policy) => this.streamFigures(policy, stream).vehicles > 0),
    );
  }

  streamFigures(policy: string, stream: Stream): StreamFigures {
    const runs = this.runsOf({ policy });
    const totals = (of: (turn: TurnDelay) => number): number[] =>
      runs.map(({ turns }) => sum(turns.filter((turn) => isIn(turn, stream)).map(of)));
    const counts = totals(({ vehicles }) => vehicles);
    const perVehicle = (of: (turn: TurnDelay) => number): Estimate | undefined =>
      estimate(
        totals(of)
          .map((total, i) => total / counts[i])
          .filter(Number.isFinite),
      );
    const queues = runs
      .flatMap(({ traffic }) => traffic?.queues ?? [])
      .filter(({ approach, turn }) => approach === stream.approach && turn === stream.turn);
    const queued = (of: (queue: Queue) => number): number | undefined => estimate(queues.map(of))?.mean;
    return {
      vehicles: meanOf(counts),
      delayS: perVehicle(({ totalDelayS }) => totalDelayS),
      stopsPerVeh: perVehicle(({ stops }) => stops)?.mean,
      queueMeanVeh: queued(({ meanVeh }) => meanVeh),
      queueP95Veh: queued(({ p95Veh }) => p95Veh),
      queueP95M: queued(({ p95M }) => p95M),
    };
  }

  servedShare(slice: Slice): number | undefined {
    // The share is taken from trips that ended, so a road that locked up would pass for fully served.
    if (!this.isSteady || this.runsOf(slice).some(hasLockedUp)) return undefined;
    return estimate(this.runsOf(slice).flatMap(({ traffic }) => traffic?.servedShare ?? []))?.mean;
  }

  /** The closest calls of any run. */
  closest(slice: Slice): { encroachment: Encroachment | undefined; gapM: number | undefined } {
    const seen = this.runsOf(slice).flatMap(({ traffic }) => traffic ?? []);
    return {
      encroachment: seen
        .flatMap(({ encroachment }) => encroachment ?? [])
        .sort((a, b) => a.afterS - b.afterS)
        .at(0),
      gapM: seen
        .flatMap(({ leastGapM }) => leastGapM ?? [])
        .sort((a, b) => a - b)
        .at(0),
    };
  }

  runsOf({ policy, flow, platoonSize, growth = this.study.growth }: Slice): Run[] {
    return this.runs.filter(
      ({ job }) =>
        job.policy.name === policy &&
        job.growth === growth &&
        (flow ?? job.flow) === job.flow &&
        (platoonSize ?? job.platoonSize) === job.platoonSize,
    );
  }

  /** One for each seed on which both policies have the figure. */
  pairs(first: string, second: string, metric: Metric): (readonly [number, number])[] {
    const [a, b] = [first, second].map((policy) => this.samples({ policy }, metric));
    return a.map((value, i) => [value, b[i]] as const).filter((pair) => pair.every(Number.isFinite));
  }

  /** One for each seed. NaN where a run has no value, because the rest would be a different mix of flows. */
  private samples(slice: Slice, metric: Figure): number[] {
    const bySeed = new Map(this.study.seeds.map((seed) => [seed, [] as number[]]));
    for (const run of this.runsOf(slice)) bySeed.get(run.job.seed)?.push(figureOf(run, metric) ?? NaN);
    return [...bySeed.values()].map(meanOf);
  }
}
