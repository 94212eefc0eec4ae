/** Splits a file into blocks of counts: each a header, what the rows over it say, and the rows under it. */
import { InputError } from '../../runtime/errors.js';
import { isNumeric } from '../../scenario/files/numbers.js';
import { keyOf, placeOf, type Row, type Table } from '../../scenario/files/table.js';
import { parseMoment, type DateReadings } from '../../scenario/files/times.js';
import { placed } from '../../scenario/validate.js';
import { parseDirection } from '../../scenario/words.js';
import type { Notes } from '../notes.js';
import { SITE_NAME } from './fields.js';
import { headerAt, mayBeHeader, type Header } from './header.js';
import { isPeriod, namesRate } from './labels.js';
import { parseUserKind } from './road-users.js';

/** What title rows and summary sheets say about the blocks that follow them. */
interface Details {
  readonly site?: string;
  readonly date?: DateReadings;
  readonly intervalS?: number;
  /** Its numbers are vehicles an hour. */
  readonly isRate?: boolean;
}

export interface Block extends Header, Details {
  readonly table: Table;
  readonly rows: readonly Row[];
  readonly userClass?: string;
  /** Such as "AM peak", from its title or its sheet. */
  readonly period?: string;
  /** Its title says that each row is the hour from, or up to, its time. */
  readonly isRolling: boolean;
  /** The name of its sheet, where that is all there is to tell its site from another sheet's. */
  readonly sheetSite?: string;
}

const MAX_TITLE_ROWS = 40;
/** Between headers. It lets a large file of some other kind be refused quickly. */
const MAX_TEXT_ROWS = 5000;
const PART_OF_ONE_COUNT = /total|peak|summary/;

function filled({ cells }: Row): string[] {
  return cells.filter((cell) => cell !== '');
}

function detailsIn(titles: readonly Row[], before: Details): Details {
  let details = before;
  for (const row of titles) {
    const cells = filled(row);
    const [label, value = ''] = cells.length > 1 ? cells : cells[0].split(/:\s*(.*)/);
    const key = keyOf(label);
    const size =
      /^(?:(?:binsize|interval|intervallength|binlength))?(\d+)(min|hour)(?:ute)?s?(?:counts?|intervals?|bins?)?$/.exec(
        key + keyOf(value),
      );
    // With a figure in it, such as a saturation flow, a title is not giving the table's unit.
    const title = cells.join(' ');
    if (cells.length <= 2 && namesRate(title) && !/\d{3} ?[vp]/i.test(title))
      details = { ...details, isRate: true };
    if (size)
      details = { ...details, intervalS: Number(size[1]) * (size[2] === 'min' ? 60 : 3600) || undefined };
    else if (SITE_NAME.test(key) && value !== '' && !parseDirection(value))
      details = { ...details, site: value };
    else if (/^(?:count|study|survey|start)?date$/.test(key))
      details = { ...details, date: parseMoment(value)?.date };
  }
  return details;
}

/** The rows between a header and the counts before it, nearest first. */
function titlesOver(rows: readonly Row[], at: number, floor: number): Row[] {
  const titles = rows.slice(Math.max(floor, at - MAX_TITLE_ROWS), at).reverse();
  const data = titles.findIndex(({ cells }) => cells.filter(isNumeric).length > 1);
  return data < 0 ? titles : titles.slice(0, data);
}

interface Found extends Block {
  /** Its sheet's name or nearest title, which may be a class by a name that is not known here. */
  readonly label?: string;
}

function blocksOf(table: Table, fileDetails: Details, unplaced: string[]): Found[] {
  const { rows, sheet } = table;
  let textRows = 0;
  const headers = rows.flatMap((row, at) => {
    if (!mayBeHeader(row)) return [];
    try {
      const header = headerAt(table, at);
      textRows = header ? 0 : textRows + 1;
      if (textRows > MAX_TEXT_ROWS)
        throw new InputError(`${MAX_TEXT_ROWS} rows of text and no header of counts`);
      if (header === 'unplaced') unplaced.push(placeOf(table, row));
      return header ? [{ at, header }] : [];
    } catch (error) {
      throw placed(placeOf(table, row), error);
    }
  });
  const titled = headers.map(({ at }, i) => titlesOver(rows, at, (headers[i - 1]?.at ?? -1) + 1));
  let details = fileDetails;
  let carried: string | undefined;
  return headers.flatMap(({ at, header }, i): Found[] => {
    const titles = titled[i];
    // A table with a title of its own does not take the unit of the one before it.
    const hasTitle = titles.some((row) => filled(row).length === 1 && !parseUserKind(filled(row)[0]));
    details = detailsIn(titles.toReversed(), hasTitle ? { ...details, isRate: fileDetails.isRate } : details);
    if (header === 'unplaced') return [];
    const body = rows.slice(at + 1, headers.at(i + 1)?.at);
    const nextSection = body.findIndex(({ cells }) => /^\[.*\]$/.test(cells[0]));
    const lone = titles
      .map(filled)
      .filter((cells) => cells.length === 1)
      .flat();
    const labels = titles
      .map(filled)
      .map(([first, second]) => (/class|type/i.test(first) && second) || first);
    const named = [...labels, sheet ?? ''].find((text) => parseUserKind(text));
    // A header repeated at the top of a page has no title of its own, and carries on the same class.
    carried = named ?? (lone.length === 0 ? carried : undefined);
    const own = nextSection < 0 ? body : body.slice(0, nextSection);
    const label = sheet !== undefined && headers.length === 1 ? sheet : lone[0];
    const period = [...lone, sheet ?? ''].find(isPeriod);
    const isRolling = [...lone, sheet ?? ''].some((text) =>
      /(?:rolling|moving|running).{0,3}(?:hour|60)/i.test(text),
    );
    return [{ ...header, ...details, table, rows: own, userClass: carried, label, period, isRolling }];
  });
}

export function findBlocks(tables: readonly Table[], notes: Notes): Block[] {
  const summary = tables.find(({ sheet }) => keyOf(sheet ?? '') === 'summary');
  const fileDetails = detailsIn(summary?.rows.slice(0, MAX_TITLE_ROWS) ?? [], {});
  const unplaced: string[] = [];
  const blocks = tables.flatMap((table) => blocksOf(table, fileDetails, unplaced));
  if (blocks.length === 0) {
    throw new InputError(
      unplaced.length > 0
        ? `${unplaced[0]}: no row above these turns names their approaches; add one, such as NB or From South`
        : 'holds no turning counts: no header names movements (NBL, NBT), approaches over turns ' +
            '(Northbound over Left, Thru), or columns for direction, movement and volume',
    );
  }
  unplaced.forEach((place) => notes.warn(`Left out the table at ${place}, which names no approaches.`));

  const isByClass = blocks.some(({ userClass }) => userClass && parseUserKind(userClass) !== 'total');
  const isBySheet = new Set(blocks.map(({ table }) => table)).size > 1;
  return blocks.map(({ label, ...block }) => {
    const { sheet = '' } = block.table;
    const isPart = (name: string): boolean =>
      PART_OF_ONE_COUNT.test(keyOf(name)) ||
      isPeriod(name) ||
      Boolean(parseDirection(name) ?? parseMoment(name) ?? parseUserKind(name));
    if (isByClass) {
      // Among known classes, a strange name is one more. The first title in a file is just a title.
      const isClass = label !== undefined && !isPart(label) && block.rows !== blocks[0].rows;
      return { ...block, userClass: block.userClass ?? (isClass ? label : undefined) };
    }
    return { ...block, sheetSite: isBySheet && !isPart(sheet) ? sheet : undefined };
  });
}
