/** Tells the user what a count holds and how it was read. */
import { formatMoment } from '../../scenario/files/times.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';
import { sum } from '../../scenario/poisson.js';
import { COMPASS, opposite, TURN_CODES, type Sense } from '../../scenario/words.js';
import { atMost } from '../notes.js';
import type { Count } from './count.js';
import { travelName, type Design } from './to-scenario.js';
import { peakHour, spanOf, type Window } from './window.js';

/** A lane of human drivers saturates near 1,900 cars an hour of green, and no junction gives it all of that. */
const PLAUSIBLE_LANE_PER_H = 1400;
const MOST_NOTES = 12;
const ARM_ORDER = [4, 0, 6, 2, 5, 3, 7, 1];
const LETTERS = ['L', 'T', 'R', 'U'];

export interface CountSummary {
  /** Motor vehicles in the whole file for the site. */
  readonly total: number;
  /** By direction of travel, then by turn. */
  readonly movements: Record<string, Record<string, number>>;
  readonly peakHour?: { readonly start: string; readonly total: number };
}

/** Clears away the dust that shares and percentages leave. */
function tidied(value: number): number {
  return Number(value.toFixed(4));
}

/** A shared column's split may leave halves. Rounding the running sum keeps the approach's total. */
function turnTotals({ totals }: Count, arm: number): Record<string, number> {
  const own = [...totals].filter(([movement]) => movement.arm === arm);
  const round = Number.isInteger(tidied(sum(own.map(([, total]) => total)))) ? Math.round : tidied;
  const turns: Record<string, number> = {};
  let running = 0;
  for (const letter of LETTERS) {
    const parts = own.filter(([{ turn }]) => turn.startsWith(letter)).map(([, total]) => total);
    if (parts.length > 0) turns[letter] = tidied(round(running + sum(parts)) - round(running));
    running += sum(parts);
  }
  return turns;
}

export function summaryOf(count: Count): CountSummary {
  const arms = ARM_ORDER.filter((arm) => [...count.totals.keys()].some((movement) => movement.arm === arm));
  const peak = peakHour(count);
  return {
    total: tidied(sum([...count.totals.values()])),
    movements: Object.fromEntries(arms.map((arm) => [travelName(arm), turnTotals(count, arm)])),
    ...(count.hasTimes && {
      peakHour: { start: formatMoment(peak.startS, count.hasDates), total: tidied(peak.total) },
    }),
  };
}

function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: 1 });
}

function directionsOf({ approaches }: Count, override: Sense | undefined): string[] {
  const all = [...approaches];
  const [arm, { written, sense: stated }] =
    all.find(([, { sense }]) => !sense) ?? all.find(([, { point }]) => point === 0) ?? all[0];
  const sense = override ?? stated ?? 'travel';
  const meaning = sense === 'arm' ? 'the arm that vehicles come from' : 'the direction of travel';
  const basis = override
    ? 'as --directions says'
    : stated
      ? 'as the file says'
      : 'ASSUMED, since the file does not say';
  return [
    `${meaning} (${basis})`,
    `${quoted(written)} comes from the ${COMPASS[arm]} arm, heading ${COMPASS[opposite(arm)]}`,
    ...(override ? [] : [`if that is wrong, add --directions ${sense === 'arm' ? 'travel' : 'arm'}`]),
  ];
}

function timesOf({ bins, intervalS, hasTimes, hasDates }: Count): string {
  if (!hasTimes) return 'none given; the volumes are taken as one hour';
  const { startS } = bins[0];
  const endS = bins[bins.length - 1].startS + intervalS;
  const gaps = bins.filter(
    (bin, i) => i > 0 && bins[i - 1].startS + bins[i - 1].durationS < bin.startS,
  ).length;
  return `${bins.length} x ${intervalS / 60} min, ${spanOf({ startS, endS }, hasDates)}${gaps > 0 ? `, with ${gaps} gap(s)` : ''}`;
}

function classesOf({ classes }: Count): string[] {
  const lines = [...classes].slice(0, 30).map(([name, { kind, vehicles }]) => {
    if (kind === 'excluded') return `${excerpt(name, 60)}: not counted as motor vehicles`;
    if (kind === 'derived') return `${excerpt(name, 60)}: left out, as worked out from the other classes`;
    const fate = kind ? `as ${kind}` : 'as car (an unknown class)';
    return `${excerpt(name, 60)}: ${figure(vehicles)} ${fate}`;
  });
  return lines.length > 0 ? lines : ['none given; every vehicle is taken as a car'];
}

function lanesOf({ approaches }: Design): string[] {
  const lines = approaches
    .toSorted((a, b) => ARM_ORDER.indexOf(a.arm) - ARM_ORDER.indexOf(b.arm))
    .map(({ arm, lanes, source }) => {
      const arrows = lanes.map((lane) =>
        [...new Set(TURN_CODES.filter((turn) => lane.includes(turn)).map((turn) => turn[0]))].join(''),
      );
      return `${travelName(arm)}=${arrows.join(',')}${source === 'user' ? ' (yours)' : ''}`;
    });
  const has = (wanted: string): boolean => approaches.some(({ source }) => source === wanted);
  return [
    lines.join('  '),
    has('file') ? 'as the file gives them' : '',
    has('volumes')
      ? 'chosen to suit the volumes, where the file gives none; set yours like --lanes NB=L,T,TR'
      : '',
  ];
}

function tableOf({ movements, total }: CountSummary): string[] {
  const line = (label: string, cells: string[]): string =>
    label.padEnd(4) + cells.map((cell) => cell.padStart(10)).join('');
  const rows = Object.entries(movements).map(([name, turns]) =>
    line(name, [
      ...LETTERS.map((letter) => (letter in turns ? figure(turns[letter]) : '-')),
      figure(sum(Object.values(turns))),
    ]),
  );
  return [
    `${figure(total)} motor vehicles`,
    line('', ['left', 'through', 'right', 'U-turn', 'all']),
    ...rows,
  ];
}

export function reportOf(
  count: Count,
  window: Window,
  design: Design,
  directions: Sense | undefined,
): string {
  const { siteId, siteName, hasTimes, hasDates } = count;
  const peak = peakHour(count);
  const period = (part: Window): string[] => [`${spanOf(part, hasDates)}, ${figure(part.total)} vehicles`];
  const isPeak = window.startS === peak.startS && window.endS === peak.endS;
  const sections: [string, string[]][] = [
    ['Read as', [count.form]],
    ['Site', [excerpt(`${siteId}  ${siteName ?? ''}`.trim())]],
    ['Period', [excerpt(count.period)]],
    ['Directions', directionsOf(count, directions)],
    ['Intervals', [timesOf(count)]],
    ['Classes', classesOf(count)],
    ['Not used', [count.unusedColumns]],
    ['Whole count', tableOf(summaryOf(count))],
    ['Peak hour', hasTimes ? period(peak) : []],
    [
      'Window',
      hasTimes ? (isPeak ? ['the peak hour; choose another with --from and --to'] : period(window)) : [],
    ],
    ['Lanes', lanesOf(design)],
    ['Roads', [...design.roads.notes]],
    ['Roadside', [...design.roadside.notes]],
    ['Notes', atMost([...count.warnings, ...count.notes], MOST_NOTES)],
  ];
  return sections
    .flatMap(([title, lines]) =>
      lines.filter(Boolean).map((line, i) => `${(i === 0 ? title : '').padEnd(13)}${line}\n`),
    )
    .join('');
}

export function warningsOf({ approaches }: Design): string[] {
  return approaches
    .filter(({ busiestLanePerH }) => busiestLanePerH > PLAUSIBLE_LANE_PER_H)
    .map(
      ({ arm, lanes, busiestLanePerH, source }) =>
        `${travelName(arm)} would need ${figure(Math.round(busiestLanePerH))} cars an hour from a lane, with ${lanes.length} lane(s). ` +
        (source === 'user'
          ? 'That is more than a junction serves; expect long queues.'
          : 'That volume is implausible: check the file. A run will queue far beyond the hour.'),
    );
}
