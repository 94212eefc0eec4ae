/** Reads an arrivals file. */
import { parse } from 'csv-parse/sync';
import { readText } from './files/text.js';
import { MAX_FILE_BYTES } from './limits.js';
import type { ListedArrival } from './schema.js';

export function readArrivals(path: string): ListedArrival[] {
  const rows = parse<ListedArrival & { time: string }>(readText(path, MAX_FILE_BYTES), { columns: true });
  return rows.map(({ time, ...row }) => ({ ...row, timeS: Number(time) }));
}
