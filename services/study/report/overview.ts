/** The parts that every report has: what failed, the main table and the method. */
import {
  estimateText,
  figureText,
  intervalNote,
  METRICS,
  metricTitle,
  SHORT_RUN_NOTE,
  type Metric,
} from '../metrics.js';
import { jobText } from '../plan.js';
import type { Results, Slice } from '../results.js';
import { hasFailed, problemText } from '../run.js';
import { bestSignal, LEVEL_LIMITS_S } from '../service.js';
import type { Estimate } from '../statistics.js';
import type { Chart } from './charts.js';
import { html, table, type Content, type Markup } from './html.js';

const FAILURES_LISTED = 50;

function percent(ratio: Estimate | undefined): string {
  if (!ratio) return 'n/a';
  const change = (ratio.mean - 1) * 100;
  const interval = ratio.ci95 === undefined ? '' : ` ± ${(ratio.ci95 * 100).toFixed(1)}`;
  return `${change < 0 ? '−' : '+'}${Math.abs(change).toFixed(1)}${interval}`;
}

/** `content`, marked if a failed run went into it. */
export function marked(results: Results, slice: Slice, content: Content): Content {
  return results.totals(slice).failedRuns > 0 ? html`<span class="bad">${content}&nbsp;†</span>` : content;
}

/** What the charts of one measure have in common. */
export function chartOf(results: Results, metric: Metric): Omit<Chart<never>, 'points'> {
  const { policies } = results;
  const failed = policies.filter((policy) => results.totals({ policy }).failedRuns > 0);
  return { title: METRICS[metric].label, unit: METRICS[metric].unit, policies, failed };
}

/** Throughput means little without the demand beside it. */
export function guideFor(results: Results, metric: Metric): Chart<never>['guide'] {
  const value = metric === 'throughputVehPerH' ? results.demandVehPerH() : undefined;
  return value === undefined ? undefined : { label: 'demand', value };
}

/** Whether every run ended well with no vehicle in it. */
export function isEmpty({ runs }: Results): boolean {
  return runs.every((run) => run.summary?.offered === 0 && !hasFailed(run));
}

export function failureNotice(results: Results): Content {
  if (isEmpty(results)) return false;
  const { runs } = results;
  const failed = runs.filter(hasFailed);
  if (failed.length === 0) {
    const which = runs.length === 1 ? 'the one run' : `all ${runs.length} runs`;
    return html`<p class="passed">No collision, and every vehicle got through, in ${which}.</p>`;
  }
  // Collisions come first, so that the limit on the list cannot hide one.
  const listed = failed
    .toSorted((a, b) => (b.summary?.collisions ?? 0) - (a.summary?.collisions ?? 0))
    .slice(0, FAILURES_LISTED);
  return html`<div class="failed">
    <p>
      <strong class="bad">${failed.length} of ${runs.length} runs failed.</strong> Figures marked † include
      failed runs, and can flatter a policy: trips that never ended are not in them, and those under a
      fallback are.
    </p>
    <ul>
      ${listed.map((run) => html`<li>${jobText(run.job)}: ${problemText(run)}</li>`)}
      ${failed.length > listed.length && html`<li>and ${failed.length - listed.length} more, in runs.csv</li>`}
    </ul>
  </div>`;
}

function gains(results: Results): Content {
  const signal = bestSignal(results)?.policy;
  const others = results.policies.filter((policy) => policy !== signal);
  if (signal === undefined || others.length === 0) return false;
  const factors = ['delayMeanS', 'delayFromEntryMeanS', 'delayStdDevS'] as const;
  const changes = results.metrics.filter(
    (metric) => metric === 'throughputVehPerH' || metric === 'fuelMlPerVeh',
  );
  const head = [
    'Policy',
    ...factors.map((metric) => `${METRICS[metric].label} (times lower)`),
    ...changes.map((metric) => `${METRICS[metric].label} (%)`),
  ];
  const rows = others.map((policy) => [
    marked(results, { policy }, policy),
    ...factors.map((metric) => estimateText(results.ratio(signal, policy, metric))),
    ...changes.map((metric) => percent(results.ratio(policy, signal, metric))),
  ]);
  return [
    table(`Compared with the best signal tried (${signal})`, head, rows),
    html`<p class="note">A factor below 1 is worse than ${signal}.</p>`,
  ];
}

export function overview(results: Results): Markup {
  const rows = results.policies.map((policy) => {
    const { offered, completed, collisions, delayMaxS, failedRuns } = results.totals({ policy });
    const none = offered === 0 && failedRuns > 0 ? 'n/a' : 0;
    const flagged = (count: number): Content => (count > 0 ? html`<span class="bad">${count}</span>` : none);
    return [
      marked(results, { policy }, policy),
      ...results.metrics.map((metric) => estimateText(results.estimate({ policy }, metric))),
      figureText(delayMaxS),
      flagged(collisions),
      flagged(offered - completed),
    ];
  });
  const head = [
    'Policy',
    ...results.metrics.map(metricTitle),
    'Longest delay (s)',
    'Collisions',
    'Not through',
  ];
  return html`<h2>Results</h2>
    ${table('All runs', head, rows)}
    <p class="note">${intervalNote(results.study.seeds.length)} ${!results.isSteady && SHORT_RUN_NOTE}</p>
    ${gains(results)}`;
}

export const METHOD = html`<h2>Method</h2>
  <dl>
    <dt>Arrivals</dt>
    <dd>For one demand and seed, every policy meets the same vehicles at the same times.</dd>
    <dt>Delay</dt>
    <dd>
      The end of a trip, less the time that the vehicle wanted to enter, less the fastest trip of a lone
      vehicle. A wait outside a full approach counts, and a run goes on until the road is empty. Where
      throughput stays below demand, delay grows with the length of the run.
    </dd>
    <dt>From entry</dt>
    <dd>The delay without the wait outside.</dd>
    <dt>Std dev</dt>
    <dd>The standard deviation of delay among the vehicles of one run, averaged over runs.</dd>
    <dt>Throughput</dt>
    <dd>Trips ended per hour, from one sixth of the demand period to its end.</dd>
    <dt>Level of service</dt>
    <dd>
      The Highway Capacity Manual's letters for mean delay. A to E end at ${LEVEL_LIMITS_S.signal.join(', ')}
      s, as for a signal; under the all-way stop they end at ${LEVEL_LIMITS_S.stop.join(', ')} s. Beyond is F,
      and so is any demand that exceeds capacity.
    </dd>
    <dt>Stops</dt>
    <dd>A vehicle on the road stops when it falls below 5 km/h, and moves off when it passes 10 km/h.</dd>
    <dt>Queue</dt>
    <dd>
      The stopped vehicles before the line, and those held outside for over 3 s, counted each second over the
      same period as throughput. A vehicle with no plan waits well back, to cross at speed later, so even a
      short queue reaches far.
    </dd>
    <dt>Intervals</dt>
    <dd>
      Each seed's runs are averaged with equal weight. Bars and ± give the 95% interval of the mean across
      seeds, by Student's t. A bar that would pass the low end of its axis is cut off there.
    </dd>
  </dl>`;
