import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { axisFor } from '../../services/study/report/charts.js';
import { reportHtml } from '../../services/study/report/report.js';
import { turnsCsv } from '../../services/study/tables.js';
import { madeUp, summaryOf } from './made-up.js';

function read(source: string) {
  const { document } = parseHTML(source);
  const texts = (selector: string, within = document): string[] =>
    [...within.querySelectorAll(selector)].map(({ textContent }) => textContent.replace(/\s+/g, ' ').trim());
  const rows = (caption: string) =>
    [...document.querySelector(`[aria-label="${caption}"]`).querySelectorAll('tbody tr')].map((row) =>
      texts('th, td', row),
    );
  return { texts, rows };
}

it("draws the paper's four figures with a point for each policy and size, and loads nothing", () => {
  const source = reportHtml(madeUp());
  const { texts } = read(source);
  expect(texts('figcaption').slice(0, 4)).toEqual(['Mean delay', 'Delay std dev', 'Throughput', 'Fuel']);
  expect(texts('figure title').slice(0, 4)).toEqual([
    ...Array(2).fill('pvm: 8.50 ± 2.48 s'),
    ...Array(2).fill('signal: 850 ± 248 s'),
  ]);
  expect(source).not.toMatch(/<script|\ssrc=|\shref=|url\(|NaN|undefined/);
});

it("sets the paper's figures and the gain over the signal beside ours", () => {
  const { rows, texts } = read(reportHtml(madeUp()));
  expect(rows('Measured and published')[0]).toEqual([
    'Mean delay (s)',
    '850 ± 248',
    '43.26',
    '8.50 ± 2.48',
    '6.56',
  ]);
  expect(rows('Against the fixed-time signal')[0].slice(0, 2)).toEqual(['pvm', '100 ± 0']);
  expect(texts('strong').join()).toContain('a different grid');
});

it('names a collision before any figure, and marks the policy', () => {
  const collided = {
    summary: { ...summaryOf('pvm', 1), collisions: 1 },
    problems: [{ kind: 'collision', detail: 'A hit B' }] as const,
  };
  const { texts, rows } = read(reportHtml(madeUp({}, ({ index }) => (index === 1 ? collided : {}))));
  expect(texts('.failed li, h2')[0]).toBe('pvm at 500 veh/h/lane, platoon size 1, seed 2: A hit B');
  expect(texts('.passed')).toEqual([]);
  expect(rows('All runs').map((row) => [row[0], row.at(-2)])).toEqual([
    ['pvm †', '1'],
    ['signal', '0'],
  ]);
  expect(texts('.legend span')[0]).toMatch(/pvm †$/);
});

it.each(['experiment', 'compare'] as const)('still writes the %s report when no run has figures', (kind) => {
  const problems = [{ kind: 'error', detail: 'stopped' }] as const;
  const source = reportHtml(madeUp({ kind }, () => ({ summary: undefined, problems })));
  expect(read(source).rows('All runs')[0]).toEqual(['pvm †', ...Array(9).fill('n/a')]);
  expect(source).not.toMatch(/NaN|undefined/);
});

it("keeps users' names as text", () => {
  const names = ['<img src=x>&amp;', '=1+1', '"></svg><img>'];
  const results = madeUp(
    {
      kind: 'compare',
      subject: '</title><img>',
      scenario: { version: 1, junction: { arms: names.map((name, i) => ({ name, bearingDeg: 120 * i })) } },
    },
    () => ({ turns: names.map((approach) => ({ approach, turn: 'left', vehicles: 1, totalDelayS: 1 })) }),
  );
  const { texts } = read(reportHtml(results));
  expect(texts('img')).toEqual([]);
  expect(texts('h1')).toEqual(['PAIM comparison: </title><img>']);
  expect(texts('svg text')).toEqual(expect.arrayContaining(names));
  expect(turnsCsv(results)).toContain("pvm,'=1+1,left,");
});

it('uses a logarithmic axis only for means far apart, and keeps it above zero', () => {
  expect(
    axisFor([
      { mean: 20, ci95: 1 },
      { mean: 40, ci95: 10 },
    ]),
  ).toMatchObject({ type: 'linear', domain: [0, 52.5] });
  const wide = axisFor([
    { mean: 0, ci95: 0 },
    { mean: 0.6, ci95: 2 },
    { mean: 2000, ci95: 100 },
  ]);
  expect(wide).toMatchObject({ type: 'log', ticks: [1, 10, 100, 1000] });
  expect(wide.domain[0]).toBeGreaterThan(0);
});
