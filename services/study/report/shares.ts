/** The report of a study in SUMO. */
import { estimateText, figureText, intervalNote } from '../metrics.js';
import { SAVED_NOTE, shareGrid } from '../share-tables.js';
import {
  cellText,
  controlName,
  splitKey,
  type ShareRow,
  type ShareRun,
  type Split,
  type SplitRow,
} from '../shares.js';
import { lineChart } from './charts.js';
import { html, wideTable, type Markup } from './html.js';
import { page } from './page.js';

const CHARTS = [
  ['All vehicles', 'delayS'],
  ['Human drivers', 'driversDelayS'],
  ['Automated vehicles', 'automatedDelayS'],
] as const;

export interface ShareFindings {
  readonly subject: string;
  readonly seeds: number;
  readonly sumoArgs: readonly string[];
  readonly runs: readonly ShareRun[];
  readonly rows: readonly ShareRow[];
  readonly splits: readonly SplitRow[];
}

function distinct<Value>(values: readonly Value[]): Value[] {
  return [...new Set(values)];
}

function chartOf(
  title: string,
  rows: readonly ShareRow[],
  key: (typeof CHARTS)[number][1],
  along: 'percent' | 'growth',
): Markup {
  const chart = {
    title,
    unit: 's',
    policies: distinct(rows.map(controlName)),
    failed: rows.filter((row) => row.failed > 0).map(controlName),
    points: rows
      .filter((row) => row[key])
      .map((row) => ({ policy: controlName(row), at: row[along], estimate: row[key] })),
  };
  return lineChart(chart, along === 'percent' ? 'automated vehicles, %' : 'growth of demand');
}

/** Against the share at each growth, and against growth at each share. */
function chartsOf(rows: readonly ShareRow[]): Markup[] {
  const [percents, growths] = [
    distinct(rows.map((row) => row.percent)),
    distinct(rows.map((row) => row.growth)),
  ];
  const byShare = (percents.length > 1 || growths.length === 1 ? growths : []).flatMap((growth) => {
    const own = rows.filter((row) => row.growth === growth);
    const at = growths.length > 1 ? ` at growth ${growth}` : '';
    return CHARTS.filter(([, key]) => own.some((row) => row[key])).map(([who, key]) =>
      chartOf(`${who}: mean delay${at}`, own, key, 'percent'),
    );
  });
  const byGrowth = (growths.length > 1 ? percents : []).map((percent) => {
    const own = rows.filter((row) => row.percent === percent);
    return chartOf(`Mean delay with ${percent}% automated`, own, 'delayS', 'growth');
  });
  return [...byShare, ...byGrowth];
}

function splitName({ junction, approach, turn, exit, vehicleClass }: Split): string {
  if (vehicleClass !== undefined) return `Class ${vehicleClass}`;
  return approach === undefined ? `Junction ${junction}` : `${approach} to ${exit} (${turn})`;
}

/** One table for each share and growth, with a column for each control. */
function splitTables(splits: readonly SplitRow[]): Markup[] {
  const shown = splits.filter((row) => row.junction === undefined || row.vehicleClass === undefined);
  const settingOf = ({ percent, growth }: SplitRow): string =>
    `${percent}% automated${growth === 1 ? '' : `, growth ${growth}`}`;
  return distinct(shown.map(settingOf)).map((setting) => {
    const own = shown.filter((row) => settingOf(row) === setting);
    const controls = distinct(own.map(controlName));
    const lines = distinct(own.map(splitKey).sort()).map((key) => {
      const rows = own.filter((row) => splitKey(row) === key);
      const cells = controls.map((control) => {
        const row = rows.find((one) => controlName(one) === control);
        const byAgents = row?.control === 'paim' ? ` (${figureText(row.agentPercent, 100)}%)` : '';
        return estimateText(row?.delayS) + byAgents;
      });
      return [splitName(rows[0]), figureText(rows[0].vehicles, 100), ...cells];
    });
    const caption = `Delay of a crossing in seconds, and the share that agents drove: ${setting}`;
    return wideTable(caption, ['', 'Crossings', ...controls], lines, 2);
  });
}

export function sharesReport({ subject, seeds, sumoArgs, runs, rows, splits }: ShareFindings): string {
  const policies = distinct(rows.flatMap(({ control, policy }) => (control === 'paim' ? policy : [])));
  const failures = runs.flatMap((run) =>
    run.problem ? html`<li>† ${cellText(run)}, seed ${run.seed}: ${run.problem}</li>` : [],
  );
  const [headings, ...lines] = shareGrid(rows);
  return page(
    `PAIM among human drivers: ${subject}`,
    html` <p>
        SUMO ran the same traffic with PAIM in charge, under ${policies.join(' and under ')}, and under the
        network's own signals. At each share the same vehicles are automated in all, with the same short gaps
        and no dawdling, so the difference is the junction's control alone.
        ${sumoArgs.length > 0 && html`SUMO was given <code>${sumoArgs.join(' ')}</code>.`}
      </p>
      ${
        failures.length > 0 &&
        html`<ul>
          ${failures}
        </ul>`
      }
      <div class="figures">${chartsOf(rows)}</div>
      ${wideTable('Delay and collisions', headings, lines, headings.indexOf('Control') + 1)}
      <p>
        Delay is SUMO's timeLoss plus departDelay. ${SAVED_NOTE} By agents is the share of crossings that an
        agent drove; the rest obeyed signals. Collisions are pairs with an automated vehicle in them, at the
        junctions or on their approaches, over all seeds; other collisions are all the rest.
        ${intervalNote(seeds)}
      </p>
      <h2>By class, junction and movement</h2>
      <p>
        A trip's delay is shared among its crossings. Each takes what was lost since the one before, and the
        last also takes the rest of the trip. Movements are named by SUMO's edges.
      </p>
      ${splitTables(splits)}`,
  );
}
