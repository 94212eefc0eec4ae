/** What a traffic engineer looks for, by approach and movement: level of service, queues and stops. */
import { estimateText, figureText } from '../metrics.js';
import type { Results, StreamFigures } from '../results.js';
import type { Stream } from '../run.js';
import { gradeOf } from '../service.js';
import { rowChart } from './charts.js';
import { html, wideTable, type Content, type Markup } from './html.js';
import { chartOf, marked } from './overview.js';

function streamChart(results: Results, streams: readonly Stream[], by: keyof Stream): Markup {
  const { policies } = results;
  const points = streams.flatMap((stream) => {
    const at = stream[by];
    if (at === undefined || (stream.approach !== undefined && stream.turn !== undefined)) return [];
    return policies.map((policy) => ({ policy, at, estimate: results.streamFigures(policy, stream).delayS }));
  });
  return rowChart({ ...chartOf(results, 'delayMeanS'), title: `Mean delay by ${by}`, points });
}

function delayCell(results: Results, { delayS }: StreamFigures, policy: string, stream: Stream): Content {
  if (!delayS) return 'n/a';
  const level = gradeOf(results, policy, delayS.mean, stream);
  return html`${estimateText(delayS)} <span class="level level-${level}">${level}</span>`;
}

function queueCell({ queueMeanVeh, queueP95Veh, queueP95M }: StreamFigures): Content {
  if (queueMeanVeh === undefined) return 'n/a';
  const counts = [queueMeanVeh, queueP95Veh ?? 0].map((count) => count.toFixed(count < 10 ? 1 : 0));
  return html`${counts.join(' / ')} <small>(${(queueP95M ?? 0).toFixed(0)} m)</small>`;
}

export function movementSection(results: Results): Content {
  const { policies } = results;
  const streams = results.streams();
  if (streams.length === 0) return false;
  const rows = [...streams.filter(({ approach }) => approach !== undefined), {}].map((stream: Stream) => ({
    name: stream.turn
      ? html`<span class="turn">${stream.approach ?? ''} ${stream.turn}</span>`
      : html`<strong>${stream.approach ?? 'Whole junction'}</strong>`,
    stream,
    figures: policies.map((policy) => results.streamFigures(policy, stream)),
  }));
  const head = [
    'Approach and movement',
    'Trips in a run',
    ...policies.map((policy) => marked(results, { policy }, policy)),
  ];
  const tableOf = (
    caption: string,
    cell: (figures: StreamFigures, policy: string, stream: Stream) => Content,
  ): Markup =>
    wideTable(
      caption,
      head,
      rows.map(({ name, stream, figures }) => [
        name,
        Math.max(...figures.map(({ vehicles }) => vehicles)).toFixed(0),
        ...figures.map((own, i) => cell(own, policies[i], stream)),
      ]),
      2,
    );
  return html`<h2>By approach and movement</h2>
    ${tableOf('Mean delay (s) and level of service', (...cell) => delayCell(results, ...cell))}
    <div class="figures">
      ${streamChart(results, streams, 'approach')} ${streamChart(results, streams, 'turn')}
    </div>
    ${tableOf('Queue: mean / 95th percentile (vehicles), and its reach from the line', queueCell)}
    <p class="note">
      Counts are over all of a movement's lanes, and include vehicles that found no room on the road. The
      reach is the 95th percentile, and ends where the road does.
    </p>
    ${tableOf('Stops per vehicle', ({ stopsPerVeh }) => figureText(stopsPerVeh))}`;
}
