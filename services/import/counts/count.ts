/** Reads one site's turning counts from a file. docs/counts.md lists the layouts. */
import { isNumeric } from '../../scenario/files/numbers.js';
import { keyOf, parseTables } from '../../scenario/files/table.js';
import { readBytes } from '../../scenario/files/text.js';
import type { DateOrder } from '../../scenario/files/times.js';
import { listed } from '../../scenario/files/wording.js';
import { MAX_COUNT_BYTES } from '../../scenario/limits.js';
import { placed } from '../../scenario/validate.js';
import type { Sense } from '../../scenario/words.js';
import { findBlocks, type Block } from './blocks.js';
import { readingsOf } from './readings.js';
import { chooseSite } from './sites.js';
import { tally, type Tally } from './tally.js';
import { timelineOf, type Timeline } from './timeline.js';

export interface ReadOptions {
  readonly site?: string;
  readonly directions?: Sense;
  readonly dateOrder?: DateOrder;
  readonly encoding?: string;
}

export interface Count extends Tally, Omit<Timeline, 'rows'> {
  readonly siteId: string;
  readonly siteName?: string;
  /** How the file is saved and laid out. */
  readonly form: string;
  /** The headings of numbers that were not counted. */
  readonly unusedColumns: string;
  /** Whatever was assumed or left out. */
  readonly notes: readonly string[];
}

function unusedColumns({ headings, fields, columns, rows }: Block): string[] {
  const used = new Set([...Object.values(fields).flat(), ...columns.map(({ index }) => index)]);
  const sample = rows.slice(0, 100);
  return headings.filter(
    (heading, i) =>
      keyOf(heading) !== '' && !used.has(i) && sample.some(({ cells }) => isNumeric(cells[i] ?? '')),
  );
}

export async function readCount(path: string, options: ReadOptions = {}): Promise<Count> {
  const bytes = readBytes(path, MAX_COUNT_BYTES);
  try {
    const file = await parseTables(bytes, options.encoding);
    const notes = new Set<string>();
    if (file.encodingGuessed)
      notes.add('The file is not UTF-8. If names look wrong, give its code page with --encoding.');
    const blocks = findBlocks(file.tables, notes);
    const site = chooseSite(blocks, options.site);
    const { rows, ...timing } = timelineOf(site.blocks, blocks, options.dateOrder, notes);
    const counted = tally(readingsOf(rows, options.directions), timing.intervalS, notes);
    const layouts = listed(site.blocks.map(({ description }) => description));
    return {
      ...counted,
      ...timing,
      siteId: site.id,
      siteName: site.name,
      form: `${file.form}; ${layouts}${site.blocks.length > 1 ? `, in ${site.blocks.length} blocks` : ''}`,
      unusedColumns: listed(site.blocks.flatMap(unusedColumns)),
      notes: [...notes],
    };
  } catch (error) {
    throw placed(path, error);
  }
}
