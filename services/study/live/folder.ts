/** Where a study writes. Nothing that an earlier study left is touched until this one has finished. */
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf, RunError } from '../../runtime/errors.js';
import { printable } from '../../runtime/printable.js';
import { writeText } from '../../scenario/files/text.js';

const DEFAULT_PARENT = 'studies';

/** Creates the first of `pathOf(1)`, `pathOf(2)`, ... that is free. `create` must refuse one that is not. */
function claim(pathOf: (serial: number) => string, create: (path: string) => void): string {
  for (let serial = 1; ; serial++) {
    try {
      create(pathOf(serial));
      return pathOf(serial);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

export class StudyFolder {
  readonly path: string;
  /** Takes each run's row as it ends, so that an interrupted study loses none. */
  readonly journal: string;

  /** Without a `path`, it makes a new folder named after the `kind` of study. */
  constructor(path: string | undefined, kind: string, journalHeader: string) {
    const parent = path ?? DEFAULT_PARENT;
    try {
      mkdirSync(parent, { recursive: true });
      this.path = path ?? claim((serial) => join(parent, `${kind}-${serial}`), mkdirSync);
      this.journal = claim(
        (serial) => join(this.path, `unfinished-${serial}.csv`),
        (file) => writeFileSync(file, journalHeader, { flag: 'wx' }),
      );
    } catch (error) {
      const isFile = (error as NodeJS.ErrnoException).code === 'EEXIST';
      const cause = isFile ? 'it is a file' : messageOf(error);
      throw new InputError(
        printable(`cannot write in the folder ${parent}: ${cause}; choose one with --output`),
      );
    }
  }

  record(line: string): void {
    try {
      appendFileSync(this.journal, line);
    } catch (error) {
      throw new RunError(printable(`cannot write ${this.journal}: ${messageOf(error)}`));
    }
  }

  finish(files: Record<string, string>): void {
    try {
      for (const [name, text] of Object.entries(files)) writeText(join(this.path, name), text);
    } catch (error) {
      throw new RunError(`${messageOf(error)}; the runs are in ${printable(this.journal)}`);
    }
    rmSync(this.journal, { force: true });
  }
}
