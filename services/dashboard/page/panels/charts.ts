/** Delay, throughput, queue and fuel over time, with swaps and other changes marked. */
import uPlot from 'uplot';
import { AVERAGE_OVER_S, type Mark, type Sample } from '../../view.js';
import { byId, element, setText } from '../dom.js';
import { clockText, numberText } from '../format.js';
import type { Source } from '../sources/source.js';
import { font, type Palette } from '../theme.js';

interface Measure {
  readonly key: Exclude<keyof Sample, 'timeS'>;
  /** Drawn dashed, and read out while no trip has ended. */
  readonly soFarKey?: Measure['key'];
  readonly title: string;
  readonly unit: string;
  readonly digits: number;
  /** The axis reaches at least this high, so that noise near zero does not look like a trend. */
  readonly leastTop: number;
  readonly meaning: string;
}

const RECENT = `the trips that ended in the last ${AVERAGE_OVER_S} s`;
const MEASURES: readonly Measure[] = [
  {
    key: 'delayS',
    soFarKey: 'delaySoFarS',
    title: 'Delay',
    unit: 's',
    digits: 1,
    leastTop: 2,
    meaning: `The mean of ${RECENT}. Dashed: the mean so far of the vehicles on the road`,
  },
  {
    key: 'throughputVehPerH',
    title: 'Throughput',
    unit: 'veh/h',
    digits: 0,
    leastTop: 1000,
    meaning: `From ${RECENT}`,
  },
  {
    key: 'queue',
    title: 'Queue',
    unit: 'veh',
    digits: 0,
    leastTop: 4,
    meaning: 'Vehicles that stand or crawl before the line, or wait to enter the road',
  },
  {
    key: 'fuelMlPerVeh',
    title: 'Fuel',
    unit: 'ml/veh',
    digits: 1,
    leastTop: 10,
    meaning: `The mean of ${RECENT}`,
  },
];
const TIME_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 28_800];

interface Chart {
  readonly measure: Measure;
  readonly plot: uPlot;
  readonly reading: HTMLElement;
}

function readingOf({ key, soFarKey, digits, unit }: Measure, sample: Sample | undefined): string {
  if (sample?.[key] !== null) return numberText(sample?.[key], digits, unit);
  const soFar = soFarKey ? sample[soFarKey] : null;
  return soFar === null ? 'no trips' : `${numberText(soFar, digits, unit)} so far`;
}

export class Charts {
  private charts: Chart[] = [];
  private palette?: Palette;
  private nowS = 0;
  private plotted = '';

  /** With `onSeek`, the charts show a playhead, and a click moves it. */
  constructor(
    private readonly source: Source,
    private readonly onSeek?: (timeS: number) => void,
  ) {}

  update(nowS: number, palette: Palette): void {
    const { samples, marks } = this.source.history;
    const changed = palette !== this.palette;
    const moved = this.onSeek !== undefined && nowS !== this.nowS;
    this.palette = palette;
    this.nowS = nowS;
    if (this.charts.length === 0) this.charts = MEASURES.map((measure, i) => this.build(measure, i));

    const plotted = [samples.length, samples.at(-1)?.timeS, marks.at(-1)?.timeS].join();
    const current = samples.findLast(({ timeS }) => timeS <= nowS);
    for (const { measure, plot, reading } of this.charts) {
      if (plotted !== this.plotted) {
        const lines = [measure.key, measure.soFarKey].map((key) =>
          samples.map((sample) => (key ? sample[key] : null)),
        );
        plot.setData([samples.map(({ timeS }) => timeS), ...lines]);
      } else if (changed || moved) {
        plot.redraw(false);
      }
      const pointed = samples[plot.cursor.idx ?? -1] as Sample | undefined;
      const value = readingOf(measure, pointed ?? current);
      setText(reading, pointed ? `${value} at ${clockText(pointed.timeS)}` : value);
    }
    this.plotted = plotted;
  }

  private get colours(): Palette {
    return this.palette as Palette;
  }

  private build(measure: Measure, index: number): Chart {
    const reading = element('b', '');
    const box = element('div', 'plot');
    const caption = element('figcaption', 'row', element('h2', '', measure.title), reading);
    if (measure.soFarKey) reading.before(element('small', '', 'dashed: so far, on the road'));
    caption.title = measure.meaning;
    byId('charts').append(element('figure', '', caption, box));

    const axis = {
      stroke: () => this.colours.faint,
      font: font(11),
      grid: { stroke: () => this.colours.line, width: 1 },
      ticks: { show: false },
      gap: 3,
    };
    const options: uPlot.Options = {
      width: box.clientWidth,
      height: box.clientHeight,
      padding: [6, 12, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, sync: { key: 'charts' } },
      scales: {
        x: { time: false, range: () => [...this.source.spanS] },
        y: { range: (_plot, _min, max) => [0, Math.max(measure.leastTop, (max ?? 0) * 1.2)] },
      },
      axes: [
        {
          ...axis,
          size: 18,
          space: 56,
          incrs: TIME_STEPS_S,
          values: (_plot, ticks) => ticks.map((timeS) => clockText(timeS)),
        },
        // A label at zero would run into the first time under it.
        { ...axis, size: 38, space: 20, filter: (_plot, ticks) => ticks.map((tick) => tick || null) },
      ],
      series: [
        {},
        {
          stroke: () => this.colours.series[index],
          fill: () => `${this.colours.series[index]}24`,
          width: 1.75,
          points: { show: false },
        },
        { stroke: () => this.colours.series[index], dash: [3, 3], width: 1.25, points: { show: false } },
      ],
      hooks: { draw: [(plot) => this.drawMarks(plot, index === 0)] },
    };
    const plot = new uPlot(options, [[], [], []], box);
    new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: box.clientHeight })).observe(box);
    plot.over.addEventListener('click', ({ offsetX }) => this.onSeek?.(plot.posToVal(offsetX, 'x')));
    return { measure, plot, reading };
  }

  /** Swaps are named on every chart; other marks on the first alone. */
  private drawMarks(plot: uPlot, nameAll: boolean): void {
    const { ctx: pen, bbox } = plot;
    const px = uPlot.pxRatio;
    const rule = (x: number, colour: string, dash: number[]): void => {
      pen.strokeStyle = colour;
      pen.setLineDash(dash.map((length) => length * px));
      pen.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    };
    const freeFrom: Record<Mark['kind'], number> = { policy: Infinity, other: Infinity };
    pen.save();
    pen.lineWidth = 1.25 * px;
    pen.textAlign = 'left';
    pen.textBaseline = 'top';
    // Newest first, so that where names would overlap the older one gives way.
    for (const { timeS, kind, label } of this.source.history.marks.toReversed()) {
      const x = plot.valToPos(timeS, 'x', true);
      if (!(x >= bbox.left)) continue;
      const swap = kind === 'policy';
      const colour = swap ? this.colours.ink : this.colours.faint;
      rule(x, colour, swap ? [4, 3] : [1, 3]);
      pen.font = font(11 * px, swap ? 600 : 400);
      const width = pen.measureText(label).width + 6 * px;
      const left = x + width > pen.canvas.width ? x - width : x + px;
      if (!(swap || nameAll) || left + width > freeFrom[kind]) continue;
      freeFrom[kind] = left;
      const top = bbox.top + (swap ? -4 : 10) * px;
      pen.fillStyle = `${this.colours.card}cc`;
      pen.fillRect(left, top - px, width, 13 * px);
      pen.fillStyle = colour;
      pen.fillText(label, left + 3 * px, top);
    }
    if (this.onSeek) rule(plot.valToPos(this.nowS, 'x', true), this.colours.ink, []);
    pen.restore();
  }
}
