/** A table as rows of text, whichever kind of file it came from. */

export interface Row {
  /** From 1, as an editor or a spreadsheet numbers it. */
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Table {
  /** Only in a workbook. */
  readonly sheet?: string;
  /** Only in text. */
  readonly delimiter?: string;
  /** Empty rows are left out. */
  readonly rows: readonly Row[];
}
