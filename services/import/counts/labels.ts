/** The words with which counts label what is not plain traffic: summaries, periods, strays and units. */
import { keyOf, wordsOf } from '../../scenario/files/table.js';

const SUMMARY =
  /^(?:grand|sub|hourly|app(?:roach)?|day|daily)?total|total$|^(?:sum|all|average|mean|max|min|phf)$|peak|%|percent|factor/;
const PERIOD_WORD =
  /^(?:am|pm|md|mid|midday|noon|morning|afternoon|evening|night|(?:am|pm|md|off|inter)?peak|weekday|weekend|(?:mon|tues|wednes|thurs|fri|satur|sun)day)$/;
const RATE =
  /(?<![a-z])(?:vph|pcph|(?:veh(?:icle)?s?|pcus?)[ _.]*(?:\/|per|_)?[ _]*h(?:ou)?r?|per[ _]hour|(?:hourly[ _]*)?flow[ _]*rates?|hourly[ _]*(?:rate|flow|equivalent)s?)(?![a-z])/gi;

/** A row that sums up others. */
export function isSummary(label: string): boolean {
  return SUMMARY.test(keyOf(label));
}

/** Such as "AM", "PM Peak Hour" or "Saturday". A time of day is not one. */
export function isPeriod(label: string): boolean {
  const words = wordsOf(label.replace(/\b([ap])\.m\b/gi, '$1m'));
  return (
    !/factor|phf|%|percent|^\d+[ap]m$/.test(words.join('')) && words.some((word) => PERIOD_WORD.test(word))
  );
}

/** A heading without the period that it names, and that period: "NBL AM" gives "nbl" and "AM". */
export function splitPeriod(heading: string): { rest: string; period?: string } {
  if (!isPeriod(heading)) return { rest: heading };
  const words = wordsOf(heading);
  const isOwn = (word: string): boolean => PERIOD_WORD.test(word) || word === 'hour';
  return {
    rest: words.filter((word) => !isOwn(word)).join(' '),
    period: words.filter(isOwn).join(' ').toUpperCase(),
  };
}

/** What a detector saw but could not give an approach or a turn. */
export function isStray(label: string): boolean {
  return /^(?:un(?:assigned|known|classified|defined|matched|identified|determined|allocated)|not(?:assigned|known)|others?$|stray|invalid|none$|na$)/.test(
    keyOf(label),
  );
}

/** Whether a heading or a title gives its unit as vehicles an hour. */
export function namesRate(text: string): boolean {
  return text.slice(0, 200).search(RATE) >= 0;
}

/** "NBL (veh/h)" is read as "NBL", "pcu/h" as "PCU", and "veh/h" alone as "Volume". */
export function withoutRate(heading: string): string {
  if (!namesRate(heading)) return heading;
  const rest = heading.replace(RATE, (unit) => (/^pc/i.test(unit) ? ' PCU ' : ' '));
  return keyOf(rest) === '' ? 'Volume' : rest.replace(/[([]\s*[)\]]/g, '').trim();
}

/** The meaning of a cell in a true-or-false column. */
export function parseFlag(cell: string): boolean | undefined {
  if (/^(?:true|t|yes|y|1)$/i.test(cell)) return true;
  return /^(?:false|f|no|n|0|)$/i.test(cell) ? false : undefined;
}
