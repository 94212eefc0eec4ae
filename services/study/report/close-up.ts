/** The vehicles seen one by one: the time-space diagrams, and the closest calls. */
import type { Results } from '../results.js';
import { timeSpaceChart } from './charts.js';
import { html, table, type Content, type Markup } from './html.js';
import { marked } from './overview.js';

export function timeSpaceSection({ runs, policies }: Results): Content {
  const drawn = runs.flatMap(({ job, traffic }) =>
    traffic?.timeSpace ? { job, diagram: traffic.timeSpace } : [],
  );
  if (drawn.length === 0) return false;
  const [{ job, diagram }] = drawn;
  return html`<h2>Time and space</h2>
    <p>
      Each line is one vehicle from lane ${diagram.lane}, with seed
      ${job.seed}${job.flow !== undefined && ` at ${job.flow} veh/h/lane`}. A steep line is fast and a flat
      one stands still. The grey band is the junction.
    </p>
    <div class="figures">
      ${drawn.map(({ job: { policy }, diagram: own }) => timeSpaceChart(policy.name, policies.indexOf(policy.name), own))}
    </div>`;
}

export function closestSection(results: Results): Markup {
  const rows = results.policies.map((policy) => {
    const { encroachment, gapM } = results.closest({ policy });
    return [
      marked(results, { policy }, policy),
      encroachment?.afterS.toFixed(2) ?? 'n/a',
      encroachment?.movements.join(', then ') ?? '',
      gapM?.toFixed(2) ?? 'n/a',
    ];
  });
  return html`<h2>Closest calls</h2>
    ${table('The least in any run', ['Policy', 'Post-encroachment time (s)', 'Between', 'Gap (m)'], rows)}
    <p class="note">
      Post-encroachment time runs from one vehicle leaving a spot in the junction to one from another lane
      reaching it. The gap is from bumper to bumper in a lane, at any speed. Both come from true positions.
      Automated vehicles are planned this close on purpose, so limits meant for drivers do not carry over.
    </p>`;
}
