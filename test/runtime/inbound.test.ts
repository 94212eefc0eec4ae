import { describe, expect, it } from 'vitest';
import { encode } from '../../protocol/codec.js';
import { Topics } from '../../protocol/topics.js';
import { Inbound } from '../../services/runtime/inbound.js';
import { RateLimit } from '../../services/runtime/rate-limit.js';
import { ThrottledLog } from '../../services/runtime/throttled-log.js';

const topics = new Topics('main');
const header = { boot: 1, seq: 1, timeS: 0 };
const ping = (sender: string) => encode({ ...header, sender, type: 'ping', sentAtS: 0 });
const hold = (sender: string) => encode({ ...header, sender, type: 'command', action: 'hold', argument: '' });

function gate() {
  const refused: Record<string, number> = {};
  const inbound = new Inbound((refusal) => (refused[refusal] = (refused[refusal] ?? 0) + 1));
  const admits = (topic: string, payload: Uint8Array, atS = 0) => !!inbound.admit(topic, payload, false, atS);
  return { admits, refused };
}

describe('inbound checks', () => {
  it("refuse one vehicle's flood before decoding it, and admit the others", () => {
    const { admits, refused } = gate();
    for (let i = 0; i < 1000; i++) admits(topics.up('loud'), Buffer.from([0xff]));
    expect(refused).toEqual({ malformed: 200, flood: 800 });
    expect(admits(topics.up('quiet'), ping('quiet'))).toBe(true);
    expect(admits(topics.up('loud'), ping('loud'))).toBe(false);
    expect(admits(topics.up('loud'), ping('loud'), 0.1)).toBe(true);
  });

  it('limit a shared topic by sender, so that a flood cannot lock an operator out', () => {
    const { admits, refused } = gate();
    for (let i = 0; i < 1000; i++) admits(topics.command, hold('loud'));
    expect(refused).toEqual({ flood: 800 });
    expect(admits(topics.command, hold('operator'))).toBe(true);
  });
});

describe('the rate limit', () => {
  it('stays bounded among endless names, and still remembers a flood', () => {
    const limit = new RateLimit(1, 5, 100);
    let allowed = 0;
    for (let i = 0; i < 10_000; i++) {
      expect(limit.allows(`name-${i}`, 0)).toBe(true);
      if (limit.allows('loud', 0)) allowed++;
    }
    expect(allowed).toBe(5);
    expect(limit.size).toBeLessThanOrEqual(100);
  });
});

describe('the throttled log', () => {
  it('writes one line of each kind for a burst', () => {
    const lines: unknown[] = [];
    const log = new ThrottledLog({ warn: (_fields: unknown, text?: unknown) => lines.push(text) });
    for (let i = 0; i < 100; i++) for (const kind of ['a', 'b']) log.warn(kind, {}, kind);
    expect(lines).toEqual(['a', 'b']);
  });
});
