/** Recognises the header of a table of counts. */
import { InputError } from '../../runtime/errors.js';
import { keyOf, type Row, type Table } from '../../scenario/files/table.js';
import { isNumeric } from '../../scenario/files/numbers.js';
import { parseMoment } from '../../scenario/files/times.js';
import { quoted } from '../../scenario/files/wording.js';
import { parseTurns } from '../../scenario/words.js';
import {
  countColumns,
  isSplitBelow,
  parseApproach,
  parseMovement,
  spanning,
  type CountColumn,
} from './columns.js';
import { findFields, type Fields } from './fields.js';
import { namesRate, splitPeriod, withoutRate } from './labels.js';
import { guessUserKind, parseUserKind } from './road-users.js';

export interface Header {
  /** Its lowest row that names columns, lined up with the rows below. */
  readonly headings: readonly string[];
  /** The same, with the group over each bare turn, and each blank filled from the header's other rows. */
  readonly fullHeadings: readonly string[];
  readonly fields: Fields;
  readonly columns: readonly CountColumn[];
  /** One row for each movement, where rows for the same one add up. */
  readonly isLong: boolean;
  readonly description: string;
}

const MAX_COLUMNS = 1000;
const ROWS_ABOVE = 4;
const SAMPLE_ROWS = 50;

function shifted(cells: readonly string[], by: number): string[] {
  return [...Array<string>(by).fill(''), ...cells];
}

/** Some exports give the date and time no heading cell, so that their header sits too far left. */
function missingHeadings(headings: readonly string[], sample: readonly Row[]): number {
  const first = sample.find(({ cells }) => cells.some(isNumeric))?.cells ?? [];
  const lastMoment = first.slice(0, 2).findLastIndex((cell) => !isNumeric(cell) && parseMoment(cell));
  if (lastMoment >= 0) return lastMoment + 1;
  return first.findLastIndex(Boolean) > headings.findLastIndex(Boolean) ? 1 : 0;
}

function checkDistinct(columns: readonly CountColumn[]): void {
  const seen = new Map<string, number>();
  for (const { index, heading, approach, turn, userClass, period } of columns) {
    const key = [approach?.point, approach?.sense, keyOf(turn ?? ''), keyOf(userClass ?? ''), period].join();
    const twin = seen.get(key);
    if (twin !== undefined)
      throw new InputError(`columns ${twin + 1} and ${index + 1} both count ${quoted(heading)}`);
    seen.set(key, index);
  }
}

function longHeader(written: readonly string[], sample: readonly Row[]): Header | undefined {
  // Where a count and its hourly rate stand side by side, the count is the one to read.
  const hasCount =
    findFields(
      written.map((heading) => (namesRate(heading) ? [] : [heading])),
      [],
    ).volume !== undefined;
  const headings = hasCount ? written : written.map(withoutRate);
  const fields = findFields(
    headings.map((heading) => [heading]),
    sample,
  );
  const { approach, turn, exit, volume, userClass, flags } = fields;
  const hasMovement =
    approach === undefined
      ? turn !== undefined && sample.some(({ cells }) => parseMovement(cells[turn] ?? ''))
      : turn !== undefined || exit !== undefined;
  if (!hasMovement) return undefined;
  const columns = headings.flatMap((heading, index): CountColumn[] => {
    const column = { index, heading, isRate: namesRate(written[index]) };
    if (index === volume) return [column];
    if (flags.includes(index) || (hasCount && column.isRate)) return [];
    const { rest, period } = splitPeriod(heading);
    const isVolume = volume === undefined && /^(?:vol(?:ume)?|count|flow|total)?$/.test(keyOf(rest));
    if (period && isVolume && sample.some(({ cells }) => isNumeric(cells[index] ?? '')))
      return [{ ...column, period }];
    const name = /^(?:vol(?:ume)?|flow)pcus?$/.test(keyOf(rest)) ? 'PCU' : rest;
    return userClass === undefined && parseUserKind(name) ? [{ ...column, userClass: name, period }] : [];
  });
  if (columns.length === 0) throw new InputError('no column holds the counts; name it Volume or Count');
  return {
    headings,
    fullHeadings: written,
    fields,
    columns,
    isLong: true,
    description: 'one row for each interval and movement',
  };
}

function describe({ fields, headings }: Pick<Header, 'fields' | 'headings'>, isTwoRow: boolean): string {
  if (fields.record !== undefined) return 'the Volume records of a Synchro UTDF export';
  if (headings.some((heading) => keyOf(heading) === 'intid')) return 'a Synchro UTDF volume table';
  if (fields.approach !== undefined) return 'one row for each approach, with a column for each turn';
  return isTwoRow ? 'a header of approaches over turns' : 'a column for each movement';
}

/** A quick test that spares most rows of data from `headerAt`, even those with no counts in them. */
export function mayBeHeader({ cells }: Row): boolean {
  if (cells.some(isNumeric) || cells.length > MAX_COLUMNS || cells.filter(Boolean).length < 2) return false;
  const hasMoment = cells.some((cell) => /^\d{1,4}[:/-]\d/.test(cell));
  return (
    !hasMoment || cells.filter((cell) => /^(?:[nsew]b.?)?(?:[ltr]|[lr]t|left|right)$/i.test(cell)).length > 1
  );
}

/** The header whose row of turns, or only row, is `table.rows[at]`. `'unplaced'` has turns but no approaches. */
export function headerAt({ rows, sheet }: Table, at: number): Header | 'unplaced' | undefined {
  const written = rows[at].cells;
  const cells = written.map(withoutRate);
  const nearby = rows.slice(Math.max(0, at - ROWS_ABOVE), at).reverse();
  const dataAbove = nearby.findIndex((row) => row.cells.filter(isNumeric).length > 2);
  const above = nearby
    .slice(0, dataAbove < 0 ? undefined : dataAbove)
    .map((row) => row.cells.slice(0, MAX_COLUMNS));
  const below = rows.at(at + 1)?.cells.slice(0, MAX_COLUMNS);
  const sample = rows.slice(at + 1, at + 1 + SAMPLE_ROWS);
  // A column of remarks beside the classes is not one more class.
  const isRemarks = ({ index, userClass }: CountColumn): boolean =>
    userClass !== undefined &&
    !guessUserKind(userClass) &&
    !sample.some((row) => /\d/.test(row.cells[index] ?? ''));
  const found = countColumns(cells, above, below).filter((column) => !isRemarks(column));
  if (found.length === 0) return longHeader(written, sample);

  const shift = found[0].index === 0 ? missingHeadings(cells, sample) : 0;
  const headings = shifted(cells, shift);
  const stack = [...(isSplitBelow(cells, below) ? [below] : []), cells, ...above].map((row) =>
    shifted(row, shift),
  );
  const counted = new Set(found.map(({ index }) => index + shift));
  const width = Math.max(...stack.map((row) => row.length), sample.at(0)?.cells.length ?? 0);
  const fields = findFields(
    Array.from({ length: Math.min(width, MAX_COLUMNS) }, (_, i) =>
      counted.has(i) ? [] : stack.map((row) => row[i] ?? ''),
    ),
    sample,
  );
  const isUtdf = headings.some((heading) => keyOf(heading) === 'intid');
  const ofSheet = fields.approach === undefined ? parseApproach(sheet ?? '') : undefined;
  const columns = found.map((column) => {
    const approach = column.approach ?? ofSheet;
    // UTDF leaves the B out of its diagonals: NEL is a north-eastbound left turn.
    const sense = approach?.sense ?? (isUtdf ? 'travel' : undefined);
    const units = [written, ...above.slice(0, 2), below ?? []].map((row) => row[column.index] ?? '');
    const isRate = units.some((text) => namesRate(text) && !/\d{3}/.test(text));
    return { ...column, isRate, index: column.index + shift, approach: approach && { ...approach, sense } };
  });
  if (fields.approach === undefined && columns.some(({ approach }) => !approach)) return 'unplaced';
  checkDistinct(columns);
  const description = describe({ fields, headings }, !parseMovement(headings[columns[0].index]));
  const others = [...(below?.some(isNumeric) === false ? [below] : []), ...above];
  const fullHeadings = Array.from({ length: Math.min(width, MAX_COLUMNS) - shift }, (_, i) => {
    const heading = written[i] ?? '';
    if (heading === '') return others.find((row) => row[i])?.[i] ?? '';
    return parseTurns(heading) && above.length > 0 ? `${spanning(above[0], i)} ${heading}`.trim() : heading;
  });
  return {
    headings,
    fullHeadings: shifted(fullHeadings, shift),
    fields: { ...fields, time: fields.time ?? (shift > 0 ? shift - 1 : undefined), volume: undefined },
    columns,
    isLong: false,
    description,
  };
}
