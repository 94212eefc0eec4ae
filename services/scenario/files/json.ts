/** JSON as people edit it: comments and trailing commas pass, and a fault is named by line and column. */
import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import { InputError } from '../../runtime/errors.js';
import { occurrences } from './text.js';
import { quoted } from './wording.js';

const MAX_DEPTH = 32;
const OPTIONS = { allowTrailingComma: true };

function checkSyntax(text: string): void {
  const open: Set<string>[] = [];
  const fault = (line: number, column: number, message: string): never => {
    throw new InputError(`line ${line + 1}, column ${column + 1}: ${message}`);
  };
  const enter = (_offset: number, _length: number, line: number, column: number): void => {
    if (open.push(new Set()) > MAX_DEPTH) fault(line, column, `nested over ${MAX_DEPTH} deep`);
  };
  const leave = (): void => void open.pop();
  const onObjectProperty = (
    key: string,
    _offset: number,
    _length: number,
    line: number,
    column: number,
  ): void => {
    const keys = open[open.length - 1];
    if (keys.has(key)) fault(line, column, `the key ${quoted(key)} is given twice`);
    if (key === '__proto__') fault(line, column, `${quoted(key)} cannot be a key`);
    keys.add(key);
  };
  const onError = (code: number, offset: number, length: number, line: number, column: number): void => {
    const found = text.slice(offset, offset + length);
    const cause = printParseErrorCode(code)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const nearby = text.slice(Math.max(0, offset - 2), offset + length);
    let advice = '';
    if (/^['\u2018-\u201f]/.test(found)) advice = '; JSON needs straight double quotes';
    else if (/\d,\d/.test(nearby)) advice = '; JSON numbers take a decimal point, and no commas';
    fault(line, column, `not valid JSON: ${cause} at ${found === '' ? 'the end' : quoted(found)}${advice}`);
  };
  const visitor = { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave };
  visit(text, { ...visitor, onObjectProperty, onError }, OPTIONS);
}

/** The colons that a value has when written out: one for each key, and those inside its text. */
function colonsIn(value: unknown, depth = 0): number {
  if (typeof value === 'string') return occurrences(value, ':');
  if (typeof value !== 'object' || value === null) return 0;
  if (depth >= MAX_DEPTH || Object.hasOwn(value, '__proto__')) return NaN;
  if (Array.isArray(value))
    return value.reduce<number>((count, item) => count + colonsIn(item, depth + 1), 0);
  let count = 0;
  for (const [key, field] of Object.entries(value)) count += 1 + colonsIn(key) + colonsIn(field, depth + 1);
  return count;
}

/** JSON.parse is many times faster, but drops a repeated key in silence. A colon left over gives that away. */
function parseStrict(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return colonsIn(value) === occurrences(text, ':') ? value : undefined;
  } catch {
    return undefined;
  }
}

export function parseJson(text: string): unknown {
  const strict = parseStrict(text);
  if (strict !== undefined) return strict;
  // Text pasted from a web page or a word processor is often indented with no-break spaces.
  const spaced = text.replace(/"(?:[^"\\\n]|\\.){0,20000}"|\u00a0/g, (found) =>
    found.length === 1 ? ' ' : found,
  );
  checkSyntax(spaced);
  return parse(spaced, [], OPTIONS);
}
