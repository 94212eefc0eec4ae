/** Delay, throughput, queue and fuel over time, with swaps and other changes marked. */
import uPlot from 'uplot';
import { AVERAGE_OVER_S, type Sample } from '../../view.js';
import { byId, element, setText } from '../dom.js';
import { clockText, numberText } from '../format.js';
import type { Source } from '../sources/source.js';
import { font, type Palette } from '../theme.js';
import { SettingsStrip } from './settings-strip.js';

interface Measure {
  readonly key: Exclude<keyof Sample, 'timeS'>;
  /** Drawn dashed, with a reading of its own. */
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
  /** Of the solid line, and of the dashed one. */
  readonly readings: readonly [HTMLElement, HTMLElement];
}

function readingOf({ key, digits, unit }: Measure, sample: Sample | undefined): string {
  return sample?.[key] === null ? 'no trips' : numberText(sample?.[key], digits, unit);
}

/** The least round figure that is at least `value`. It halves to a round figure too. */
function roundedUp(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 4, 6, 8].find((step) => step * decade >= value) ?? 10);
}

export class Charts {
  private readonly strip = new SettingsStrip();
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
    for (const { measure, plot, readings } of this.charts) {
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
      setText(readings[0], pointed ? `${value} at ${clockText(pointed.timeS)}` : value);
      const soFar = measure.soFarKey && (pointed ?? current)?.[measure.soFarKey];
      readings[1].hidden = typeof soFar !== 'number';
      setText(readings[1], `${numberText(soFar, measure.digits, measure.unit)} on the road`);
    }
    this.strip.show(marks, this.source.spanS, samples.at(-1)?.timeS ?? 0);
    this.plotted = plotted;
  }

  private get colours(): Palette {
    return this.palette as Palette;
  }

  private build(measure: Measure, index: number): Chart {
    const readings = [element('b', measure.soFarKey ? 'solid' : ''), element('small', 'dashed')] as const;
    const box = element('div', 'plot');
    const caption = element('figcaption', 'row', element('h2', '', measure.title), ...readings.toReversed());
    caption.title = measure.meaning;
    byId('charts').append(element('figure', '', caption, box));

    const isLast = index === MEASURES.length - 1;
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
        y: { range: (_plot, _min, max) => [0, roundedUp(Math.max(measure.leastTop, max ?? 0))] },
      },
      axes: [
        {
          ...axis,
          // The charts share one time axis, written under the last.
          size: isLast ? 18 : 2,
          space: 56,
          incrs: TIME_STEPS_S,
          values: (_plot, ticks) => ticks.map((timeS) => (isLast ? clockText(timeS) : '')),
        },
        {
          ...axis,
          size: 38,
          // However low the chart is, its top has a number.
          splits: (plot, _axis, _min, max) =>
            plot.bbox.height > 36 * uPlot.pxRatio ? [max / 2, max] : [max],
          space: 1,
        },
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
      hooks: { draw: [(plot) => this.drawMarks(plot)] },
    };
    const plot = new uPlot(options, [[], [], []], box);
    new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: box.clientHeight })).observe(box);
    plot.over.addEventListener('click', ({ offsetX }) => this.onSeek?.(plot.posToVal(offsetX, 'x')));
    return { measure, plot, readings };
  }

  /** The strip over the charts names them. */
  private drawMarks(plot: uPlot): void {
    const { ctx: pen, bbox } = plot;
    const px = uPlot.pxRatio;
    const rule = (x: number, colour: string, dash: number[]): void => {
      pen.strokeStyle = colour;
      pen.setLineDash(dash.map((length) => length * px));
      pen.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    };
    pen.save();
    pen.lineWidth = 1.25 * px;
    for (const { timeS, kind } of this.source.history.marks) {
      const x = plot.valToPos(timeS, 'x', true);
      if (x > bbox.left + 2 * px) rule(x, this.colours.faint, kind === 'policy' ? [4, 3] : [1, 3]);
    }
    if (this.onSeek) rule(plot.valToPos(this.nowS, 'x', true), this.colours.ink, []);
    pen.restore();
  }
}
