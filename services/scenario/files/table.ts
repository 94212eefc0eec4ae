/** Users' tables, from delimited text or a workbook, as rows of trimmed text. */
import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../runtime/errors.js';
import { MAX_CELLS, MAX_ROWS } from '../limits.js';
import type { Row, Table } from './rows.js';
import { decodeText, occurrences } from './text.js';
import { quoted } from './wording.js';

export type { Row, Table };

export interface TableFile {
  readonly tables: readonly Table[];
  /** How it was saved, for the user. */
  readonly form: string;
  readonly encodingGuessed: boolean;
}

const DELIMITERS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  ['|', 'bars'],
]);

export function placeOf({ sheet }: Table, { line }: Row): string {
  return sheet === undefined ? `line ${line}` : `sheet ${quoted(sheet)}, row ${line}`;
}

/** A heading as its bare words, so that "Start_Time", "start time" and "StartTime" can be compared. */
export function wordsOf(heading: string): string[] {
  const plain = heading.slice(0, 200).normalize('NFKC').toLowerCase();
  return plain.split(/[^\p{L}\p{N}%]+/u).filter((word) => word !== '');
}

export function keyOf(heading: string): string {
  return wordsOf(heading).join('');
}

/** The delimiter that leaves the most cells free of the others. A decimal comma does not count against one. */
function delimiterOf(text: string): string {
  const sample = text.slice(0, 50_000).replace(/"[^"\n]*"/g, 'x');
  const declared = /^\s*"?sep=([,;\t|])/i.exec(text.slice(0, 100))?.[1];
  const score = (delimiter: string): number =>
    sample
      .split('\n')
      .filter((line) => line.includes(delimiter))
      .flatMap((line) => line.split(delimiter))
      .filter((cell) => /^(?:[^,;\t|]*|-?[\d. ]+,\d+)$/.test(cell.trim())).length;
  return declared ?? [...DELIMITERS.keys()].map((d) => ({ d, n: score(d) })).sort((a, b) => b.n - a.n)[0].d;
}

/** `="0015"` is how an export stops Excel from dropping leading zeros. */
function tidy(cell: string): string {
  const text = cell.trim();
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1).trim() : text;
}

function parseDelimited(text: string, delimiter: string): Row[] {
  if (occurrences(text, '\n', MAX_ROWS) > MAX_ROWS || occurrences(text, delimiter, MAX_CELLS) > MAX_CELLS) {
    throw new InputError(`is over the limit of ${MAX_ROWS} rows or ${MAX_CELLS} cells`);
  }
  const rows: Row[] = [];
  let lastLine = 0;
  const keep = (record: string[], endLine: number): null => {
    const cells = record.map(tidy);
    if (cells.some((cell) => cell !== '')) rows.push({ line: lastLine + 1, cells });
    lastLine = endLine;
    return null;
  };
  // csv-parse builds an Error for each row that differs in width from the first, which is slow under a title.
  if (!/(?:^|[,;\t|\n ])"/.test(text)) {
    text.split('\n').forEach((line, i) => keep(line.split(delimiter), i + 1));
    return rows;
  }
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      ltrim: delimiter !== '\t',
      relax_column_count: true,
      relax_quotes: true,
      on_record: (record, { lines }) => keep(record, lines),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`line ${lastLine + 1}: a quotation mark is never closed`);
  }
  return rows;
}

/** Goes by the content, not the file's name. `encoding` is for text that is neither marked nor UTF-8. */
export async function parseTables(bytes: Buffer, encoding?: string): Promise<TableFile> {
  const magic = bytes.toString('hex', 0, 4);
  if (magic === 'd0cf11e0') throw new InputError('is an .xls or a locked workbook; save it as .xlsx or CSV');
  if (magic === '504b0304') {
    const { parseWorkbook } = await import('./workbook.js');
    return { tables: await parseWorkbook(bytes), form: 'an xlsx workbook', encodingGuessed: false };
  }
  const decoded = decodeText(bytes, encoding);
  const delimiter = delimiterOf(decoded.text);
  return {
    tables: [{ delimiter, rows: parseDelimited(decoded.text, delimiter) }],
    form: `${decoded.encoding} text with ${DELIMITERS.get(delimiter)}`,
    encodingGuessed: decoded.guessed,
  };
}
