/** Adds a site's readings up into motor vehicles by interval, movement and class. */
import { InputError } from '../../runtime/errors.js';
import { placeOf } from '../../scenario/files/table.js';
import { quoted } from '../../scenario/files/wording.js';
import { sum } from '../../scenario/poisson.js';
import { parseTurns, type TurnCode } from '../../scenario/words.js';
import type { Notes } from '../notes.js';
import type { Approach } from './columns.js';
import { partColumns } from './periods.js';
import type { Reading } from './readings.js';
import {
  guessUserKind,
  kindsAmong,
  parseUserKind,
  subtotalsAmong,
  UNFLAGGED,
  type MotorClass,
  type UserKind,
} from './road-users.js';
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
  readonly byClass: Map<string, { vehicles: number; source: TimedRow; period: string }>;
}

const MAX_CLASSES = 200;

const placeOfRow = ({ block, row }: TimedRow): string => placeOf(block.table, row);

/** Clocks go back in the small hours of the last Sunday of October, or the first of November or April. */
function mayBeRepeatedHour({ startS }: TimedRow): boolean {
  const date = new Date(startS * 1000);
  const [month, day] = [date.getUTCMonth() + 1, date.getUTCDate()];
  const isChangeWeek = month === 10 ? day >= 25 : (month === 11 || month === 4) && day <= 7;
  return isChangeWeek && date.getUTCDay() === 0 && date.getUTCHours() < 4;
}

function isOtherPart(a: TimedRow, b: TimedRow): boolean {
  return partColumns(a.block.headings).some((i) => a.row.cells[i] !== b.row.cells[i]);
}

function hasSameLabels(a: TimedRow, b: TimedRow): boolean {
  return a.row.cells.every(
    (cell, i) => cell === b.row.cells[i] || a.block.columns.some(({ index }) => index === i),
  );
}

function add(
  { byClass }: Cell,
  name: string,
  vehicles: number,
  { source, column, period }: Reading,
  notes: Notes,
): void {
  const earlier = byClass.get(name);
  const isSameBlock = earlier?.source.block === source.block;
  if (!earlier) byClass.set(name, { vehicles, source, period });
  else if (earlier.period !== period) earlier.vehicles += vehicles;
  else if (
    isSameBlock &&
    (source.block.isLong || isOtherPart(earlier.source, source) || mayBeRepeatedHour(source))
  ) {
    earlier.vehicles += vehicles;
    if (!source.block.isLong && mayBeRepeatedHour(source))
      notes.add('Added up the hour that repeats when the clocks go back.');
    else if (hasSameLabels(earlier.source, source))
      notes.guessed(
        'Added up rows that have nothing to tell them apart; delete any that are repeats, or give each its period.',
        vehicles,
      );
    else notes.add('Added up rows for the same interval, movement and class.');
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
function turnReader(written: ReadonlySet<string>): (turn: string) => TurnCode[] {
  const isLtShared = ['l', 'r', 'tr', 'ltr', 'lr'].some((turn) => written.has(turn));
  return memoised((turn): TurnCode[] =>
    turn === 'lt' && isLtShared ? ['L', 'T'] : (parseTurns(turn) as TurnCode[]),
  );
}

/** A total is never added to its parts. What it has beyond them is taken as cars. */
function motorVehicles({ byClass }: Cell, kindOf: (name: string) => UserKind | undefined): ByClass {
  const vehicles: ByClass = {};
  let rest = byClass.get('')?.vehicles ?? 0;
  for (const [name, counted] of byClass) {
    const kind = kindOf(name) ?? 'car';
    if (name === '' || kind === 'total' || kind === 'derived') continue;
    rest -= counted.vehicles;
    if (kind !== 'excluded') vehicles[kind] = (vehicles[kind] ?? 0) + counted.vehicles;
  }
  if (rest > 0) vehicles.car = (vehicles.car ?? 0) + rest;
  return vehicles;
}

/** Every class in the cells, with how it is to be counted. Says so wherever that is a guess. */
function classesIn(cells: Iterable<Cell>, notes: Notes): Tally['classes'] {
  const totals = new Map<string, number>();
  for (const { byClass } of cells) {
    for (const [name, { vehicles }] of byClass) totals.set(name, (totals.get(name) ?? 0) + vehicles);
  }
  if (totals.size > MAX_CLASSES) throw new InputError(`names more than ${MAX_CLASSES} classes of vehicle`);
  const kinds = kindsAmong([...totals.keys()]);
  totals.delete('');
  const classes = new Map([...totals].map(([name, vehicles]) => [name, { kind: kinds.get(name), vehicles }]));
  for (const name of subtotalsAmong(classes))
    classes.set(name, { kind: 'derived', vehicles: totals.get(name) ?? 0 });
  for (const [name, { kind, vehicles }] of classes) {
    if (vehicles === 0 || kind === 'derived' || name === UNFLAGGED) continue;
    const known = parseUserKind(name);
    if (known && known !== 'derived') continue;
    const fate = kind === 'excluded' ? 'left out as not motor vehicles' : `counted as ${kind ?? 'car'}`;
    const sentence = known
      ? `The file gives only car units (${quoted(name)}). Each was counted as one car.`
      : `The class ${quoted(name)} is not known, and was ${fate}. Rename or delete it if that is wrong.`;
    notes[kind === 'excluded' ? 'dropped' : 'guessed'](sentence, vehicles);
    if (kind !== 'excluded') notes.warn(sentence);
  }
  return classes;
}

export function tally(readings: Iterable<Reading>, notes: Notes): Tally {
  const kindOf = memoised(guessUserKind);
  const durationsS = new Map<number, number>();
  const cellsByStart = new Map<number, Map<string, Cell>>();
  const approaches = new Map<number, Approach>();
  const writtenTurns = new Set<string>();
  const blanks = new Map<string, { count: number; first: TimedRow }>();
  /** For each movement, its cells that hold a number and their sum. */
  const counted = new Map<string, { cells: number; vehicles: number }>();
  for (const reading of readings) {
    const { source, arm, turn, userClass, vehicles } = reading;
    const key = `${arm}${turn}`;
    const isExcluded = kindOf(userClass) === 'excluded';
    const cells = cellsByStart.get(source.startS) ?? new Map<string, Cell>();
    cellsByStart.set(source.startS, cells);
    durationsS.set(source.startS, source.durationS);
    writtenTurns.add(turn);
    if (vehicles === undefined) {
      const blank = blanks.get(key) ?? { count: 0, first: source };
      if (!isExcluded) blanks.set(key, { ...blank, count: blank.count + 1 });
      continue;
    }
    if (!isExcluded) {
      const before = counted.get(key) ?? { cells: 0, vehicles: 0 };
      counted.set(key, { cells: before.cells + 1, vehicles: before.vehicles + vehicles });
    }
    if (!approaches.has(arm)) approaches.set(arm, reading.approach);
    const cell = cells.get(key) ?? { arm, turn, byClass: new Map() };
    cells.set(key, cell);
    add(cell, kindOf(userClass) === 'total' ? '' : userClass, vehicles, reading, notes);
  }
  const gaps = [...blanks].flatMap(([key, blank]) => {
    const usual = counted.get(key);
    return usual ? [{ ...blank, likely: (blank.count * usual.vehicles) / usual.cells }] : [];
  });
  if (gaps.length > 0) {
    const count = sum(gaps.map((gap) => gap.count));
    const sentence = `Took ${count} cell(s) with no number as 0, the first at ${placeOfRow(gaps[0].first)}. They may be gaps in the count, each as busy as its movement's average.`;
    notes.add(sentence);
    notes.dropped(sentence, sum(gaps.map((gap) => gap.likely)));
  }

  const turnsOf = turnReader(writtenTurns);
  const movementOf = memoised((key): CountedMovement => ({
    arm: Number(key[0]),
    turn: key.slice(1) as TurnCode,
  }));
  const totals = new Map<CountedMovement, number>();
  const classes = classesIn(
    [...cellsByStart.values()].flatMap((cells) => [...cells.values()]),
    notes,
  );
  const intervals = [...cellsByStart].sort(([a], [b]) => a - b);
  const bins = intervals.map(([startS, cells], i): Bin => {
    const vehicles = new Map<CountedMovement, ByClass>();
    let total = 0;
    for (const [key, cell] of cells) {
      if (!counted.has(key)) continue;
      const motor = Object.entries(motorVehicles(cell, (name) => classes.get(name)?.kind)) as [
        MotorClass,
        number,
      ][];
      const cellTotal = sum(motor.map(([, count]) => count));
      const turns = turnsOf(cell.turn);
      total += cellTotal;
      if (turns.length > 1)
        notes.guessed(
          `Split the shared count ${cell.turn.toUpperCase()} evenly between ${turns.join(' and ')}.`,
          cellTotal,
        );
      for (const movement of turns.map((turn) => movementOf(`${cell.arm}${turn}`))) {
        const byClass = vehicles.get(movement) ?? {};
        for (const [name, count] of motor) byClass[name] = (byClass[name] ?? 0) + count / turns.length;
        vehicles.set(movement, byClass);
        totals.set(movement, (totals.get(movement) ?? 0) + cellTotal / turns.length);
      }
    }
    return {
      startS,
      durationS: Math.min(durationsS.get(startS) as number, (intervals[i + 1]?.[0] ?? Infinity) - startS),
      vehicles,
      total,
    };
  });
  return { bins, totals, approaches, classes };
}
