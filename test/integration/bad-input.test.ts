import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { describe, it } from 'vitest';
import { encode } from '../../protocol/codec.js';
import type { Message, State } from '../../protocol/messages.js';
import { referenceJunction } from '../../services/scenario/layout/reference.js';
import { until } from '../support/processes.js';
import { metric, routesOf, Testbed, topics } from './testbed.js';

const bytes = (message: Message) => Buffer.from(encode(message));
const header = (sender: string) => ({ sender, boot: 1, seq: 1, timeS: Date.now() / 1000 });

/** By the reason under which the manager must count each. `real` is a State of a vehicle on the road. */
function badPackets(real: State, epoch: number): Record<string, [topic: string, payload: Buffer]> {
  const ping = bytes({ ...header('BAD'), type: 'ping', sentAtS: 0 });
  const fake = { ...real, ...header('BAD'), phase: 'waiting' } as const;
  const join = { type: 'join', movementId: real.movementId, vehicleClass: 'car', epoch } as const;
  return {
    empty: [topics.up('BAD'), Buffer.alloc(0)],
    malformed: [topics.up('BAD'), ping.subarray(0, -3)],
    oversized: [topics.up('BAD'), Buffer.alloc(9000, 1)],
    version: [topics.up('BAD'), Buffer.concat([ping, Buffer.from([0x08, 2])])],
    invalid: [topics.state('BAD'), bytes({ ...fake, speedMps: NaN })],
    sender: [topics.up('OTHER'), ping],
    topic: [topics.state('BAD'), ping],
    impossible: [topics.state('BAD'), bytes({ ...fake, positionM: -2000 })],
    unknownCourse: [topics.up('BAD'), bytes({ ...header('BAD'), ...join, movementId: 'nowhere' })],
  };
}

describe.concurrent('bad input', () => {
  it('is refused and counted while traffic goes on', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const manager = await bed.activeManager('--http-port', '0');
    const routes = await routesOf(manager);
    const refused = (reason: string) => metric(routes, 'paim_refusals_total', `reason="${reason}"`);
    const client = await mqtt.connectAsync(bed.url, { reconnectPeriod: 0 });
    onTestFinished(() => client.endAsync(true));
    bed.paim('fleet', '--flow', '450');
    const real = await bed.next('state', ({ phase }) => phase === 'waiting');
    const { boot: epoch } = await bed.next('heartbeat');

    for (const [reason, [topic, payload]] of Object.entries(badPackets(real, epoch))) {
      await client.publishAsync(topic, payload);
      await until(`a refusal as ${reason}`, () => refused(reason));
    }

    let isFlooding = true;
    onTestFinished(() => void (isFlooding = false));
    const ping = bytes({ ...header('LOUD'), type: 'ping', sentAtS: 0 });
    const flood = (async () => {
      for (; isFlooding; await sleep(100))
        for (let i = 0; i < 100; i++) client.publish(topics.up('LOUD'), ping);
    })();
    await bed.trafficFlows(3);
    isFlooding = false;
    await flood;

    const floods = await refused('flood');
    expect(floods).toBeGreaterThan(1000);
    expect(manager.stderr.match(/"refusal":"flood"/g)!.length).toBeLessThan(floods / 100);
    expect(bed.summary()).toMatchObject({ collisions: 0 });
  });

  it('left on the broker from an earlier run is not believed', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const client = await mqtt.connectAsync(bed.url, { reconnectPeriod: 0 });
    const old = header('manager-old');
    const retained: [string, Message][] = [
      [topics.map, { ...old, type: 'map', junction: referenceJunction() }],
      [topics.heartbeat, { ...old, type: 'heartbeat', role: 'active' }],
      [topics.command, { ...header('operator'), type: 'command', action: 'hold', argument: '' }],
    ];
    for (const [topic, message] of retained) {
      await client.publishAsync(topic, bytes(message), { qos: 1, retain: true });
    }
    await client.endAsync();

    // The vehicle is there first, with a map and an "active" heartbeat on offer.
    const vehicle = bed.vehicle('EARLY', 'north');
    await vehicle.waitFor(/only the map may be retained/);
    const routes = await routesOf(bed.manager('--http-port', '0'));

    expect(await vehicle.exited).toMatchObject({ code: 0 });
    expect(bed.all('state')[0].positionM).toBeCloseTo(-100, 0);
    expect(bed.all('status').some(({ held }) => held)).toBe(false);
    expect(await metric(routes, 'paim_refusals_total', 'reason="retained"')).toBe(2);
  });
});
