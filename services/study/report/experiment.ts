/** The sections of `paim experiment`: the paper's figures, the same by flow, and its published table. */
import { estimateText, metricTitle, type Metric } from '../metrics.js';
import { PAPER_FIGURES, PAPER_GRID } from '../paper.js';
import type { Results, Slice } from '../results.js';
import { lineChart } from './charts.js';
import { html, table, wideTable, type Content, type Markup } from './html.js';
import { chartOf, guideFor, marked } from './overview.js';

/** The paper's four figures come first, in its order. */
const CHARTED = [
  'delayMeanS',
  'delayStdDevS',
  'throughputVehPerH',
  'fuelMlPerVeh',
  'delayFromEntryMeanS',
  'messagesPerVeh',
] as const;
const SETTINGS = { platoonSize: 'Maximum platoon size', flow: 'Flow (veh/h/lane)' };

/** A chart of each measure against one setting, and the figures behind them. */
function against(results: Results, setting: keyof typeof SETTINGS, levels: readonly number[]): Markup {
  const { policies } = results;
  const sliceOf = (policy: string, level: number): Slice => ({ policy, [setting]: level });
  const figureOf = (metric: Metric): Markup => {
    const points = policies.flatMap((policy) =>
      levels.map((at) => ({ policy, at, estimate: results.estimate(sliceOf(policy, at), metric) })),
    );
    const guide = setting === 'flow' ? undefined : guideFor(results, metric);
    return lineChart({ ...chartOf(results, metric), points, guide }, SETTINGS[setting]);
  };
  const tableOf = (metric: Metric): Markup => {
    const cell = (slice: Slice): Content =>
      marked(results, slice, estimateText(results.estimate(slice, metric)));
    const rows = levels.map((level) => [level, ...policies.map((policy) => cell(sliceOf(policy, level)))]);
    return wideTable(metricTitle(metric), [SETTINGS[setting], ...policies], rows, 1);
  };
  const charted = CHARTED.filter((metric) => results.metrics.includes(metric));
  const [delay, ...others] = charted.map(tableOf);
  return html`<div class="figures">${charted.map(figureOf)}</div>
    ${delay}
    <details>
      <summary>The other measures as tables</summary>
      ${others}
    </details>`;
}

function besidePaper(results: Results): Content {
  const { study, setup } = results;
  const shared = Object.entries(PAPER_FIGURES).filter(([policy]) => results.policies.includes(policy));
  if (shared.length === 0) return false;
  const compared = [
    ['delayMeanS', 'delayS'],
    ['delayFromEntryMeanS', 'delayS'],
    ['delayStdDevS', 'delayStdDevS'],
    ['throughputVehPerH', 'capacityVehPerH'],
    ['fuelMlPerVeh', 'fuelMlPerVeh'],
  ] as const;
  const head = shared.flatMap(([policy]) => [
    marked(results, { policy }, `${policy}, here`),
    `${policy}, paper`,
  ]);
  const rows = compared
    .filter(([metric]) => results.metrics.includes(metric))
    .map(([metric, published]) => [
      metricTitle(metric),
      ...shared.flatMap(([policy, figures]) => [
        estimateText(results.estimate({ policy }, metric)),
        figures[published],
      ]),
    ]);
  const isSameGrid =
    setup.durationS === PAPER_GRID.durationS &&
    study.flows.join() === PAPER_GRID.flows.join() &&
    study.platoonSizes.join() === PAPER_GRID.platoonSizes.join();
  return html`<h2>Beside the paper</h2>
    <p>
      Published figures are from Bashiri, Jafarzadeh and Fleming,
      <cite>PAIM: Platoon-based Autonomous Intersection Management</cite>, for flows of 500 to 800 veh/h/lane,
      platoon sizes of 1 to 5 and an hour of demand.
      ${!isSameGrid && html`<strong>This study ran a different grid, so its averages are not the paper's.</strong>`}
    </p>
    ${table('Measured and published', ['Measure', ...head], rows)}
    <p class="note">
      The two are not like for like. The paper serves at most 1617 veh/h of a mean demand of 2600, so its one
      measure of delay, shown in both rows, cannot include the vehicles left outside. Delay from entry is the
      nearer to it. The paper does not give its road lengths, on which fuel per vehicle depends.
    </p>`;
}

export function experimentSections(results: Results): Markup {
  const flows = results.study.flows.filter((flow) => flow !== undefined);
  return html`<h2>By platoon size</h2>
    <p>The paper's figures, then delay from entry and messages. Each point is the mean over the flows.</p>
    ${against(results, 'platoonSize', results.study.platoonSizes)}
    <h2>By flow</h2>
    <p>Each point is the mean over the platoon sizes. The junction has four inbound lanes.</p>
    ${against(results, 'flow', flows)} ${besidePaper(results)}`;
}
