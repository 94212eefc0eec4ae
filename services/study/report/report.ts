/** A study's report: one HTML file with no script, which loads nothing. */
import type { Results } from '../results.js';
import { answer } from './answer.js';
import { assumptions } from './assumptions.js';
import { closestSection, timeSpaceSection } from './close-up.js';
import { policyCharts } from './comparison.js';
import { junctionDrawing } from './drawing.js';
import { experimentSections } from './experiment.js';
import { html, type Content } from './html.js';
import { movementSection } from './movements.js';
import { isEmpty, METHOD, overview, failureNotice } from './overview.js';
import { peopleTable } from './people.js';
import { page } from './page.js';
import { sweepSection } from './sweep.js';

export function reportHtml(results: Results): string {
  const { kind, subject } = results.study;
  const isExperiment = kind === 'experiment';
  const title = `PAIM ${isExperiment ? 'experiment' : 'comparison'}: ${subject}`;
  const findings = (): Content => [
    overview(results),
    peopleTable(results),
    isExperiment
      ? experimentSections(results)
      : [policyCharts(results), sweepSection(results), movementSection(results)],
    timeSpaceSection(results),
    closestSection(results),
    METHOD,
  ];
  return page(
    title,
    html`<div class="opening">
        <div>${failureNotice(results)} ${answer(results)}</div>
        ${junctionDrawing(results)}
      </div>
      ${assumptions(results)} ${isEmpty(results) ? peopleTable(results) : findings()}`,
  );
}
