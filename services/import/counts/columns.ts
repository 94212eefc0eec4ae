/** Works out which approach, turn and class each column of numbers belongs to. */
import { InputError } from '../../runtime/errors.js';
import { keyOf, wordsOf } from '../../scenario/files/table.js';
import { quoted } from '../../scenario/files/wording.js';
import { parseBareDirection, parseDirection, parseTurns, type Direction } from '../../scenario/words.js';
import { senseOfHeading } from './fields.js';
import { isPeriod, isStray, splitPeriod } from './labels.js';
import { parseUserKind } from './road-users.js';

export interface Approach extends Direction {
  readonly written: string;
}

/** What a column leaves open, each row supplies. */
export interface CountColumn {
  readonly index: number;
  readonly heading: string;
  readonly approach?: Approach;
  readonly turn?: string;
  readonly userClass?: string;
  /** Where the columns are of several periods, such as AM and PM. */
  readonly period?: string;
  /** It holds vehicles an hour. */
  readonly isRate?: boolean;
}

type Cells = readonly string[];

const MAX_HEADING_WORDS = 8;

export function parseApproach(written: string, heading = ''): Approach | undefined {
  const direction = parseDirection(written);
  return direction && { written, point: direction.point, sense: direction.sense ?? senseOfHeading(heading) };
}

type Movement = Pick<CountColumn, 'approach' | 'turn' | 'userClass'>;

function bareMovement(key: string, written: string): Movement | undefined {
  for (let cut = Math.min(key.length - 1, 30); cut > 0; cut--) {
    const turn = key.slice(cut);
    const direction = parseTurns(turn) && parseBareDirection(key.slice(0, cut));
    if (direction) return { approach: { ...direction, written }, turn };
  }
  return undefined;
}

/** A heading that names approach and turn at once, and perhaps a class: NBL, "NB Left" or n_appr_cars_r. */
export function parseMovement(written: string): Movement | undefined {
  const words = wordsOf(written).filter((word) => !/^(?:vol|volume|count)$/.test(word));
  const plain = bareMovement(words.join(''), written);
  if (
    plain ||
    words.length > MAX_HEADING_WORDS ||
    !words.some((word) => /^(?:[nsew]|from|leg|arm|appr|entry)/.test(word))
  )
    return plain;
  // The class may stand anywhere, and may be several words.
  for (let length = 1; length < words.length; length++) {
    for (let at = 0; at + length <= words.length; at++) {
      const userClass = words
        .slice(at, at + length)
        .join(' ')
        .replace(/^p c$/, 'p/c');
      const movement =
        parseUserKind(userClass) && bareMovement(words.toSpliced(at, length).join(''), written);
      if (movement) return { ...movement, userClass };
    }
  }
  return undefined;
}

function indexesWhere(cells: Cells, test: (cell: string) => unknown): number[] {
  return cells.flatMap((cell, i) => (cell !== '' && test(cell) ? [i] : []));
}

/** A merged cell is saved as its first cell, with blanks after it. */
export function spanning(cells: Cells, index: number): string {
  return cells.slice(0, index + 1).findLast((cell) => cell !== '') ?? '';
}

/** Runs of turn columns, each ended by a total or by a turn coming round again. */
function groupsOf(turnRow: Cells, turnColumns: readonly number[]): number[][] {
  const groups: number[][] = [];
  for (const index of turnColumns) {
    const group = groups.at(-1) ?? [];
    const isClosed = turnRow.slice(group.at(-1), index).some((cell) => keyOf(cell).includes('total'));
    const isRepeat = group.some((other) => keyOf(turnRow[other]) === keyOf(turnRow[index]));
    if (group.length === 0 || isClosed || isRepeat) groups.push([index]);
    else group.push(index);
  }
  return groups;
}

/** The row that names the most approaches. "Southbound" is surer than "North", so it wins a tie. */
function approachRowOf(above: readonly Cells[]): Cells | undefined {
  const score = (cells: Cells): number =>
    indexesWhere(cells, parseDirection).length +
    indexesWhere(cells, (cell) => parseDirection(cell)?.sense).length / 1e4;
  return above.filter((cells) => score(cells) > 0).sort((a, b) => score(b) - score(a))[0];
}

/** Gives each turn column the approach named over it. Those under a total, a crosswalk or strays get none. */
function approachesOver(row: Cells, turnRow: Cells, turnColumns: readonly number[]): Map<number, Approach> {
  const named = indexesWhere(row, parseDirection);
  const approachOf = (written: string): Approach =>
    parseApproach(written, row.slice(0, named[0]).join(' ')) as Approach;
  const isBare = new Set(named.map((i) => row[i])).size > 1 && named.at(-1) === named[0] + named.length - 1;
  const isListed = isBare && named.length < turnColumns.length;
  // Names that are simply listed, or centred over their columns, pair off with the groups in order.
  if (
    isListed ||
    (named[0] > turnColumns[0] && spanning(row, turnColumns[0]) === (turnColumns[0] > 0 ? row[0] : ''))
  ) {
    const groups = groupsOf(turnRow, turnColumns);
    if (groups.length !== named.length) {
      throw new InputError(
        `${named.length} approaches are named over ${groups.length} groups of turns; ` +
          'put each name over the first of its columns',
      );
    }
    return new Map(groups.flatMap((group, i) => group.map((index) => [index, approachOf(row[named[i]])])));
  }
  return new Map(
    turnColumns.flatMap((index): [number, Approach][] => {
      const written = spanning(row, index);
      if (parseDirection(written)) return [[index, approachOf(written)]];
      if (/total|ped|cross|bike|cycl/.test(keyOf(written)) || isStray(written)) return [];
      throw new InputError(
        `column ${index + 1} is under ${quoted(written)}; name its approach, such as NB or From South`,
      );
    }),
  );
}

function isClassRow(cells: Cells): boolean {
  return indexesWhere(cells.slice(1), (cell) => (parseUserKind(cell) ?? 'total') !== 'total').length >= 2;
}

/** Some headers split each turn in the row below it, by class or by period. */
export function isSplitBelow(row: Cells, below: Cells | undefined): below is Cells {
  if (below === undefined || below.some((cell) => /^\d/.test(cell))) return false;
  const isUnderTurn = (index: number): boolean =>
    Boolean(parseTurns(spanning(row, index)) ?? parseMovement(spanning(row, index)));
  return isClassRow(below) || indexesWhere(below, isPeriod).filter(isUnderTurn).length > 1;
}

/** The columns of a header row that names movements or turns. `above` runs from the nearest row up. */
export function countColumns(row: Cells, above: readonly Cells[], below: Cells | undefined): CountColumn[] {
  const split = isSplitBelow(row, below) ? below : undefined;
  const classRow =
    split && isClassRow(split)
      ? split
      : above.find((cells) => isClassRow(cells) && indexesWhere(cells, parseDirection).length === 0);
  const classAt = (index: number): string | undefined => (classRow && spanning(classRow, index)) || undefined;
  const periodRow =
    split && split !== classRow ? split : above.find((cells) => indexesWhere(cells, isPeriod).length > 1);
  const periodAt = (index: number): string | undefined => periodRow && spanning(periodRow, index);
  const isCounted = (cell: string): boolean => (split === periodRow ? isPeriod(cell) : cell !== '');
  const headings = split ? split.map((cell, i) => (isCounted(cell) ? spanning(row, i) : '')) : row;

  const movements = headings.flatMap((heading, index): CountColumn[] => {
    const { rest, period = periodAt(index) } = splitPeriod(heading);
    const movement = parseMovement(rest);
    if (!movement) return [];
    return [{ index, heading, ...movement, userClass: movement.userClass ?? classAt(index), period }];
  });
  const turnColumns = indexesWhere(headings, parseTurns);
  if (movements.length >= Math.max(2, turnColumns.length)) return movements;
  if (turnColumns.length < 2) return [];

  const approachRow = approachRowOf(above);
  const approaches = approachRow && approachesOver(approachRow, headings, turnColumns);
  return turnColumns
    .filter((index) => approaches?.has(index) ?? true)
    .map((index) => {
      const approach = approaches?.get(index);
      const heading = `${approach?.written ?? ''} ${headings[index]}`.trim();
      return {
        index,
        heading,
        approach,
        turn: headings[index],
        userClass: classAt(index),
        period: periodAt(index),
      };
    });
}
