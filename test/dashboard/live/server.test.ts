import { once } from 'node:events';
import { request, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { startBroker, type Broker } from '../../../services/broker/live/broker.js';
import { envOf, loginOf, makeSecrets } from '../../support/brokers.js';
import { Processes, runPaim, until } from '../../support/processes.js';

const JSON_TYPE = { 'content-type': 'application/json' };
const HOLD = { order: { action: 'hold' } };

describe.concurrent("the dashboard's server", () => {
  const processes = new Processes();
  let broker: Broker;
  let port: string;
  let login: object;

  beforeAll(async () => {
    const secrets = await makeSecrets(processes.tempDir());
    broker = await startBroker({ secrets: secrets.folder });
    login = await loginOf(secrets, 'operator');
    const flags = ['--broker', broker.url, '--http-port', '0', '--allow-host', 'bench.test'];
    const dashboard = processes.start(['dashboard', ...flags], { env: await envOf(secrets, 'operator') });
    [, port] = await dashboard.waitFor(/^Dashboard: http:\/\/127\.0\.0\.1:(\d+)\/\n$/);
  });
  afterAll(async () => {
    await processes.close();
    await broker.stop();
  });

  async function ask(path: string, headers: OutgoingHttpHeaders = {}, body?: unknown) {
    const sent = request({
      host: '127.0.0.1',
      port,
      path,
      headers,
      method: body ? 'POST' : 'GET',
      agent: false,
    });
    const [response] = (await once(sent.end(JSON.stringify(body)), 'response')) as IncomingMessage[];
    return `${response.statusCode} ${await text(response)}`;
  }

  it('serves the page under its own host names alone', async () => {
    expect(await ask('/')).toMatch(/^200 <!doctype html>/);
    expect(await ask('/', { host: 'bench.test' })).toMatch(/^200/);
    expect(await ask('/', { host: 'other.test' })).toMatch(/^403 .*--allow-host/);
    expect(await ask('/../http.js')).toMatch(/^404/);
  });

  it('refuses orders and sockets from another origin', async () => {
    const origin = 'http://other.test';
    expect(await ask('/api/control', { ...JSON_TYPE, origin }, { ...HOLD, login })).toMatch(/^403 .*origin/);
    const [error] = await once(new WebSocket(`ws://127.0.0.1:${port}/api/live`, { origin }), 'error');
    expect(error.message).toMatch(/403/);
  });

  it("never lends its own login, even an operator's", async () => {
    expect(await ask('/api/control', JSON_TYPE, HOLD)).toMatch(/^403 .*sign in/);
  });

  it.each([
    [{ 'content-type': 'text/plain' }, HOLD, /^415/],
    [JSON_TYPE, { order: { action: 'demand', scale: 11 } }, /^400 .*order.scale/],
    [JSON_TYPE, 'x'.repeat(5000), /^413/],
  ])('refuses a bad order (%#)', async (headers, body, answer) => {
    expect(await ask('/api/control', headers, body)).toMatch(answer);
  });

  it.each([
    [HOLD.order, /no manager is active/],
    [{ action: 'demand', scale: 2 }, /no simulated fleet is running/],
  ])('says why nobody obeyed %j', async (order, reason) => {
    expect(await ask('/api/control', JSON_TYPE, { order, login })).toMatch(reason);
  });

  it('answers probes under any host name', async () => {
    expect(await ask('/healthz', { host: 'pod.test' })).toBe('200 ok\n');
    await until('readiness', async () => (await ask('/readyz')) === '200 ready\n');
  });

  it('says so when its port is taken', async () => {
    const outcome = await runPaim(['dashboard', '--broker', broker.url, '--http-port', port]);
    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringMatching(/already in use.*--http-port/) });
  });
});
