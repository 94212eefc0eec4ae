/** Reads the people who were counted on each arm's crossing. */
import { parseNumber, type DecimalMark } from '../../scenario/files/numbers.js';
import { keyOf, placeOf, wordsOf } from '../../scenario/files/table.js';
import { armOf, parseBareDirection, parseDirection, parseTurns, type Sense } from '../../scenario/words.js';
import { InputError } from '../../runtime/errors.js';
import type { Notes } from '../notes.js';
import type { Block } from './blocks.js';
import { parseApproach } from './columns.js';
import { markFor, type ReadingOptions } from './readings.js';
import { guessUserKind } from './road-users.js';
import { memoised, type TimedRow } from './timeline.js';

/** People by the start of each interval, and then by the compass point of the arm that they cross. */
export type PeopleCount = ReadonlyMap<number, ReadonlyMap<number, number>>;

const ON_FOOT = /^(?:peds?|pedestrians?)$/;
const ON_CROSSING = /^(?:crosswalk|crossing|xwalk|c?cw)$/;
const FILLER = /^(?:vol|volume|count|on|in|at|side)$/;
const OTHERS = /total|bike|cycl|scooter/;

function namesPeople(text: string): boolean {
  const words = wordsOf(text);
  return words.some((word) => ON_FOOT.test(word) || ON_CROSSING.test(word)) && !OTHERS.test(keyOf(text));
}

/** A cell that cannot be read is no reason to refuse the vehicles beside it. */
function countIn(text: string, mark: DecimalMark | undefined): number | undefined {
  try {
    const people = parseNumber(text, mark);
    return people !== undefined && people >= 0 ? people : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The arm of each column that holds people: the one that it names, or else that of the turns just before it. */
function columnsOf(
  { headings, columns, fields }: Block,
  sense: Sense | undefined,
): Map<number, number | undefined> {
  const arms = new Map<number, number | undefined>();
  const unnamed: number[] = [];
  headings.forEach((heading, index) => {
    if (!namesPeople(heading) || columns.some((column) => column.index === index)) return;
    const rest = wordsOf(heading).filter(
      (word) => !ON_FOOT.test(word) && !ON_CROSSING.test(word) && !FILLER.test(word),
    );
    const named = parseBareDirection(rest.join(' '));
    if (named) {
      // "North" alone is the north side, unless the vehicles' columns use the same word for something else.
      const alike = columns.some(({ approach }) => approach?.point === named.point && !approach.sense);
      arms.set(index, armOf(named.point, named.sense ?? (alike ? (sense ?? 'travel') : 'arm')));
    } else if (fields.approach !== undefined) arms.set(index, undefined);
    else {
      const { approach } = columns.findLast((column) => column.index < index) ?? {};
      if (approach) arms.set(index, armOf(approach.point, sense ?? approach.sense ?? 'travel'));
      unnamed.push(index);
    }
  });
  // Columns that all follow the last approach belong to no approach.
  if (new Set(unnamed.map((index) => arms.get(index))).size < 2)
    for (const index of unnamed) arms.delete(index);
  return arms;
}

/** `columns` are those of each block that hold people. */
export function readPeople(
  rows: readonly TimedRow[],
  options: ReadingOptions,
  notes: Notes,
): { people: PeopleCount; columns: (block: Block) => number[] } {
  const isOnFoot = ({ userClass = '' }: Block): boolean =>
    wordsOf(userClass).some((word) => ON_FOOT.test(word));
  const hasOwnBlock = rows.some(({ block }) => isOnFoot(block));
  const isPeople = memoised(namesPeople);
  const known = new Map<Block, ReturnType<typeof columnsOf>>();
  const marks = new Map<Block, ReturnType<typeof markFor>>();
  let unread: string | undefined;
  const byBlock = new Map<Block, Map<string, number>>();
  for (const { block, row, startS, durationS } of rows) {
    const { fields, headings, userClass = '' } = block;
    // In a table of bicycles, the same columns hold bicycles on the crossing.
    const skips = hasOwnBlock
      ? !isOnFoot(block)
      : userClass !== '' && guessUserKind(userClass) === 'excluded';
    if (skips || fields.record !== undefined) continue;
    const text = (index: number | undefined): string => row.cells[index ?? -1] ?? '';
    if (!known.has(block)) known.set(block, columnsOf(block, options.directions));
    const cells = new Map(known.get(block));
    const markOf =
      marks.get(block) ??
      markFor(block, [...block.columns, ...[...cells.keys()].map((index) => ({ index }))]);
    marks.set(block, markOf);
    const [turn, rowClass] = [text(fields.turn), text(fields.userClass)];
    const isWholeRow =
      block.isLong && (rowClass === '' ? isPeople(turn) : isPeople(rowClass) && !parseTurns(turn));
    if (isWholeRow) cells.set(block.columns[0].index, undefined);
    else if (rowClass !== '' && !isPeople(rowClass)) continue;
    const sums = byBlock.get(block) ?? new Map<string, number>();
    byBlock.set(block, sums);
    for (const [index, columnArm] of cells) {
      const people = countIn(text(index), markOf(text(index)));
      if (people === undefined && text(index) !== '') unread ??= placeOf(block.table, row);
      if (!people) continue;
      const approach =
        columnArm === undefined && parseDirection(text(fields.approach))
          ? parseApproach(text(fields.approach), headings[fields.approach ?? -1])
          : undefined;
      const arm =
        columnArm ?? (approach && armOf(approach.point, options.directions ?? approach.sense ?? 'travel'));
      if (arm === undefined) notes.add('Left out people whose crossing is not named.');
      const isRate = options.volumes ? options.volumes === 'hourly' : block.isRate;
      const key = `${startS} ${arm}`;
      if (arm !== undefined)
        sums.set(key, (sums.get(key) ?? 0) + (isRate ? (people * durationS) / 3600 : people));
    }
  }
  if (unread) notes.warn(`Took counts of people that are not plain numbers as 0, the first at ${unread}.`);
  // A table of totals repeats the people of the tables that it sums up.
  const count = new Map<number, Map<number, number>>();
  for (const [key, people] of [...byBlock.values()].flatMap((sums) => [...sums])) {
    const [startS, arm] = key.split(' ').map(Number);
    const arms = count.get(startS) ?? new Map<number, number>();
    count.set(startS, arms.set(arm, Math.max(people, arms.get(arm) ?? 0)));
  }
  return { people: count, columns: (block) => [...columnsOf(block, options.directions).keys()] };
}
