/** A study's results as CSV, JSON and a table for the terminal. docs/studies.md lists the columns. */
import { csvCell } from '../runtime/csv.js';
import { bodiesOf } from './bodies.js';
import { estimateText, figureText, intervalNote, METRIC_NAMES, METRICS, SHORT_RUN_NOTE } from './metrics.js';
import type { Results, Slice } from './results.js';
import { figureOf, problemText, type Run } from './run.js';
import { gradeOf, isSaturated, saturationOf, saturationText } from './service.js';
import type { Estimate } from './statistics.js';

/** New columns go after `version`, so that a script which reads columns by number keeps working. */
export const FORMAT_VERSION = 1;
const RUN_FIGURES = ['offered', 'completed', 'collisions', 'delayMaxS', ...METRIC_NAMES] as const;
const PEOPLE_FIGURES = ['pedestrians', 'pedestrianWaitMeanS', 'pedestrianWaitMaxS'] as const;

export type Row = Record<string, string | number | boolean | undefined>;

export function rounded(value: number | undefined): number | undefined {
  return value === undefined ? undefined : Math.round(value * 1000) / 1000;
}

export function csvHeader(row: Row): string {
  return `${Object.keys(row).join(',')}\n`;
}

export function csvLine(row: Row): string {
  return `${Object.values(row)
    .map((cell) => csvCell(String(cell ?? '')))
    .join(',')}\n`;
}

export function csv(rows: readonly Row[]): string {
  return csvHeader(rows[0]) + rows.map(csvLine).join('');
}

export function estimateColumns(name: string, estimate: Estimate | undefined): Row {
  return { [name]: rounded(estimate?.mean), [`${name}Ci95`]: rounded(estimate?.ci95) };
}

export function runRow(run: Run, setup: Results['setup']): Row {
  const { durationS, exclusive, junction } = setup;
  const { job, problems, traffic } = run;
  return {
    policy: job.policy.name,
    flowVehPerHPerLane: job.flow,
    platoonSize: job.platoonSize,
    seed: job.seed,
    durationS,
    exclusive,
    status: problems.map(({ kind }) => kind).join(' ') || 'ok',
    ...Object.fromEntries(RUN_FIGURES.map((name) => [name, figureOf(run, name)])),
    problem: problemText(run),
    version: FORMAT_VERSION,
    growth: job.growth,
    leastPetS: rounded(traffic?.encroachment?.afterS),
    leastGapM: rounded(traffic?.leastGapM),
    body: bodiesOf(setup)
      .map(({ name }) => name)
      .join(' '),
    failSafe: junction.rules.failSafe ?? false,
    ...Object.fromEntries(PEOPLE_FIGURES.map((name) => [name, run.summary?.[name]])),
  };
}

export function runsCsv({ runs, setup }: Results): string {
  return csv(runs.map((run) => runRow(run, setup)));
}

function figuresOf(results: Results, slice: Slice): Row {
  const columns = METRIC_NAMES.map((metric) => estimateColumns(metric, results.estimate(slice, metric)));
  return Object.assign({ ...results.totals(slice) }, ...columns) as Row;
}

/** With nobody on foot the waits are 0, as in a run's summary. */
function waitOf(results: Results, slice: Slice): Row {
  const { people, meanS, longestS = 0 } = results.waits(slice);
  return {
    pedestrians: people,
    ...estimateColumns('pedestrianWaitMeanS', meanS ?? { mean: 0, ci95: undefined }),
    pedestrianWaitMaxS: longestS,
  };
}

/** Each policy as a whole, then by flow, by platoon size and by both. */
export function summaryCsv(results: Results): string {
  const { flows, platoonSizes } = results.study;
  const levels = <T>(values: readonly T[]): (T | undefined)[] =>
    values.length > 1 ? [undefined, ...values] : [...values];
  const slices = levels(platoonSizes).flatMap((platoonSize) =>
    levels(flows).flatMap((flow) => results.policies.map((policy) => ({ policy, flow, platoonSize }))),
  );
  return csv(
    slices.map((slice) => ({
      policy: slice.policy,
      flowVehPerHPerLane: slice.flow,
      platoonSize: slice.platoonSize,
      ...figuresOf(results, slice),
      version: FORMAT_VERSION,
      ...waitOf(results, slice),
    })),
  );
}

export function turnsCsv(results: Results): string {
  const streams = results.streams();
  // With no trips at all, the file still has its header.
  const shown = streams.length > 0 ? streams : [{}];
  return csv(
    results.policies.flatMap((policy) =>
      shown.map((stream) => {
        const { vehicles, delayS, ...others } = results.streamFigures(policy, stream);
        const { approach, turn } = stream;
        return {
          policy,
          approach,
          turn,
          vehicles: rounded(vehicles),
          ...estimateColumns('delayMeanS', delayS),
          version: FORMAT_VERSION,
          levelOfService: delayS && gradeOf(results, policy, delayS.mean, stream),
          ...Object.fromEntries(Object.entries(others).map(([name, value]) => [name, rounded(value)])),
        };
      }),
    ),
  );
}

/** Each policy at each growth factor that it reached. */
export function growthCsv(results: Results): string {
  const slices = results.policies.flatMap((policy) => results.growths.map((growth) => ({ policy, growth })));
  return csv(
    slices
      .filter((slice) => results.runsOf(slice).length > 0)
      .map((slice) => ({
        ...slice,
        demandVehPerH: rounded(results.demandVehPerH(slice.growth)),
        servedShare: rounded(results.servedShare(slice)),
        saturated: isSaturated(results, slice),
        ...figuresOf(results, slice),
        version: FORMAT_VERSION,
      })),
  );
}

export function summaryJson(results: Results, folder: string): string {
  const { seeds, sweep } = results.study;
  const policies = results.policies.map((policy) => ({
    policy,
    ...figuresOf(results, { policy }),
    ...waitOf(results, { policy }),
    ...(sweep.length > 0 && saturationOf(results, policy)),
  }));
  const summary = { version: FORMAT_VERSION, folder, seeds, policies };
  return `${JSON.stringify(summary, (_, value: unknown) => value ?? null)}\n`;
}

export function summaryTable(results: Results): string {
  const shown = results.metrics.filter((metric) => metric !== 'messagesPerVeh');
  const rows = [
    ['Policy', ...shown.map((metric) => METRICS[metric].label), 'Longest', 'Failed'],
    ['', ...shown.map((metric) => METRICS[metric].unit), 's', 'runs'],
    ...results.policies.map((policy) => {
      const { delayMaxS, failedRuns, runs } = results.totals({ policy });
      const figures = shown.map((metric) => estimateText(results.estimate({ policy }, metric)));
      return [policy, ...figures, figureText(delayMaxS), `${failedRuns} of ${runs}`];
    }),
  ];
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const lines = rows.map((row) =>
    row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join('  '),
  );
  const { seeds, sweep } = results.study;
  const notes = [
    intervalNote(seeds.length),
    ...(results.isSteady ? [] : [SHORT_RUN_NOTE]),
    ...(sweep.length === 0
      ? []
      : results.policies.map((policy) => `${policy} ${saturationText(results, policy)}.`)),
  ];
  return `${[...lines, ...notes].join('\n')}\n`;
}
