/** A study in SUMO as CSV, and as a table for people. docs/studies.md lists the columns. */
import { printable } from '../runtime/printable.js';
import { sum } from '../scenario/poisson.js';
import type { Delays } from '../sumo/summary.js';
import { estimateText, figureText, intervalNote } from './metrics.js';
import {
  agentPercentOf,
  controlName,
  type Cell,
  type ShareJob,
  type ShareRow,
  type ShareRun,
  type SplitRow,
} from './shares.js';
import { csv, estimateColumns, FORMAT_VERSION, rounded, type Row } from './tables.js';

export const SAVED_NOTE =
  'Saved is a percentage of the delay under the own signals with the same share automated, or under the same control with nobody automated.';

function factorsOf({ control, policy, percent, growth }: Cell): Row {
  return { policy, control, automatedPercent: percent, growth };
}

/** Without a summary, it gives the header. The columns up to `failed` keep the places that they were released in. */
export function shareRunRow(run: ShareJob & Partial<ShareRun>): Row {
  const { control, policy, percent, growth, seed, summary, problem } = run;
  const delayOf = (part: Delays | undefined): string | undefined =>
    part?.completed ? part.delayMeanS.toFixed(3) : undefined;
  const movements = summary?.movements ?? [];
  return {
    ...{ control, automatedPercent: percent, seed, offered: summary?.offered, completed: summary?.completed },
    delayMeanS: delayOf(summary),
    driversDelayMeanS: delayOf(summary?.drivers),
    automatedDelayMeanS: delayOf(summary?.automated),
    collisions: summary?.collisions,
    otherCollisions: summary?.otherCollisions,
    failed: Boolean(problem),
    ...{ version: FORMAT_VERSION, policy, growth, problem },
    delayStdDevS: rounded(summary?.delayStdDevS),
    delayMaxS: rounded(summary?.delayMaxS),
    crossings: sum(movements.map(({ crossings }) => crossings)),
    agentPercent: rounded(agentPercentOf(movements)),
    pedestrians: summary?.pedestrians,
    pedestrianWaitMeanS: rounded(summary?.pedestrianWaitMeanS),
  };
}

export function shareSummaryCsv(rows: readonly ShareRow[]): string {
  return csv(
    rows.map((row) => ({
      ...factorsOf(row),
      ...{ runs: row.runs, failedRuns: row.failed },
      ...{ collisions: row.collisions, otherCollisions: row.otherCollisions },
      ...estimateColumns('delayMeanS', row.delayS),
      ...estimateColumns('driversDelayMeanS', row.driversDelayS),
      ...estimateColumns('automatedDelayMeanS', row.automatedDelayS),
      ...estimateColumns('savedVsOwnSignalsPercent', row.savedVsOwnSignalsPercent),
      ...estimateColumns('savedVsNoneAutomatedPercent', row.savedPercent),
      agentPercent: rounded(row.agentPercent),
      version: FORMAT_VERSION,
    })),
  );
}

/** With no crossings at all, the file still has its header. */
export function shareTurnsCsv(splits: readonly SplitRow[], first: Cell): string {
  const rows: readonly SplitRow[] = splits.length > 0 ? splits : [{ ...first, vehicles: 0 }];
  return csv(
    rows.map(({ junction, approach, turn, exit, vehicleClass, vehicles, delayS, agentPercent, ...cell }) => ({
      ...factorsOf(cell),
      ...{ junction, approach, turn, exit, vehicleClass, vehicles: rounded(vehicles) },
      ...estimateColumns('delayMeanS', delayS),
      agentPercent: rounded(agentPercent),
      version: FORMAT_VERSION,
    })),
  );
}

/** Headings first. A column that would be the same or empty all the way down is left out. */
export function shareGrid(rows: readonly ShareRow[]): string[][] {
  const isMixed = rows.some((row) => row.driversDelayS) && rows.some((row) => row.automatedDelayS);
  const columns: [string, (row: ShareRow) => string, boolean?][] = [
    ['Growth', ({ growth }) => String(growth), rows.some(({ growth }) => growth !== 1)],
    ['Automated', ({ percent }) => `${percent}%`],
    ['Control', (row) => controlName(row) + (row.failed > 0 ? ' †' : '')],
    ['Delay, s', (row) => estimateText(row.delayS)],
    ['Drivers, s', (row) => estimateText(row.driversDelayS), isMixed],
    ['Automated, s', (row) => estimateText(row.automatedDelayS), isMixed],
    ['Saved vs own signals, %', (row) => estimateText(row.savedVsOwnSignalsPercent)],
    [
      'Saved vs 0% automated, %',
      (row) => estimateText(row.savedPercent),
      rows.some((row) => row.savedPercent),
    ],
    ['By agents, %', (row) => figureText(row.agentPercent, 100)],
    ['Collisions', (row) => String(row.collisions)],
    ['Other collisions', (row) => String(row.otherCollisions)],
  ];
  const shown = columns.filter(([, , wanted = true]) => wanted);
  return [shown.map(([heading]) => heading), ...rows.map((row) => shown.map(([, text]) => text(row)))];
}

export function shareTable(rows: readonly ShareRow[], seeds: number): string {
  const grid = shareGrid(rows);
  const widths = grid[0].map((_, i) => Math.max(...grid.map((row) => row[i].length)));
  const lines = grid.map((row) => row.map((cell, i) => cell.padEnd(widths[i])).join('  '));
  return `${[...lines.map((line) => printable(line.trimEnd())), intervalNote(seeds)].join('\n')}\n`;
}
