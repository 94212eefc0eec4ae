import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startBroker } from '../../services/broker/live/broker.js';
import { VehicleClient } from '../../services/index.js';
import { runPaim, type Outcome } from '../support/processes.js';
import { Testbed } from './testbed.js';

const VEHICLE = ['vehicle', '--approach', 'north', '--turn', 'left'];
const lastLine = ({ stderr }: Outcome) => stderr.trimEnd().split('\n').at(-1);

describe('with nobody to talk to', () => {
  const urls = { broker: '', notBroker: '' };
  beforeAll(async () => {
    const broker = await startBroker({});
    const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    urls.broker = broker.url;
    urls.notBroker = `mqtt://ann:hunter2@127.0.0.1:${(server.address() as AddressInfo).port}`;
    return () => Promise.all([server.close(), broker.stop()]);
  });

  it.concurrent.for([
    ['notBroker', [...VEHICLE, '--wait', '1'], /^paim: no broker at mqtt:\/\/127/],
    ['broker', [...VEHICLE, '--wait', '3'], /^paim: no manager is active at junction "main"/],
    ['broker', ['policy', 'set', 'pvm'], /^paim: no manager is active at junction "main"/],
  ] as const)('on a %s, %j exits 1 and says so', async ([url, args, message], { expect }) => {
    const outcome = await runPaim([...args], { env: { PAIM_BROKER: urls[url] } });
    expect(outcome).toMatchObject({ code: 1, stdout: '' });
    expect(lastLine(outcome)).toMatch(message);
    expect(outcome.stderr).not.toContain('hunter2');
  });
});

describe('the vehicle client', () => {
  const bed = new Testbed();
  beforeAll(async () => {
    await bed.broker();
    await bed.activeManager();
  });
  afterAll(() => bed.close());
  const client = (options: object) =>
    new VehicleClient({ broker: bed.url, approach: 'north', turn: 'left', waitS: 80, ...options });

  it.each([
    [{ approach: 'up' }, /no approach "up"; it has north, east, south, west/],
    [{ turn: 'uturn' }, /no turn "uturn" from north; it has .*left to east/],
    [{ vehicleClass: 'bus' }, /no class "bus".*it has car/],
  ])('lists the choices when the map lacks %j', (options, message) =>
    expect(client(options).drive()).rejects.toThrow(message),
  );

  it.each([{ vin: 'a/b' }, { vin: 'fleet.abc.1' }, { junction: '#' }, { platoonSize: 99 }])(
    'refuses %j before it connects',
    (options) => expect(() => client(options)).toThrow(/must be|kept for fleets/),
  );

  it('passes on an error from the body', async () => {
    const fail = () => {
      throw new Error('no fix');
    };
    await expect(
      client({ approach: 'south', body: { enter() {}, read: fail, drive() {} } }).drive(),
    ).rejects.toThrow('no fix');
  });

  it('can break down, and then be taken off the road', async () => {
    const vehicle = client({
      vin: 'WRECK',
      onEvent: ({ type }: { type: string }) => type === 'entered' && vehicle.breakDown(),
    });
    const trip = vehicle.drive();
    await bed.next(
      'state',
      ({ sender, phase, speedMps }) => sender === 'WRECK' && phase === 'broken' && speedMps === 0,
    );
    vehicle.leave();
    expect(await trip).toEqual({ completed: false });
    await bed.next('state', ({ sender, phase }) => sender === 'WRECK' && phase === 'left', 0);
  });
});
