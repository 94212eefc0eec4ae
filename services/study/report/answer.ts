/** The report's opening: what the study found, in a few sentences. */
import { figureText, SHORT_RUN_NOTE } from '../metrics.js';
import type { Results } from '../results.js';
import type { Stream } from '../run.js';
import { bestSignal, gradeOf, isSaturated, ranking, saturationText } from '../service.js';
import { html, type Content, type Markup } from './html.js';
import { isEmpty } from './overview.js';
import { peopleAnswer } from './people.js';
import { certaintyText } from './ranks.js';

const LIST = new Intl.ListFormat('en-GB');

function delayText(
  results: Results,
  { policy, delayS }: { policy: string; delayS: number },
  stream?: Stream,
): string {
  return `${figureText(delayS)} s a vehicle (level of service ${gradeOf(results, policy, delayS, stream)})`;
}

function winner(results: Results): Content {
  const [best, ...rest] = ranking(results);
  const demand = `${results.study.flows.length > 1 ? 'a mean of ' : ''}${results.volumeVehPerH().toFixed(0)} veh/h`;
  return html`At ${demand}, <b>${best.policy}</b> has
    ${rest.length > 0 ? 'the least mean delay:' : 'a mean delay of'} <b>${delayText(results, best)}</b>.
    ${certaintyText(results)}`;
}

function besideSignal(results: Results): Content {
  const signal = bestSignal(results);
  if (!signal || signal.policy === ranking(results)[0].policy) return false;
  return html`The best signal tried, <b>${signal.policy}</b>, has ${delayText(results, signal)}.`;
}

function worstMovement(results: Results): Content {
  const [{ policy }] = ranking(results);
  const [worst] = results
    .streams()
    .flatMap(({ approach, turn }) => {
      const { delayS } = results.streamFigures(policy, { approach, turn });
      return approach && turn && delayS
        ? { name: `${approach} ${turn}`, stream: { approach, turn }, policy, delayS: delayS.mean }
        : [];
    })
    .sort((a, b) => b.delayS - a.delayS);
  return (
    worst !== undefined &&
    `Under ${policy}, the slowest movement is ${worst.name}, at ${delayText(results, worst, worst.stream)}.`
  );
}

function fallingBehind(results: Results): Content {
  if (!results.isSteady) return SHORT_RUN_NOTE;
  const behind = results.policies.filter((policy) => isSaturated(results, { policy }));
  if (behind.length === 0) return false;
  const verb = behind.length === 1 ? 'is saturated, so its' : 'are saturated, so their';
  return `At this demand ${LIST.format(behind)} ${verb} delay depends on how long the demand lasts.`;
}

function roomToGrow(results: Results): Content {
  if (results.study.sweep.length === 0) return false;
  const named = new Set([ranking(results)[0].policy, bestSignal(results)?.policy ?? []].flat());
  const findings = [...named].map((policy) => `${policy} ${saturationText(results, policy)}`);
  return `As traffic grows, ${findings.join(', and ')}.`;
}

export function answer(results: Results): Markup {
  if (isEmpty(results))
    return html`<p class="answer">
      No vehicle arrived in any run, so there is nothing to compare. Give the study more flow or a longer
      duration.
    </p>`;
  if (ranking(results).length === 0)
    return html`<p class="answer">No policy finished all its runs, so none can be named the best.</p>`;
  const paragraphs = [
    [winner, worstMovement],
    [besideSignal, peopleAnswer, fallingBehind, roomToGrow],
  ]
    .map((sentences) => sentences.map((sentence) => sentence(results)).filter(Boolean))
    .filter((sentences) => sentences.length > 0);
  return html`${paragraphs.map((sentences) => html`<p class="answer">${sentences.map((sentence) => [sentence, ' '])}</p>`)}
    <p class="note">These are simulated figures, and hold only under the assumptions below.</p>`;
}
