import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { sendCommand } from '../../services/runtime/operator.js';
import { childrenOf, until } from '../support/processes.js';
import { metric, PATIENT, routesOf, Testbed, topics } from './testbed.js';

const FRONT_FIRST = `export default () => ({
  schedule: ({ lanes }) => lanes.flat().sort((a, b) => a.idealS - b.idealS).map(({ vin }) => ({ vin })),
});`;

describe.concurrent('an operator', () => {
  it('swaps policies in the middle of traffic, and vehicles hear nothing of it', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const own = bed.write('front-first.mjs', FRONT_FIRST);
    await bed.activeManager('--policy', own);
    const policy = (...args: string[]) => bed.paim('policy', ...args).exited;
    bed.paim('fleet', '--flow', '450');
    const example = spawn(process.execPath, ['examples/own-vehicle.js', bed.url], { stdio: 'ignore' });
    const exampleExit = once(example, 'close');
    onTestFinished(() => void example.kill('SIGKILL'));
    await bed.midTraffic();

    expect(await policy('set', 'pvm')).toMatchObject({ code: 0 });
    const flowing = bed.trafficFlows(2);
    expect(await policy('get')).toMatchObject({ code: 0, stdout: 'pvm\n' });
    expect(await policy('set', 'nonsense')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/unknown policy "nonsense".*pvm.*front-first/),
    });
    await flowing;
    expect((await policy('list')).stdout.split('\n')).toEqual(
      expect.arrayContaining(['horizon', 'front-first']),
    );
    expect(await bed.command('setPolicy', 'front-first')).toMatchObject({ ok: true });

    expect(await exampleExit).toEqual([0, null]);
    expect(bed.summary()).toMatchObject({ collisions: 0 });
    const forVehicles = bed.heard.filter(({ type }) => !['status', 'reply', 'command'].includes(type));
    expect(JSON.stringify(forVehicles)).not.toMatch(/pvm|front-first/);
  });

  it('sees a dead vehicle block its lane, and clears it', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    await bed.activeManager();
    expect(await bed.paim('hold').exited).toMatchObject({ code: 0 });
    const dead = bed.vehicle('DEAD', 'north');
    await bed.next('state', ({ positionM }) => positionM > -60);
    expect(await bed.vehicle('DEAD', 'east').exited).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the VIN DEAD is in use'),
    });
    const next = bed.vehicle('NEXT', 'north');
    await next.waitFor(/entered/);
    await dead.stop('SIGKILL');
    await bed.next('status', ({ unheard }) => unheard.includes('DEAD'));
    expect(await bed.paim('resume').exited).toMatchObject({ code: 0 });

    expect((await bed.paim('status').exited).stdout).toMatch(/^Unheard +DEAD$/m);
    expect(bed.all('confirm')).toEqual([]);
    expect(await bed.paim('clear', 'DEAD').exited).toMatchObject({ code: 0 });
    expect(await next.exited).toMatchObject({ code: 0 });
  });

  it('runs two junctions from one manager and one fleet, and holds only one', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const both = ['--junction', 'main,other'];
    const routes = await routesOf(await bed.activeManager(...both, '--http-port', '0'));
    await bed.command('hold');
    const arrivals = bed.write('one.csv', 'time,approach,turn\n0,north,straight\n');
    const fleet = bed.paim('fleet', ...both, '--arrivals', arrivals, ...PATIENT);
    const granted = (id: string) => metric(routes, 'paim_reservations_total', `junction="${id}"`);

    await until('a reservation at the other junction', () => granted('other'));
    await bed.next('reject', ({ reason }) => reason === 'held', 0);
    expect(await granted('main')).toBe(0);
    await bed.command('resume');
    expect(await fleet.exited).toMatchObject({ code: 0, stdout: '2 vehicles through\n' });
  });

  it('finds that a manager which cannot save its state has stopped, and granted nothing', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const folder = bed.tempDir();
    const manager = await bed.activeManager('--state-dir', folder);
    await bed.command('hold');
    bed.vehicle('CAR', 'north');
    await bed.next('state', ({ speedMps, phase }) => phase === 'waiting' && speedMps < 1);

    // A folder takes the name of the draft, at a moment when no save is using it.
    await until('the folder', () =>
      mkdir(join(folder, 'main.state.tmp')).then(
        () => true,
        () => false,
      ),
    );
    void sendCommand({ url: bed.url }, topics, 'resume').catch(() => {});

    expect(await manager.exited).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/paim: cannot write /),
    });
    expect(bed.all('confirm')).toEqual([]);
  });
});

describe.concurrent('vehicles', () => {
  it('stay out, and say why, when a slow link leaves their clock uncertain', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.lossyBroker(({ type }, _client, deliver) => type !== 'ping' || !setTimeout(deliver, 1500));
    await bed.activeManager();
    const vehicle = bed.vehicle('SLOW', 'north');

    await vehicle.waitFor(/will not enter the zone: its clock may be [\d.]+ s off/);
    const halted = await bed.next('state', ({ phase, speedMps }) => phase !== 'outside' && speedMps < 0.1);
    expect(halted.positionM).toBeLessThan(0);
    expect(bed.all('confirm')).toEqual([]);
    expect(await vehicle.stop()).toMatchObject({ code: 0, stdout: '' });
  });

  it('of fleets that start together get different ids, and may have a process each', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const arrivals = bed.write('two.csv', 'time,approach,turn\n0,north,straight\n0,east,left\n');
    const demand = ['--arrivals', arrivals, '--duration', '1', ...PATIENT];
    const fleets = [bed.paim('fleet', ...demand), bed.paim('fleet', '--process-per-vehicle', ...demand)];
    await Promise.all(fleets.map((fleet) => fleet.waitFor(/"connected"/)));
    await bed.activeManager();
    await bed.command('hold');
    const ids = await Promise.all(fleets.map(async (fleet) => (await fleet.waitFor(/"id":"([^"]+)"/))[1]));
    expect(ids.sort()).toEqual(['fleet', 'fleet-2']);
    expect(await bed.paim('fleet', '--id', 'fleet').exited).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('a running fleet already has the id "fleet"'),
    });
    expect(childrenOf(fleets[1].pid)).toHaveLength(2);

    await bed.command('resume');
    for (const fleet of fleets)
      expect(await fleet.exited).toMatchObject({ code: 0, stdout: '2 vehicles through\n' });
  });
});
