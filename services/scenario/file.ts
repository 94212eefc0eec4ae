/** Reads and writes scenario files. */
import { InputError } from '../runtime/errors.js';
import { checkScenario } from './check.js';
import { parseJson } from './files/json.js';
import { refuseOsm } from './files/osm.js';
import { decodeText, GUESSED_ENCODING, readBytes, writeText } from './files/text.js';
import { MAX_FILE_BYTES } from './limits.js';
import type { Scenario } from './schema.js';
import { inPlace } from './validate.js';

/** With no path, gives the reference scenario. */
export function loadScenario(path?: string, warn?: (message: string) => void): Scenario {
  if (path === undefined) return { version: 1 };
  refuseOsm(path);
  const bytes = readBytes(path, MAX_FILE_BYTES);
  return inPlace(path, () => {
    const { text, guessed } = decodeText(bytes);
    if (guessed) warn?.(`${path} ${GUESSED_ENCODING}`);
    if (/\.(?:csv|xml|sumocfg)$/i.test(path) && !text.trimStart().startsWith('{')) {
      throw new InputError('is not a scenario; "paim import" makes one from counts or a SUMO network');
    }
    return checkScenario(parseJson(text));
  });
}

/** Indented JSON with each short object on one line, so that thousands of arrivals stay readable. */
function layOut(value: unknown, indent: string): string {
  const flat = JSON.stringify(value, null, 1)
    .replace(/(?<=\[)\n *|\n *(?=\])/g, '')
    .replace(/\n */g, ' ');
  if (typeof value !== 'object' || value === null || (indent !== '' && flat.length <= 160)) return flat;
  const inner = `${indent}  `;
  if (Array.isArray(value))
    return `[\n${value.map((item) => inner + layOut(item, inner)).join(',\n')}\n${indent}]`;
  const fields = Object.entries(value)
    .filter(([, field]) => field !== undefined)
    .map(([key, field]) => `${inner}${JSON.stringify(key)}: ${layOut(field, inner)}`);
  return `{\n${fields.join(',\n')}\n${indent}}`;
}

/** Writes only a scenario that would load. A failure leaves any file already at `path` as it was. */
export function saveScenario(path: string, scenario: Scenario): void {
  inPlace(`${path} was not written`, () => checkScenario(scenario));
  const text = `${layOut(scenario, '')}\n`;
  if (Buffer.byteLength(text) > MAX_FILE_BYTES) {
    throw new InputError(`${path} was not written: it would pass ${MAX_FILE_BYTES / 2 ** 20} MiB`);
  }
  writeText(path, text);
}
