/** Tells apart the counts in one file that must not be added up, such as a morning and an evening peak. */
import { InputError } from '../../runtime/errors.js';
import { keyOf, wordsOf } from '../../scenario/files/table.js';
import { listed, quoted } from '../../scenario/files/wording.js';
import type { Notes } from '../notes.js';
import type { Block } from './blocks.js';
import { isPeriod, isSummary } from './labels.js';
import type { Reading } from './readings.js';
import type { TimedRow } from './timeline.js';

const MAX_PERIODS = 50;
/** Rows that differ in one of these are parts of one movement. */
const PART = /lanes?(?:id|no|number)?$|^detector|linkid$/;
/** Rows differ in these without being different counts. */
const INCIDENTAL =
  /^(?:(?:row|record|object|mvmt|movement|f|u|uu|gu)?id|index|row)$|total|^ped|peds|cross|bike|%|phf/;
const WHOLE_DAY = /daily|a?adt|(?:12|24)h|allday/;

function grouped(rows: readonly TimedRow[], keyFor: (row: TimedRow) => string): TimedRow[][] {
  const groups = new Map<string, TimedRow[]>();
  for (const row of rows) {
    const key = keyFor(row);
    const group = groups.get(key) ?? [];
    if (group.push(row) === 1) groups.set(key, group);
  }
  return [...groups.values()];
}

export function partColumns(headings: readonly string[]): number[] {
  return headings.flatMap((heading, i) => (PART.test(keyOf(heading)) ? [i] : []));
}

/** Beside a row for each lane, there may be one for all lanes. */
function withoutSumsOfParts({ headings }: Block, rows: TimedRow[]): TimedRow[] {
  const parts = partColumns(headings);
  const kept = rows.filter(({ row }) => !parts.some((i) => isSummary(row.cells[i] ?? '')));
  return kept.length > 0 ? kept : rows;
}

/** The columns that are not understood, and in which rows for the same interval, movement and class differ. */
function tellingColumns(
  { fields, columns, headings }: Block,
  rows: readonly TimedRow[],
  hasTimes: boolean,
): number[] {
  const cell = ({ row }: TimedRow, index: number): string => (row.cells[index] ?? '').toLowerCase();
  const all = headings.map((_, i) => i);
  const { approach, turn, exit, userClass, record, flags, date, dateParts, time, minute, end, site } = fields;
  const identity = [approach, turn, exit, userClass, record, ...flags, ...partColumns(headings)].filter(
    (i) => i !== undefined,
  );
  const known = new Set([
    ...identity,
    date,
    ...dateParts,
    time,
    minute,
    end,
    site[0],
    ...columns.map(({ index }) => index),
  ]);
  const unknown = all.filter((i) => !known.has(i) && !INCIDENTAL.test(keyOf(headings[i])));
  if (unknown.length === 0) return [];

  const values = new Map(unknown.map((i) => [i, [...new Set(rows.map((row) => cell(row, i)))]]));
  const sizeOf = (index: number): number => values.get(index)?.length ?? 0;
  const periods = hasTimes ? [] : unknown.filter((i) => values.get(i)?.every(isPeriod));
  const telling = periods.slice(0, 1);
  let twins = grouped(rows, (row) =>
    [row.startS, ...[...identity, ...telling].map((i) => cell(row, i))].join('\0'),
  );
  // The column with the fewest values is the likeliest to be a label, and the rest to be measurements.
  for (const index of unknown.toSorted((a, b) => sizeOf(a) - sizeOf(b))) {
    twins = twins.filter((group) => group.length > 1);
    const split = twins.flatMap((group) => grouped(group, (row) => cell(row, index)));
    if (split.length > twins.length) telling.push(index);
    twins = split;
  }
  return telling;
}

/** Gives each row the name of its period, which is empty where the file has only one. */
export function withPeriods(rows: readonly TimedRow[], hasTimes: boolean): TimedRow[] {
  const byBlock = new Map<Block, TimedRow[]>();
  for (const row of rows) {
    const own = byBlock.get(row.block) ?? [];
    if (own.push(row) === 1) byBlock.set(row.block, own);
  }
  return [...byBlock].flatMap(([block, all]) => {
    const own = withoutSumsOfParts(block, all);
    const telling = tellingColumns(block, own, hasTimes);
    const title = hasTimes ? undefined : block.period;
    if (telling.length === 0 && title === undefined) return own;
    const labelled = own.map((timed) => {
      const names = telling.map((index) => {
        const value = timed.row.cells[index] || 'blank';
        return isPeriod(value) ? value : `${block.headings[index]} ${value}`.trim();
      });
      return { ...timed, period: [title ?? [], names].flat().join(' ') };
    });
    if (new Set(labelled.map(({ period }) => period)).size <= MAX_PERIODS) return labelled;
    throw new InputError(
      `rows for the same interval and movement differ in ${listed(telling.map((i) => quoted(headingOf(block, i))))}, ` +
        'which is not understood; delete the column to have them added up, or give each row a time',
    );
  });
}

function headingOf({ headings }: Block, index: number): string {
  return headings[index] || `column ${index + 1}`;
}

function namedBy(wanted: string, names: readonly string[]): string {
  const key = keyOf(wanted);
  const exact = names.filter((name) => keyOf(name) === key || wordsOf(name).includes(key));
  const found = exact.length > 0 ? exact : names.filter((name) => keyOf(name).includes(key));
  const only = found.length === 1 ? found[0] : found.find((name) => keyOf(name) === key);
  if (only !== undefined) return only;
  throw new InputError(`--period ${quoted(wanted)} must name one of: ${listed(names, MAX_PERIODS)}`);
}

/** The periods to keep: those asked for, or else the busiest. `totalOf` counts the motor vehicles of some readings. */
export function choosePeriods(
  readings: Iterable<Reading>,
  wanted: readonly string[],
  totalOf: (readings: Reading[]) => number,
  notes: Notes,
): string[] {
  const byName = new Map<string, Reading[]>();
  for (const reading of readings) {
    const own = byName.get(reading.period) ?? [];
    if (own.push(reading) === 1) byName.set(reading.period, own);
  }
  const names = [...byName.keys()];
  if (wanted.length > 0) return [...new Set(wanted.map((name) => namedBy(name, names)))];
  if (names.length < 2) return names;

  const totals = new Map([...byName].map(([name, own]) => [name, totalOf(own)]));
  const hours = names.filter((name) => !WHOLE_DAY.test(keyOf(name)));
  const [busiest] = (hours.length > 0 ? hours : names).toSorted(
    (a, b) => (totals.get(b) ?? 0) - (totals.get(a) ?? 0),
  );
  const all = names.map((name) => `${name || 'unnamed'} (${Math.round(totals.get(name) ?? 0)})`);
  notes.warn(
    `The file holds ${names.length} separate counts: ${listed(all, 8)}. Took only ${quoted(busiest)}, the busiest. ` +
      'Choose another with --period NAME, or repeat that flag to add several up.',
  );
  return [busiest];
}
