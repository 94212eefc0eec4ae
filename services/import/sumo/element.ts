/** An XML element whose attributes are read as SUMO's types, with errors that name the file and line. */
import type { Point } from '../../../protocol/junction.js';
import { InputError } from '../../runtime/errors.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const CLOCK_UNITS_S = [1, 60, 3600, 86_400];

export function parseNumber(text: string): number | undefined {
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** Seconds, H:M:S or D:H:M:S. */
export function parseTime(text: string): number | undefined {
  const parts = text.split(':').map(parseNumber).reverse();
  if (![1, 3, 4].includes(parts.length) || !parts.every((part) => part !== undefined)) return undefined;
  return parts.reduce((sum, part, i) => sum + part * CLOCK_UNITS_S[i], 0);
}

export class Element {
  readonly children: Element[] = [];

  constructor(
    readonly name: string,
    readonly attributes: Readonly<Record<string, string>>,
    readonly path: string,
    private readonly line: number,
  ) {}

  get place(): string {
    return `${excerpt(this.path, 400)}, line ${this.line}`;
  }

  fail(reason: string): never {
    throw new InputError(`${this.place}: <${excerpt(this.name, 40)}> ${reason}`);
  }

  /** The same place in the file, with other attributes. */
  with(attributes: Readonly<Record<string, string>>): Element {
    return new Element(this.name, attributes, this.path, this.line);
  }

  all(name: string): Element[] {
    return this.children.filter((child) => child.name === name);
  }

  /** An empty attribute counts as absent. */
  text(key: string): string | undefined {
    const value = this.attributes[key]?.trim();
    if (value?.includes('\ufffd')) {
      this.fail(`${key} is not in the file's declared encoding; save the file as UTF-8`);
    }
    return value || undefined;
  }

  required(key: string): string {
    return this.text(key) ?? this.fail(`has no "${key}"`);
  }

  list(key: string): string[] {
    return this.text(key)?.split(/\s+/) ?? [];
  }

  /** SUMO's numbers that matter here are never negative. */
  number(key: string): number | undefined {
    return this.parsed(key, parseNumber, 'a number of 0 or more');
  }

  time(key: string): number | undefined {
    return this.parsed(key, parseTime, 'a time of 0 or more, in seconds or as H:M:S');
  }

  /** Heights are dropped. */
  shape(key: string): Point[] {
    return this.list(key).map((position) => {
      const [x, y] = position.split(',').map(parseNumber);
      if (x !== undefined && y !== undefined && Math.hypot(x, y) < 1e9) return { x, y };
      return this.fail(`${key} holds ${quoted(position)}, which is not a position "x,y"`);
    });
  }

  private parsed(key: string, parse: (text: string) => number | undefined, kind: string): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const value = parse(text);
    return value !== undefined && value >= 0 ? value : this.fail(`${key}=${quoted(text)} must be ${kind}`);
  }
}
