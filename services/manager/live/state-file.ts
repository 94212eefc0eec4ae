/** A manager's state on disk: one file for each junction, replaced whole and synced before `write` resolves. */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { open, rename, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import type * as z from 'zod';
import { InputError, messageOf, RunError } from '../../runtime/errors.js';

/** The first line is this, the version and the SHA-256 of the second, which is the state as JSON. */
const MAGIC = 'paim-state';
const VERSION = 1;
export const MAX_STATE_BYTES = 16 * 1024 * 1024;

export interface StateFileOptions<State> {
  readonly directory: string;
  readonly junctionId: string;
  readonly schema: z.ZodType<State>;
  /** The file could not be trusted, so the manager starts without it. */
  onDamage(reason: string, keptAs: string): void;
}

export class StateFile<State> {
  readonly path: string;
  private readonly draft: string;

  constructor(private readonly options: StateFileOptions<State>) {
    // Some file systems refuse a colon or ignore case, and ids may differ by case alone.
    const name = options.junctionId.replace(/[A-Z:]/g, (letter) => `%${letter.charCodeAt(0).toString(16)}`);
    this.path = join(options.directory, `${name}.state`);
    this.draft = `${this.path}.tmp`;
  }

  /** Makes the directory, so that a wrong one fails now and not at the first Confirm. */
  prepare(): void {
    try {
      fs.mkdirSync(this.options.directory, { recursive: true });
      fs.accessSync(this.options.directory, fs.constants.W_OK);
    } catch (error) {
      throw new InputError(`cannot keep state in ${this.options.directory}: ${messageOf(error)}`);
    }
  }

  load(): State | undefined {
    try {
      return this.read();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      const keptAs = `${this.path}.damaged`;
      try {
        fs.renameSync(this.path, keptAs);
      } catch (cause) {
        throw this.failure(cause);
      }
      this.options.onDamage(messageOf(error), keptAs);
      return undefined;
    }
  }

  /** One at a time. Rejects with RunError if the state is not on disk; the last saved state then stays in place. */
  async write(state: State): Promise<void> {
    const body = JSON.stringify(state);
    const bytes = Buffer.from(`${MAGIC} ${VERSION} ${this.checksum(body)}\n${body}\n`);
    try {
      if (bytes.length > MAX_STATE_BYTES) throw new Error(`the state is over ${MAX_STATE_BYTES} bytes`);
      await synced(this.draft, 'w', (file) => file.writeFile(bytes));
      await rename(this.draft, this.path);
      // The rename lasts only once the directory is synced. Windows cannot open one.
      if (process.platform !== 'win32') await synced(this.options.directory, 'r');
    } catch (error) {
      throw this.failure(error);
    }
  }

  private read(): State {
    if (fs.statSync(this.path).size > MAX_STATE_BYTES) throw new Error(`it is over ${MAX_STATE_BYTES} bytes`);
    const [header, body = ''] = fs.readFileSync(this.path, 'utf8').split(/\r?\n/, 2);
    const [magic, version, checksum] = header.split(' ', 3);
    if (magic !== MAGIC) throw new Error('it is not a state file');
    if (version !== String(VERSION)) throw new Error('it is of an unknown version');
    if (checksum !== this.checksum(body)) throw new Error("it is torn, altered or another junction's");
    const parsed = this.options.schema.safeParse(JSON.parse(body));
    if (!parsed.success) throw new Error(`its field "${parsed.error.issues[0].path.join('.')}" is not valid`);
    return parsed.data;
  }

  private checksum(body: string): string {
    return createHash('sha256').update(`${this.options.junctionId}\n`).update(body).digest('hex');
  }

  private failure(cause: unknown): RunError {
    return new RunError(`cannot write ${this.path}: ${messageOf(cause)}`);
  }
}

async function synced(
  path: string,
  flags: string,
  write?: (file: FileHandle) => Promise<void>,
): Promise<void> {
  const file = await open(path, flags);
  try {
    await write?.(file);
    await file.sync();
  } finally {
    await file.close();
  }
}
