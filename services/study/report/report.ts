/** A study's report: one HTML file with no script, which loads nothing. */
import type { Results } from '../results.js';
import { comparisonSections } from './comparison.js';
import { experimentSections } from './experiment.js';
import { html } from './html.js';
import { METHOD, overview, settings, verdict } from './overview.js';
import { STYLE } from './style.js';

export function reportHtml(results: Results): string {
  const { kind, subject } = results.study;
  const isExperiment = kind === 'experiment';
  const title = `PAIM ${isExperiment ? 'experiment' : 'comparison'}: ${subject}`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>${title}</title>
        ${STYLE}
      </head>
      <body>
        <h1>${title}</h1>
        ${settings(results)} ${verdict(results)} ${overview(results)}
        ${isExperiment ? experimentSections(results) : comparisonSections(results)} ${METHOD}
      </body>
    </html>`.source;
}
