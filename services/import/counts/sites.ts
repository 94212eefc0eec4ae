/** Picks one junction out of a file that may hold many. */
import { InputError } from '../../runtime/errors.js';
import { isNumeric } from '../../scenario/files/numbers.js';
import { keyOf, placeOf, type Row, type Table } from '../../scenario/files/table.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';
import type { Block } from './blocks.js';
import { isSummary } from './labels.js';

export interface Site {
  /** Empty where the file names none. */
  readonly id: string;
  readonly name?: string;
  /** The file's blocks, with this site's rows alone. */
  readonly blocks: readonly Block[];
}

const MOST_LISTED = 100;

/** A spreadsheet may save site 7 as 7.0. */
function idOf(text: string): string {
  const id = text.normalize('NFKC');
  return /^\d+(?:\.0+|(?:\.\d+)?e\+\d\d)$/i.test(id) ? String(Number(id)) : id;
}

function isSame(cell: string, wanted: string): boolean {
  if (isNumeric(cell) && Number(cell) === Number(wanted)) return true;
  return cell.toLowerCase() === wanted.toLowerCase();
}

/** Leaves out the rows that cannot be counts, so that a note or a total is not taken for a site. */
function candidateRows({ rows, columns, fields }: Block): Row[] {
  const { record, site, date, time, end } = fields;
  const isTotal = (cell: string): boolean => /^(?:grand |sub)?totals?:?$/i.test(cell);
  return rows.filter(({ cells }) => {
    if (record !== undefined) return /^(?:volume|heavyvehicles)$/.test(keyOf(cells[record] ?? ''));
    if (site.length === 0) return true;
    if (cells[site[0]] ? cells.some(isTotal) : cells.some(isSummary)) return false;
    const isTimed = [date, time, end].some((index) => /^\p{Nd}/u.test(cells[index ?? -1] ?? ''));
    return columns.some(({ index }) =>
      isTimed ? cells[index] !== undefined : isNumeric(cells[index] ?? ''),
    );
  });
}

/** A UTDF export names each site's streets in its [Links] section. */
function streetNames(tables: readonly Table[]): Map<string, string> {
  const rows = tables.flatMap((table) => table.rows.filter(({ cells }) => cells[0].toLowerCase() === 'name'));
  return new Map(
    rows.map(({ cells: [, id, ...streets] }) => [id, [...new Set(streets.filter(Boolean))].join(' & ')]),
  );
}

function sitesOf(blocks: readonly Block[], keep: (block: Block, row: Row) => boolean): Site[] {
  const isUtdf = blocks.some(({ fields }) => fields.record !== undefined);
  const streets = streetNames(isUtdf ? [...new Set(blocks.map(({ table }) => table))] : []);
  const sites = new Map<string, Site & { blocks: Block[] }>();
  for (const block of blocks) {
    const { fields, table } = block;
    const rows = candidateRows(block);
    const column = fields.site.find((index) => rows.some(({ cells }) => cells[index]));
    const rowsById = new Map<string, Row[]>();
    for (const row of rows) {
      const id = column === undefined ? (block.site ?? block.sheetSite ?? '') : idOf(row.cells[column] ?? '');
      if (column !== undefined && id === '') {
        throw new InputError(
          `${placeOf(table, row)}: its ${quoted(block.headings[column] ?? 'site')} is empty`,
        );
      }
      if (!keep(block, row)) continue;
      const own = rowsById.get(id) ?? [];
      if (own.push(row) === 1) rowsById.set(id, own);
    }
    for (const [id, own] of rowsById) {
      const name = own[0].cells[fields.siteName ?? -1] || streets.get(id) || block.site;
      const site = sites.get(id) ?? { id, name: name === id ? undefined : name, blocks: [] };
      site.blocks.push({ ...block, rows: own });
      sites.set(id, site);
    }
  }
  return [...sites.values()];
}

function listOf(sites: readonly Site[]): string {
  const lines = sites
    .toSorted((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }))
    .map(({ id, name }) => `\n  ${excerpt(id)}  ${excerpt(name ?? '')}`.trimEnd());
  const more = lines.length - MOST_LISTED;
  return (
    lines.slice(0, MOST_LISTED).join('') +
    (more > 0 ? `\n  and ${more} more; part of a name narrows the list` : '')
  );
}

/** `wanted` is a site's id, or else any other of its ids, its sheet, its name or part of its name. */
export function chooseSite(blocks: readonly Block[], wanted: string | undefined): Site {
  const all = sitesOf(blocks, () => true);
  if (all.length === 0) throw new InputError('has a header but no counts');
  if (wanted === undefined) {
    if (all.length === 1) return all[0];
    throw new InputError(`holds ${all.length} sites; choose one with --site ID:${listOf(all)}`);
  }
  const searches = [
    (): Site[] => all.filter(({ id }) => isSame(id, wanted)),
    (): Site[] =>
      sitesOf(blocks, ({ fields, table }, { cells }) =>
        [table.sheet, ...fields.site.map((index) => cells[index])].some(
          (text) => text && isSame(text, wanted),
        ),
      ),
    (): Site[] =>
      all.filter(
        ({ id, name }) => !isNumeric(wanted) && (name ?? id).toLowerCase().includes(wanted.toLowerCase()),
      ),
  ];
  for (const search of searches) {
    const found = search();
    if (found.length === 1) return found[0];
    if (found.length > 1)
      throw new InputError(`--site ${quoted(wanted)} fits ${found.length} sites:${listOf(found)}`);
  }
  if (all.length === 1 && all[0].id === '') throw new InputError('names no sites; leave out --site');
  throw new InputError(`has no site ${quoted(wanted)}; it holds:${listOf(all)}`);
}
