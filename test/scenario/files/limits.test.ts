import { randomBytes } from 'node:crypto';
import { lstatSync, readFileSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseTables } from '../../../services/scenario/files/table.js';
import { decodeText, readBytes, writeText } from '../../../services/scenario/files/text.js';
import { MAX_COUNT_BYTES, MAX_ROWS } from '../../../services/scenario/limits.js';
import { fileOf, folder, workbookOf } from '../fixtures.js';

describe("a user's file", () => {
  it('is refused unread when it is too large, missing or a folder', () => {
    const path = fileOf('');
    truncateSync(path, 2 ** 31);
    expect(() => readBytes(path, 2 ** 20)).toThrow('over the limit of 1 MiB');
    expect(() => readBytes(join(folder, 'absent'), 100)).toThrow('no such file');
    expect(() => readBytes(folder, 2 ** 20)).toThrow('it is a folder');
  });

  it('is refused with too many rows', async () => {
    await expect(parseTables(Buffer.from(`a,b${'\n'.repeat(MAX_ROWS + 1)}`))).rejects.toThrow(
      'over the limit',
    );
  });

  it('keeps its UTF-8 around a stray byte, and takes a code page by name', () => {
    expect(decodeText(Buffer.concat([Buffer.from('été à '), Buffer.from([0xeb])])).text).toBe('été à ë');
    expect(decodeText(Buffer.from([0xcc, 0xe8, 0xf0]), 'windows-1251').text).toBe('Мир');
  });

  it('is written through a link, which stays a link', () => {
    const [target, link] = [fileOf('old'), join(folder, 'link')];
    symlinkSync(target, link);
    writeText(link, 'new');
    expect([readFileSync(target, 'utf8'), lstatSync(link).isSymbolicLink()]).toEqual(['new', true]);
  });
});

describe('a workbook', () => {
  it('is refused if it would unpack past the limit', async () => {
    // Noise, because a size over a thousand times the packed one would be refused as impossible.
    const noise = randomBytes(200_000).toString('base64');
    const bytes = workbookOf({ a: [[1]] }, { 'xl/workbook.xml': noise });
    const unpackedSizeAt = bytes.readUInt32LE(bytes.length - 6) + 24;
    bytes.writeUInt32LE(MAX_COUNT_BYTES + 1, unpackedSizeAt);
    await expect(parseTables(bytes)).rejects.toThrow('unpacks to over the limit');
  });

  it('is refused if a far cell would fill memory', async () => {
    const bytes = workbookOf({ a: [[{ xml: '<c r="XFD1000000"><v>1</v></c>' }]] });
    await expect(parseTables(bytes)).rejects.toThrow('over the limit');
  });

  it('never has its entities expanded', async () => {
    const bytes = workbookOf(
      { a: [[1]] },
      { 'xl/sharedStrings.xml': '<!DOCTYPE s [<!ENTITY a "b">]><sst/>' },
    );
    await expect(parseTables(bytes)).rejects.toThrow('declares XML entities');
  });

  it('gets advice when it is cut short or in the old format', async () => {
    await expect(parseTables(workbookOf({ a: [[1]] }).subarray(0, 200))).rejects.toThrow('damaged workbook');
    await expect(parseTables(Buffer.from('d0cf11e0a1b11ae1', 'hex'))).rejects.toThrow(
      'save it as .xlsx or CSV',
    );
  });
});
