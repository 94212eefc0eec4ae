/** A long text file, written in large synchronous chunks so that a fast simulation cannot outrun the disk. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { InputError, messageOf, RunError } from './errors.js';

const CHUNK_CHARACTERS = 1 << 16;

export class FileWriter {
  private readonly descriptor: number;
  private pending = '';

  constructor(private readonly path: string) {
    try {
      this.descriptor = openSync(path, 'w');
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
    closeSync(this.descriptor);
  }

  private flush(): void {
    try {
      writeFileSync(this.descriptor, this.pending);
    } catch (error) {
      throw new RunError(`cannot write ${this.path}: ${messageOf(error)}`);
    }
    this.pending = '';
  }
}
