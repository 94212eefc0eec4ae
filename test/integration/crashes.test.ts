import { describe, it } from 'vitest';
import { get, until } from '../support/processes.js';
import { routesOf, Testbed } from './testbed.js';

const TRAFFIC = ['fleet', '--flow', '450'];

describe.concurrent('in the middle of traffic', () => {
  it('a killed manager returns from its state, under the policy last set', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const state = ['--state-dir', bed.tempDir(), '--policy', 'horizon'];
    const first = await bed.activeManager(...state);
    bed.paim(...TRAFFIC);
    await bed.command('setPolicy', 'fcfs');
    await bed.midTraffic();

    await first.stop('SIGKILL');
    const second = bed.manager(...state);
    const [, id] = await second.waitFor(/"id":"([^"]+)"/);
    const status = await bed.next('status', ({ sender }) => sender === id, 0);
    await bed.trafficFlows(3);

    expect(status).toMatchObject({ policy: 'fcfs', recoveringS: 0 });
    expect(bed.summary()).toMatchObject({ collisions: 0 });
    expect(await second.stop()).toMatchObject({ code: 0 });
  });

  it('a killed broker returns', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    const broker = await bed.broker();
    const manager = await bed.activeManager();
    bed.paim(...TRAFFIC);
    await bed.midTraffic();

    await broker.stop('SIGKILL');
    await manager.waitFor(/no broker at/);
    const outage = bed.heard.length;
    await bed.broker();
    // The new broker has no retained map until the manager sends it again.
    await bed.next('map', undefined, outage);
    await bed.trafficFlows(3, outage);
    expect(bed.summary()).toMatchObject({ collisions: 0 });
  });

  it('a killed fleet returns and declares its vehicles gone', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    await bed.activeManager();
    const first = bed.paim(...TRAFFIC);
    await bed.midTraffic();
    await first.stop('SIGKILL');
    await bed.next('status', ({ unheard }) => unheard.length > 0);
    const second = bed.paim(...TRAFFIC);
    await second.waitFor(/"id":"fleet","msg":"running its demand"/);
    await bed.next('status', ({ unheard }) => unheard.length === 0);
    await bed.trafficFlows(2);
    expect(bed.summary()).toMatchObject({ collisions: 0 });

    // On SIGTERM, by contrast, each of its vehicles says that it has left.
    expect(await second.stop()).toMatchObject({ code: 0 });
    await bed.next('status');
    const lastStates = new Map(bed.all('state').map((state) => [state.sender, state.phase]));
    const { boot } = bed.all('roster').at(-1)!;
    const phases = [...lastStates]
      .filter(([vin]) => vin.includes(boot.toString(36)))
      .map(([, phase]) => phase);
    expect(new Set(phases)).toEqual(new Set(['left']));
  });

  it('a standby takes over from a paused manager, which wakes to stand by', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const first = await bed.activeManager('--http-port', '0');
    const standby = bed.manager('--http-port', '0');
    const [firstRoutes, standbyRoutes] = await Promise.all([routesOf(first), routesOf(standby)]);
    const codeOf = async (url: string) => (await get(url)).status;
    const [, standbyId] = await standby.waitFor(/"id":"([^"]+)"/);
    bed.paim(...TRAFFIC);
    await bed.command('setPolicy', 'fcfs');
    await bed.midTraffic();
    expect(await codeOf(`${standbyRoutes}/healthz`)).toBe(200);
    expect(await codeOf(`${standbyRoutes}/readyz`)).toBe(503);

    first.signal('SIGSTOP');
    const takeover = await bed.next(
      'heartbeat',
      ({ sender, role }) => sender === standbyId && role === 'active',
    );
    const status = await bed.next('status');
    first.signal('SIGCONT');
    await bed.next('heartbeat', ({ sender, role }) => sender !== standbyId && role === 'standby');
    await bed.trafficFlows(2);

    // It has no record of the first manager's plans, so it waits them out.
    expect(status).toMatchObject({ sender: standbyId, policy: 'fcfs' });
    expect(status.recoveringS).toBeGreaterThan(5);
    // Should the standby itself stall, the first may rightly win a later term. No term may grant after the next began.
    const epochs = bed.all('confirm', bed.heard.indexOf(takeover)).map(({ boot }) => boot);
    expect(epochs[0]).toBeGreaterThanOrEqual(takeover.boot);
    expect(epochs).toEqual(epochs.toSorted((a, b) => a - b));
    const readiness = () => Promise.all([firstRoutes, standbyRoutes].map((url) => codeOf(`${url}/readyz`)));
    await until('one ready', async () => (await readiness()).includes(200));
    expect(await readiness()).toContain(503);
    expect(bed.summary()).toMatchObject({ collisions: 0 });
  });
});
