import { Counter, Registry } from 'prom-client';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../services/runtime/errors.js';
import { serveJunctions } from '../../services/runtime/junction-group.js';
import { createLog } from '../../services/runtime/log.js';
import { aborted } from '../../services/runtime/shutdown.js';
import { freePort, get, runPaim, until } from '../support/processes.js';

const log = createLog('test', 'silent');

function service(junctionId: string, { trouble = '', failure = undefined as Error | undefined } = {}) {
  const registry = new Registry();
  registry.setDefaultLabels({ junction: junctionId });
  new Counter({ name: 'trips', help: 'Trips', registers: [registry] }).inc(junctionId.length);
  return {
    junctionId,
    registry,
    state: 'new',
    notReady: () => trouble || undefined,
    async serve(signal: AbortSignal) {
      this.state = 'running';
      if (failure) throw failure;
      await aborted(signal);
      this.state = 'stopped';
      return junctionId;
    },
  };
}

describe('several junctions in one process', () => {
  it('share their health routes, and end on one signal', async () => {
    const stop = new AbortController();
    const health = { httpHost: '127.0.0.1', httpPort: await freePort() };
    const services = [service('a'), service('bb', { trouble: 'standing by' })];
    const served = serveJunctions(services, { health, log, signal: stop.signal });
    const read = async (path: string) => (await get(`http://127.0.0.1:${health.httpPort}${path}`)).text();
    await until('the start', () => services[1].state === 'running');

    expect(await read('/readyz')).toBe('bb: standing by\n');
    expect(await read('/metrics')).toBe(
      '# HELP trips Trips\n# TYPE trips counter\ntrips{junction="a"} 1\ntrips{junction="bb"} 2\n',
    );
    stop.abort();
    expect(await served).toEqual(['a', 'bb']);
  });

  it('all stop when one fails, and the error names it', async () => {
    const services = [service('a'), service('b', { failure: new InputError('no such arm') })];
    const options = { health: { httpHost: '127.0.0.1' }, log, signal: new AbortController().signal };
    const error = await serveJunctions(services, options).catch((cause) => cause);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toBe('b: no such arm');
    expect(services[0].state).toBe('stopped');
  });

  it.each([
    ['manager', 'a,b,a', /names a twice/],
    ['manager', 'a,,b', /1 to 64 letters/],
    ['fleet', Array.from({ length: 65 }, (_, i) => `j${i}`).join(), /at most 64 junctions/],
    ['status', 'a,b', /1 to 64 letters/],
  ])('are refused when the list is bad (%s, %#)', async (command, ids, message) => {
    // The URL is no broker's, so that nothing is contacted should the list get through.
    const outcome = await runPaim([command, '--junction', ids, '--broker', 'none']);
    expect(outcome).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });
});
