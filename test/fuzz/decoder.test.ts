import { expect, it } from 'vitest';
import { decode, encode } from '../../protocol/codec.js';
import { messageSchema } from '../../protocol/messages.js';
import { convoy, Road } from '../support/road.js';
import { cases, pick, TIMEOUT_MS, withBytesChanged } from './mutations.js';

/** The last packet of each type in a platoon's crossing. */
function packets() {
  const road = new Road(convoy('a', 3, 'north', 'left', 2.05));
  const found = new Map<string, [string, Uint8Array]>();
  road.world.network.onPublish = (topic, message) => found.set(message.type, [topic, encode(message)]);
  road.until(() => road.state('a3')?.committed);
  road.world.command('status');
  road.until(() => road.world.drained);
  return [...found.values()];
}

it(
  'decodes a damaged packet to a valid message or a refusal, and never throws',
  { timeout: TIMEOUT_MS },
  () => {
    const samples = packets();
    const outcomes = new Set<string>();
    for (const [i, random] of cases(20_000)) {
      const [topic, bytes] = pick(samples, random);
      const heardOn =
        random() < 0.95 ? topic : withBytesChanged(Buffer.from(pick(samples, random)[0]), random).toString();
      // Protobuf merges two messages laid end to end.
      const packet = random() < 0.1 ? Buffer.concat([bytes, pick(samples, random)[1]]) : bytes;
      const result = decode(heardOn, withBytesChanged(packet, random));
      outcomes.add(result.ok ? 'accepted' : result.refusal);
      if (!result.ok) continue;
      expect(messageSchema.safeParse(result.message).error, `case ${i}`).toBeUndefined();
      expect(decode(heardOn, encode(result.message)).ok, `case ${i}`).toBe(true);
    }
    expect([...outcomes]).toEqual(
      expect.arrayContaining(['accepted', 'malformed', 'invalid', 'topic', 'version']),
    );
  },
);
