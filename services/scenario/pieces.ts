/**
 * Cuts a value with very long lists into small ones that can be checked one by one. A schema collects every fault
 * before it reports any, which takes minutes when each of half a million items has one.
 */
import type { Path, Relocation } from './validate.js';

/** Longer than any list whose items must agree with each other, such as a junction's lanes. */
const ITEMS_PER_PIECE = 500;
/** No list of a scenario lies deeper. */
const MAX_DEPTH = 6;

interface LongList {
  readonly items: readonly unknown[];
  readonly path: Path;
}

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function longListsIn(value: unknown, path: Path): LongList[] {
  if (!isContainer(value) || path.length > MAX_DEPTH) return [];
  if (Array.isArray(value) && value.length > ITEMS_PER_PIECE) return [{ items: value, path }];
  return Object.entries(value).flatMap(([key, field]) => longListsIn(field, [...path, key]));
}

/** A copy in which `list` holds one stretch of its items, and every other long list its first. */
function cut(value: unknown, list: LongList, from: number, depth = 0): unknown {
  if (!isContainer(value) || depth > MAX_DEPTH) return value;
  const inner = (field: unknown): unknown => cut(field, list, from, depth + 1);
  if (!Array.isArray(value))
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, inner(field)]));
  const start = value === list.items ? from : 0;
  const kept: unknown[] = value.slice(start, start + ITEMS_PER_PIECE);
  return value.length > ITEMS_PER_PIECE ? kept : kept.map(inner);
}

/** Yields nothing for a value with no long list. `within` turns a place in the piece into that in the whole. */
export function* piecesOf(value: unknown): Generator<{ piece: unknown; within: Relocation }> {
  const folded = (path: Path): string => path.map(String).join().toLowerCase();
  for (const list of longListsIn(value, [])) {
    const depth = list.path.length;
    for (let next = 0; next < list.items.length; next += ITEMS_PER_PIECE) {
      const from = Math.min(next, list.items.length - ITEMS_PER_PIECE);
      const within: Relocation = (path) =>
        path.length > depth && folded(path.slice(0, depth)) === folded(list.path)
          ? path.with(depth, Number(path[depth]) + from)
          : path;
      yield { piece: cut(value, list, from), within };
    }
  }
}
