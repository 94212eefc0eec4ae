import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { Audience } from '../../../services/dashboard/live/audience.js';
import { listen } from '../../../services/runtime/listen.js';
import { until } from '../../support/processes.js';

it('cuts off a browser that has stopped reading, and goes on serving the others', async () => {
  const audience = new Audience(() => []);
  const server = createServer().on('upgrade', (...upgrade) => audience.admit(...upgrade));
  const url = `ws://127.0.0.1:${await listen(server, '127.0.0.1', 0, '')}/api/live`;
  const [stalled, healthy] = [new WebSocket(url), new WebSocket(url)];
  onTestFinished(() => {
    stalled.terminate();
    audience.close();
    server.close();
  });
  await Promise.all([once(stalled, 'open'), once(healthy, 'open')]);
  await until('both viewers', () => audience.size === 2);
  stalled.pause();

  const send = async () => {
    audience.send({ type: 'health', health: { managerUp: true, brokerProblem: 'x'.repeat(2 ** 18) } });
    await once(healthy, 'message');
  };
  // 64 MiB is far more than the limit and the system's own socket buffers together.
  for (let sent = 0; sent < 256 && audience.size === 2; sent++) await send();
  expect(audience.size).toBe(1);
  await send();
});
