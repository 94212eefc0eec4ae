/** The sections of `paim compare`: each measure by policy, and delay by approach and turn. */
import { estimateText, METRIC_NAMES, type Metric } from '../metrics.js';
import type { Results, Stream } from '../results.js';
import { rowChart } from './charts.js';
import { html, table, type Content, type Markup } from './html.js';
import { chartOf, guideFor, marked } from './overview.js';

function metricChart(results: Results, metric: Metric): Markup {
  const { policies } = results;

  const points = policies.map((policy) => ({
    policy,
    at: policy,
    estimate: results.estimate({ policy }, metric),
  }));
  return rowChart({ ...chartOf(results, metric), points, guide: guideFor(results, metric) });
}

function streamChart(results: Results, streams: readonly Stream[], by: keyof Stream): Markup {
  const { policies } = results;
  const points = streams.flatMap((stream) => {
    const at = stream[by];
    if (at === undefined || (stream.approach !== undefined && stream.turn !== undefined)) return [];
    return policies.map((policy) => ({ policy, at, estimate: results.streamDelay(policy, stream).delayS }));
  });
  return rowChart({ ...chartOf(results, 'delayMeanS'), title: `Mean delay by ${by}`, points });
}

function byStream(results: Results): Content {
  const { policies } = results;
  const streams = results.streams();
  if (streams.length === 0) return false;
  const rows = streams.map((stream) => {
    const delays = policies.map((policy) => results.streamDelay(policy, stream));
    const name = `${stream.approach ?? 'All approaches'}, ${stream.turn ?? 'all turns'}`;
    return [
      stream.turn === undefined ? html`<strong>${name}</strong>` : name,
      Number(Math.max(...delays.map(({ vehicles }) => vehicles)).toFixed(1)),
      ...delays.map(({ delayS }) => estimateText(delayS)),
    ];
  });
  const head = [
    'Approach and turn',
    'Trips in a run',
    ...policies.map((policy) => marked(results, { policy }, policy)),
  ];
  return html`<h2>By approach and turn</h2>
    <div class="figures">
      ${streamChart(results, streams, 'approach')} ${streamChart(results, streams, 'turn')}
    </div>
    ${table('Mean delay (s)', head, rows)}`;
}

export function comparisonSections(results: Results): Markup {
  return html`<h2>By policy</h2>
    <div class="figures">${METRIC_NAMES.map((metric) => metricChart(results, metric))}</div>
    ${byStream(results)}`;
}
