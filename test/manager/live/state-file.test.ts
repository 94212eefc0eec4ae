import { copyFileSync, mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { MAX_STATE_BYTES, StateFile } from '../../../services/manager/live/state-file.js';
import { InputError } from '../../../services/runtime/errors.js';
import { Processes } from '../../support/processes.js';

const schema = z.object({ policy: z.string(), entryS: z.number() });
const state = { policy: 'fcfs', entryS: 1234.5 };

function open(junctionId = 'main', directory = new Processes(onTestFinished).tempDir()) {
  const damage: string[] = [];
  const file = new StateFile({ directory, junctionId, schema, onDamage: (reason) => damage.push(reason) });
  return { file, damage, directory };
}

describe('the state file', () => {
  it('gives back the last state saved, and leaves one file', async () => {
    const { file, directory, damage } = open();
    expect(file.load()).toBeUndefined();
    await file.write({ ...state, policy: 'stop' });
    await file.write(state);
    expect(open('main', directory).file.load()).toEqual(state);
    expect(readdirSync(directory)).toEqual(['main.state']);
    expect(damage).toEqual([]);
  });

  it('trusts no file that is cut short or has a byte changed, and keeps it aside', async () => {
    const { file, damage } = open();
    await file.write(state);
    const whole = readFileSync(file.path).subarray(0, -1);
    for (let at = 0; at < whole.length; at++) {
      const flipped = Buffer.from(whole);
      flipped[at] ^= 1;
      for (const bytes of [whole.subarray(0, at), flipped]) {
        writeFileSync(file.path, bytes);
        expect(file.load()).toBeUndefined();
        expect(readFileSync(`${file.path}.damaged`)).toEqual(bytes);
      }
    }
    expect(damage).toHaveLength(2 * whole.length);
  });

  it('keeps junctions apart, even if a file is copied from one to another', async () => {
    const first = open('Main');
    const second = open('main', first.directory);
    await first.file.write(state);
    expect(second.file.path.toLowerCase()).not.toBe(first.file.path.toLowerCase());
    copyFileSync(first.file.path, second.file.path);
    expect(second.file.load()).toBeUndefined();
  });

  it('neither writes nor reads past its size limit', async () => {
    const { file, damage } = open();
    await file.write(state);
    await expect(file.write({ ...state, policy: 'x'.repeat(MAX_STATE_BYTES) })).rejects.toThrow(/is over/);
    truncateSync(file.path, MAX_STATE_BYTES + 1);
    expect(file.load()).toBeUndefined();
    expect(damage).toEqual([expect.stringMatching(/is over/)]);
  });

  it('throws when it cannot write, and the last state stands', async () => {
    const { file } = open();
    await file.write(state);
    mkdirSync(`${file.path}.tmp`);
    await expect(file.write({ ...state, policy: 'stop' })).rejects.toThrow(`cannot write ${file.path}`);
    expect(file.load()).toEqual(state);
  });

  it('refuses at the start a directory that it cannot make', async () => {
    const { file } = open();
    await file.write(state);
    expect(() => open('main', join(file.path, 'below')).file.prepare()).toThrow(InputError);
  });
});
