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
import type { Notes } from '../notes.js';
import type { Block } from './blocks.js';
import { isPeriod, isSummary } from './labels.js';
import { parseUserKind } from './road-users.js';

const HOUR_S = 3600;
/** A time with a remark, as in "08:00 (partial)" or "08:00*". */
const MARKED = /^(.{1,60}?) ?(\([^\d()]+\)|\[[^\d[\]]+\]|[*\u2020]+|(?:partial|incomplete|estimated)$)$/i;

interface Stamp extends Moment {
  readonly block: Block;
  readonly row: Row;
}

export interface TimedRow {
  readonly block: Block;
  readonly row: Row;
  /** Wall-clock seconds since 1970, or since midnight where the file has no dates. */
  readonly startS: number;
  readonly durationS: number;
  /** Which of the file's separate counts it is part of. */
  readonly period?: string;
}

export interface Timeline {
  readonly rows: readonly TimedRow[];
  readonly intervalS: number;
  readonly hasTimes: boolean;
  readonly hasDates: boolean;
  /** Its rows overlap in time, as 7:00-8:00 and 7:15-8:15 do. */
  readonly isRolling: boolean;
}

export function memoised<Result>(read: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, Result>();
  return (text) => (known.has(text) ? known : known.set(text, read(text))).get(text) as Result;
}

/** Roughly: for weighing a row that is left out. */
function vehiclesIn({ block, row }: Stamp): number {
  return block.columns.reduce((sum, { index }) => sum + (Number(row.cells[index]?.replace(',', '')) || 0), 0);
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

function stampsOf(block: Block, notes: Notes): Stamp[] {
  const { fields, columns, table } = block;
  const read = memoised(parseMoment);
  const isBare = fields.minute !== undefined || holdsBareHours(block);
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
      const isSum =
        fields.site.length === 0 && labels().some((label) => isSummary(label) && !isPeriod(label));
      // A row of figures such as "10 (20)" must be refused by its cell, not passed over as a title.
      const hasFigures = numbers > 0 || columns.some(({ index }) => /^\W?\d[^:a-z]*$/i.test(text(index)));
      if (hasFigures && !isSum) stamps.push({ block, row });
      continue;
    }
    const part = (column: number | undefined): string =>
      text(column).replace(/^[\d.e+]+$/i, (n) => String(Number(n)));
    const time = isBare ? `${part(clockColumn)}:${part(fields.minute).padStart(2, '0')}` : text(clockColumn);
    const [, unmarked = '', mark] = (!read(time) && !labels().some(isSummary) && MARKED.exec(time)) || [];
    const clock = read(time) ?? (mark ? (read(time.replace(/[()[\]]/g, '')) ?? read(unmarked)) : undefined);
    if (clock && mark && numbers > 0 && !read(time.replace(/[()[\]]/g, '')))
      notes.add(`Counted the rows marked ${quoted(mark)} as whole intervals, like any other.`);
    const dayText = text(fields.date) || fields.dateParts.map(part).join('-');
    const day = dayText === '' ? clock : read(dayText);
    const isDateAlone = clockColumn === fields.date || fields.time === undefined;
    if (!clock || !day || (clock.timeS === undefined && numbers > 0 && !isDateAlone && !clock.date)) {
      if (
        numbers === 0 ||
        labels().some((label) => isSummary(label) || (!block.isLong && parseUserKind(label)))
      )
        continue;
      if (numbers < columns.length / 4 && !/\d/.test(text(clockColumn))) {
        notes.dropped(`Left out ${placeOf(table, row)}, which has no time.`, vehiclesIn({ block, row }));
        continue;
      }
      const [kind, written] = clock ? ['date', dayText] : ['time', text(clockColumn)];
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

function orderOf(stamps: readonly Stamp[], file: readonly Block[], notes: Notes): DateOrder {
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

function isHourly({ isRolling, headings, fields }: Block): boolean {
  const heading = headings[fields.time ?? fields.end ?? -1] ?? '';
  return isRolling || /^rolling|^hour[ _]?(?:start|begin|commenc|end)/i.test(heading);
}

function lengthOf({ block, timeS = 0, endS }: Stamp): number | undefined {
  if (endS === undefined) return isHourly(block) ? HOUR_S : undefined;
  const lengthS = (((endS - timeS) % DAY_S) + DAY_S) % DAY_S;
  // 7:00 to 7:14 is a quarter of an hour, told inclusively.
  return (lengthS % 300 === 240 ? lengthS + 60 : lengthS) || undefined;
}

/** How long the rows last that do not say so themselves. */
function intervalOf(stamps: readonly Stamp[], starts: readonly number[], notes: Notes): number {
  const sorted = [...new Set(starts)].sort((a, b) => a - b);
  const stepS = commonest(sorted.slice(1).map((startS, i) => startS - sorted[i]));
  const statedS = stamps[0].block.intervalS;
  if (statedS !== undefined) return Math.min(statedS, stepS ?? Infinity);
  if (stepS !== undefined && stepS <= HOUR_S) return stepS;
  if (!stamps.every(({ block }) => holdsRates(block)))
    notes.warn('The file does not say how long a row lasts. Took each as one hour.');
  return HOUR_S;
}

export function holdsRates({ isRate, columns }: Block): boolean {
  return isRate ?? columns.every((column) => column.isRate);
}

/** A row is a subtotal only if shorter rows count the same time. Otherwise it is a longer interval. */
function withoutSubtotals(rows: readonly TimedRow[], notes: Notes): Pick<Timeline, 'rows' | 'isRolling'> {
  const shortest = new Map<number, number>();
  for (const { startS, durationS } of rows)
    shortest.set(startS, Math.min(durationS, shortest.get(startS) ?? Infinity));
  const spans = [...shortest].sort(([a], [b]) => a - b);
  const indexes = new Map(spans.map(([startS], i) => [startS, i]));
  const kept = rows.filter(({ block, row, startS, durationS }) => {
    for (let i = indexes.get(startS) ?? 0; i < spans.length && spans[i][0] < startS + durationS; i++) {
      if (2 * spans[i][1] > durationS) continue;
      notes.add(`Left out ${placeOf(block.table, row)} as a subtotal: it spans several intervals.`);
      return false;
    }
    return true;
  });
  const sorted = kept.toSorted((a, b) => a.startS - b.startS);
  const overlaps = ({ startS, durationS }: TimedRow, next: TimedRow | undefined): boolean =>
    next !== undefined && next.startS > startS && next.startS <= startS + 0.8 * durationS;
  return { rows: kept, isRolling: sorted.some((row, i) => overlaps(row, sorted.at(i + 1))) };
}

/** `file` is every site's blocks, whose dates may show the order of day and month where this site's do not. */
export function timelineOf(
  site: readonly Block[],
  file: readonly Block[],
  dateOrder: DateOrder | undefined,
  notes: Notes,
): Timeline {
  const hasTimes = site.some(isTimed);
  for (const block of site.filter((each) => hasTimes && !isTimed(each))) {
    // Such a table is most often a summary of the others.
    const isSum = block.period !== undefined || block.rows.every(({ cells }) => cells.some(isSummary));
    notes[isSum ? 'add' : 'warn'](
      `Left out the table at ${placeOf(block.table, block.rows[0])}, which has no times.`,
    );
  }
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
  const lengths = stamps.map(lengthOf);
  const unstated = starts.filter((_, i) => lengths[i] === undefined);
  const usualS = hasTimes && unstated.length > 0 ? intervalOf(stamps, unstated, notes) : HOUR_S;
  const sorted = [...new Set(unstated)].sort((a, b) => a - b);
  const nextStarts = new Map(sorted.map((startS, i) => [startS, sorted.at(i + 1) ?? Infinity]));
  const all = stamps.map(({ block, row }, i): TimedRow => {
    const marksEnd = block.fields.time === undefined && block.fields.end !== undefined;
    const untilNextS = marksEnd ? Infinity : (nextStarts.get(starts[i]) ?? Infinity) - starts[i];
    const durationS = lengths[i] ?? Math.min(usualS, untilNextS);
    return { block, row, startS: starts[i] - (marksEnd ? durationS : 0), durationS };
  });
  const { rows, isRolling } = lengths.some(Boolean)
    ? withoutSubtotals(all, notes)
    : { rows: all, isRolling: false };
  const intervalS = commonest(rows.map(({ durationS }) => durationS)) ?? usualS;
  return { rows, intervalS, hasTimes, hasDates: firstDate !== undefined, isRolling };
}
