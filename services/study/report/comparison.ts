/** The charts of `paim compare`: each measure by policy. */
import type { Metric } from '../metrics.js';
import type { Results } from '../results.js';
import { rowChart } from './charts.js';
import { html, type Markup } from './html.js';
import { chartOf, guideFor } from './overview.js';

function metricChart(results: Results, metric: Metric): Markup {
  const points = results.policies.map((policy) => ({
    policy,
    at: policy,
    estimate: results.estimate({ policy }, metric),
  }));
  return rowChart({ ...chartOf(results, metric), points, guide: guideFor(results, metric) });
}

export function policyCharts(results: Results): Markup {
  return html`<div class="figures">${results.metrics.map((metric) => metricChart(results, metric))}</div>`;
}
