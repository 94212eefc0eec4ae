import { once } from 'node:events';
import { createServer, Socket, type AddressInfo } from 'node:net';
import { Aedes } from 'aedes';
import mqtt from 'mqtt';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { encode } from '../../protocol/codec.js';
import type { Message } from '../../protocol/messages.js';
import { Topics } from '../../protocol/topics.js';
import { startBroker } from '../../services/broker/live/broker.js';
import { Link, type LinkOptions } from '../../services/runtime/link.js';
import { referenceJunction } from '../../services/scenario/layout/reference.js';
import { freePort, until } from '../support/processes.js';

const topics = new Topics('main');
const header = { sender: 'm', boot: 1, timeS: 0 };
const heartbeat = (seq: number): Message => ({ ...header, type: 'heartbeat', seq, role: 'active' });
const map: Message = {
  ...header,
  type: 'map',
  seq: 0,
  junction: referenceJunction(),
  realVehicles: [],
  fleets: [],
};

async function broker(port?: number) {
  const started = await startBroker({ port });
  onTestFinished(() => started.stop());
  return started;
}

function open(url: string, filter?: string, options: Partial<LinkOptions> = {}) {
  const heard: Message[] = [];
  const refusals: string[] = [];
  const link = new Link({
    broker: { url },
    name: 'same-name',
    onMessage: (message) => heard.push(message),
    onRefusal: (refusal) => refusals.push(refusal),
    ...options,
  });
  if (filter) link.subscribe(filter);
  link.start();
  onTestFinished(() => link.stop());
  return { link, heard, refusals };
}

async function serve(onSocket: (socket: Socket) => void) {
  const server = createServer(onSocket).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe('the MQTT link', () => {
  it('after a broker restart, subscribes again and sends nothing from the outage', async () => {
    const first = await broker(await freePort());
    const sender = open(first.url);
    const listener = open(first.url, topics.all);
    await Promise.all([sender.link.ready(), listener.link.ready()]);
    sender.link.publish(topics.map, map);
    await until('the map', () => listener.heard.length === 1);

    await first.stop();
    await until('both to notice', () => !sender.link.connected && !listener.link.connected);
    sender.link.publish(topics.heartbeat, heartbeat(1));
    sender.link.publish(topics.map, map);
    await broker(first.port);
    await until('both to return', () => listener.link.connected && sender.link.connected);
    sender.link.publish(topics.heartbeat, heartbeat(2));
    await until('a heartbeat', () => listener.heard.some(({ type }) => type === 'heartbeat'));

    expect(listener.heard).toEqual([map, heartbeat(2)]);
    expect(sender.link.dropped).toBe(2);
  });

  it("turns off Nagle's algorithm on every connection", async () => {
    const sockets: Socket[] = [];
    const address = await serve((socket) => sockets.push(socket.destroy()));
    const setNoDelay = vi.spyOn(Socket.prototype, 'setNoDelay');
    onTestFinished(() => setNoDelay.mockRestore());
    open(`mqtt://${address}`);
    await until('three attempts', () => sockets.length >= 3);
    expect(new Set(setNoDelay.mock.contexts).size).toBeGreaterThanOrEqual(3);
    expect(setNoDelay.mock.calls.every(([on]) => on)).toBe(true);
  });

  it('believes a retained map and no other retained message', async () => {
    const { url } = await broker();
    const stale = await mqtt.connectAsync(url);
    await stale.publishAsync(topics.heartbeat, Buffer.from(encode(heartbeat(1))), { qos: 1, retain: true });
    await stale.publishAsync(topics.map, Buffer.from(encode(map)), { qos: 1, retain: true });
    await stale.endAsync();

    const { heard, refusals } = open(url, topics.all);
    await until('both messages', () => heard.length + refusals.length === 2);
    expect(heard).toEqual([map]);
    expect(refusals).toEqual(['retained']);
  });

  it('names a wrong password at once, and repeats it nowhere', async () => {
    const aedes = await Aedes.createBroker({
      authenticate: (_client, _user, password, done) => done(null, password?.toString() === 'p@ss/word'),
    });
    onTestFinished(() => aedes.close());
    const address = await serve(aedes.handle);
    const lines: unknown[] = [];
    const log = {
      info: (...line: unknown[]) => lines.push(line),
      warn: (...line: unknown[]) => lines.push(line),
    };

    const failure = await open(`mqtt://ann:hunter2@${address}`, undefined, { log })
      .link.ready()
      .catch((error) => error);
    await open(`mqtt://ann:p%40ss%2Fword@${address}`, undefined, { log }).link.ready();

    expect(failure.message).toMatch(/refused the login of "ann": wrong user name or password/);
    expect(JSON.stringify(lines)).toContain(address);
    expect(failure.message + JSON.stringify(lines)).not.toMatch(/hunter2|p%40ss|p@ss/);
  });

  it('says that there is no broker once its patience runs out', async () => {
    const url = `mqtt://${await serve((socket) => socket.destroy())}`;
    await expect(open(url).link.ready(0.3)).rejects.toThrow(`no broker at ${url}`);
  });

  it('drops messages rather than queue them for a broker that has stopped reading', async () => {
    const CONNACK = Buffer.from([0x20, 2, 0, 0]);
    const address = await serve((socket) => {
      onTestFinished(() => void socket.destroy());
      socket.once('data', () => socket.pause().write(CONNACK));
    });
    const { link } = open(`mqtt://${address}`);
    await link.ready();
    const big: Message = {
      ...header,
      type: 'command',
      seq: 1,
      action: 'clear',
      argument: 'x'.repeat(100_000),
    };
    for (let sent = 0; sent < 1000; sent++) {
      link.publish(topics.command, big);
      await new Promise(setImmediate);
    }
    expect(link.dropped).toBeGreaterThan(500);
  });
});
