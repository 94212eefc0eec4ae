/**
 * A scenario with a `scale` is written in the metres of a model. Everything else works at full size, so its
 * lengths are multiplied on the way in, and those in its errors divided on the way out.
 */
import { MAX_SCALE } from '../../protocol/limits.js';
import { InputError } from '../runtime/errors.js';

/** The parts that hold lengths. In the others, a key may be a user's name that only looks like a length's. */
const MEASURED = new Set(['junction', 'returnRoads', 'rules', 'body', 'classes']);
const MAX_DEPTH = 8;

/** By the unit that ends a field's name: 1 for a length, speed or acceleration, and -1 for an amount per one. */
function powerOf(key: string): number {
  if (/PerM(?:ps\d?)?$/.test(key)) return -1;
  return /^[xy]$|[a-z]M(?:ps\d?)?$/.test(key) ? 1 : 0;
}

/** Drops the dust that would put 0.15 m at 1:10 just under a limit of 1.5 m. */
function tidied(value: number): number {
  return Number(value.toPrecision(12));
}

function scaled(value: unknown, key: string, scale: number, depth: number): unknown {
  if (typeof value === 'number') return powerOf(key) === 0 ? value : tidied(value * scale ** powerOf(key));
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return value;
  if (Array.isArray(value)) return value.map((item) => scaled(item, key, scale, depth + 1));
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [name, scaled(field, name, scale, depth + 1)]),
  );
}

/** 1 for anything but a valid scale, which the schema then refuses. */
export function scaleOf(scenario: unknown): number {
  const { scale } = (scenario ?? {}) as { scale?: unknown };
  return typeof scale === 'number' && scale >= 1 && scale <= MAX_SCALE ? scale : 1;
}

/** The same scenario with no scale. */
export function atFullSize<Written>(scenario: Written): Written {
  const scale = scaleOf(scenario);
  if (scale === 1) return scenario;
  const parts = Object.entries(scenario as object).filter(([key]) => key !== 'scale');
  return Object.fromEntries(
    parts.map(([key, part]) => [key, MEASURED.has(key) ? scaled(part, key, scale, 0) : part]),
  ) as Written;
}

const NUMBER = /(?<![\w."-])-?\d+(?:\.\d+)?/g;

function lineInLab(line: string, scale: number): string {
  const field = /(\w+): must be (?:at least|at most|more than|less than) /.exec(line)?.[1] ?? '';
  return line.replace(NUMBER, (text: string, at: number) => {
    const hasUnit = /^(?: to [\d.]+)? m\b/.test(line.slice(at + text.length));
    const power = hasUnit ? 1 : line[at - 1] === '[' ? 0 : powerOf(field);
    return power === 0 ? text : String(Number((Number(text) / scale ** power).toPrecision(5)));
  });
}

/** Runs a check that works at full size, and gives the lengths in its error in the scenario's own metres. */
export function inLabUnits<Result>(scale: number, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (scale === 1 || !(error instanceof InputError)) throw error;
    throw new InputError(error.message.replace(/.+/g, (line) => lineInLab(line, scale)));
  }
}
