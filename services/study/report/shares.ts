/** The report of a study of shares. */
import { intervalNote } from '../metrics.js';
import { lineChart } from './charts.js';
import { html, table, type Markup } from './html.js';
import { page } from './page.js';
import { cellsOf, CONTROL_NAMES, HEADINGS, rowsOf, type ShareRow, type ShareRun } from '../shares.js';

const CHARTS = [
  ['All vehicles', 'delayS'],
  ['Human drivers', 'driversDelayS'],
  ['Automated vehicles', 'automatedDelayS'],
] as const;

function chartsOf(rows: readonly ShareRow[]): Markup[] {
  const failed = rows.filter((row) => row.failed > 0).map(({ control }) => CONTROL_NAMES[control]);
  return CHARTS.filter(([, key]) => rows.some((row) => row[key])).map(([who, key]) => {
    const points = rows.map((row) => ({
      policy: CONTROL_NAMES[row.control],
      at: row.percent,
      estimate: row[key],
    }));
    const chart = {
      title: `${who}: mean delay`,
      unit: 's',
      policies: Object.values(CONTROL_NAMES),
      failed,
      points,
    };
    return lineChart(chart, 'automated vehicles, %');
  });
}

export function sharesReport(subject: string, runs: readonly ShareRun[], seeds: number): string {
  const rows = rowsOf(runs);
  const title = `PAIM among human drivers: ${subject}`;
  const policy = runs.find(({ control }) => control === 'paim')?.summary.policy ?? '';
  const failures = runs.flatMap(({ control, percent, seed, problem }) =>
    problem ? html`<li>† ${CONTROL_NAMES[control]} at ${percent}%, seed ${seed}: ${problem}</li>` : [],
  );
  return page(
    title,
    html` <p>
        SUMO ran the same traffic twice at each share: once with PAIM in charge, under the policy ${policy},
        and once under the network's own signals. The same vehicles are automated in both, with the same short
        gaps and no dawdling, so the difference is the junction's control alone.
      </p>
      ${
        failures.length > 0 &&
        html`<ul>
          ${failures}
        </ul>`
      }
      <div class="figures">${chartsOf(rows)}</div>
      ${table('Delay and collisions by share', HEADINGS, rows.map(cellsOf))}
      <p>
        Delay is SUMO's timeLoss plus departDelay. Saved is measured against the same control with nobody
        automated. Collisions are pairs with an automated vehicle in them, at the junctions or on their
        approaches, over all seeds; other collisions are all the rest. ${intervalNote(seeds)}
      </p>`,
  );
}
