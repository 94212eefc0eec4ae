/** Writes every message of a run as JSON Lines, so that `paim replay` can show it again. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import type { Message } from '../../../protocol/messages.js';
import { InputError, messageOf, RunError } from '../../runtime/errors.js';
import { softwareVersion } from '../../runtime/version.js';
import { RECORDING_HEADER, recordLine } from '../recording-format.js';

/** A process that is killed loses no more than this. */
const FLUSH_EVERY_S = 2;
const FLUSH_AT_CHARS = 1 << 20;

export class Recorder {
  private readonly file: number;
  private pending = `${JSON.stringify({ ...RECORDING_HEADER, software: softwareVersion() })}\n`;
  private flushedAtS = 0;

  /** The file is gzipped, unless its name ends in `.jsonl`. */
  constructor(private readonly path: string) {
    try {
      this.file = openSync(path, 'w');
    } catch (error) {
      throw new InputError(`cannot write ${path}: ${messageOf(error)}`);
    }
  }

  /** `timeS` is when the message was heard, from the start of the run. */
  write(topic: string, message: Message, timeS: number): void {
    this.pending += `${recordLine(topic, message, timeS)}\n`;
    if (timeS - this.flushedAtS < FLUSH_EVERY_S && this.pending.length < FLUSH_AT_CHARS) return;
    this.flushedAtS = timeS;
    this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.file);
  }

  /** Gzip members may be joined end to end, so the file is whole after every flush. */
  private flush(): void {
    const text = this.pending;
    this.pending = '';
    if (text === '') return;
    try {
      writeFileSync(this.file, /\.jsonl$/i.test(this.path) ? text : gzipSync(text, { level: 2 }));
    } catch (error) {
      throw new RunError(`cannot write ${this.path}: ${messageOf(error)}`);
    }
  }
}
