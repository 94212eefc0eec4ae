/** The rows of a trace CSV, as PAIM writes it or as a spreadsheet saves it again. */
import { parse } from 'csv-parse/sync';
import { cellText } from '../../runtime/csv.js';
import { InputError } from '../../runtime/errors.js';
import { decimalMarkOf, parseNumber, type DecimalMark } from '../../scenario/files/numbers.js';
import { quoted } from '../../scenario/files/wording.js';
import type { Vehicle } from '../view.js';

const COLUMNS = ['time', 'id', 'x', 'y', 'heading', 'speed', 'length', 'width'] as const;
type Column = (typeof COLUMNS)[number];

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_ROWS = 50;
const MAX_ROW_CHARS = 1000;
const MAX_SIZE_M = 50;

/** Gives nothing for a row that ends inside quotes. */
function cellsOf(line: string, delimiter: string): string[] | undefined {
  // A trace has millions of rows, and few need more than this.
  if (!line.includes('"')) return line.split(delimiter);
  try {
    return parse(line, { delimiter, relax_quotes: true, trim: true })[0];
  } catch {
    return undefined;
  }
}

export class TraceRows {
  private layout?: { delimiter: string; index: Record<Column, number> };
  private mark?: DecimalMark;
  private titleRows = 0;
  private unfinished = '';

  /** Gives nothing for a header, a title or an empty row. */
  read(line: string): { timeS: number; vehicle: Vehicle } | undefined {
    if (!this.layout) return this.findHeader(line);
    const { delimiter, index } = this.layout;
    const cells = cellsOf(this.unfinished + line, delimiter);
    // A vehicle's name may hold a line break.
    this.unfinished = cells ? '' : `${this.unfinished}${line}\n`;
    if (this.unfinished.length > MAX_ROW_CHARS) throw new InputError('a quote above is not closed');
    if (!cells) return undefined;
    const text = (column: Column): string => cells[index[column]]?.trim() ?? '';
    const isRemark = /^(#|```)/.test(line) && cells.length < COLUMNS.length;
    if (isRemark || cells.every((cell) => cell.trim() === '')) return undefined;
    if (text('time').toLowerCase() === 'time') return undefined;
    const number = (column: Column): number => this.number(column, text(column));
    const size = (column: Column): number => {
      const valueM = number(column);
      if (valueM > 0 && valueM <= MAX_SIZE_M) return valueM;
      throw new InputError(`${column} must be above 0 and at most ${MAX_SIZE_M} m`);
    };
    // Spaces inside quotes are part of the name.
    const name = cellText(line.includes('"') ? (cells[index.id] ?? '') : text('id'));
    if (name === '') throw new InputError('id is missing');
    const [x, y, heading, speedMps] = [number('x'), number('y'), number('heading'), number('speed')];
    const body = { x, y, heading, speedMps, lengthM: size('length'), widthM: size('width') };
    return { timeS: number('time'), vehicle: { vin: name, name, look: 'plain', ...body } };
  }

  /** Throws unless a header has been found, and the last row is whole. */
  finish(): void {
    if (this.unfinished) throw new InputError('a quote in its last rows is not closed');
    if (this.layout) return;
    throw new InputError(`is neither a trace nor a recording; a trace has the columns ${COLUMNS.join(',')}`);
  }

  private findHeader(line: string): undefined {
    for (const delimiter of DELIMITERS) {
      const names = line.split(delimiter).map((name) => name.replace(/["\s]/g, '').toLowerCase());
      const missing = COLUMNS.filter((column) => !names.includes(column));
      if (missing.length > 2) continue;
      if (missing.length > 0) throw new InputError(`the header has no column ${missing.join(' or ')}`);
      const twice = COLUMNS.find((column) => names.indexOf(column) !== names.lastIndexOf(column));
      if (twice) throw new InputError(`the header has two columns called ${twice}`);
      const index = Object.fromEntries(COLUMNS.map((column) => [column, names.indexOf(column)]));
      this.layout = { delimiter, index: index as Record<Column, number> };
      return;
    }
    if (++this.titleRows > MAX_TITLE_ROWS) this.finish();
  }

  private number(column: Column, text: string): number {
    if (text === '') throw new InputError(`${column} is missing`);
    this.mark ??= decimalMarkOf(text);
    // Traces have three decimals, so 1.234 and 1,234 are each just over one until the file shows otherwise.
    const mark = this.mark ?? (text.includes(',') ? ',' : '.');
    const value = mark === '.' && /^-?\d+\.\d+$/.test(text) ? Number(text) : parseNumber(text, mark);
    if (value === undefined) throw new InputError(`${column} is ${quoted(text)}, which is not a number`);
    return value;
  }
}
