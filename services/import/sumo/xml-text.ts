/** Streams an XML file as text: unzipped if need be, in the encoding that it marks or declares. */
import { open, type FileHandle } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { TextDecoder } from 'node:util';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../../runtime/errors.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';

/** For each file, once unzipped. */
export const MAX_XML_BYTES = 256 * 2 ** 20;

const TOO_LARGE = `it holds more than the limit of ${MAX_XML_BYTES / 2 ** 20} MiB; cut out the part that you need`;
const FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied',
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

function decoderFor(head: Buffer): TextDecoder {
  // The bytes outrank the declaration, which an editor leaves as it was when it saves in another encoding.
  const mark = head.toString('hex', 0, 3);
  if (mark.startsWith('fffe') || head[1] === 0) return new TextDecoder('utf-16le');
  if (mark.startsWith('feff') || head[0] === 0) return new TextDecoder('utf-16be');
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']*)/.exec(head.toString('latin1', 0, 400))?.[1];
  if (mark === 'efbbbf' || !declared || /^utf-?(8|16)/i.test(declared)) return new TextDecoder();
  try {
    return new TextDecoder(declared);
  } catch {
    throw new Error(`its encoding ${quoted(declared)} is unknown; save it as UTF-8`);
  }
}

async function bytesOf(file: FileHandle): Promise<Readable> {
  const stats = await file.stat();
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size === 0) throw new Error('it is empty');
  if (stats.size > MAX_XML_BYTES) throw new Error(TOO_LARGE);
  const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0);
  const raw = file.createReadStream({ start: 0, autoClose: false });
  return buffer.toString('hex') === '1f8b' ? pipeline(raw, createGunzip(), () => undefined) : raw;
}

async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    yield* await bytesOf(file);
  } finally {
    await file.close();
  }
}

/** Unzipping is far quicker than parsing, so a dry run refuses an oversized archive soonest. */
async function checkSize(path: string): Promise<void> {
  let bytes = 0;
  for await (const chunk of chunksOf(path)) {
    bytes += chunk.length;
    if (bytes > MAX_XML_BYTES) throw new Error(TOO_LARGE);
  }
}

export async function* xmlText(path: string): AsyncGenerator<string> {
  try {
    await checkSize(path);
    let decoder: TextDecoder | undefined;
    for await (const chunk of chunksOf(path)) {
      decoder ??= decoderFor(chunk);
      yield decoder.decode(chunk, { stream: true });
    }
  } catch (error) {
    const reason = FAILURES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(`cannot read ${excerpt(path, 400)}: ${excerpt(reason)}`);
  }
}
