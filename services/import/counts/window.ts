/** Chooses the part of a count to run: its peak hour, unless the user says. */
import { InputError } from '../../runtime/errors.js';
import { DAY_S, formatMoment, parseMoment } from '../../scenario/files/times.js';
import { quoted } from '../../scenario/files/wording.js';
import { MAX_DURATION_S } from '../../scenario/limits.js';
import { sum } from '../../scenario/poisson.js';
import type { Count } from './count.js';
import type { Bin } from './tally.js';

const HOUR_S = 3600;

export interface WindowOptions {
  readonly from?: string;
  readonly to?: string;
  readonly all?: boolean;
}

/** The part of a bin that lies in a window, or a gap between bins. */
export interface Slice {
  readonly startS: number;
  readonly durationS: number;
  readonly bin?: Bin;
}

export interface Window {
  readonly startS: number;
  readonly endS: number;
  readonly slices: readonly Slice[];
  readonly total: number;
}

const endOf = ({ startS, durationS }: Slice): number => startS + durationS;

/** Trimmed to the counts in it. `first` is a bin at or before the window. */
function windowOf(bins: readonly Bin[], fromS: number, toS: number, first = 0): Window {
  const slices: Slice[] = [];
  for (let i = first; i < bins.length && bins[i].startS < toS; i++) {
    const startS = Math.max(fromS, bins[i].startS);
    const durationS = Math.min(toS, endOf(bins[i])) - startS;
    if (durationS <= 0) continue;
    const reachedS = slices.length > 0 ? endOf(slices[slices.length - 1]) : startS;
    if (reachedS < startS) slices.push({ startS: reachedS, durationS: startS - reachedS });
    slices.push({ startS, durationS, bin: bins[i] });
  }
  const total = sum(slices.map(({ bin, durationS }) => (bin ? (bin.total * durationS) / bin.durationS : 0)));
  const last = slices.at(-1);
  return { startS: slices.at(0)?.startS ?? fromS, endS: last ? endOf(last) : fromS, slices, total };
}

/** The earlier wins a tie. */
function busier(a: Window, b: Window): Window {
  return b.total > a.total + 1e-6 ? b : a;
}

/** The busiest 60 minutes that start with an interval. */
export function peakHour({ bins }: Count): Window {
  const hourFrom = (i: number): Window => windowOf(bins, bins[i].startS, bins[i].startS + HOUR_S, i);
  return bins.reduce((best, _, i) => busier(best, hourFrom(i)), hourFrom(0));
}

export function spanOf({ startS, endS }: Pick<Window, 'startS' | 'endS'>, dated: boolean): string {
  const isOneDay = Math.floor(startS / DAY_S) === Math.floor(endS / DAY_S);
  return `${formatMoment(startS, dated)} to ${formatMoment(endS, dated && !isOneDay)}`.replaceAll('T', ' ');
}

function parseBound(flag: string, text: string, count: Count): { day?: number; timeS?: number } {
  const moment = parseMoment(/^\d\d?$/.test(text) ? `${text}:00` : text);
  const days = new Set([moment?.date?.mdy, moment?.date?.dmy].filter((day) => day !== undefined));
  if (!moment || moment.endS !== undefined || days.size > 1) {
    throw new InputError(`${flag} ${quoted(text)} must be like 07:30, 2024-06-19 or "2024-06-19 07:30"`);
  }
  if (moment.date && !count.hasDates)
    throw new InputError(`the count has no dates; give ${flag} a time alone`);
  return { day: [...days].at(0), timeS: moment.timeS };
}

/** One end alone gives an hour, and a date alone the whole day. Times with no date take their busiest day. */
function askedWindow(count: Count, options: WindowOptions): Window {
  const from = options.from === undefined ? undefined : parseBound('--from', options.from, count);
  const to = options.to === undefined ? undefined : parseBound('--to', options.to, count);
  const onDay = (day: number): Window => {
    let fromS = (from?.day ?? day) * DAY_S + (from?.timeS ?? 0);
    let toS = (to?.day ?? day) * DAY_S + (to?.timeS ?? DAY_S);
    if (from?.timeS !== undefined && !to) toS = fromS + HOUR_S;
    if (to?.timeS !== undefined && !from) fromS = toS - HOUR_S;
    if (toS < fromS && to?.day === undefined) toS += DAY_S;
    if (toS <= fromS) throw new InputError('--to must be later than --from');
    return windowOf(count.bins, fromS, toS);
  };
  const named = from?.day ?? to?.day;
  const days =
    named === undefined ? new Set(count.bins.map(({ startS }) => Math.floor(startS / DAY_S))) : [named];
  return [...days].map(onDay).reduce(busier);
}

export function chooseWindow(count: Count, options: WindowOptions): Window {
  const { from, to, all } = options;
  if (!all && from === undefined && to === undefined) return peakHour(count);
  if (!all && !count.hasTimes)
    throw new InputError('the count has no times, so --from and --to do not apply');
  const whole = windowOf(count.bins, -Infinity, Infinity);
  const window = all ? whole : askedWindow(count, options);
  if (window.slices.length === 0) {
    throw new InputError(
      `nothing was counted in that window; the count runs from ${spanOf(whole, count.hasDates)}`,
    );
  }
  if (window.endS - window.startS > MAX_DURATION_S) {
    throw new InputError(
      `a scenario lasts at most ${MAX_DURATION_S / DAY_S} days; narrow it with --from and --to`,
    );
  }
  return window;
}
