/** A study in SUMO: policies and the model's own signals, crossed with automated shares, demand and seeds. */
import { sum } from '../scenario/poisson.js';
import type { MovementTally } from '../sumo/observe/tally.js';
import type { Delays, Summary } from '../sumo/summary.js';
import { estimate, estimateRatio, meanOf, type Estimate } from './statistics.js';

/** What stands for the model's own signals where a policy's name would. */
export const OWN_SIGNALS = 'sumo';

/** One combination of the factors. Its runs differ only in their seeds. */
export interface Cell {
  readonly control: 'paim' | 'sumo';
  readonly policy: string;
  readonly percent: number;
  readonly growth: number;
}

export interface ShareJob extends Cell {
  readonly seed: number;
}

export interface ShareRun extends ShareJob {
  readonly summary: Summary & { readonly movements: readonly MovementTally[] };
  /** Why it failed, if it did. */
  readonly problem?: string;
}

export interface ShareRow extends Cell {
  readonly delayS?: Estimate;
  readonly driversDelayS?: Estimate;
  readonly automatedDelayS?: Estimate;
  /** Of the delay under the model's own signals, with the same vehicles automated. */
  readonly savedVsOwnSignalsPercent?: Estimate;
  /** Of the same control's delay with nobody automated, where that was run. */
  readonly savedPercent?: Estimate;
  /** Of the crossings of managed junctions. */
  readonly agentPercent?: number;
  readonly collisions: number;
  readonly otherCollisions: number;
  readonly runs: number;
  readonly failed: number;
}

const SPLIT_BY = ['junction', 'approach', 'turn', 'exit', 'vehicleClass'] as const;

/** Some of the crossings. What is left out is taken whole. */
export type Split = Partial<Pick<MovementTally, (typeof SPLIT_BY)[number]>>;

export interface SplitRow extends Cell, Split {
  /** In a run. */
  readonly vehicles: number;
  readonly delayS?: Estimate;
  readonly agentPercent?: number;
}

export function controlName({ control, policy }: Cell): string {
  return control === 'sumo' ? "SUMO's signals" : policy;
}

export function cellText(cell: Cell): string {
  return `${controlName(cell)} at ${cell.percent}%${cell.growth === 1 ? '' : `, growth ${cell.growth}`}`;
}

/** In the order of the tables: by growth, then by share, with the model's own signals after the policies. */
export function cellsOf(
  policies: readonly string[],
  percents: readonly number[],
  growths: readonly number[],
): Cell[] {
  const rising = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);
  return rising(growths).flatMap((growth) =>
    rising(percents).flatMap((percent): Cell[] => [
      ...policies.map((policy) => ({ control: 'paim' as const, policy, percent, growth })),
      { control: 'sumo', policy: OWN_SIGNALS, percent, growth },
    ]),
  );
}

function runsIn(runs: readonly ShareRun[], { control, policy, percent, growth }: Cell): ShareRun[] {
  return runs.filter(
    (run) =>
      run.control === control && run.policy === policy && run.percent === percent && run.growth === growth,
  );
}

export function agentPercentOf(tallies: readonly MovementTally[]): number | undefined {
  const crossings = sum(tallies.map((tally) => tally.crossings));
  return crossings > 0
    ? (100 * sum(tallies.map(({ agentCrossings }) => agentCrossings))) / crossings
    : undefined;
}

/** Seed by seed, so that the luck of a seed cancels. */
function savedPercentOf(own: readonly ShareRun[], baseline: readonly ShareRun[]): Estimate | undefined {
  return estimateRatio(
    own.flatMap(({ seed, summary }): [number, number][] => {
      const baseS = baseline.find((run) => run.seed === seed)?.summary.delayMeanS;
      return baseS === undefined ? [] : [[100 * (baseS - summary.delayMeanS), baseS]];
    }),
  );
}

export function rowsOf(cells: readonly Cell[], runs: readonly ShareRun[]): ShareRow[] {
  return cells.map((cell) => {
    const own = runsIn(runs, cell);
    const delayOf = (part: (summary: Summary) => Delays): Estimate | undefined =>
      estimate(
        own
          .map(({ summary }) => part(summary))
          .flatMap(({ completed, delayMeanS }) => (completed > 0 ? delayMeanS : [])),
      );
    const signals =
      cell.control === 'sumo' ? [] : runsIn(runs, { ...cell, control: 'sumo', policy: OWN_SIGNALS });
    return {
      ...cell,
      delayS: delayOf((summary) => summary),
      driversDelayS: delayOf(({ drivers }) => drivers),
      automatedDelayS: delayOf(({ automated }) => automated),
      savedVsOwnSignalsPercent: savedPercentOf(own, signals),
      savedPercent: savedPercentOf(own, cell.percent === 0 ? [] : runsIn(runs, { ...cell, percent: 0 })),
      agentPercent: agentPercentOf(own.flatMap(({ summary }) => summary.movements)),
      collisions: sum(own.map(({ summary }) => summary.collisions)),
      otherCollisions: sum(own.map(({ summary }) => summary.otherCollisions)),
      runs: own.length,
      failed: own.filter(({ problem }) => problem).length,
    };
  });
}

export function splitKey(split: Split): string {
  return JSON.stringify(SPLIT_BY.map((name) => split[name] ?? ''));
}

/** The splits that a tally counts in: its class, its junction and its movement, the last two also by class. */
function splitsOf({ junction, approach, turn, exit, vehicleClass }: MovementTally): Split[] {
  const movement = { junction, approach, turn, exit };
  return [
    { vehicleClass },
    { junction },
    { junction, vehicleClass },
    movement,
    { ...movement, vehicleClass },
  ];
}

export function splitRowsOf(cells: readonly Cell[], runs: readonly ShareRun[]): SplitRow[] {
  return cells.flatMap((cell) => {
    const own = runsIn(runs, cell);
    const groups = new Map<string, { split: Split; byRun: MovementTally[][] }>();
    own.forEach(({ summary }, i) => {
      for (const tally of summary.movements) {
        for (const split of splitsOf(tally)) {
          const group = groups.get(splitKey(split)) ?? { split, byRun: own.map((): MovementTally[] => []) };
          groups.set(splitKey(split), group);
          group.byRun[i].push(tally);
        }
      }
    });
    return [...groups]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, { split, byRun }]) => {
        const counts = byRun.map((tallies) => sum(tallies.map(({ crossings }) => crossings)));
        const meansS = byRun.map(
          (tallies, i) => sum(tallies.map(({ totalDelayS }) => totalDelayS)) / counts[i],
        );
        return {
          ...cell,
          ...split,
          vehicles: meanOf(counts),
          delayS: estimate(meansS.filter(Number.isFinite)),
          agentPercent: agentPercentOf(byRun.flat()),
        };
      });
  });
}
