import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PacketMeter } from '../../services/broker/packet-meter.js';

const LIMIT_BYTES = 20_000;

function packet(bodyBytes: number) {
  const header = [0x30];
  for (let rest = bodyBytes; header.length === 1 || rest > 0; rest >>= 7) {
    header.push((rest & 0x7f) | (rest > 0x7f ? 0x80 : 0));
  }
  return Buffer.concat([Buffer.from(header), Buffer.alloc(bodyBytes, 0xff)]);
}

it('refuses a stream exactly when a packet is over the limit, however it is cut into chunks', () => {
  const sizes = fc.oneof(fc.nat(200), fc.integer({ min: LIMIT_BYTES - 8, max: LIMIT_BYTES }));
  fc.assert(
    fc.property(fc.array(sizes, { maxLength: 5 }), fc.integer({ min: 1, max: 300 }), (bodies, chunkBytes) => {
      const packets = bodies.map(packet);
      const stream = Buffer.concat(packets);
      const meter = new PacketMeter(LIMIT_BYTES);
      let admitted = true;
      for (let at = 0; admitted && at < stream.length; at += chunkBytes) {
        admitted = meter.admits(stream.subarray(at, at + chunkBytes));
      }
      expect(admitted).toBe(packets.every(({ length }) => length <= LIMIT_BYTES));
    }),
    { seed: 1 },
  );
});

it('refuses on the header, before any of the body', () => {
  expect(new PacketMeter(LIMIT_BYTES).admits(Buffer.from([0x30, 0xff, 0xff, 0x7f]))).toBe(false);
});

it('refuses a length that never ends', () => {
  expect(new PacketMeter(LIMIT_BYTES).admits(Buffer.from([0x30, 0x80, 0x80, 0x80, 0x80, 0x80]))).toBe(false);
});
