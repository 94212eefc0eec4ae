/** Putting users' own text into messages. */
import { printable } from '../../runtime/printable.js';

/** Text that is safe on a terminal, as one line of bounded length. */
export function excerpt(text: string, maxLength = 200): string {
  const clean = printable(text.slice(0, maxLength + 1).replace(/[\r\n\t]+/g, ' '));
  return clean.length > maxLength ? `${clean.slice(0, maxLength - 3)}...` : clean;
}

export function quoted(text: string): string {
  return `"${excerpt(text, 60)}"`;
}

/** Names with commas between, cut short when there are many. */
export function listed(names: Iterable<string>, most = 20): string {
  const all = [...new Set(names)];
  const shown = all.slice(0, most).map((name) => excerpt(name, 60));
  return shown.join(', ') + (all.length > most ? ` and ${all.length - most} more` : '');
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}

/** What to say after refusing `word`: the likely intended choice, or else all of them. */
export function hint(word: string, choices: Iterable<string>): string {
  const all = [...choices];
  const typed = word.slice(0, 64).toLowerCase();
  const distanceTo = (choice: string): number => {
    const name = choice.toLowerCase();
    // A name without its unit, such as "headway" for "headwayS", is the commonest slip.
    return typed.length > 3 && name.startsWith(typed) ? 1 : editDistance(typed, name);
  };
  const [nearest] = all.toSorted((a, b) => distanceTo(a) - distanceTo(b));
  return nearest !== undefined && distanceTo(nearest) <= Math.max(1, Math.min(3, Math.ceil(typed.length / 3)))
    ? `did you mean ${quoted(nearest)}?`
    : `expected one of ${listed(all)}`;
}
