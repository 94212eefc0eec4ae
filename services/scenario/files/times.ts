/** Dates and times of day as people write them. All are wall-clock: a zone or an offset is passed over. */

export const DAY_S = 86_400;

export type DateOrder = 'mdy' | 'dmy';

/** A date as days since 1970, under each order of day and month. A reading is missing where it is no date. */
export type DateReadings = Partial<Record<DateOrder, number>>;

export interface Moment {
  readonly date?: DateReadings;
  /** Seconds from midnight, to the nearest minute, since spreadsheets store 7:15 as 7:14:59.87. */
  readonly timeS?: number;
  /** Where the text is a range, such as 7:00-7:15. */
  readonly endS?: number;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
/** Spreadsheets count days from the end of 1899. */
const SERIAL_OF_1970 = 25_569;
const FIRST_REAL_DAY = Date.UTC(1971, 0, 1) / 1000 / DAY_S;

const WEEKDAY = /\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,? ?/;
const ZONE =
  /(?<=:\d\d(?:\.\d+)?|[ap]\.?m\.?) ?(?:z|utc|gmt|[a-z]{1,2}[sde]t)$|(?<=\d:\d\d:\d\d(?:\.\d+)?) ?[+-](?:0\d|1[0-4])(?::?[0-5]\d)?$/;
const CLOCK = /^(\d{1,2})(?:[:.h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|h)? ?(?:([ap])\.?(?: ?m\.?)?|h|hrs|uhr)?$/;
const DATE = new RegExp(
  '^(?:(\\d{4})[-/.年] ?(\\d\\d?)[-/.月] ?(\\d\\d?)日?|((?:19|20)\\d\\d)(\\d\\d)(\\d\\d)|' +
    '(\\d\\d?|[a-z]{3,9})(?:st|nd|rd|th)?([-/. ]) ?(\\d\\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]{1,2}(\\d{4}|\\d\\d))' +
    '(?:$|t|,? (?:at |- )?)',
);

function dayOf(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year < 100 ? year + (year < 70 ? 2000 : 1900) : year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day
    ? date.getTime() / 1000 / DAY_S
    : undefined;
}

function readingsOf(parts: readonly string[]): DateReadings {
  const sure = (day: number | undefined): DateReadings => ({ mdy: day, dmy: day });
  const yearFirst = parts.slice(0, 6).filter(Boolean).map(Number);
  if (yearFirst.length > 0) return sure(dayOf(yearFirst[0], yearFirst[1], yearFirst[2]));
  const [first, separator, second, year] = parts.slice(6);
  const [a, b] = [first, second].map((part) => Number(part) || MONTHS.indexOf(part.slice(0, 3)) + 1);
  const readings = { mdy: dayOf(Number(year), a, b), dmy: dayOf(Number(year), b, a) };
  if (/^[a-z]/.test(first)) return sure(readings.mdy);
  if (/^[a-z]/.test(second)) return sure(readings.dmy);
  // Dots go with day first, unless that is impossible.
  return separator === '.' && readings.dmy !== undefined ? { dmy: readings.dmy } : readings;
}

function toMinute(timeS: number): number {
  return Math.round(timeS / 60) * 60;
}

function clockOf(text: string): number | undefined {
  // UTDF writes 00:15 as 0015, and a spreadsheet then shows 15, 15.0 or 1.5e1.
  const isPacked =
    /^\d{1,4}(?:\.0)?$|^\d{3,4}\.0+$|^[\d.]+e\+?\d+$/.test(text) && Number.isInteger(Number(text));
  const packed = isPacked ? String(Number(text)).padStart(3, '0') : text;
  const match = CLOCK.exec(packed.replace(/^(\d\d?)(\d\d)(?= ?[aph]|$)/, '$1:$2'));
  if (!match)
    return /^0[.,]\d{3,}$/.test(text) ? toMinute(Number(text.replace(',', '.')) * DAY_S) : undefined;
  const [hours, minutes, seconds] = [1, 2, 3].map((i) => Number(match[i]?.replace(',', '.') ?? 0));
  const hour = match[4] && hours <= 12 ? (hours % 12) + (match[4] === 'p' ? 12 : 0) : hours;
  const timeS = toMinute(hour * 3600 + minutes * 60 + seconds);
  return minutes < 60 && seconds < 61 && timeS <= DAY_S ? timeS : undefined;
}

function timesOf(text: string): Moment | undefined {
  const [start, end, ...more] = text.split(/ ?(?:[-\u2013\u2014~]|to) ?/);
  let timeS = clockOf(start);
  if (timeS === undefined || more.length > 0) return undefined;
  if (end === undefined) return { timeS };
  const endS = clockOf(end);
  if (endS === undefined) return undefined;
  // In "4:00-4:15 PM" the last word serves both.
  if (/p/.test(end) && !/[ap]/.test(start) && timeS + DAY_S / 2 < endS) timeS += DAY_S / 2;
  return { timeS, endS };
}

/** Reads a date, a time, or both. Gives undefined for anything else. */
export function parseMoment(cell: string): Moment | undefined {
  if (cell.length > 80) return undefined;
  const text = cell.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '').trim();
  if (/^[2-7]\d{4}(?:[.,]\d+)?$/.test(text)) {
    const totalS = toMinute((Number(text.replace(',', '.')) - SERIAL_OF_1970) * DAY_S);
    const day = Math.floor(totalS / DAY_S);
    return { date: { mdy: day, dmy: day }, timeS: totalS - day * DAY_S };
  }
  const match = DATE.exec(text);
  if (!match) return timesOf(text.replace(ZONE, ''));
  const date = readingsOf(match.slice(1));
  if (date.mdy === undefined && date.dmy === undefined) return undefined;
  const rest = text.slice(match[0].length).replace(ZONE, '');
  const times = rest === '' ? {} : timesOf(rest);
  // A database or a spreadsheet gives a bare time the first date of its calendar.
  const isPlaceholder = rest !== '' && (date.mdy ?? date.dmy ?? 0) < FIRST_REAL_DAY;
  return isPlaceholder ? times : times && { date, ...times };
}

/** As 2024-06-19T16:00, or 16:00 where the file has no dates. */
export function formatMoment(timeS: number, dated: boolean): string {
  return new Date(timeS * 1000).toISOString().slice(dated ? 0 : 11, 16);
}
