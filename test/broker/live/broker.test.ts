import { describe, expect, it, onTestFinished } from 'vitest';
import type { IClientOptions } from 'mqtt';
import { startBroker, type BrokerOptions } from '../../../services/broker/live/broker.js';
import { connect, loginOf, makeSecrets } from '../../support/brokers.js';
import { Processes, until } from '../../support/processes.js';

async function start(options?: BrokerOptions) {
  const warnings: object[] = [];
  const broker = await startBroker({
    ...options,
    log: { warn: (fields: unknown) => void warnings.push(fields!) },
  });
  onTestFinished(() => broker.stop());
  const client = async (clientOptions?: IClientOptions, url = broker.url) => {
    const connected = await connect(url, clientOptions);
    onTestFinished(() => connected.endAsync(true));
    return connected;
  };
  return { ...broker, warnings, client };
}

describe('the embedded broker', () => {
  it.each(['url', 'wsUrl'] as const)(
    'drops a frozen subscriber on its %s, and others lose nothing',
    async (url) => {
      const broker = await start({ wsPort: 0 });
      const frozen = await broker.client({ clientId: 'frozen' }, broker[url]);
      const [reader, writer] = [await broker.client(), await broker.client()];
      await Promise.all([frozen.subscribeAsync('t'), reader.subscribeAsync('t')]);
      frozen.stream.unpipe();

      let sent = 0;
      for (; broker.warnings.length === 0 && sent < 500; sent++) {
        const received = new Promise((resolve) => reader.once('message', resolve));
        writer.publish('t', Buffer.alloc(200_000));
        await received;
      }
      expect(broker.warnings).toEqual([{ client: 'frozen', reason: 'it stopped reading' }]);
      writer.publish('t', 'after');
      await reader.hears('after');
      expect(reader.heard).toHaveLength(sent + 1);
    },
  );

  it('limits packets over WebSocket too', async () => {
    const broker = await start({ wsPort: 0 });
    const client = await broker.client({}, broker.wsUrl);
    client.publish('t', Buffer.alloc(600_000));
    await until('the broker to hang up', () => !client.connected);
    expect(broker.warnings).toMatchObject([{ reason: 'packet over 525312 bytes' }]);
  });

  it('delivers a retained QoS 0 message that another follows at once', async () => {
    const broker = await start();
    const [reader, writer] = [await broker.client(), await broker.client()];
    await reader.subscribeAsync('#');
    writer.publish('a', 'retained', { retain: true });
    writer.publish('b', 'plain');
    await reader.hears('plain');
    await writer.publishAsync('c', 'end', { qos: 1 });
    await reader.hears('end');
    expect(reader.heard.map(({ text }) => text)).toContain('retained');
  });

  it('delivers what a client says just before it leaves', async () => {
    const broker = await start();
    const [reader, writer] = [await broker.client(), await broker.client()];
    await reader.subscribeAsync('#');
    for (let i = 1; i <= 500; i++) writer.publish('t', String(i).padEnd(500));
    await writer.endAsync();
    await reader.hears('500'.padEnd(500));
    expect(reader.heard).toHaveLength(500);
  });

  it('keeps nothing for a client that has left, even when asked to', async () => {
    const broker = await start();
    const session = { clientId: 'car', clean: false };
    const before = await broker.client(session);
    await before.subscribeAsync('t', { qos: 1 });
    await before.endAsync();
    const writer = await broker.client();
    await writer.publishAsync('t', 'stale', { qos: 1 });
    const after = await broker.client(session);
    await after.subscribeAsync('t');
    writer.publish('t', 'fresh');
    await after.hears('fresh');
    expect(after.heard).toHaveLength(1);
  });

  it('keeps $SYS to itself', async () => {
    const broker = await start();
    const client = await broker.client();
    client.publish('$SYS/other/new/clients', 'manager');
    await until('the broker to hang up', () => !client.connected);
    expect(broker.warnings).toMatchObject([{ reason: '$SYS/ topic is reserved' }]);
  });

  it('without accounts, admits local web pages and no others', async () => {
    const broker = await start({ wsPort: 0 });
    const from = (origin: string) => broker.client({ wsOptions: { origin } }, broker.wsUrl);
    expect((await from('http://localhost:3000')).connected).toBe(true);
    await expect(from('https://example.org')).rejects.toThrow();
  });

  it('does not let a vehicle evict the manager by taking its client id', async () => {
    const secrets = await makeSecrets(new Processes(onTestFinished).tempDir());
    const broker = await start({ secrets: secrets.folder });
    const manager = await broker.client({ ...(await loginOf(secrets, 'manager')), clientId: 'm' });
    await manager.subscribeAsync('#');
    const vehicle = await broker.client({ ...(await loginOf(secrets, 'CAR.1')), clientId: 'm' });
    vehicle.publish('paim/v1/main/vehicle/CAR.1/up', 'hello');
    await manager.hears('hello');
    expect(manager.connected).toBe(true);
  });
});
