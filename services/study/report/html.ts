/** HTML in which every value is text unless it was made here as markup. */
import { printable } from '../../runtime/printable.js';

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  const source = parts.reduce((sum, part, i) => sum + sourceOf(contents[i - 1]) + part);
  return new Markup(source);
}

/** Terms and what they stand for. One that stands for false is left out. */
export function definitions(entries: readonly (readonly [string, Content])[]): Markup {
  return html`<dl>
    ${entries.map(
      ([term, meaning]) =>
        meaning !== false &&
        html`<dt>${term}</dt>
          <dd>${meaning}</dd>`,
    )}
  </dl>`;
}

/** The first cell of each row heads it. On a narrow screen a table scrolls by itself, by keyboard too. */
export function table(
  caption: string,
  head: readonly Content[],
  rows: readonly (readonly Content[])[],
): Markup {
  const row = ([first, ...rest]: readonly Content[]): Markup =>
    html`<tr>
      <th scope="row">${first}</th>
      ${rest.map((cell) => html`<td>${cell}</td>`)}
    </tr>`;
  return html`<div class="table" role="region" aria-label="${caption}" tabindex="0">
    <table>
      <caption>
        ${caption}
      </caption>
      <thead>
        <tr>
          ${head.map((cell) => html`<th scope="col">${cell}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(row)}
      </tbody>
    </table>
  </div>`;
}

/** As many columns of figures as fit on A4 beside the row's name. */
const COLUMNS_PER_PART = 4;

/** A table with any number of columns, cut into parts that fit a page. Each part repeats the first `kept` columns. */
export function wideTable(
  caption: string,
  head: readonly Content[],
  rows: readonly (readonly Content[])[],
  kept: number,
): Markup {
  const count = Math.ceil((head.length - kept) / COLUMNS_PER_PART);
  const width = Math.ceil((head.length - kept) / count);
  const parts = Array.from({ length: count }, (_, i) => {
    const cut = (row: readonly Content[]): Content[] => [
      ...row.slice(0, kept),
      ...row.slice(kept + i * width, kept + (i + 1) * width),
    ];
    return table(count > 1 ? `${caption}, part ${i + 1} of ${count}` : caption, cut(head), rows.map(cut));
  });
  return html`${parts}`;
}
