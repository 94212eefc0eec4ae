import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { BodyLink } from '../../services/vehicle/live/body-link.js';

const POSE = { xM: 1, yM: 2, headingRad: 3, speedMps: 4 };
const COMMAND = { accelerationMps2: 1, steeringRad: 0 };

function linked() {
  const [input, output] = [new PassThrough(), new PassThrough()];
  const heard: unknown[] = [];
  const link = new BodyLink(input, output, {
    onCall: ({ call }) => heard.push(call),
    onFault: (kind) => heard.push(kind),
    onClose: () => heard.push('closed'),
  });
  link.start();
  /** Sends a command, lets the parent write, and gives what the next beat reads. */
  const exchange = (text: string) => {
    link.drive(COMMAND);
    const read = new Promise((resolve) => link.pace(() => resolve(link.read()), 0));
    input.write(text);
    return read;
  };
  return { link, input, output, heard, exchange };
}

describe('the body link', () => {
  it('takes a reading as any program writes it, and ignores keys that it does not know', async () => {
    const { exchange, heard } = linked();
    expect(await exchange(`\r\n ${JSON.stringify({ reading: { ...POSE, zM: 0 }, more: 1 })}\r\n`)).toEqual(
      POSE,
    );
    expect(heard).toEqual([]);
  });

  it.each([
    ['not JSON', 'hello\n'],
    ['NaN, as Python writes it', '{"reading": {"xM": NaN, "yM": 2, "headingRad": 3, "speedMps": 4}}\n'],
    ['null, which is no zero', `${JSON.stringify({ reading: { ...POSE, xM: null } })}\n`],
    ['text for a number', `${JSON.stringify({ reading: { ...POSE, xM: '1' } })}\n`],
    ['a line with no end', 'x'.repeat(1e6)],
    ['the answer to an earlier command', `${JSON.stringify({ reading: POSE, seq: 0 })}\n`],
    ['silence', ''],
  ])('gives a bad reading for %s, and then goes on', async (_, text) => {
    const { exchange } = linked();
    expect(await exchange(text)).toMatchObject({ xM: NaN });
    expect(await exchange(`\n${JSON.stringify({ reading: POSE })}\n`)).toEqual(POSE);
  });

  it('uses no reading twice', async () => {
    const { exchange, heard } = linked();
    await exchange(`${JSON.stringify({ reading: POSE })}\n`);
    expect(await exchange('')).toMatchObject({ xM: NaN });
    expect(heard).toEqual(['late']);
  });

  it('keeps a message behind the beat that waits for its reading', async () => {
    const { link, input } = linked();
    const order: string[] = [];
    link.drive(COMMAND);
    link.pace(() => order.push('beat'), 0);
    link.pace(() => order.push('message'));
    expect(order).toEqual([]);
    input.write(`${JSON.stringify({ reading: POSE })}\n`);
    await sleep(0);
    expect(order).toEqual(['beat', 'message']);
  });

  it('does not pile up commands for a parent that has stopped reading', () => {
    const { link, output } = linked();
    for (let beat = 0; beat < 10_000; beat++) link.drive(COMMAND);
    expect(output.writableLength).toBeLessThan(20_000);
  });
});
