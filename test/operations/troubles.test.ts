/** A service that cannot do its job says why, is not ready, and recovers by itself. */
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AuthenticateError } from 'aedes';
import { describe, it } from 'vitest';
import { VehicleClient } from '../../services/index.js';
import {
  metric,
  PATIENT,
  readiness,
  routesOf,
  SHORT_JUNCTION,
  Testbed,
  topics,
} from '../integration/testbed.js';
import { connect } from '../support/brokers.js';
import { until } from '../support/processes.js';

const HEALTH = ['--http-port', '0'];
const READY = /^ready/;
const SERVER_UNAVAILABLE = 3;

describe.concurrent('when the broker', () => {
  it.for([{ flags: [] }, { flags: ['--process-per-vehicle'] }])(
    "refuses a fleet's vehicles $flags",
    async ({ flags }, context) => {
      const bed = new Testbed(context.onTestFinished);
      let isFull = true;
      await bed.brokerWith({
        authenticate({ id }, _user, _password, done) {
          if (!isFull || !id.startsWith('fleet--')) return done(null, true);
          done(Object.assign(new Error(), { returnCode: SERVER_UNAVAILABLE }) as AuthenticateError, false);
        },
      });
      await bed.activeManager();
      const arrivals = bed.write('one.csv', 'time,approach,turn\n0,north,straight\n');
      const fleet = bed.paim('fleet', '--arrivals', arrivals, ...flags, ...HEALTH);

      await fleet.waitFor(/1 of its vehicles cannot use the broker/);
      await readiness(fleet, /cannot use the broker/);
      context.expect(await metric(await routesOf(fleet), 'paim_fleet_vehicles_cut_off')).toBe(1);
      isFull = false;
      await readiness(fleet, READY);
      await bed.next('state');
    },
  );

  it('refuses a subscription, the manager stays out of office and asks again', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    let refusals = 0;
    let isRefused = true;
    await bed.brokerWith({
      authorizeSubscribe(_client, subscription, done) {
        if (!isRefused || subscription.topic !== topics.up('+')) return done(null, subscription);
        refusals++;
        done(null, null);
      },
    });
    const manager = bed.manager('--fresh', ...HEALTH);

    await manager.waitFor(/refuses the subscription to \S+\/up/);
    await until('four tries', () => refusals >= 4);
    await readiness(manager, /refuses the subscription/);
    expect(bed.all('heartbeat')).toEqual([]);
    isRefused = false;
    await readiness(manager, READY);
  });

  it("drops the manager's heartbeats, it says so", async ({ onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    let isDropped = true;
    await bed.lossyBroker(({ type }) => !isDropped || type !== 'heartbeat');
    const manager = bed.manager(...HEALTH);
    await manager.waitFor(/does not return this manager's heartbeats/);
    await readiness(manager, /heartbeats/);
    isDropped = false;
    await readiness(manager, READY);
  });

  it('loses the retained map, or holds another, the manager sends its own again', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    let isHidden = false;
    await bed.brokerWith({
      authorizeForward: (_client, packet) => (isHidden && packet.payload.length === 0 ? null : packet),
    });
    const manager = await bed.activeManager();
    await bed.next('map', undefined, 0);
    const client = await connect(bed.url);
    onTestFinished(() => client.endAsync(true));

    // The last is cleared with no word to subscribers, as by a broker's own console.
    for (const [payload, hidden] of [
      ['', false],
      ['junk', false],
      ['', true],
    ] as const) {
      isHidden = hidden;
      const resent = bed.next('map');
      await client.publishAsync(topics.map, payload, { qos: 1, retain: true });
      await resent;
    }
    await manager.waitFor(/has lost the map/);
    await bed.vehicle('LATE', 'north').waitFor(/entered/);
    expect(bed.all('map').length).toBeLessThan(6);
  });
});

describe.concurrent('a manager on a slow disk', () => {
  function managerOnDisk(bed: Testbed, fsyncMs: number) {
    const NODE_OPTIONS = `--import ${resolve('test/support/slow-disk.mjs')}`;
    const env = { SLOW_DISK: bed.write('ms', String(fsyncMs)), NODE_OPTIONS };
    const flags = ['--broker', bed.url, '--fresh', '--state-dir', bed.tempDir(), ...HEALTH];
    return bed.start(['manager', bed.scenario, ...flags], { env });
  }

  it('leaves the junction to a standby once the disk has hung for long', async ({ onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const manager = managerOnDisk(bed, 1e6);
    await manager.waitFor(/the disk is too slow/);
    await readiness(bed.manager(...HEALTH), READY);
    await readiness(manager, /the disk has stopped answering/);
  });

  it('warns and keeps traffic moving, and is not ready while the disk hangs', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const manager = managerOnDisk(bed, 250);
    bed.paim('fleet', '--flow', '600');
    await manager.waitFor(/the disk is slow/);
    await bed.trafficFlows(4);

    bed.write('ms', '2000');
    await readiness(manager, /the disk is too slow/);
    const from = bed.heard.length;
    await sleep(2000);
    expect(bed.all('heartbeat', from).filter(({ role }) => role === 'active').length).toBeGreaterThan(10);
    bed.write('ms', '0');
    await readiness(manager, READY);
    expect(bed.summary()).toMatchObject({ collisions: 0 });
    expect(await metric(await routesOf(manager), 'paim_state_save_seconds_count')).toBeGreaterThan(5);
  });
});

describe.concurrent('when a manager returns with another map', () => {
  it('simulated vehicles say that they have left, and a real one does not', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const first = await bed.activeManager();
    await bed.command('hold');
    const arrivals = bed.write('one.csv', 'time,approach,turn\n0,east,straight\n');
    const simulated = [bed.vehicle('SIM', 'north'), bed.paim('fleet', '--arrivals', arrivals, ...PATIENT)];
    let pose = { xM: 0, yM: 0, headingRad: 0, speedMps: 0 };
    const body = {
      enter: (start: typeof pose) => (pose = { ...start, speedMps: 0 }),
      read: () => pose,
      drive() {},
    };
    const real = new VehicleClient({
      broker: bed.url,
      vin: 'REAL',
      approach: 'west',
      turn: 'left',
      body,
      waitS: 80,
    });
    const outcome = real.drive().catch(String);
    const phases = () => new Map(bed.all('state').map(({ sender, phase }) => [sender, phase]));
    await until(
      'three on the road',
      () => [...phases().values()].filter((phase) => phase !== 'outside').length === 3,
    );

    await first.stop('SIGKILL');
    const longer = { ...SHORT_JUNCTION, junction: { ...SHORT_JUNCTION.junction, exitM: 50 } };
    bed.paim('manager', bed.write('longer.json', JSON.stringify(longer)));
    for (const { exited } of simulated) {
      expect(await exited).toMatchObject({ code: 1, stderr: expect.stringContaining('has changed') });
    }
    expect(await outcome).toMatch(/has changed.*paim clear REAL/);
    await bed.next('status');
    expect([...phases()].filter(([, phase]) => phase !== 'left').map(([vin]) => vin)).toEqual(['REAL']);
    expect((await bed.next('status')).unheard.filter((vin) => vin !== 'REAL')).toEqual([]);
  });
});

describe.concurrent('paim demo --flow 0', () => {
  it('keeps an empty junction open for a vehicle from outside', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    const demo = bed.start(['demo', bed.scenario, '--flow=0', '--mqtt-port=0', '--http-port=0']);
    [, bed.url] = await demo.waitFor(/Broker: +(\S+)\n/);
    expect(await bed.vehicle('MINE', 'north').exited).toMatchObject({ code: 0 });
    await demo.waitFor(/\| 1 through/);
    expect(await demo.stop('SIGINT')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/1 of 1 through/),
    });
  });
});
