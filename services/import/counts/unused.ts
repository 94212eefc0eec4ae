/** Accounts for the columns of numbers that were not counted, since some may hold traffic. */
import { isNumeric } from '../../scenario/files/numbers.js';
import { keyOf, wordsOf } from '../../scenario/files/table.js';
import { listed, quoted } from '../../scenario/files/wording.js';
import type { Notes } from '../notes.js';
import type { Block } from './blocks.js';
import { isStray, isSummary, namesRate } from './labels.js';
import { guessUserKind } from './road-users.js';
import type { TimedRow } from './timeline.js';

const SAMPLE_ROWS = 100;
const NOT_TRAFFIC =
  /^(?:.*id|no|num|number|index|row|code|type|px|[xyz]|lat(?:itude)?|lon(?:g|gitude)?|easting|northing|year|month|week|day|date|hour|minute|time|period|interval|bin|duration|seconds|lanes?|speed|mph|temp(?:erature)?|occupancy|capacity|version|.*totals?|tot|sum|all|peds?|cw|ccw|cross.*|hold|rolling|hourly|in|out|exit(?:ing)?|[nsew]x)$/;

function mayBeTraffic(heading: string): boolean {
  const kind = guessUserKind(heading);
  if (kind === 'excluded' || kind === 'total' || kind === 'derived' || isSummary(heading)) return false;
  return !namesRate(heading) && !wordsOf(heading).some((word) => NOT_TRAFFIC.test(word));
}

function leftOut(index: number, heading: string): string {
  if (heading === '') return `Left out column ${index + 1}, which has no heading.`;
  return isStray(heading)
    ? `Left out what is under ${quoted(heading.split(' ')[0])}, which has no approach.`
    : `Left out the column ${quoted(heading)}, which names no known movement or class.`;
}

/** Returns their headings, and notes the vehicles that they may hold. */
export function unusedColumns(
  rows: readonly TimedRow[],
  peopleColumns: (block: Block) => number[],
  notes: Notes,
): string {
  const unusedOf = new Map<Block, { all: string[]; suspect: [index: number, sentence: string][] }>();
  for (const { block, row, period } of rows) {
    const { fullHeadings, fields, columns } = block;
    let unused = unusedOf.get(block);
    if (!unused) {
      const used = new Set([
        ...Object.values(fields).flat(),
        ...columns.map(({ index }) => index),
        ...peopleColumns(block),
      ]);
      const sample = block.rows.slice(0, SAMPLE_ROWS);
      const found = [...fullHeadings.entries()].filter(
        ([i, heading]) =>
          (keyOf(heading) !== '' || i > columns[0].index) &&
          !used.has(i) &&
          sample.some(({ cells }) => isNumeric(cells[i] ?? '')),
      );
      // Beside a row's own total, any other number is part of it or no count at all.
      const isWhole = block.isLong && columns.some(({ userClass }) => userClass === undefined);
      const suspect = found
        .filter(([, heading]) => !isWhole && mayBeTraffic(heading))
        .map(([i, heading]): [number, string] => [i, leftOut(i, heading)]);
      unused = { all: found.map(([i, heading]) => heading || `column ${i + 1}`), suspect };
      unusedOf.set(block, unused);
    }
    if (fields.record !== undefined && keyOf(row.cells[fields.record]) !== 'volume') continue;
    for (const [index, sentence] of unused.suspect) {
      const text = row.cells[index] ?? '';
      if (/^\d{1,6}(?:\.0+)?$/.test(text) && !period?.split(' ').includes(text))
        notes.dropped(sentence, Number(text));
    }
  }
  return listed([...unusedOf.values()].flatMap(({ all }) => all));
}
