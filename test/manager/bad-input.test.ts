import { describe, expect, it } from 'vitest';
import { MAX_VEHICLES } from '../../protocol/limits.js';
import type { Message } from '../../protocol/messages.js';
import { Road } from '../support/road.js';

function roadWithTraffic() {
  const road = new Road([
    ['a', 0, 'north'],
    ['b', 0, 'east'],
  ]);
  road.until(() => road.state('a')?.positionM > -200);
  const send = (message: object) => road.world.managers[0].client.deliver(message as Message);
  const refusals = () => road.managerEvents.flatMap((event) => (event.type === 'refused' ? event.cause : []));
  return { road, send, refusals };
}

describe('a well-formed message that cannot be true', () => {
  const stranger = { sender: 'x', leaderVin: 'x' };

  it.each([
    ['an unknown lane', 'unknownCourse', { ...stranger, movementId: 'sky-1-straight' }],
    ['a position off the route', 'impossible', { ...stranger, positionM: -900 }],
    ['coordinates far from its position', 'impossible', { ...stranger, xM: 500 }],
    ['a speed far over the limit', 'impossible', { ...stranger, speedMps: 60 }],
    ['a body larger than its class', 'impossible', { ...stranger, lengthM: 20 }],
    ['a VIN that is in use', 'duplicateVin', { boot: 99, seq: 1e6 }],
  ])('is refused and counted while traffic goes on: a State with %s', (_what, cause, changes) => {
    const { road, send, refusals } = roadWithTraffic();
    send({ ...road.state('a'), ...changes });
    expect(refusals()).toEqual([cause]);
    expect(road.drain().trips.size).toBe(2);
  });

  it('is refused as a platoon with a vehicle of another lane', () => {
    const { road, send, refusals } = roadWithTraffic();
    const [own, other] = road.sent('request');
    send({ ...own, seq: 1e6, members: [...own.members, ...other.members] });
    expect(refusals()).toEqual(['platoon']);
    road.drain();
  });

  it('turns away a second vehicle with the same VIN, and the first drives on', () => {
    const { road, send } = roadWithTraffic();
    send({ ...road.sent('join')[0], boot: 99 });
    expect(road.sent('reject').at(-1)!.reason).toBe('duplicateVin');
    expect(road.drain().trips.size).toBe(2);
  });

  it('cannot grow the table of vehicles past its limit', () => {
    const { road, send, refusals } = roadWithTraffic();
    for (let i = 0; i < MAX_VEHICLES; i++) send({ ...road.state('a'), sender: `x${i}`, ticket: 2 ** 40 + i });
    expect(refusals()).toEqual(['full', 'full']);
    expect(road.drain().trips.size).toBe(2);
  });
});
