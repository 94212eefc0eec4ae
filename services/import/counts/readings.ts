/** Reads the numbers in a count's rows, each with its approach, turn and class. */
import { InputError } from '../../runtime/errors.js';
import { parseNumber, sharedDecimalMark, type DecimalMark } from '../../scenario/files/numbers.js';
import { keyOf, placeOf } from '../../scenario/files/table.js';
import { quoted } from '../../scenario/files/wording.js';
import { placed } from '../../scenario/validate.js';
import { armOf, parseDirection, parseTurns, type Sense } from '../../scenario/words.js';
import type { Notes } from '../notes.js';
import type { Block } from './blocks.js';
import { parseApproach, parseMovement, type Approach, type CountColumn } from './columns.js';
import { flaggedClass } from './fields.js';
import { isStray, isSummary, namesRate, parseFlag } from './labels.js';
import { guessUserKind, UNFLAGGED } from './road-users.js';
import { memoised, type TimedRow } from './timeline.js';

export interface Reading {
  readonly source: TimedRow;
  readonly column: CountColumn;
  readonly approach: Approach;
  readonly arm: number;
  /** As written, in bare lower case. */
  readonly turn: string;
  /** As written. Empty for all vehicles together. */
  readonly userClass: string;
  /** Empty where the file holds one count. */
  readonly period: string;
  /** Missing where the cell says that nothing was counted. */
  readonly vehicles?: number;
}

export interface ReadingOptions {
  /** Overrides what the file says or implies of its directions. */
  readonly directions?: Sense;
  /** Overrides what the file says of its unit. */
  readonly volumes?: 'counts' | 'hourly';
}

const MAX_VEHICLES = 1e6;
const NO_VALUE = /^(?:|\*+|[-\u2013\u2014]+|\.|x|n\/?a|#n\/a|nan|null|none|nil)$/i;
/** By eighths of a circle to the right of straight on. */
const TURN_BY_ANGLE = ['t', 'bearright', 'r', 'r2', 'u', 'l2', 'l', 'bearleft'];

/** Counts are mostly whole, so 1,234 has a thousands mark unless the file's convention says it cannot. */
export function markFor(
  { table, rows }: Block,
  columns: readonly { index: number }[],
): (text: string) => DecimalMark | undefined {
  const shown = sharedDecimalMark(
    rows.flatMap(({ cells }) => columns.map(({ index }) => cells[index] ?? '')),
  );
  return (text) => {
    if (shown || table.sheet !== undefined) return shown ?? '.';
    if (table.delimiter === ';') return text.includes(',') ? undefined : ',';
    return table.delimiter === ',' && text.includes(',') ? '.' : undefined;
  };
}

function vehiclesIn(text: string, mark: DecimalMark | undefined): number | undefined {
  if (NO_VALUE.test(text)) return undefined;
  const vehicles = parseNumber(text, mark);
  if (vehicles !== undefined && vehicles >= 0 && vehicles <= MAX_VEHICLES) return vehicles;
  throw new InputError(`${quoted(text)} is not a count from 0 to ${MAX_VEHICLES}`);
}

type RowMovement = Pick<CountColumn, 'approach' | 'turn'> | 'not traffic' | 'stray';

/** What a row itself says of its approach and turn, given as one text so that it can be remembered. */
function movementReader(
  { fields, headings, isLong }: Block,
  sense: Sense | undefined,
): (text: string) => RowMovement {
  return memoised((text) => {
    const [from, turn, exit] = text.split('\0');
    const isTotal = isSummary(turn) || (isSummary(from) && !parseDirection(from));
    if (isTotal || /^(?:ped|cross|c?cw$)/i.test(turn)) return 'not traffic';
    if (fields.approach === undefined && !isLong) return {};
    const whole = parseMovement(turn);
    if (!whole && (isStray(from) || isStray(turn || exit))) return 'stray';
    const approach = whole?.approach ?? parseApproach(from, headings[fields.approach ?? -1]);
    if (!approach)
      throw new InputError(
        `cannot read the approach ${quoted(from || turn)}; write it like NB or From South`,
      );
    if (!isLong || whole) return { approach, turn: whole?.turn };
    if (parseTurns(turn)) return { approach, turn };
    const to = parseDirection(exit);
    if (!to)
      throw new InputError(`cannot read the turn ${quoted(turn || exit)}; write Left, Thru, Right or U-Turn`);
    const angle = (to.point - armOf(approach.point, sense ?? approach.sense ?? 'travel') + 12) % 8;
    return { approach, turn: TURN_BY_ANGLE[angle] };
  });
}

/** UTDF gives the share of heavy vehicles as a percentage, in a record of its own. */
function isHeavyShare({ block, row }: TimedRow): boolean {
  return keyOf(row.cells[block.fields.record ?? -1] ?? '') === 'heavyvehicles';
}

/** Each column of percentages, with the column that it is the heavy share of, if nothing else gives the classes. */
function wholesOfShares({ columns, fields }: Block): Map<CountColumn, CountColumn | undefined> {
  const isShare = ({ userClass = '' }: CountColumn): boolean => /%|percent|pct/i.test(userClass);
  const hasClasses =
    fields.userClass !== undefined || columns.some((column) => column.userClass && !isShare(column));
  return new Map(
    columns.filter(isShare).map((share) => {
      const isHeavy = !hasClasses && /heav|truck|hg?v/i.test(share.userClass ?? '');
      const isWhole = ({ approach, turn, period, userClass }: CountColumn): boolean =>
        !userClass &&
        approach?.point === share.approach?.point &&
        turn === share.turn &&
        period === share.period;
      return [share, isHeavy ? columns.find(isWhole) : undefined];
    }),
  );
}

/** A class column is the more exact, so a flag only picks out vehicles among those that it calls cars. */
function classOfRow({ fields, headings }: Block, cells: readonly string[]): string | undefined {
  const named = fields.userClass === undefined ? undefined : cells[fields.userClass] || 'unclassified';
  if (fields.flags.length === 0 || (named && guessUserKind(named) !== 'car')) return named;
  const flag = fields.flags.find((index) => {
    const isSet = parseFlag(cells[index] ?? '');
    if (isSet !== undefined) return isSet;
    throw new InputError(
      `column ${index + 1} (${headings[index]}): ${quoted(cells[index])} is not true or false`,
    );
  });
  return flag === undefined ? (named ?? UNFLAGGED) : flaggedClass(headings[flag]);
}

function blockReader(block: Block, options: ReadingOptions, notes: Notes): (source: TimedRow) => Reading[] {
  const sense = options.directions;
  const unit = block.headings.findIndex((heading) => /^units?$/i.test(heading));
  const { fields, columns, rows } = block;
  const markOf = markFor(block, columns);
  const movementOf = movementReader(block, sense);
  const [bareKey, kindOf] = [memoised(keyOf), memoised(guessUserKind)];
  const width = Math.max(
    block.headings.length,
    Math.min(...rows.slice(0, 5).map(({ cells }) => cells.length)),
  );
  const volumes = rows.find(({ cells }) => keyOf(cells[fields.record ?? -1] ?? '') === 'volume');
  const numberAt = (cells: readonly string[], { index, heading }: CountColumn): number | undefined => {
    try {
      return vehiclesIn(cells[index] ?? '', markOf(cells[index] ?? ''));
    } catch (error) {
      throw placed(`column ${index + 1} (${heading})`, error);
    }
  };
  const wholes = wholesOfShares(block);
  const percentAt = (cells: readonly string[], column: CountColumn): number =>
    numberAt(
      cells.map((cell) => cell.replace(/ ?%$/, '')),
      column,
    ) ?? 0;
  return (source) => {
    const { cells } = source.row;
    const text = (index: number | undefined): string => cells[index ?? -1] ?? '';
    if (cells.slice(width).some((cell) => /^\d+$/.test(cell)))
      throw new InputError('has more cells than the header');
    const rowClass = classOfRow(block, cells);
    // A crosswalk's row has no turn to read.
    if (kindOf(rowClass ?? '') === 'excluded' && !parseTurns(text(fields.turn)) && block.isLong) return [];
    const movement = movementOf([fields.approach, fields.turn, fields.exit].map(text).join('\0'));
    if (movement === 'not traffic') return [];
    const countIn = (column: CountColumn): number | undefined => {
      const value = numberAt(cells, column);
      const isRate = options.volumes
        ? options.volumes === 'hourly'
        : column.isRate || block.isRate || (unit >= 0 && namesRate(text(unit)));
      if (!isRate || value === undefined || source.durationS === 3600) return value;
      notes.add(
        'Read the numbers as vehicles an hour, not as vehicles in each interval; --volumes counts says otherwise.',
      );
      return (value * source.durationS) / 3600;
    };
    if (movement === 'stray') {
      const counts = columns.map((column) => countIn(column) ?? 0);
      if (kindOf(rowClass ?? '') !== 'excluded')
        notes.dropped(
          'Left out the rows whose approach or turn is unassigned or unknown.',
          Math.max(...counts),
        );
      return [];
    }
    const isShare = isHeavyShare(source);
    return columns.flatMap((column): Reading[] => {
      const approach = (column.approach ?? movement.approach) as Approach;
      const arm = armOf(approach.point, sense ?? approach.sense ?? 'travel');
      const period = `${source.period ?? ''} ${column.period ?? ''}`.trim();
      const about = {
        source,
        column,
        approach,
        arm,
        period,
        turn: bareKey(column.turn ?? movement.turn ?? ''),
      };
      const whole = wholes.get(column);
      if (whole) {
        const trucks = ((countIn(whole) ?? 0) * Math.min(100, percentAt(cells, column))) / 100;
        return [{ ...about, vehicles: trucks, userClass: 'HeavyVehicles' }];
      }
      if (wholes.has(column)) return [];
      const vehicles = countIn(column);
      if (!isShare)
        return [{ ...about, vehicles, userClass: column.userClass ?? rowClass ?? block.userClass ?? '' }];
      const volume = volumes && numberAt(volumes.cells, column);
      if (!volume || !vehicles) return [];
      return [{ ...about, vehicles: (volume * Math.min(100, vehicles)) / 100, userClass: 'HeavyVehicles' }];
    });
  };
}

export function* readingsOf(
  rows: readonly TimedRow[],
  options: ReadingOptions,
  notes: Notes,
): Generator<Reading> {
  const readers = new Map<Block, (source: TimedRow) => Reading[]>();
  for (const source of rows) {
    const read = readers.get(source.block) ?? blockReader(source.block, options, notes);
    readers.set(source.block, read);
    try {
      yield* read(source);
    } catch (error) {
      throw placed(placeOf(source.block.table, source.row), error);
    }
  }
}
