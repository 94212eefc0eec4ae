import { spawnSync } from 'node:child_process';
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { loadScenario } from '../../../services/scenario/file.js';
import { file, folder, imported, net, TEE } from './fixtures.js';

const tee = file(net(TEE));
const routes = (encoding: string) =>
  `<?xml version="1.0" encoding="${encoding}"?>\n<routes><trip id="Müller &amp; Co" depart="0" from="wc" to="ce"/></routes>`;

it('points an OpenStreetMap extract to its recipe, by its name or its content', async () => {
  expect(() => loadScenario('town.osm.pbf')).toThrow('"From OpenStreetMap"');
  await expect(imported(file('<osm version="0.6"/>'))).rejects.toThrow('"From OpenStreetMap"');
});

describe('SUMO files as people save them', () => {
  it.each([
    ['gzip', gzipSync(routes('UTF-8'))],
    ['a byte-order mark', `\ufeff${routes('UTF-8')}`],
    ['UTF-16 that still declares UTF-8', Buffer.from(`\ufeff${routes('UTF-8')}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(routes('UTF-16'), 'utf16le').swap16()],
    ['a declared code page', Buffer.from(routes('ISO-8859-1'), 'latin1')],
    ['blank lines first', `\r\n\r\n${routes('UTF-8')}`],
  ])('reads %s', async (_, content) => {
    expect((await imported(tee, [file(content)])).arrivals.map(({ id }) => id)).toEqual(['Müller & Co']);
  });

  it.each([
    [
      'an undeclared code page',
      Buffer.from(routes('UTF-8'), 'latin1'),
      /line 2: <trip> id is not in the file's/,
    ],
    ['an unknown encoding', routes('runes'), /encoding "runes" is unknown/],
    ['entities', '<!DOCTYPE routes [<!ENTITY a "wc">]><routes/>', /entities are not expanded/],
    ['a file cut short', routes('UTF-8').slice(0, -9), /line 2: not valid XML: unclosed tag/],
    ['an archive cut short', gzipSync(routes('UTF-8')).subarray(0, 40), /gzip data is cut short/],
    ['an empty file', '', /it is empty/],
    ['a table', 'id,time\n', /line 1: not XML/],
    ['a second network', net(TEE), /is not a SUMO route or additional file/],
  ])('refuses %s', async (_, content, message) => {
    await expect(imported(tee, [file(content)])).rejects.toThrow(message);
  });

  it('refuses a file that includes itself', async () => {
    const loop = file('<routes><include href="loop.xml"/></routes>', 'loop.xml');
    await expect(imported(tee, [loop])).rejects.toThrow(/include itself/);
  });

  it('refuses a file past the size limit, zipped or not', async () => {
    const plain = file('<net>');
    truncateSync(plain, 257 * 2 ** 20);
    const zipped = file(Buffer.concat(Array(257).fill(gzipSync(Buffer.alloc(2 ** 20, ' ')))));
    for (const path of [plain, zipped]) await expect(imported(path)).rejects.toThrow(/limit of 256 MiB/);
  });
});

describe('paim import sumo', () => {
  const paim = (...args: string[]) =>
    spawnSync(process.execPath, ['dist/services/cli/main.js', 'import', 'sumo', ...args], {
      encoding: 'utf8',
    });

  it('writes a scenario and says how it read the files', () => {
    const output = join(folder, 'tee.json');
    const { status, stdout } = paim(tee, file(routes('UTF-8')), '-o', output);
    expect(status).toBe(0);
    expect(stdout).toContain('west: 1 in (edge wc), 1 out (edge cw)');
    expect(loadScenario(output).demand).toMatchObject({ arrivals: [{ approach: 'west', turn: 'straight' }] });
  });

  it('does not write over a route file given as the output', () => {
    const precious = file(routes('UTF-8'));
    expect(paim(tee, '-o', precious).status).toBe(2);
    expect(readFileSync(precious, 'utf8')).toBe(routes('UTF-8'));
  });
});
