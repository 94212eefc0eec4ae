/** An xlsx workbook as tables of text. */
import { unzipSync, zipSync } from 'fflate';
import readXlsx from 'read-excel-file/universal';
import { InputError, messageOf } from '../../runtime/errors.js';
import { MAX_CELLS, MAX_COUNT_BYTES, MAX_ROWS } from '../limits.js';
import type { Table } from './rows.js';
import { excerpt } from './wording.js';

const DAY_MS = 86_400_000;
/** A time of day is stored as a fraction of the first day of one of Excel's two calendars. */
const EPOCHS_MS = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];

/** The reader fills out a rectangle, so one stray cell far away could take all memory. */
function areaOf(sheetXml: string): number {
  let rows = 0;
  let columns = 0;
  for (const [, letters, digits, rest] of sheetXml.matchAll(/\sr=["']([A-Z]*)(\d+)["']([^<>]{0,400})/g)) {
    if (Number(digits) > MAX_ROWS) return Infinity;
    if (letters === '' || rest.endsWith('/')) continue;
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * columns;
}

/** The workbook's XML alone, stored uncompressed, once it is known to be within the limits. */
function vetted(bytes: Buffer): ArrayBuffer {
  let unpackedBytes = 0;
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (!/\.(?:xml|rels)$/.test(name)) return false;
      if ((unpackedBytes += originalSize) <= MAX_COUNT_BYTES) return true;
      throw new InputError(`unpacks to over the limit of ${MAX_COUNT_BYTES / 2 ** 20} MiB`);
    },
  });
  if (!parts['xl/workbook.xml'])
    throw new InputError('is an archive, but not an xlsx workbook; save it as .xlsx or CSV');
  let cells = 0;
  for (const [name, part] of Object.entries(parts)) {
    const xml = Buffer.from(part).toString();
    if (xml.includes('<!ENTITY'))
      throw new InputError(`${excerpt(name)} declares XML entities, which are refused`);
    if (!xml.includes('sheetData')) continue;
    if ((cells += areaOf(xml)) > MAX_CELLS) throw new InputError(`is over the limit of ${MAX_CELLS} cells`);
    // As text, a cell such as #REF! is reported. As an error, the reader would make it an empty cell.
    parts[name] = Buffer.from(xml.replaceAll(' t="e"', ' t="str"'));
  }
  return new Uint8Array(zipSync(parts, { level: 0 })).buffer;
}

function textOf(value: unknown): string {
  if (!(value instanceof Date)) return String(value ?? '').trim();
  const iso = new Date(Math.round(value.getTime())).toISOString().slice(0, -1).replace('.000', '');
  const [date, time] = iso.split('T');
  const sinceMs = EPOCHS_MS.map((epochMs) => value.getTime() - epochMs).find(
    (ms) => ms >= 0 && ms < 3 * DAY_MS,
  );
  return sinceMs === undefined ? `${date} ${time}` : time;
}

export async function parseWorkbook(bytes: Buffer): Promise<Table[]> {
  try {
    return (await readXlsx(vetted(bytes))).map(({ sheet, data }) => ({
      sheet,
      rows: data
        .map((values, i) => ({ line: i + 1, cells: values.map(textOf) }))
        .filter(({ cells }) => cells.some((cell) => cell !== '')),
    }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `is a damaged workbook (${excerpt(messageOf(error))}); save it again as .xlsx or CSV`,
    );
  }
}
