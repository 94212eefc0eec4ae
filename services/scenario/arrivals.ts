/** Reads an arrivals file: a table of id, time, approach and turn, with class and exit if wanted. */
import { TURNS, type Turn } from '../../protocol/junction.js';
import { InputError } from '../runtime/errors.js';
import { properClass } from './demand.js';
import { parseNumber, sharedDecimalMark, type DecimalMark } from './files/numbers.js';
import { keyOf, parseTables, placeOf, type Row, type Table } from './files/table.js';
import { GUESSED_ENCODING, readBytes } from './files/text.js';
import { hint, quoted } from './files/wording.js';
import { inCaseOf } from './letter-case.js';
import { MAX_ARRIVALS, MAX_DURATION_S, MAX_FILE_BYTES } from './limits.js';
import { classesOf, tripsOf } from './resolve.js';
import type { ListedArrival, Scenario } from './schema.js';
import { inPlace, placed } from './validate.js';
import { armOf, COMPASS, parseBareDirection, parseTurns, TURN_NAMES } from './words.js';

const HEADINGS = {
  id: /^(?:id|vehicleid|vin)$/,
  time: /^(?:arrival)?time(?:(?:in)?(?:s|secs?|seconds))?$/,
  approach: /^(?:approach|arm|from)$/,
  turn: /^(?:turn|movement)$/,
  class: /^(?:vehicle)?class$/,
  exit: /^(?:exit|to)$/,
};
type Column = keyof typeof HEADINGS;
const NEEDED: Column[] = ['time', 'approach', 'turn'];
const HEADER_WITHIN_ROWS = 50;
const MAX_ID_LENGTH = 200;

interface Header {
  readonly table: Table;
  readonly row: Row;
  readonly missing: readonly Column[];
}

function findHeader(tables: readonly Table[]): Header {
  const candidates = tables.flatMap((table) =>
    table.rows.slice(0, HEADER_WITHIN_ROWS).map((row) => {
      const keys = row.cells.slice(0, 1000).map(keyOf);
      return { table, row, missing: NEEDED.filter((name) => !keys.some((key) => HEADINGS[name].test(key))) };
    }),
  );
  const best = candidates.sort((a, b) => a.missing.length - b.missing.length).at(0);
  if (best?.missing.length === 0) return best;
  const wanted = 'the header must name time, approach and turn, and may name id, class and exit';
  if (!best || best.missing.length === NEEDED.length) throw new InputError(`has no header; ${wanted}`);
  throw new InputError(`${placeOf(best.table, best.row)}: no ${best.missing.join(' or ')} column; ${wanted}`);
}

/** Where the heading is itself there, it wins over another word for it. */
function columnOf({ table, row }: Header, name: Column): number {
  const keys = row.cells.map(keyOf);
  if (keys.indexOf(name) !== keys.lastIndexOf(name)) {
    throw new InputError(`${placeOf(table, row)}: two columns are named ${name}`);
  }
  return keys.includes(name) ? keys.indexOf(name) : keys.findIndex((key) => HEADINGS[name].test(key));
}

/** For times that all look like 12.345, which proves nothing, the delimiter tells the file's convention. */
function likelyMark(times: readonly string[], delimiter: string | undefined): DecimalMark | undefined {
  const hasCommas = times.some((time) => time.includes(','));
  if (delimiter !== ';') return hasCommas ? undefined : '.';
  if (hasCommas) return ',';
  return times.every((time) => time.includes('.') || time === '0') ? '.' : undefined;
}

function parseTime(text: string, mark: DecimalMark | undefined): number {
  const clock = /^(?:(\d+):)?([0-5]?\d):([0-5]\d(?:[.,]\d+)?)$/.exec(text);
  if (clock && clock[1] === undefined && !/[.,]/.test(text)) {
    throw new InputError(`time ${quoted(text)} could be h:mm or m:ss; write seconds, or h:mm:ss`);
  }
  const timeS = clock
    ? Number(
        (Number(clock[1] ?? 0) * 3600 + Number(clock[2]) * 60 + Number(clock[3].replace(',', '.'))).toFixed(
          9,
        ),
      )
    : parseNumber(text.replace(/ ?s$/i, ''), mark);
  if (timeS !== undefined && timeS >= 0 && timeS <= MAX_DURATION_S) return timeS;
  throw new InputError(`time ${quoted(text)} must be seconds from the start, 0 to ${MAX_DURATION_S}`);
}

function parseTurn(text: string): Turn {
  const turns = parseTurns(text);
  if (turns?.length === 1) return TURN_NAMES[turns[0]];
  throw new InputError(`unknown turn ${quoted(text)}; ${hint(text, TURNS)}`);
}

/** Also takes N for the north arm, and southbound, whose traffic comes from it. */
function parseApproach(text: string, arms: readonly string[]): string {
  const written = inCaseOf(text, arms);
  const direction = arms.includes(written) ? undefined : parseBareDirection(text);
  return direction ? COMPASS[armOf(direction.point, direction.sense ?? 'arm')] : written;
}

function arrivalsIn(tables: readonly Table[], scenario: Scenario): ListedArrival[] {
  const header = findHeader(tables);
  const { table } = header;
  const columns = new Map((Object.keys(HEADINGS) as Column[]).map((name) => [name, columnOf(header, name)]));
  const cell = (row: Row, name: Column): string => row.cells[columns.get(name) ?? -1] ?? '';
  const isAside = (row: Row): boolean =>
    cell(row, 'time') === cell(header.row, 'time') ||
    row.cells.every((text) => keyOf(text) === '') ||
    ((cell(row, 'approach') === '' || cell(row, 'turn') === '') &&
      (row.cells[0].startsWith('#') ||
        row.cells.some((text) => /^(?:s|secs?|seconds|totals?|sum)$/.test(keyOf(text)))));
  const rows = table.rows.filter((row) => row.line > header.row.line && !isAside(row));
  if (rows.length === 0) throw new InputError('has a header but no arrivals');
  if (rows.length > MAX_ARRIVALS) throw new InputError(`is over the limit of ${MAX_ARRIVALS} arrivals`);

  const times = rows.map((row) => cell(row, 'time'));
  const mark = sharedDecimalMark(times) ?? likelyMark(times, table.delimiter);
  const trips = tripsOf(scenario);
  const arms = [...trips.lanes.keys()];
  const classNames = classesOf(scenario).map(({ name }) => name);
  const linesById = new Map<string, number>();
  const read = (row: Row): ListedArrival => {
    if (row.cells.slice(header.row.cells.length).some((text) => text !== '')) {
      throw new InputError('has more cells than the header; put quotes round a cell that holds a comma');
    }
    const empty = NEEDED.find((name) => cell(row, name) === '');
    if (empty) throw new InputError(`the ${empty} is missing`);
    const id = cell(row, 'id') || undefined;
    if (id !== undefined) {
      if (id.length > MAX_ID_LENGTH) throw new InputError(`the id is over ${MAX_ID_LENGTH} characters`);
      if (linesById.has(id))
        throw new InputError(`the id ${quoted(id)} is also on line ${linesById.get(id)}`);
      linesById.set(id, row.line);
    }
    const timeS = parseTime(cell(row, 'time'), mark);
    const approach = parseApproach(cell(row, 'approach'), arms);
    const trip = trips.proper({
      approach,
      turn: parseTurn(cell(row, 'turn')),
      exit: cell(row, 'exit') || undefined,
    });
    return { id, timeS, ...trip, class: properClass(cell(row, 'class') || 'car', classNames) };
  };
  return rows.map((row) => inPlace(placeOf(table, row), () => read(row)));
}

/** Checks each row against the scenario's junction and classes, so that a fault is named by its line. */
export async function readArrivals(
  path: string,
  scenario: Scenario,
  warn?: (message: string) => void,
): Promise<ListedArrival[]> {
  const bytes = readBytes(path, MAX_FILE_BYTES);
  try {
    const { tables, encodingGuessed } = await parseTables(bytes);
    if (encodingGuessed) warn?.(`${path} ${GUESSED_ENCODING}`);
    return arrivalsIn(tables, scenario);
  } catch (error) {
    throw placed(path, error);
  }
}
