/** Adds a site's readings up into motor vehicles by interval, movement and class. */
import { InputError } from '../../runtime/errors.js';
import { placeOf } from '../../scenario/files/table.js';
import { listed, quoted } from '../../scenario/files/wording.js';
import { sum } from '../../scenario/poisson.js';
import { parseTurns, type TurnCode } from '../../scenario/words.js';
import type { Approach } from './columns.js';
import type { Reading } from './readings.js';
import { guessUserKind, type MotorClass, type UserKind } from './road-users.js';
import { memoised, type TimedRow } from './timeline.js';

export interface CountedMovement {
  /** The compass point of the arm that it comes from. */
  readonly arm: number;
  readonly turn: TurnCode;
}

export type ByClass = Partial<Record<MotorClass, number>>;

export interface Bin {
  readonly startS: number;
  readonly durationS: number;
  readonly vehicles: Map<CountedMovement, ByClass>;
  readonly total: number;
}

export interface Tally {
  /** In time order. */
  readonly bins: readonly Bin[];
  /** Over the whole file. A movement whose every cell is empty is not here; one counted as 0 is. */
  readonly totals: ReadonlyMap<CountedMovement, number>;
  /** One of the file's approaches for each arm, as it was written. */
  readonly approaches: ReadonlyMap<number, Approach>;
  /** By the file's own name for each. */
  readonly classes: ReadonlyMap<string, { kind: UserKind | undefined; vehicles: number }>;
}

/** One movement, as the file words it, in one interval. */
interface Cell {
  readonly arm: number;
  readonly turn: string;
  readonly byClass: Map<string, { vehicles: number; source: TimedRow }>;
}

const placeOfRow = ({ block, row }: TimedRow): string => placeOf(block.table, row);

/** Clocks go back in the small hours of the last Sunday of October, or the first of November or April. */
function mayBeRepeatedHour({ startS }: TimedRow): boolean {
  const date = new Date(startS * 1000);
  const [month, day] = [date.getUTCMonth() + 1, date.getUTCDate()];
  const isChangeWeek = month === 10 ? day >= 25 : (month === 11 || month === 4) && day <= 7;
  return isChangeWeek && date.getUTCDay() === 0 && date.getUTCHours() < 4;
}

function add(
  { byClass }: Cell,
  name: string,
  vehicles: number,
  { source, column }: Reading,
  notes: Set<string>,
): void {
  const earlier = byClass.get(name);
  const isSameBlock = earlier?.source.block === source.block;
  if (!earlier) byClass.set(name, { vehicles, source });
  else if (isSameBlock && (source.block.isLong || mayBeRepeatedHour(source))) {
    earlier.vehicles += vehicles;
    notes.add(
      source.block.isLong
        ? 'Added up rows for the same interval, movement and class.'
        : 'Added up the hour that repeats when the clocks go back.',
    );
  } else if (earlier.vehicles === vehicles)
    notes.add('Some counts appear twice, with the same numbers. Counted them once.');
  else {
    throw new InputError(
      `${placeOfRow(source)} counts ${quoted(column.heading)} for the same interval as ${placeOfRow(earlier.source)}, ` +
        'with another number; give each row its own time, date or class, or pick one count with --site',
    );
  }
}

/** LT is a left turn beside RT or THRU, but left and through beside L, R or TR. */
function turnReader(written: ReadonlySet<string>, notes: Set<string>): (turn: string) => TurnCode[] {
  const isLtShared = ['l', 'r', 'tr', 'ltr', 'lr'].some((turn) => written.has(turn));
  return memoised((turn) => {
    const turns: TurnCode[] = turn === 'lt' && isLtShared ? ['L', 'T'] : (parseTurns(turn) as TurnCode[]);
    if (turns.length > 1)
      notes.add(`Split the shared count ${turn.toUpperCase()} evenly between ${turns.join(' and ')}.`);
    return turns;
  });
}

/** A total is never added to its parts. What it has beyond them is taken as cars. */
function motorVehicles({ byClass }: Cell, kindOf: (name: string) => UserKind | undefined): ByClass {
  const vehicles: ByClass = {};
  let rest = byClass.get('')?.vehicles ?? 0;
  for (const [name, counted] of byClass) {
    const kind = kindOf(name) ?? 'car';
    if (name === '' || kind === 'total') continue;
    rest -= counted.vehicles;
    if (kind !== 'excluded') vehicles[kind] = (vehicles[kind] ?? 0) + counted.vehicles;
  }
  if (rest > 0) vehicles.car = (vehicles.car ?? 0) + rest;
  return vehicles;
}

export function tally(readings: Iterable<Reading>, intervalS: number, notes: Set<string>): Tally {
  const kindOf = memoised(guessUserKind);
  const cellsByStart = new Map<number, Map<string, Cell>>();
  const approaches = new Map<number, Approach>();
  const writtenTurns = new Set<string>();
  const blanks = new Map<string, { count: number; first: TimedRow }>();
  const counted = new Set<string>();
  for (const reading of readings) {
    const { source, arm, turn, userClass, vehicles } = reading;
    const key = `${arm}${turn}`;
    const isExcluded = kindOf(userClass) === 'excluded';
    const cells = cellsByStart.get(source.startS) ?? new Map<string, Cell>();
    cellsByStart.set(source.startS, cells);
    writtenTurns.add(turn);
    if (vehicles === undefined) {
      const blank = blanks.get(key) ?? { count: 0, first: source };
      if (!isExcluded) blanks.set(key, { ...blank, count: blank.count + 1 });
      continue;
    }
    if (!isExcluded) counted.add(key);
    if (!approaches.has(arm)) approaches.set(arm, reading.approach);
    const cell = cells.get(key) ?? { arm, turn, byClass: new Map() };
    cells.set(key, cell);
    add(cell, kindOf(userClass) === 'total' ? '' : userClass, vehicles, reading, notes);
  }
  const gaps = [...blanks].filter(([key]) => counted.has(key)).map(([, blank]) => blank);
  if (gaps.length > 0) {
    const count = sum(gaps.map((gap) => gap.count));
    notes.add(`Took ${count} cell(s) with no number as 0, the first at ${placeOfRow(gaps[0].first)}.`);
  }

  const turnsOf = turnReader(writtenTurns, notes);
  const movementOf = memoised((key): CountedMovement => ({
    arm: Number(key[0]),
    turn: key.slice(1) as TurnCode,
  }));
  const totals = new Map<CountedMovement, number>();
  const classes = new Map<string, { kind: UserKind | undefined; vehicles: number }>();
  const intervals = [...cellsByStart].sort(([a], [b]) => a - b);
  const bins = intervals.map(([startS, cells], i): Bin => {
    const vehicles = new Map<CountedMovement, ByClass>();
    let total = 0;
    for (const [key, cell] of cells) {
      for (const [name, { vehicles: count }] of cell.byClass) {
        if (name !== '')
          classes.set(name, { kind: kindOf(name), vehicles: count + (classes.get(name)?.vehicles ?? 0) });
      }
      if (!counted.has(key)) continue;
      const motor = Object.entries(motorVehicles(cell, kindOf)) as [MotorClass, number][];
      const cellTotal = sum(motor.map(([, count]) => count));
      const turns = turnsOf(cell.turn);
      total += cellTotal;
      for (const movement of turns.map((turn) => movementOf(`${cell.arm}${turn}`))) {
        const byClass = vehicles.get(movement) ?? {};
        for (const [name, count] of motor) byClass[name] = (byClass[name] ?? 0) + count / turns.length;
        vehicles.set(movement, byClass);
        totals.set(movement, (totals.get(movement) ?? 0) + cellTotal / turns.length);
      }
    }
    return {
      startS,
      durationS: Math.min(intervalS, (intervals[i + 1]?.[0] ?? Infinity) - startS),
      vehicles,
      total,
    };
  });
  if (totals.size === 0) {
    throw new InputError(
      `has no counts of motor vehicles${classes.size > 0 ? `, only of ${listed(classes.keys())}` : ''}`,
    );
  }
  return { bins, totals, approaches, classes };
}
