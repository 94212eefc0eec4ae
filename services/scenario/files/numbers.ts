/** Numbers as people write them: 1234.5, 1.234,5, 1 234,5 or 1'234.5. */
import { InputError } from '../../runtime/errors.js';
import { quoted } from './wording.js';

export type DecimalMark = '.' | ',';

/** Such as 1.234: a thousand and more, or just over one. */
const GROUPED_OR_DECIMAL = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const FORMS = {
  '.': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

function plain(text: string): string {
  return text
    .normalize('NFKC')
    .replace('\u2212', '-')
    .replace(/(?<=\d)[ '\u2019](?=\d{3}(?!\d))/g, '');
}

/** Whether a cell looks like a number, in any convention. */
export function isNumeric(text: string): boolean {
  return /^[+-]?\p{Nd}[\p{Nd}.,'\u2019\s]*(?:e[+-]?\d+)?$/iu.test(text);
}

/** The decimal mark that a number proves its file to use. 1.234 proves nothing. */
export function decimalMarkOf(text: string): DecimalMark | undefined {
  if (!text.includes('.') && !text.includes(',')) return undefined;
  const number = plain(text);
  const fits = (['.', ','] as const).filter((mark) => FORMS[mark].test(number));
  return fits.length === 1 ? fits[0] : undefined;
}

/** `mark` settles only what the text leaves open. Gives undefined for what is not a number. */
export function parseNumber(text: string, mark: DecimalMark | undefined): number | undefined {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const number = plain(text);
  if (mark === undefined && GROUPED_OR_DECIMAL.test(number)) {
    const [whole, decimal] = ['', '.'].map((between) => number.replace(/[.,]/, between));
    throw new InputError(
      `${quoted(text)} could mean ${whole} or ${decimal}; write it as ${whole} or ${decimal}0`,
    );
  }
  const used = decimalMarkOf(number) ?? mark ?? '.';
  if (!FORMS[used].test(number)) return undefined;
  const value = Number(number.replaceAll(used === '.' ? ',' : '.', '').replace(',', '.'));
  return Number.isFinite(value) ? value : undefined;
}

/** The mark that `texts` agree on, if any of them shows it. */
export function sharedDecimalMark(texts: Iterable<string>): DecimalMark | undefined {
  const marks = new Set<DecimalMark | undefined>();
  for (const text of texts) marks.add(decimalMarkOf(text));
  marks.delete(undefined);
  return marks.size === 1 ? [...marks][0] : undefined;
}
