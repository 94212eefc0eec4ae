import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../protocol/codec.js';
import { messageSchema, type Message } from '../../protocol/messages.js';
import { Topics } from '../../protocol/topics.js';
import { convoy, Road } from '../support/road.js';

const topics = new Topics('main');

/** One real message of every type, with its topic. */
function samples() {
  const road = new Road(convoy('a', 3, 'north', 'left', 2.05), { scenario: { pedestrians: { perHour: 0 } } });
  const found = new Map<string, [string, Message]>();
  const guarded = new Road(convoy('b', 1, 'north'), { scenario: { rules: { failSafe: true } } });
  road.world.network.onPublish = (topic, message) => found.set(message.type, [topic, message]);
  guarded.world.network.onPublish = (topic, message) =>
    message.type === 'authority' && found.set(message.type, [topic, message]);
  road.until(() => road.state('a3')?.committed);
  road.world.command('status');
  road.car('a3').agent.withdraw(road.world.nowS);
  road.until(() => road.world.drained);
  guarded.until(() => guarded.state('b1')?.committed);
  const header = { sender: 'operator', boot: 1, seq: 1, timeS: 0 };
  const obstacle = { id: 'cone', xM: 1, yM: 2, headingRad: 0, lengthM: 1, widthM: 1 };
  found.set('stop', [topics.stop, { type: 'stop', ...header, revision: 3 }]);
  found.set('orders', [
    topics.orders,
    { type: 'orders', ...header, revision: 3, stopped: true, obstacles: [obstacle] },
  ]);
  found.set('demand', [topics.demand, { type: 'demand', ...header, scale: 2 }]);
  return found;
}

const SAMPLES = samples();
const [stateTopic, state] = SAMPLES.get('state')!;
const [upTopic, request] = SAMPLES.get('request')!;

function refusalOf(topic: string, payload: Uint8Array | object) {
  const result = decode(topic, payload instanceof Uint8Array ? payload : encode(payload as Message));
  return result.ok ? 'accepted' : result.refusal;
}

describe('the codec', () => {
  it.each(messageSchema.options.map((option) => option.shape.type.value))(
    'carries a %s unchanged',
    (type) => {
      const [topic, message] = SAMPLES.get(type)!;
      expect(decode(topic, encode(message))).toEqual({ ok: true, message });
    },
  );

  it('carries any valid numbers and names unchanged', () => {
    const within = (max: number) => fc.double({ min: 1e-9, max, noNaN: true });
    const fields = fc.record({
      boot: fc.maxSafeNat(),
      seq: fc.maxSafeNat(),
      timeS: within(1e10),
      xM: within(1e4),
      speedMps: within(70),
      name: fc.string({ unit: 'grapheme', maxLength: 20 }),
    });
    fc.assert(
      fc.property(fields, (changes) => {
        const message = { ...state, ...changes };
        expect(decode(stateTopic, encode(message))).toEqual({ ok: true, message });
      }),
      { seed: 1 },
    );
  });

  it('never throws on damaged packets, and lets only valid messages through', () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
    fc.assert(
      fc.property(
        fc.constantFrom(...SAMPLES.values()),
        damage,
        fc.option(fc.nat()),
        ([topic, message], edits, cut) => {
          const bytes = Uint8Array.from(encode(message));
          for (const [at, value] of edits) bytes[at % bytes.length] = value;
          const result = decode(topic, cut === null ? bytes : bytes.subarray(0, cut % bytes.length));
          expect(result.ok ? messageSchema.safeParse(result.message).success : result.detail !== '').toBe(
            true,
          );
        },
      ),
      { seed: 1, numRuns: 3000 },
    );
  });

  it.each([
    ['an empty packet', 'empty', stateTopic, new Uint8Array()],
    ['a truncated packet', 'malformed', stateTopic, encode(state).subarray(0, 60)],
    ['an oversized packet', 'oversized', stateTopic, new Uint8Array(9000)],
    ['an unknown version', 'version', stateTopic, Uint8Array.from(encode(state)).fill(2, 1, 2)],
    ['NaN', 'invalid', stateTopic, { ...state, speedMps: NaN }],
    ['an infinite position', 'invalid', stateTopic, { ...state, xM: Infinity }],
    ['an unknown phase', 'invalid', stateTopic, { ...state, phase: 'flying' }],
    ['a platoon of 17', 'invalid', upTopic, { ...request, members: Array(17).fill(request.members[0]) }],
    ['a platoon of none', 'invalid', upTopic, { ...request, members: [] }],
    ["a VIN other than the topic's", 'sender', topics.state('other'), state],
    ...['a/b', 'a+', '#'].map((sender) => [`the VIN ${sender}`, 'invalid', stateTopic, { ...state, sender }]),
    ['a Confirm from a vehicle', 'topic', upTopic, SAMPLES.get('confirm')![1]],
  ])('refuses %s as %s', (_what, refusal, topic, payload) => {
    expect(refusalOf(topic as string, payload as object)).toBe(refusal);
  });
});
