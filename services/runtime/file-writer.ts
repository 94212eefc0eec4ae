/** A long text file, written in large synchronous chunks so that a fast simulation cannot outrun the disk. */
import { closeSync, existsSync, openSync, statSync, writeFileSync } from 'node:fs';
import { InputError, messageOf, RunError } from './errors.js';

const CHUNK_CHARACTERS = 1 << 16;

export class FileWriter {
  private descriptor: number | undefined;
  private pending = '';

  /** Checks at once that the file can be written, but keeps what it holds until there is something new. */
  constructor(private readonly path: string) {
    try {
      if (existsSync(path) && !statSync(path).isFile()) this.descriptor = openSync(path, 'w');
      else closeSync(openSync(path, 'a'));
    } catch (error) {
      throw new InputError(`cannot write ${path}: ${messageOf(error)}`);
    }
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= CHUNK_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor as number);
  }

  flush(): void {
    try {
      writeFileSync((this.descriptor ??= openSync(this.path, 'w')), this.pending);
    } catch (error) {
      throw new RunError(`cannot write ${this.path}: ${messageOf(error)}`);
    }
    this.pending = '';
  }
}
