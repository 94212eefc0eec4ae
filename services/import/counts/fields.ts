/** Finds the columns of a count that say when, where and what, as against those that hold its numbers. */
import { keyOf, type Row } from '../../scenario/files/table.js';
import { parseMoment } from '../../scenario/files/times.js';
import { parseDirection, parseTurns, type Sense } from '../../scenario/words.js';
import { isPeriod, parseFlag } from './labels.js';
import { parseUserKind } from './road-users.js';

/** Column indexes. */
export interface Fields {
  readonly date?: number;
  readonly time?: number;
  /** Where the time column holds the hour alone. */
  readonly minute?: number;
  /** Year, month and day, where each has a column and there is none for the date. */
  readonly dateParts: readonly number[];
  readonly end?: number;
  readonly approach?: number;
  readonly exit?: number;
  readonly turn?: number;
  readonly userClass?: number;
  /** True-or-false columns that name a class, such as "Heavy Vehicle". */
  readonly flags: readonly number[];
  readonly volume?: number;
  /** UTDF's RECORDNAME, which says what a row holds. */
  readonly record?: number;
  readonly siteName?: number;
  /** Every column that can pick out a site. The first tells sites apart. */
  readonly site: readonly number[];
}

const PERIOD = '(?:time|datetime|period|interval|bin|hour)';
/** As in volume_15min, or "15-minute count". */
const BIN = '(?:(?:per)?\\d\\d?m(?:in(?:ute)?s?)?)?';
const DATE_PARTS = [/^(?:year|yr|yyyy)$/, /^(?:month|mo|mon|m)$/, /^(?:day|dd|d|dayofmonth)$/];
const HEADINGS = {
  hour: /^(?:start|count)?(?:hour|hr|hh)(?:ofday)?$/,
  minute: /^(?:start|count)?(?:minutes?|mins?|mi|mm)$/,
  date: /^(?:count|study|survey|start)?date(?:[dmy]{6,8})?$/,
  time: new RegExp(
    `^(?:local|dt|start|from|rolling)?(?:date)?${PERIOD}{0,2}(?:start(?:ing|s)?|begin(?:ning|s)?|commencing|stamp|ofday)?(?:local|utc|hhmm)?$`,
  ),
  end: new RegExp(`^(?:to|end${PERIOD}?|${PERIOD}{1,2}end(?:ing|s)?)$`),
  approach:
    /^(?:entry|entrance|from|origin|approach|leg|arm|travel|bound|dir|direction)(?:leg|arm|dir|direction|oftravel|name)*$/,
  exit: /^(?:exit|to|destination)(?:leg|arm|dir|direction|name)*$/,
  turn: /^(?:turn|turning|movement|mvmt|mvt|maneuver|manoeuvre)(?:movement|motion|type|name|direction|code|te?xt(?:id)?|str)?$/,
  userClass:
    /^(?:(?:vehicle|veh|(?:road)?user)?(?:class|classification|category)(?:name|type|desc(?:ription)?)?|(?:vehicle|veh|(?:road)?user|traffic)type|roaduser|(?:travel)?mode(?:type|name)?)$/,
  volume: new RegExp(
    `^${BIN}(?:(?:total|vehicle|traffic|hourly)?(?:volume|vol|count)s?|qty|quantity|(?:numberof|num|no)?vehicles|total|flow|value)${BIN}$`,
  ),
  record: /^recordname$/,
};
const PLACE = '(?:int|intersection|junction|site|location|signal|node|station)';
const SITE_ID = new RegExp(`^(?:${PLACE}(?:id|uid|no|number|code)|centrelineid)$`);
export const SITE_NAME = new RegExp(`^${PLACE}(?:name)?$`);
const SITE_ALIAS = /^(?:countid|studyid|studyname|px)$/;

/** What a heading such as "Leg" or "Entry" says about a bare "North" beside it. */
export function senseOfHeading(heading: string): Sense | undefined {
  const key = keyOf(heading);
  if (/travel|bound|heading/.test(key)) return 'travel';
  return /^(?:entry|entrance|from|origin|approach|leg|arm)/.test(key) ? 'arm' : undefined;
}

/** The class that a true-or-false column stands for: "Heavy" for is_heavy. */
export function flaggedClass(heading: string): string {
  return heading.replace(/^is[ _]?|[ _]?flag$|\?$/gi, '');
}

/** Ones and zeros could be counts, unless the heading says otherwise or a movement has a row for each. */
function isFlag(key: string, index: number, volume: number | undefined, sample: readonly Row[]): boolean {
  const values = sample.map(({ cells }) => cells[index] ?? '');
  if (!parseUserKind(flaggedClass(key)) || values.some((value) => parseFlag(value) === undefined))
    return false;
  if (flaggedClass(key) !== key || values.some((value) => /[a-z]/i.test(value))) return true;
  if (volume === undefined || volume === index) return false;
  const rests = sample.map(({ cells }) => cells.filter((_, i) => i !== index && i !== volume).join('\0'));
  return rests.some((rest, i) => values[rests.indexOf(rest)] !== values[i]);
}

/** `headings` has one list per column, from the lowest header row up. `sample` is the first rows below. */
export function findFields(headings: readonly (readonly string[])[], sample: readonly Row[]): Fields {
  const keys = headings.map((column) => column.map(keyOf).filter((key) => key !== ''));
  const named = (pattern: RegExp): number[] =>
    keys.flatMap(([key], i) => (key && pattern.test(key) ? [i] : []));
  const holding = (columns: number[], test: (cell: string) => unknown): number | undefined =>
    columns.find((column) => sample.some(({ cells }) => cells[column] && test(cells[column])));
  const hasTime = (cell: string): boolean => parseMoment(cell)?.timeS !== undefined;

  const [date] = named(HEADINGS.date);
  const end = holding(named(HEADINGS.end), hasTime);
  const approaches = named(HEADINGS.approach);
  const approach =
    holding(approaches, (cell) => parseDirection(cell)?.sense) ?? holding(approaches, parseDirection);
  const others = keys.map((_, i) => i).filter((i) => i !== date && i !== end);
  const upTo = (most: number, pattern: RegExp): number | undefined =>
    holding(named(pattern), (cell) => Number.isInteger(Number(cell)) && Number(cell) <= most);
  const hour = upTo(24, HEADINGS.hour);
  const minute = hour === undefined ? undefined : upTo(59, HEADINGS.minute);
  const dateParts = DATE_PARTS.map((pattern) => upTo(9999, pattern) ?? -1);
  // A timestamp that agrees with a bare hour beside it says more than that hour.
  const agrees = (column: number): boolean =>
    sample.every(({ cells }) => {
      const timeS = cells[column]?.includes(':') ? parseMoment(cells[column])?.timeS : undefined;
      return (
        !/^\d+$/.test(cells[hour ?? -1] ?? '') ||
        Math.floor(Number(timeS) / 3600) === Number(cells[hour ?? -1])
      );
    });
  const stamps = hour === undefined ? [] : [...keys.keys()].filter((i) => i !== end && agrees(i));
  const time =
    (minute === undefined ? undefined : hour) ??
    holding(stamps, (cell) => Number(parseMoment(cell)?.timeS) % 3600 > 0) ??
    holding(
      [...named(HEADINGS.time), ...named(HEADINGS.hour)].filter((i) => i !== date),
      hasTime,
    ) ??
    (end === undefined ? holding(others, (cell) => /:|[ap]m$/i.test(cell) && hasTime(cell)) : undefined) ??
    // With no readable time the column is still taken, so that its first cell gets the blame.
    (end === undefined
      ? named(/^(?:start)?time$/).find((i) => holding([i], isPeriod) === undefined)
      : undefined);
  const turns = named(HEADINGS.turn);
  const [volume] = named(HEADINGS.volume);
  return {
    date:
      date ??
      holding(
        others.filter((i) => i !== time),
        (cell) => /[-/]/.test(cell) && parseMoment(cell)?.date,
      ),
    time,
    minute,
    dateParts: date === undefined && !dateParts.includes(-1) ? dateParts : [],
    end,
    approach,
    exit: holding(named(HEADINGS.exit), parseDirection),
    // GMNS has both a number and a code such as NBL for each movement, and calls the bare turn its type.
    turn:
      holding(turns, (cell) => /^[nsew]/i.test(cell) && !parseTurns(cell)) ??
      holding([...turns, ...named(/^type$/)], parseTurns) ??
      turns.at(0),
    flags: keys.flatMap(([key], i) => (key && isFlag(key, i, volume, sample) ? [i] : [])),
    userClass: named(HEADINGS.userClass)[0],
    volume,
    record: named(HEADINGS.record)[0],
    siteName: named(SITE_NAME)[0],
    site: [SITE_ID, SITE_NAME, SITE_ALIAS].flatMap(named),
  };
}
