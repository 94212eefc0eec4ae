/** Users' files as bytes and as text, whatever encoding they were saved in. */
import { isUtf8 } from 'node:buffer';
import * as fs from 'node:fs';
import { InputError, messageOf } from '../../runtime/errors.js';
import { excerpt, quoted } from './wording.js';

const CHUNK_BYTES = 2 ** 20;

const UTF8_CHARACTER = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})/;

export const GUESSED_ENCODING =
  'is not UTF-8, so its encoding was guessed; if names look wrong, save it as UTF-8';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
};

function failure(verb: string, path: string, error: unknown): InputError {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new InputError(`cannot ${verb} ${excerpt(path, 1000)}: ${excerpt(cause)}`);
}

/** Reads in chunks, so that the limit also holds for a pipe, which has no size. */
export function readBytes(path: string, maxBytes: number): Buffer {
  let file: number | undefined;
  try {
    file = fs.openSync(path, 'r');
    const { size } = fs.fstatSync(file);
    const chunks: Buffer[] = [];
    let chunk = Buffer.alloc(0);
    for (let total = 0; Math.max(size, total) <= maxBytes;) {
      if (chunk.length === 0) chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = fs.readSync(file, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      chunk = chunk.subarray(length);
      total += length;
    }
    throw new Error(`it is over the limit of ${maxBytes / 2 ** 20} MiB`);
  } catch (error) {
    throw failure('read', path, error);
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
}

export interface DecodedText {
  /** With no byte-order mark or code fence, and with every line ending in "\n". */
  readonly text: string;
  readonly encoding: string;
  /** The file named no encoding and is not UTF-8, so its letters beyond ASCII may be wrong. */
  readonly guessed: boolean;
}

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 3);
  if (start === 'efbbbf') return 'utf-8';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // UTF-16 with no mark shows as a zero beside most characters.
  const head = bytes.subarray(0, 400);
  const zeros = [0, 1].map((side) => head.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (zeros[1] > head.length / 4 && zeros[0] < head.length / 20) return 'utf-16le';
  return zeros[0] > head.length / 4 && zeros[1] < head.length / 20 ? 'utf-16be' : undefined;
}

function decodeAs(bytes: Buffer, encoding: string): string {
  try {
    const decoder = new TextDecoder(encoding);
    // Unless it is streaming, Node 20 reads Windows-1252 as Latin-1 and loses its quotes and dashes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new InputError(`unknown encoding ${quoted(encoding)}; try windows-1250, gbk or shift_jis`);
  }
}

/** An edit in an old editor can leave a few legacy bytes in UTF-8. Gives undefined unless most of it is UTF-8. */
function decodeMixed(bytes: Buffer): string | undefined {
  const runs = bytes.toString('latin1').split(UTF8_CHARACTER);
  const strays = runs.filter((run, i) => i % 2 === 0 && /[\x80-\xff]/.test(run)).length;
  if (runs.length / 2 < 3 * strays) return undefined;
  return runs
    .map((run, i) => decodeAs(Buffer.from(run, 'latin1'), i % 2 ? 'utf-8' : 'windows-1252'))
    .join('');
}

/** `fallback` is the code page of a file that is neither marked nor valid UTF-8. */
export function decodeText(bytes: Buffer, fallback?: string): DecodedText {
  const known = markedEncoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : fallback);
  const mixed = known === undefined ? decodeMixed(bytes) : undefined;
  const encoding = known ?? (mixed === undefined ? 'windows-1252' : 'utf-8');
  const text = (mixed ?? decodeAs(bytes, encoding)).replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
  if (text.startsWith('%PDF')) throw new InputError('is a PDF; export its data as text');
  if (text.includes('\0')) {
    const line = text.slice(0, text.indexOf('\0')).split('\n').length;
    throw new InputError(`is not text: line ${line} holds a zero byte`);
  }
  if (text.trim() === '') throw new InputError('is empty');
  // A fence's lines are blanked, not removed, so that line numbers still hold.
  const unfenced = text.trimStart().startsWith('```') ? text.replace(/^ *```.*$/gm, '') : text;
  return { text: unfenced, encoding, guessed: known === undefined };
}

/** Stops counting once it is past `most`. */
export function occurrences(text: string, character: string, most = Infinity): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0 && count <= most; at = text.indexOf(character, at + 1))
    count++;
  return count;
}

/** A failure leaves any file already at `path` as it was. */
export function writeText(path: string, text: string): void {
  let draft: string | undefined;
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    // A pipe or a device must be written to, not replaced.
    if (existing && !existing.isFile()) return fs.writeFileSync(path, text);
    const target = existing ? fs.realpathSync(path) : path;
    draft = `${target}.${process.pid}.tmp`;
    fs.writeFileSync(draft, text, { mode: existing?.mode });
    fs.renameSync(draft, target);
  } catch (error) {
    if (draft !== undefined && fs.existsSync(draft)) fs.rmSync(draft);
    throw failure('write', path, error);
  }
}
