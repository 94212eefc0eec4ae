/** What a report says of people on foot. */
import { Junction } from '../../../protocol/geometry/junction.js';
import { clearanceS, walkS } from '../../../protocol/signal-times.js';
import { sum } from '../../scenario/poisson.js';
import { estimateText, figureText } from '../metrics.js';
import type { Results } from '../results.js';
import { bestSignal, ranking } from '../service.js';
import { html, table, type Content } from './html.js';
import { marked } from './overview.js';

function hasPeople({ runs }: Results): boolean {
  return runs.some(({ summary }) => summary?.pedestrians);
}

export function peopleAssumed({ setup }: Results): Content {
  const { crossings, spec } = new Junction(setup.junction);
  if (sum([...(setup.pedestriansPerH?.values() ?? [])]) === 0) return 'Nobody is on foot or on a bicycle.';
  const each = crossings.map((crossing) => {
    const perH = Number((setup.pedestriansPerH?.get(crossing.id) ?? 0).toFixed(1));
    return `${crossing.id} ${perH} (${crossing.lengthM.toFixed(1)} m, ${clearanceS(crossing).toFixed(1)} s to clear)`;
  });
  return [
    `People an hour at each crossing: ${each.join(', ')}. They come at random, press the button, and wait for a walk of `,
    `${walkS(spec)} s (the MUTCD's usual figure is 7 s), for up to ${spec.roadside?.longestWaitS} s. No vehicle uses a crossing from its walk until it has `,
    'cleared, except that under a signal one may turn into it once everybody is across. ',
    'Growth does not add people, and nobody is on a bicycle.',
  ];
}

export function peopleAnswer(results: Results): Content {
  if (!hasPeople(results)) return false;
  const named = new Set([ranking(results)[0].policy, bestSignal(results)?.policy ?? []].flat());
  const waits = [...named].map(
    (policy) => `${figureText(results.estimate({ policy }, 'pedestrianWaitMeanS')?.mean)} s under ${policy}`,
  );
  return `People wait a mean of ${waits.join(', and ')}.`;
}

export function peopleTable(results: Results): Content {
  if (!hasPeople(results)) return false;
  const rows = results.policies.map((policy) => {
    const { people, meanS, longestS } = results.waits({ policy });
    return [marked(results, { policy }, policy), people, estimateText(meanS), figureText(longestS)];
  });
  return html`${table('People on foot', ['Policy', 'People, in all runs', 'Mean wait (s)', 'Longest wait (s)'], rows)}
    <p class="note">A wait lasts from reaching the kerb to stepping off it.</p>`;
}
