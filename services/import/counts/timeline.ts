/** Places the rows of a count in time. */
import { InputError } from '../../runtime/errors.js';
import { isNumeric } from '../../scenario/files/numbers.js';
import { placeOf, type Row } from '../../scenario/files/table.js';
import {
  DAY_S,
  formatMoment,
  parseMoment,
  type DateOrder,
  type DateReadings,
  type Moment,
} from '../../scenario/files/times.js';
import { quoted } from '../../scenario/files/wording.js';
import type { Block } from './blocks.js';
import { parseUserKind } from './road-users.js';
import { isSummary } from './sites.js';

const HOUR_S = 3600;

interface Stamp extends Moment {
  readonly block: Block;
  readonly row: Row;
}

export interface TimedRow {
  readonly block: Block;
  readonly row: Row;
  /** Wall-clock seconds since 1970, or since midnight where the file has no dates. */
  readonly startS: number;
}

export interface Timeline {
  readonly rows: readonly TimedRow[];
  readonly intervalS: number;
  readonly hasTimes: boolean;
  readonly hasDates: boolean;
}

export function memoised<Result>(read: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, Result>();
  return (text) => (known.has(text) ? known : known.set(text, read(text))).get(text) as Result;
}

function isTimed({ fields: { date, time, end } }: Block): boolean {
  return (time ?? end ?? date) !== undefined;
}

/** 7, 8, 9 are hours, although UTDF's 15, 30, 45 are minutes past midnight. */
function holdsBareHours({ rows, fields }: Block): boolean {
  const times = rows.map(({ cells }) => cells[fields.time ?? -1] ?? '').filter(isNumeric);
  return (
    times.every((time) => time.length < 3 && Number(time) <= 24) && times.some((time) => Number(time) % 5 > 0)
  );
}

/** How far to move a time that has no date of its own, where the count runs past midnight or a 12-hour noon. */
function rollS(timeS: number, previousS: number): number {
  return [DAY_S / 2, DAY_S].find((byS) => timeS + byS > previousS && timeS + byS <= previousS + HOUR_S) ?? 0;
}

function stampsOf(block: Block, notes: Set<string>): Stamp[] {
  const { fields, columns, table } = block;
  const read = memoised(parseMoment);
  const suffix = holdsBareHours(block) ? ':00' : '';
  const clockColumn = fields.time ?? fields.end ?? fields.date;
  const counted = new Set(columns.map(({ index }) => index));
  const stamps: Stamp[] = [];
  let { date } = block;
  let rolledS = 0;
  for (const row of block.rows) {
    const text = (column: number | undefined): string => row.cells[column ?? -1] ?? '';
    const numbers = columns.filter(({ index }) => isNumeric(text(index))).length;
    const labels = (): string[] => row.cells.filter((cell, i) => !counted.has(i) && cell !== '');
    if (clockColumn === undefined) {
      if (numbers > 0 && (fields.site.length > 0 || !labels().some(isSummary))) stamps.push({ block, row });
      continue;
    }
    const clock = read(text(clockColumn) + suffix);
    const day = text(fields.date) === '' ? clock : read(text(fields.date));
    const isDateAlone = clockColumn === fields.date || fields.time === undefined;
    if (!clock || !day || (clock.timeS === undefined && numbers > 0 && !isDateAlone && !clock.date)) {
      if (
        numbers === 0 ||
        labels().some((label) => isSummary(label) || (!block.isLong && parseUserKind(label)))
      )
        continue;
      if (numbers < columns.length / 4 && !/\d/.test(text(clockColumn))) {
        notes.add(`Left out ${placeOf(table, row)}, which has no time.`);
        continue;
      }
      const [kind, written] = clock ? ['date', text(fields.date)] : ['time', text(clockColumn)];
      const fault =
        written === '' ? `has counts but no ${kind}` : `cannot read the ${kind} ${quoted(written)}`;
      throw new InputError(
        `${placeOf(table, row)}: ${fault}; write it like ${clock ? '2024-06-19' : '07:15'}`,
      );
    }
    const ownDate = clock.date ?? day.date;
    if (ownDate) [date, rolledS] = [ownDate, 0];
    // A spreadsheet shows midnight as the date alone. With no counts, though, a date is a heading.
    if (clock.timeS === undefined && numbers === 0) continue;
    const previousS = stamps.at(-1)?.timeS;
    let timeS = (clock.timeS ?? 0) + rolledS;
    if (!ownDate && previousS !== undefined && timeS < previousS) {
      rolledS += rollS(timeS, previousS);
      timeS = (clock.timeS ?? 0) + rolledS;
    }
    const endS = clockColumn === fields.end ? undefined : (clock.endS ?? read(text(fields.end))?.timeS);
    stamps.push({ block, row, date, timeS, endS });
  }
  return stamps;
}

function orderOf(stamps: readonly Stamp[], file: readonly Block[], notes: Set<string>): DateOrder {
  const dates = [...new Set(stamps.flatMap(({ date }) => date ?? []))];
  const fitting = (readings: readonly DateReadings[]): DateOrder[] =>
    (['mdy', 'dmy'] as const).filter((order) => readings.every((date) => date[order] !== undefined));
  if (fitting(dates).length < 2 || dates.every(({ mdy, dmy }) => mdy === dmy))
    return fitting(dates)[0] ?? 'mdy';

  const written = file.flatMap(({ rows, fields }) =>
    rows.map(({ cells }) => cells[fields.date ?? fields.time ?? -1] ?? ''),
  );
  const byFile = fitting([...new Set(written)].flatMap((text) => parseMoment(text)?.date ?? []));
  if (byFile.length === 1) return byFile[0];
  // The days of a count lie close together.
  const spread = (order: DateOrder): number => {
    const days = dates.map((date) => date[order] as number).sort((a, b) => a - b);
    return days[days.length - 1] - days[0];
  };
  const order = spread('dmy') < spread('mdy') ? 'dmy' : 'mdy';
  const first = stamps.find(({ date }) => date?.mdy !== date?.dmy) as Stamp;
  const taken = formatMoment((first.date?.[order] as number) * DAY_S, true).slice(0, 10);
  notes.add(
    `Its dates could be day or month first. Took ${placeOf(first.block.table, first.row)} as ${taken}; ` +
      `--date-order ${order === 'mdy' ? 'dmy' : 'mdy'} says otherwise.`,
  );
  return order;
}

/** The commonest value, or the least of several. */
function commonest(values: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, timesA], [b, timesB]) => timesB - timesA || a - b).at(0)?.[0];
}

function lengthOf({ timeS = 0, endS }: Stamp): number | undefined {
  if (endS === undefined) return undefined;
  const lengthS = (((endS - timeS) % DAY_S) + DAY_S) % DAY_S;
  // 7:00 to 7:14 is a quarter of an hour, told inclusively.
  return (lengthS % 300 === 240 ? lengthS + 60 : lengthS) || undefined;
}

function intervalOf(stamps: readonly Stamp[], starts: readonly number[], notes: Set<string>): number {
  const sorted = [...new Set(starts)].sort((a, b) => a - b);
  const stepS = commonest(sorted.slice(1).map((startS, i) => startS - sorted[i]));
  const statedS = commonest(stamps.flatMap((stamp) => lengthOf(stamp) ?? [])) ?? stamps[0].block.intervalS;
  if (statedS !== undefined) return Math.min(statedS, stepS ?? Infinity);
  if (stepS !== undefined && stepS <= HOUR_S) return stepS;
  notes.add('The file does not say how long a row lasts. Took each as one hour.');
  return HOUR_S;
}

/** `file` is every site's blocks, whose dates may show the order of day and month where this site's do not. */
export function timelineOf(
  site: readonly Block[],
  file: readonly Block[],
  dateOrder: DateOrder | undefined,
  notes: Set<string>,
): Timeline {
  const hasTimes = site.some(isTimed);
  if (hasTimes && !site.every(isTimed)) notes.add('Left out a table that has no times.');
  const stamps = site
    .filter((block) => isTimed(block) === hasTimes)
    .flatMap((block) => stampsOf(block, notes));
  if (stamps.length === 0) throw new InputError('has a header but no counts');
  const order = dateOrder ?? orderOf(stamps, file, notes);
  const firstDate = stamps.find(({ date }) => date)?.date;
  const starts = stamps.map(({ block, row, date = firstDate, timeS = 0 }) => {
    const day = date ? date[order] : 0;
    if (day !== undefined) return day * DAY_S + timeS;
    const wanted = order === 'mdy' ? 'month' : 'day';
    throw new InputError(
      `${placeOf(block.table, row)}: its date cannot be ${wanted} first, as the others are taken to be`,
    );
  });
  const intervalS = hasTimes ? intervalOf(stamps, starts, notes) : HOUR_S;
  const rows = stamps.flatMap((stamp, i): TimedRow[] => {
    const { block, row } = stamp;
    if ((lengthOf(stamp) ?? 0) >= 2 * intervalS) {
      notes.add(`Left out ${placeOf(block.table, row)} as a subtotal: it spans several intervals.`);
      return [];
    }
    const marksEnd = block.fields.time === undefined && block.fields.end !== undefined;
    return [{ block, row, startS: starts[i] - (marksEnd ? intervalS : 0) }];
  });
  return { rows, intervalS, hasTimes, hasDates: firstDate !== undefined };
}
