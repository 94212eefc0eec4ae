/** Static SVG charts of estimates. Each policy has a shape as well as a colour. */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { printable } from '../../runtime/printable.js';
import { estimateText } from '../metrics.js';
import type { TimeSpace } from '../run.js';
import type { Estimate } from '../statistics.js';
import { html, Markup } from './html.js';

/** The first six are Okabe and Ito's, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#8c6d31', '#888888'];
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'cross', 'star', 'wye'] as const;
/** Past this ratio of largest to smallest, a linear axis would flatten the better policies. */
const LOGARITHMIC_FROM = 15;
const WIDTH_PX = 520;
const LONGEST_LABEL = 24;

export interface Point<At> {
  readonly policy: string;
  readonly at: At;
  readonly estimate: Estimate | undefined;
}

export interface Chart<At> {
  readonly title: string;
  readonly unit: string;
  /** Every policy of the study, so that each looks the same in all the charts. */
  readonly policies: readonly string[];
  /** Those that had a failed run. */
  readonly failed: readonly string[];
  readonly points: readonly Point<At>[];
  /** A level to mark with a dashed line. */
  readonly guide?: { readonly label: string; readonly value: number };
}

interface Axis {
  readonly type: 'linear' | 'log';
  readonly domain: [number, number];
  readonly ticks: number | number[];
}

/** An axis that holds every interval, except where one reaches down to zero on a logarithmic scale. */
export function axisFor(estimates: readonly Estimate[]): Axis {
  const means = estimates.map(({ mean }) => mean).filter((mean) => mean > 0);
  if (means.length === 0) return { type: 'linear', domain: [0, 1], ticks: 5 };
  const least = Math.min(...means);
  const top = Math.max(...estimates.map(({ mean, ci95 = 0 }) => mean + ci95));
  if (Math.max(...means) / least < LOGARITHMIC_FROM)
    return { type: 'linear', domain: [0, top * 1.05], ticks: 6 };
  const lowest = Math.min(least, ...estimates.map(({ mean, ci95 = 0 }) => mean - ci95));
  const domain: [number, number] = [Math.max(lowest, least / 3) / 1.2, top * 1.2];
  const steps = domain[1] / domain[0] > 2000 ? [1] : domain[1] / domain[0] > 200 ? [1, 3] : [1, 2, 5];
  const ticks = Array.from({ length: 12 }, (_, i) => steps.map((step) => Number(`${step}e${i - 4}`)))
    .flat()
    .filter((tick) => tick >= domain[0] && tick <= domain[1]);
  return { type: 'log', domain, ticks };
}

function lookOf(index: number): { fill: string; symbol: (typeof SYMBOLS)[number]; r: number } {
  return { fill: COLOURS[index % COLOURS.length], symbol: SYMBOLS[index % SYMBOLS.length], r: 4 };
}

function svg(options: Plot.PlotOptions): Markup {
  const { document } = parseHTML('<html></html>');
  return new Markup(Plot.plot({ document, ...options }).outerHTML);
}

export function shortened(label: string, longest: number): string {
  const characters = [...printable(label)];
  return characters.slice(0, longest).join('') + (characters.length > longest ? '…' : '');
}

function nameIn({ failed }: Chart<unknown>, policy: string): string {
  return failed.includes(policy) ? `${policy} †` : policy;
}

function legend(chart: Chart<unknown>): Markup {
  const { policies, guide } = chart;
  const entries = policies.map((policy, i) => {
    const marks = [Plot.dot([0], { ...lookOf(i), frameAnchor: 'middle', x: null, y: null })];
    return html`<span>${svg({ width: 16, height: 16, margin: 0, marks })}${nameIn(chart, policy)}</span>`;
  });
  return html`<div class="legend">
    ${entries}${guide !== undefined && html`<span>- - ${guide.label}</span>`}
  </div>`;
}

interface Mark<At> {
  readonly at: At;
  readonly mean: number;
  readonly low: number;
  readonly high: number;
  readonly tip: string;
}

/** The value axis, and the points of each policy within it. */
function laidOut<At>({ policies, points, guide, unit }: Chart<At>): {
  scale: Plot.ScaleOptions;
  series: Mark<At>[][];
} {
  const estimates = points.flatMap(({ estimate }) => estimate ?? []);
  const axis = axisFor(guide ? [...estimates, { mean: guide.value, ci95: undefined }] : estimates);
  const kept = (value: number): number => Math.max(axis.domain[0], value);
  const series = policies.map((name) =>
    points.flatMap(({ policy, at, estimate }) => {
      if (policy !== name || !estimate) return [];
      const { mean, ci95 = 0 } = estimate;
      const tip = `${policy}: ${estimateText(estimate)} ${unit}`;
      return { at, mean: kept(mean), low: kept(mean - ci95), high: kept(mean + ci95), tip };
    }),
  );
  const label = axis.type === 'log' ? `${unit}, logarithmic scale` : unit;
  return { scale: { ...axis, label, labelArrow: 'none', grid: true, tickFormat: String }, series };
}

function figure(title: string, key: Markup | false, options: Plot.PlotOptions): Markup {
  const chart = svg({ width: WIDTH_PX, marginBottom: 42, ariaLabel: title, ...options });
  return html`<figure>
    <figcaption>${title}</figcaption>
    ${key}${chart}
  </figure>`;
}

/** A line for each policy, against a setting of the study. */
export function lineChart(chart: Chart<number>, settingLabel: string): Markup {
  const { title, points, guide } = chart;
  const { scale, series } = laidOut(chart);
  const marks = series.map((data, i) => {
    // Set a little apart, so that one policy's interval does not hide another's.
    const common = { x: 'at', dx: (i - (series.length - 1) / 2) * Math.min(4, 30 / series.length) };
    const stroke = lookOf(i).fill;
    return [
      Plot.line(data, { ...common, y: 'mean', stroke }),
      Plot.ruleX(data, { ...common, y1: 'low', y2: 'high', stroke }),
      Plot.dot(data, { ...common, y: 'mean', title: 'tip', ...lookOf(i) }),
    ];
  });
  const guides = guide && Plot.ruleY([guide.value], { strokeDasharray: '4 4' });
  const ticks = [...new Set(points.map(({ at }) => at))];
  return figure(title, legend(chart), {
    height: 320,
    marginTop: 32,
    marginLeft: 50,
    x: {
      label: settingLabel,
      labelAnchor: 'center',
      labelArrow: 'none',
      // From every setting, with a figure or without, so that each tick has its own place.
      ...(ticks.length > 0 && { domain: [Math.min(...ticks), Math.max(...ticks)] }),
      ticks,
      tickFormat: String,
      inset: 28,
    },
    y: scale,
    marks: [guides, marks],
  });
}

/** A row for each label. Where the labels are not the policies themselves, each row has every policy. */
export function rowChart(chart: Chart<string>): Markup {
  const { title, points, guide } = chart;
  const { scale, series } = laidOut(chart);
  const rows = [...new Set(points.map(({ at }) => at))];
  const isShared = rows.length < points.length;
  const apartPx = isShared ? 9 : 0;
  const marks = series.map((data, i) => {
    const common = { y: 'at', dy: (i - (series.length - 1) / 2) * apartPx };
    return [
      Plot.ruleY(data, { ...common, x1: 'low', x2: 'high', stroke: lookOf(i).fill, strokeWidth: 1.5 }),
      Plot.dot(data, { ...common, x: 'mean', title: 'tip', ...lookOf(i) }),
    ];
  });
  const guides = guide && [
    Plot.ruleX([guide.value], { strokeDasharray: '4 4' }),
    Plot.text([guide], { x: 'value', text: 'label', frameAnchor: 'top', dy: -14 }),
  ];
  const labelOf = (row: string): string => shortened(isShared ? row : nameIn(chart, row), LONGEST_LABEL);
  const rowPx = 24 + apartPx * series.length;
  const dividers = Plot.ruleY(rows.slice(1), { dy: -rowPx / 2, strokeOpacity: 0.2 });
  return figure(title, isShared && legend(chart), {
    height: 60 + rows.length * rowPx,
    marginTop: 18,
    marginLeft: 20 + 7 * Math.max(0, ...rows.map((row) => labelOf(row).length)),
    x: { ...scale, labelAnchor: 'center' },
    y: { type: 'point', domain: rows, label: null, tickFormat: labelOf, tickSize: 0 },
    marks: [dividers, guides, marks],
  });
}

/** `index` is the policy's place in the study, which gives its colour. */
export function timeSpaceChart(policy: string, index: number, diagram: TimeSpace): Markup {
  const { fromS, toS, startM, zoneM, endM, paths } = diagram;
  const points = paths.flatMap((path, vehicle) =>
    path.map(([timeS, positionM]) => ({ vehicle, timeS, positionM: Math.min(positionM, endM) })),
  );
  const axis = { labelArrow: 'none', tickFormat: String } as const;
  return figure(policy, false, {
    height: 280,
    marginTop: 28,
    marginLeft: 50,
    x: { ...axis, domain: [fromS, toS], label: 'Time (s)', labelAnchor: 'center' },
    y: { ...axis, domain: [startM, endM], label: 'm past the stop line', ticks: 5, grid: true },
    marks: [
      Plot.rect([diagram], { x1: fromS, x2: toS, y1: 0, y2: zoneM, fillOpacity: 0.18 }),
      Plot.line(points, {
        x: 'timeS',
        y: 'positionM',
        z: 'vehicle',
        stroke: lookOf(index).fill,
        strokeWidth: 1,
      }),
    ],
  });
}
