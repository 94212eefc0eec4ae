/** The words that users' tables have for directions and turns. */
import { keyOf, wordsOf } from './files/table.js';

/** Clockwise. A compass point is an index into this. */
export const COMPASS = ['north', 'northeast', 'east', 'southeast', 'south', 'southwest', 'west', 'northwest'];
export const COMPASS_LETTERS = ['n', 'ne', 'e', 'se', 's', 'sw', 'w', 'nw'];

/** Whether "north" is the arm that vehicles come from, or their direction of travel. */
export type Sense = 'arm' | 'travel';

export interface Direction {
  readonly point: number;
  /** Where the words say. */
  readonly sense?: Sense;
}

const POINT = [...COMPASS, ...COMPASS_LETTERS].sort((a, b) => b.length - a.length).join('|');
const ARM = 'leg|arm|approach|appr|entry';
const WHOLE = new RegExp(`^(from(?:the)?|${ARM})?(${POINT})(?:(bound|bnd|b)(?:${ARM})?|(${ARM}))?$`);

export function opposite(point: number): number {
  return (point + 4) % 8;
}

/** The arm that vehicles come from. */
export function armOf(point: number, sense: Sense): number {
  return sense === 'arm' ? point : opposite(point);
}

/** Reads a text that is a direction and nothing more, such as "NB", "North", "From North" or "N leg". */
export function parseBareDirection(text: string): Direction | undefined {
  const match = WHOLE.exec(keyOf(text));
  if (!match) return undefined;
  const [, before, name, bound, after] = match;
  const point = Math.max(COMPASS.indexOf(name), COMPASS_LETTERS.indexOf(name));
  return { point, sense: bound ? 'travel' : before || after ? 'arm' : undefined };
}

/** Also finds a direction beside a street's name, but only a plain one: "North Road" is not a direction. */
export function parseDirection(text: string): Direction | undefined {
  const bare = parseBareDirection(text);
  if (bare) return bare;
  const words = wordsOf(text);
  for (const length of [3, 2, 1]) {
    for (let i = 0; i + length <= words.length; i++) {
      const found = parseBareDirection(words.slice(i, i + length).join(''));
      if (found?.sense) return found;
    }
  }
  const bracketed = /\(([^()]{1,12})\)/.exec(text.slice(0, 200));
  return bracketed ? parseBareDirection(bracketed[1]) : undefined;
}

/** A turn, from the driver's left to right. L2 and R2 are the sharpest, as in UTDF; L0 and R0 are slight. */
export const TURN_CODES = ['U', 'L2', 'L', 'L0', 'T', 'R0', 'R', 'R2'] as const;
export type TurnCode = (typeof TURN_CODES)[number];

const TURN_WORDS: [RegExp, TurnCode[]][] = [
  [/^(?:u|ut|utrn|utn)$/, ['U']],
  [/^(?:l|lt|lft|left)$/, ['L']],
  [/^(?:t|th|thr|thru|through|straight|straighton|straightahead|ahead|st)$/, ['T']],
  [/^(?:r|rt|rgt|right|rtor|ror|rightonred)$/, ['R']],
  [/^(?:l2|(?:hard|sharp)left)$/, ['L2']],
  [/^(?:r2|(?:hard|sharp)right)$/, ['R2']],
  [/^(?:bear|slight|soft)left$/, ['L0']],
  [/^(?:bear|slight|soft)right$/, ['R0']],
  [/^(?:tr|(?:thru|through|straight)(?:and)?right|right(?:thru|through))$/, ['T', 'R']],
  [/^(?:tl|(?:thru|through|straight)(?:and)?left|left(?:and)?(?:thru|through|straight))$/, ['L', 'T']],
  [/^(?:lr|left(?:and)?right)$/, ['L', 'R']],
  [/^(?:ltr|left(?:thru|through)right)$/, ['L', 'T', 'R']],
  [/^(?:ul|lu)$/, ['U', 'L']],
];

/** Several turns for a shared column, such as TR. "LT" gives a left turn; a caller may know better. */
export function parseTurns(text: string): TurnCode[] | undefined {
  const key = keyOf(text).replace(/turns?/, '');
  return TURN_WORDS.find(([pattern]) => pattern.test(key))?.[1];
}

export const TURN_NAMES = {
  U: 'uturn',
  L2: 'left',
  L: 'left',
  L0: 'left',
  T: 'straight',
  R0: 'right',
  R: 'right',
  R2: 'right',
} as const;
