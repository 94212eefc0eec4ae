import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';

export const folder = mkdtempSync(join(tmpdir(), 'paim-scenario-'));
let serial = 0;

/** Writes a scratch file and returns its path. */
export function fileOf(content: string | Uint8Array | readonly string[], extension = 'csv') {
  const path = join(folder, `${++serial}.${extension}`);
  writeFileSync(path, Array.isArray(content) ? `${content.join('\n')}\n` : (content as string | Uint8Array));
  return path;
}

/** A number in a date format, or a cell's own XML. */
export type Cell = string | number | { days: number } | { xml: string };

function cellXml(cell: Cell, place: string) {
  if (cell === '') return '';
  if (typeof cell === 'string') return `<c r="${place}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  if (typeof cell === 'number') return `<c r="${place}"><v>${cell}</v></c>`;
  return 'days' in cell ? `<c r="${place}" s="1"><v>${cell.days}</v></c>` : cell.xml;
}

/** The smallest xlsx that holds `sheets`. `parts` adds to or replaces its files. */
export function workbookOf(sheets: Record<string, Cell[][]>, parts: Record<string, string> = {}) {
  const names = Object.keys(sheets);
  const kinds = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const links = names.map(
    (_, i) => `<Relationship Id="r${i}" Type="${kinds}/worksheet" Target="worksheets/${i}.xml"/>`,
  );
  const listed = names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`);
  const files: Record<string, string> = {
    'xl/workbook.xml': `<workbook xmlns:r="${kinds}"><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}<Relationship Id="s" Type="${kinds}/styles" Target="styles.xml"/></Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
  };
  names.forEach((name, i) => {
    const rows = sheets[name].map((cells, row) => {
      const xml = cells.map((cell, column) => cellXml(cell, `${String.fromCharCode(65 + column)}${row + 1}`));
      return `<row r="${row + 1}">${xml.join('')}</row>`;
    });
    files[`xl/worksheets/${i}.xml`] = `<worksheet><sheetData>${rows.join('')}</sheetData></worksheet>`;
  });
  const entries = Object.entries({ ...files, ...parts }).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries)));
}

/** One comma-separated table, as different programs would save it. */
export const WAYS_OF_SAVING: Record<string, (text: string) => string | Uint8Array> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 with tabs': (text) => Buffer.from(`\ufeff${text.replaceAll(',', '\t')}`, 'utf16le'),
  'big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'a Western code page': (text) => Buffer.from(text, 'latin1'),
  'semicolons and decimal commas': (text) => text.replaceAll(',', ';').replaceAll('.', ','),
  'a sep= line': (text) => `sep=|\n${text.replaceAll(',', '|')}`,
  'old Mac line ends': (text) => text.replaceAll('\n', '\r'),
  'quotes and spaces': (text) => text.replace(/[^,\n]+/g, ' "$&"').replaceAll('\n', '\r\n'),
  'title rows': (text) => `Survey export\nPrinted: Monday\n\n${text}`,
  'empty rows and trailing commas': (text) => text.replaceAll('\n', ',\n,,,\n \n'),
  'a code fence': (text) => `\`\`\`csv\n${text}\`\`\`\n`,
  'a workbook': (text) => workbookOf({ Sheet1: text.split('\n').map((line) => line.split(',')) }),
};
