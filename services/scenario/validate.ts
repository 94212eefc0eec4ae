/** Checks a value against a schema, and words what is wrong for the person who wrote it. */
import * as z from 'zod';
import { InputError } from '../runtime/errors.js';
import { excerpt, hint, quoted } from './files/wording.js';

const MOST_SHOWN = 8;

export type Path = readonly PropertyKey[];
/** Turns a fault's place in the checked value into its place in what the user wrote. */
export type Relocation = (path: Path) => Path;

const KINDS: Record<string, string> = {
  int: 'a whole number',
  number: 'a number',
  string: 'text in quotes',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

function shown(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

function keysOf(schema: unknown): string[] {
  if (schema instanceof z.ZodObject) return Object.keys(schema.shape).filter((key) => key !== '$schema');
  const keyType = schema instanceof z.ZodRecord ? schema.keyType : undefined;
  return keyType instanceof z.ZodEnum ? keyType.options.map(String) : [];
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'unrecognized_keys':
      return issue.keys
        .slice(0, MOST_SHOWN)
        .map((key) => `unknown key ${quoted(key)}; ${hint(key, keysOf(issue.inst))}`)
        .join('\n');
    case 'invalid_type':
      if (issue.input === undefined) return 'is missing';
      return `must be ${KINDS[issue.expected] ?? issue.expected}, not ${shown(issue.input)}`;
    case 'invalid_value':
      if (issue.input === undefined) return 'is missing';
      return `cannot be ${shown(issue.input)}; ${hint(String(issue.input), issue.values.map(String))}`;
    case 'too_small':
      if (issue.origin === 'array') return `needs at least ${issue.minimum} item(s)`;
      if (issue.origin === 'string') return issue.minimum === 1 ? 'must not be empty' : undefined;
      return `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}, not ${shown(issue.input)}`;
    case 'too_big':
      if (issue.origin === 'array') return `may have at most ${issue.maximum} items`;
      if (issue.origin === 'string') return `may have at most ${issue.maximum} characters`;
      return `must be ${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}, not ${shown(issue.input)}`;
    default:
      return undefined;
  }
}

/** How badly a value fits one form of a union, judged by its outermost level alone. */
function misfit(issues: readonly z.core.$ZodIssue[]): number {
  return issues.reduce((sum, issue) => {
    if (issue.path.length > 0)
      return sum + (issue.path.length === 1 && issue.message === 'is missing' ? 0.1 : 0);
    if (issue.code !== 'unrecognized_keys') return sum + (issue.code === 'invalid_type' ? 100 : 0);
    const nearMisses = issue.message.split('\n').filter((line) => line.endsWith('?')).length;
    return sum + issue.keys.length - nearMisses / 2;
  }, 0);
}

function fieldName(path: Path): string {
  const steps = path.map((step) =>
    typeof step === 'number' ? `[${step}]` : `.${excerpt(String(step), 60)}`,
  );
  return steps.join('').replace(/^\./, '');
}

function faultsOf(issues: readonly z.core.$ZodIssue[], parent: Path, within: Relocation): string[] {
  return issues.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    if (issue.code === 'invalid_union' && issue.errors.length > 0) {
      return faultsOf(issue.errors.toSorted((a, b) => misfit(a) - misfit(b))[0], path, within);
    }
    const place = within(path);
    const field = place.length > 0 ? `${fieldName(place)}: ` : '';
    return issue.message.split('\n').map((line) => field + excerpt(line, 600));
  });
}

/** Returns the parsed value, or throws an InputError naming each faulty field. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  within: Relocation = (path) => path,
): z.output<Schema> {
  const result = schema.safeParse(value, { error: explain });
  if (result.success) return result.data;
  const faults = [...new Set(faultsOf(result.error.issues, [], within))];
  const more = faults.length > MOST_SHOWN ? [`and at least ${faults.length - MOST_SHOWN} more`] : [];
  throw new InputError([...faults.slice(0, MOST_SHOWN), ...more].join('\n  '));
}

/** An InputError with `place` before its message. Any other error is returned as it is. */
export function placed(place: string, error: unknown): unknown {
  return error instanceof InputError ? new InputError(`${excerpt(place, 1000)}: ${error.message}`) : error;
}

export function inPlace<Result>(place: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw placed(place, error);
  }
}
