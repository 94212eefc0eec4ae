/** The measures that a study averages, and how they are written for people. */
import { STEADY_FROM_S } from './plan.js';
import type { Estimate } from './statistics.js';

export const METRICS = {
  delayMeanS: { label: 'Mean delay', unit: 's' },
  delayFromEntryMeanS: { label: 'Delay from entry', unit: 's' },
  delayStdDevS: { label: 'Delay std dev', unit: 's' },
  throughputVehPerH: { label: 'Throughput', unit: 'veh/h' },
  fuelMlPerVeh: { label: 'Fuel', unit: 'ml/veh' },
  messagesPerVeh: { label: 'Messages', unit: 'per veh' },
} as const;

export type Metric = keyof typeof METRICS;
export const METRIC_NAMES = Object.keys(METRICS) as Metric[];

export function metricTitle(metric: Metric): string {
  return `${METRICS[metric].label} (${METRICS[metric].unit})`;
}

/** About three significant figures, since policies differ by orders of magnitude. */
export function figureText(value: number | undefined, like = value ?? 0): string {
  if (value === undefined) return 'n/a';
  const size = Math.abs(like);
  return value.toFixed(size >= 100 ? 0 : size >= 10 ? 1 : 2).replace(/^-(?=[0.]+$)/, '');
}

export function estimateText(estimate: Estimate | undefined): string {
  if (!estimate) return 'n/a';
  const { mean, ci95 } = estimate;
  return figureText(mean) + (ci95 === undefined ? '' : ` ± ${figureText(ci95, mean)}`);
}

export const SHORT_RUN_NOTE = `Under ${STEADY_FROM_S} s of demand is too short to measure throughput, and flatters a policy that cannot keep up.`;

export function intervalNote(seeds: number): string {
  return seeds === 1
    ? 'One seed, so there are no confidence intervals.'
    : `± is the 95% confidence interval of the mean (Student's t across ${seeds} seeds).`;
}
