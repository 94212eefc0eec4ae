/** The sweep of the growth factor: where each policy saturates. */
import { estimateText, type Metric } from '../metrics.js';
import type { Results, Slice } from '../results.js';
import { isSaturated, KEEPS_UP_SHARE, SATURATED_DELAY_S, saturationText } from '../service.js';
import { lineChart } from './charts.js';
import { html, wideTable, type Content, type Markup } from './html.js';
import { chartOf, marked } from './overview.js';

export function sweepSection(results: Results): Content {
  const { policies, growths, study } = results;
  if (study.sweep.length === 0) return false;
  const figureOf = (metric: Metric): Markup => {
    const points = policies.flatMap((policy) =>
      growths.map((at) => ({ policy, at, estimate: results.estimate({ policy, growth: at }, metric) })),
    );
    return lineChart({ ...chartOf(results, metric), points }, 'Growth factor');
  };
  const cell = (slice: Slice): Content => {
    if (results.runsOf(slice).length === 0) return '–';
    const served = results.servedShare(slice);
    const text =
      estimateText(results.estimate(slice, 'delayMeanS')) +
      (served === undefined ? '' : ` (${(served * 100).toFixed(0)}%)`);
    return marked(
      results,
      slice,
      isSaturated(results, slice) ? html`<strong class="saturated">${text}</strong>` : text,
    );
  };
  const rows = growths.map((growth) => [
    growth,
    results.demandVehPerH(growth)?.toFixed(0) ?? 'n/a',
    ...policies.map((policy) => cell({ policy, growth })),
  ]);
  return html`<h2>As traffic grows</h2>
    <ul>
      ${policies.map((policy) => html`<li><b>${policy}</b> ${saturationText(results, policy)}.</li>`)}
    </ul>
    <div class="figures">${figureOf('delayMeanS')} ${figureOf('throughputVehPerH')}</div>
    ${wideTable('Mean delay (s), and the share of demand served', ['Growth', 'Demand (veh/h)', ...policies], rows, 2)}
    <p class="note">
      A policy is saturated, shown in bold, once it serves under ${KEEPS_UP_SHARE * 100}% of the demand or its
      mean delay passes ${SATURATED_DELAY_S}&nbsp;s. The sweep takes it no further. A fixed-time signal is
      timed anew for each step.
    </p>`;
}
