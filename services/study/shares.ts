/** A study of delay against the share of automated vehicles, under PAIM and under SUMO's own signals. */
import { printable } from '../runtime/printable.js';
import { estimateText, intervalNote } from './metrics.js';
import { estimate, estimateRatio, type Estimate } from './statistics.js';
import type { Delays, Summary } from '../sumo/summary.js';

export const CONTROLS = ['paim', 'sumo'] as const;
export type Control = (typeof CONTROLS)[number];
export const CONTROL_NAMES: Record<Control, string> = { paim: 'PAIM', sumo: "SUMO's signals" };

export interface ShareJob {
  readonly control: Control;
  readonly percent: number;
  readonly seed: number;
}

export interface ShareRun extends ShareJob {
  readonly summary: Summary;
  /** Why it failed, if it did. */
  readonly problem?: string;
}

export interface ShareRow {
  readonly control: Control;
  readonly percent: number;
  readonly delayS?: Estimate;
  readonly driversDelayS?: Estimate;
  readonly automatedDelayS?: Estimate;
  /** Of the same control's delay with nobody automated, where that was run. */
  readonly savedPercent?: Estimate;
  readonly collisions: number;
  readonly otherCollisions: number;
  readonly failed: number;
}

export function rowsOf(runs: readonly ShareRun[]): ShareRow[] {
  const percents = [...new Set(runs.map(({ percent }) => percent))].sort((a, b) => a - b);
  return percents.flatMap((percent) =>
    CONTROLS.map((control) => {
      const at = (share: number): ShareRun[] =>
        runs.filter((run) => run.control === control && run.percent === share);
      const own = at(percent);
      const delayOf = (part: (summary: Summary) => Delays): Estimate | undefined =>
        estimate(
          own
            .map(({ summary }) => part(summary))
            .flatMap(({ completed, delayMeanS }) => (completed > 0 ? delayMeanS : [])),
        );
      const savings = own.flatMap(({ seed, summary }): [number, number][] => {
        const baseS = at(0).find((run) => run.seed === seed)?.summary.delayMeanS;
        return baseS === undefined || percent === 0 ? [] : [[100 * (baseS - summary.delayMeanS), baseS]];
      });
      return {
        control,
        percent,
        delayS: delayOf((summary) => summary),
        driversDelayS: delayOf(({ drivers }) => drivers),
        automatedDelayS: delayOf(({ automated }) => automated),
        savedPercent: estimateRatio(savings),
        collisions: own.reduce((sum, { summary }) => sum + summary.collisions, 0),
        otherCollisions: own.reduce((sum, { summary }) => sum + summary.otherCollisions, 0),
        failed: own.filter(({ problem }) => problem).length,
      };
    }),
  );
}

export const HEADINGS = [
  ...['Automated', 'Control', 'Delay, s', 'Drivers, s', 'Automated, s'],
  ...['Saved, %', 'Collisions', 'Other collisions'],
];

export function cellsOf(row: ShareRow): string[] {
  return [
    `${row.percent}%`,
    CONTROL_NAMES[row.control] + (row.failed > 0 ? ' †' : ''),
    ...[row.delayS, row.driversDelayS, row.automatedDelayS, row.savedPercent].map(estimateText),
    String(row.collisions),
    String(row.otherCollisions),
  ];
}

export function tableText(rows: readonly ShareRow[], seeds: number): string {
  const cells = [HEADINGS, ...rows.map(cellsOf)];
  const widths = HEADINGS.map((_, i) => Math.max(...cells.map((row) => row[i].length)));
  const lines = cells.map((row) =>
    printable(
      row
        .map((cell, i) => cell.padEnd(widths[i]))
        .join('  ')
        .trimEnd(),
    ),
  );
  return `${[...lines, intervalNote(seeds)].join('\n')}\n`;
}

export const CSV_HEADER =
  'control,automatedPercent,seed,offered,completed,delayMeanS,driversDelayMeanS,automatedDelayMeanS,collisions,otherCollisions,failed\n';

export function csvLine({ control, percent, seed, summary, problem }: ShareRun): string {
  const { offered, completed, drivers, automated, collisions, otherCollisions } = summary;
  const delays = [summary, drivers, automated].map((part) =>
    part.completed > 0 ? part.delayMeanS.toFixed(3) : '',
  );
  return `${[control, percent, seed, offered, completed, ...delays, collisions, otherCollisions, Boolean(problem)].join()}\n`;
}
