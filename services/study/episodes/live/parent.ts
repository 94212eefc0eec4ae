/** The parent process, over stdin and stdout. A policy is called synchronously, so both block. */
import { readSync, writeSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { InputError } from '../../../runtime/errors.js';
import { excerpt } from '../../../scenario/files/wording.js';
import type { Parent } from '../episodes.js';

const LONGEST_LINE = 4 * 2 ** 20;
const SLEEPER = new Int32Array(new SharedArrayBuffer(4));

/** A pipe may have been left non-blocking. Undefined once its other end has gone. */
function patiently(transfer: () => number): number | undefined {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (['EPIPE', 'EOF', 'ECONNRESET'].includes(code)) return undefined;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(SLEEPER, 0, 0, 0.2);
    }
  }
}

export class StdioParent implements Parent {
  private readonly chunk = Buffer.alloc(2 ** 16);
  private readonly decoder = new StringDecoder();
  private pending = '';

  tell(message: object): void {
    const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
    for (let at = 0; at < bytes.length;) at += patiently(() => writeSync(1, bytes, at)) ?? Infinity;
  }

  hear(): unknown {
    while (!(this.pending = this.pending.trimStart()).includes('\n')) {
      if (this.pending.length > LONGEST_LINE)
        throw new InputError(`read a line of over ${LONGEST_LINE} characters`);
      const length = patiently(() => readSync(0, this.chunk));
      if (!length && this.pending === '') return undefined;
      this.pending += length ? this.decoder.write(this.chunk.subarray(0, length)) : '\n';
    }
    const line = this.pending.slice(0, this.pending.indexOf('\n'));
    this.pending = this.pending.slice(line.length);
    try {
      return JSON.parse(line);
    } catch {
      throw new InputError(`read "${excerpt(line, 120)}", which is not JSON`);
    }
  }
}
