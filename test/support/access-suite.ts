/** The access rules as tests, for any broker. What is allowed is written out here, not read from the source. */
import type { IClientOptions } from 'mqtt';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import type { Secrets } from '../../services/broker/live/secrets.js';
import { ACCOUNTS, connect, loginOf, makeSecrets } from './brokers.js';
import { Processes, until } from './processes.js';

const BASE = 'paim/v1/main/';
const EVERYONE = 'vehicle fleet manager operator viewer';

/** Topic, who may write it, who may read it. The vehicle is CAR.1; CARx1 shows that its dot is no wildcard. */
const RULES = [
  ['map', 'manager', `${EVERYONE} roadside`],
  ['roadside/signals', 'manager', 'roadside operator viewer'],
  ['roadside/report', 'roadside', 'manager operator viewer'],
  ['heartbeat', 'manager', `${EVERYONE} roadside`],
  ['demand', 'operator', 'fleet operator viewer'],
  ['operator/command', 'operator', 'manager operator viewer'],
  ['operator/stop', 'operator', EVERYONE],
  ['orders', 'manager', EVERYONE],
  ['operator/reply', 'manager', 'operator viewer'],
  ['operator/status', 'manager', 'manager operator viewer'],
  ['fleet/f/roster', 'fleet', 'fleet manager operator viewer'],
  ['vehicle/CAR.1/up', 'vehicle fleet', 'manager operator viewer'],
  ['vehicle/CAR.1/state', 'vehicle fleet', EVERYONE],
  ['vehicle/CAR.1/down', 'manager', 'vehicle fleet operator viewer'],
  ['vehicle/CAR.1/follow/CARx1', 'vehicle fleet', 'fleet operator viewer'],
  ['vehicle/CARx1/up', 'fleet', 'manager operator viewer'],
  ['vehicle/CARx1/state', 'fleet', EVERYONE],
  ['vehicle/CARx1/down', 'manager', 'vehicle fleet operator viewer'],
  ['vehicle/CARx1/follow/CAR.1', 'fleet', 'vehicle fleet operator viewer'],
  // Having a user name does not make the other roles vehicles.
  ['vehicle/viewer/up', 'fleet', 'manager operator viewer'],
  ['vehicle/operator/up', 'fleet', 'manager operator viewer'],
  ['vehicle/manager/up', 'fleet', 'manager operator viewer'],
  ['vehicle/CAR.1/up/more', '', ''],
  ['unknown', '', ''],
].map(([topic, writers, readers]) => ({
  topic: BASE + topic,
  writers: writers.split(' '),
  readers: readers.split(' '),
}));

export function accessSuite(start: (secrets: Secrets) => Promise<{ url: string; stop(): Promise<unknown> }>) {
  const scratch = new Processes();
  const clients: Awaited<ReturnType<typeof connect>>[] = [];
  let secrets: Secrets;
  let broker: Awaited<ReturnType<typeof start>>;

  beforeAll(async () => {
    secrets = await makeSecrets(scratch.tempDir());
    broker = await start(secrets);
  });
  afterEach(() => Promise.all(clients.splice(0).map((client) => client.endAsync(true))));
  afterAll(async () => {
    await broker?.stop();
    await scratch.close();
  });

  async function as(role: string, filters: string[] = [], options: IClientOptions = {}) {
    const { name } = ACCOUNTS.find((account) => account.role === role)!;
    const client = await connect(broker.url, { ...(await loginOf(secrets, name)), ...options });
    clients.push(client);
    if (filters.length > 0) await client.subscribeAsync(filters);
    return client;
  }

  /** Sends a heartbeat, which everyone may read, behind whatever the broker has accepted so far. */
  async function heardBy(client: (typeof clients)[number]) {
    await (await as('manager')).publishAsync(`${BASE}heartbeat`, 'end');
    await client.hears('end');
    return client.heard.filter(({ text }) => text !== 'end').map(({ topic }) => topic);
  }

  it.each(ACCOUNTS)('passes on what a $role may write, and nothing else', async ({ role }) => {
    const witness = await as('viewer', ['#']);
    const writer = await as(role);
    for (const topic of [...RULES.map((rule) => rule.topic), 'elsewhere']) {
      await writer.publishAsync(topic, role, { qos: 1 });
    }
    const allowed = RULES.filter(({ writers }) => writers.includes(role));
    expect(await heardBy(witness)).toEqual(allowed.map(({ topic }) => topic));
  });

  const WAYS = { wildcards: ['#', '$SYS/#'], name: RULES.map(({ topic }) => topic) };
  it.each(
    ACCOUNTS.flatMap(({ role }) => Object.entries(WAYS).map(([way, filters]) => ({ role, way, filters }))),
  )('gives a $role that subscribes by $way what it may read, and nothing else', async ({ role, filters }) => {
    const reader = await as(role, filters);
    for (const { role: author } of ACCOUNTS) {
      const writer = await as(author);
      for (const { topic, writers } of RULES) {
        if (writers[0] === author) await writer.publishAsync(topic, author, { qos: 1 });
      }
    }
    const allowed = RULES.filter(({ readers }) => readers.includes(role));
    expect((await heardBy(reader)).sort()).toEqual(allowed.map(({ topic }) => topic).sort());
  });

  it('keeps a retained Status from a vehicle', async () => {
    const manager = await as('manager');
    await manager.publishAsync(`${BASE}operator/status`, 'policy', { qos: 1, retain: true });
    await (await as('viewer', ['#'])).hears('policy');
    const heard = await heardBy(await as('vehicle', ['#']));
    await manager.publishAsync(`${BASE}operator/status`, '', { qos: 1, retain: true });
    expect(heard).toEqual([]);
  });

  it("does not retain a vehicle's forged map", async () => {
    await (await as('vehicle')).publishAsync(`${BASE}map`, 'forged', { qos: 1, retain: true });
    expect(await heardBy(await as('viewer', ['#']))).toEqual([]);
  });

  it('holds a last will to the same rules', async () => {
    const witness = await as('viewer', ['#']);
    for (const leaf of ['down', 'state']) {
      const will = { topic: `${BASE}vehicle/CAR.1/${leaf}`, payload: Buffer.from(leaf) };
      (await as('vehicle', [], { will })).stream.destroy();
    }
    await witness.hears('state');
    expect(await heardBy(witness)).toEqual([`${BASE}vehicle/CAR.1/state`]);
  });

  it("refuses a wrong password, another account's, an unknown user and no login", async () => {
    const { password } = await loginOf(secrets, 'viewer');
    for (const login of [
      { username: 'manager', password: 'wrong' },
      { username: 'manager', password },
      { username: 'manager' },
      { username: 'VIEWER', password },
      { username: '../viewer/viewer', password },
      {},
    ]) {
      await expect(connect(broker.url, login)).rejects.toThrow(/Bad username or password|Not authorized/);
    }
  });

  it("carries the protocol's largest payload, and drops a client that sends more", async () => {
    const witness = await as('viewer', ['#']);
    const manager = await as('manager');
    await manager.publishAsync(`${BASE}map`, Buffer.alloc(512 * 1024), { qos: 1 });
    manager.publish(`${BASE}operator/status`, Buffer.alloc(514 * 1024));
    await until('the broker to hang up', () => !manager.connected);
    expect(await heardBy(witness)).toEqual([`${BASE}map`]);
  });
}
