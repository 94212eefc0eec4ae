/** A large file as a stream of lines, gzipped or not, in whatever encoding it was saved. */
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { constants, createGunzip } from 'node:zlib';
import { InputError } from '../../runtime/errors.js';
import { decodeText } from '../../scenario/files/text.js';

const MAX_FILE_BYTES = 4 * 2 ** 30;
const MAX_LINE_CHARS = 4 * 2 ** 20;
const CHUNK_BYTES = 2 ** 18;

async function openBytes(path: string, onProgress: (share: number) => void): Promise<Readable> {
  const file = await open(path);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new InputError('is not a file');
    if (stats.size > MAX_FILE_BYTES) throw new InputError('is over the limit of 4 GiB');
    const { buffer: magic } = await file.read(Buffer.alloc(2), 0, 2, 0);
    const bytes = createReadStream(path, { highWaterMark: CHUNK_BYTES });
    bytes.pause().on('data', () => onProgress(bytes.bytesRead / stats.size));
    if (magic.toString('hex') !== '1f8b') return bytes;
    // With this flush, a file whose writer was killed gives what it holds.
    const gunzip = createGunzip({ chunkSize: CHUNK_BYTES, finishFlush: constants.Z_SYNC_FLUSH });
    return pipeline(bytes, gunzip, () => undefined);
  } finally {
    await file.close();
  }
}

function decoderFor(head: Buffer, notes: string[]): InstanceType<typeof TextDecoder> {
  // The cut leaves no half of a character, which would hide that the file is UTF-8.
  const { encoding, guessed } = decodeText(head.subarray(0, head.findLastIndex((byte) => byte < 0x80) + 1));
  if (guessed) notes.push(`The file is not UTF-8, so it was read as ${encoding}; names may look wrong.`);
  return new TextDecoder(encoding);
}

/** Yields many lines at a time, since a pause for each of millions would take longer than reading them. */
export async function* readLines(
  path: string,
  onProgress: (share: number) => void,
  notes: string[],
): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  for await (const chunk of (await openBytes(path, onProgress)) as AsyncIterable<Buffer>) {
    decoder ??= decoderFor(chunk, notes);
    // A carriage return at the very end may yet be followed by its line feed.
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r*\n|\r(?!\r*$)/);
    rest = lines.pop() as string;
    if (rest.length > MAX_LINE_CHARS) throw new InputError('has a line too long for a trace or a recording');
    yield lines;
  }
  if (!decoder) throw new InputError('is empty');
  yield [rest.replace(/\r+$/, '')];
}
