import { describe, it } from 'vitest';
import { VehicleClient, type VehicleClientOptions, type VehicleEvent } from '../../services/index.js';
import { PATIENT, Testbed } from '../integration/testbed.js';
import { run } from '../support/commands.js';
import { OwnBody } from '../support/own-body.js';
import { until } from '../support/processes.js';

function clientOn(bed: Testbed, options: Partial<VehicleClientOptions>) {
  const events: VehicleEvent[] = [];
  const warnings: string[] = [];
  const client = new VehicleClient({
    broker: bed.url,
    approach: 'north',
    turn: 'left',
    waitS: 80,
    // A busy machine may also make it warn of its link.
    log: {
      info() {},
      warn: (text) => /^hears no manager|^\[object/.test(String(text)) || warnings.push(String(text)),
    },
    onEvent: (event) => events.push(event),
    ...options,
  });
  return { client, events, warnings, trip: client.drive() };
}

describe('real vehicles', () => {
  it('the 1:18 example crosses among a fleet, while a monitor records', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    await bed.paim('manager', 'examples/lab.json', '--fresh').waitFor(/"active"/);
    const monitor = bed.paim('monitor', '--json', '--record', `${bed.folder}/run.jsonl`, ...PATIENT);
    const fleet = bed.paim('fleet', '--flow', '300', '--duration', '15', ...PATIENT);
    await bed.next('state');
    const trip = JSON.parse((await run('node', ['examples/scale-model.js', bed.url])).stdout);
    expect(trip).toMatchObject({ completed: true, lagS: expect.toSatisfy((s) => s >= 0.1 && s <= 0.4) });
    // In the lab's metres: the envelope of its grade, at 1:18.
    expect(trip.worstAlongM).toSatisfy((m: number) => m > 0 && m < 0.6 / 18);
    expect(trip.worstAcrossM).toSatisfy((m: number) => m > 0 && m < 0.3 / 18);
    expect((await fleet.exited).code).toBe(0);

    // The map was sent again as the model came and went, which must not reset anyone's count.
    const counts = bed.all('map').map(({ realVehicles = [] }) => realVehicles.length);
    expect(counts.join('')).toMatch(/^0+1+0+$/);
    await bed.next('status');
    const { completed } = bed.summary();
    expect(completed).toBe(Number.parseInt((await fleet.exited).stdout) + 1);
    expect(JSON.parse((await monitor.stop()).stdout)).toMatchObject({ completed, collisions: 0 });
  });

  it("a fleet's and a vehicle's bodies are their own, on a slope", async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const arms = ['north', 'east', 'south', 'west'].map((name) => ({ name, slopePercent: 5 }));
    const hill = { version: 1, junction: { approachM: 120, exitM: 40, arms } };
    const manager = bed.paim(
      'manager',
      bed.write('hill.json', JSON.stringify(hill)),
      '--fresh',
      '--fail-safe',
    );
    await manager.waitFor(/"active"/);
    const fleetOf = (id: string, rows: string, ...args: string[]) =>
      bed.paim(
        'fleet',
        '--id',
        id,
        '--arrivals',
        bed.write(`${id}.csv`, `time,approach,turn\n${rows}`),
        ...PATIENT,
        ...args,
      );
    const road = fleetOf('road', '0,north,right\n', '--body', 'road', '--process-per-vehicle');
    const sluggish = fleetOf('sluggish', '0,east,right\n2,east,left\n', '--body', 'sluggish');
    const vehicle = bed.vehicle('V', 'south', '--body', 'sluggish');
    const tooWide = bed.paim(
      'vehicle',
      '--approach',
      'west',
      '--turn',
      'right',
      '--body',
      'sluggish',
      ...PATIENT,
    );

    expect([(await road.exited).code, (await vehicle.exited).code]).toEqual([0, 0]);
    // The map leaves no room for a sluggish right turn. Such a vehicle must not block its lane.
    expect(await sluggish.exited).toMatchObject({ code: 1, stdout: '1 vehicle through\n' });
    expect((await sluggish.exited).stderr).toMatch(/kept out of the zone: .*--body/);
    expect(await tooWide.exited).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/paim: .*kept out.*--body/),
    });
    await manager.waitFor(/kept out of the zone/);
    expect(bed.all('status').flatMap(({ widened = [] }) => widened)).toContain('V');
    const alongM = (vin: string) =>
      bed.all('state').find(({ sender }) => sender.startsWith(vin))!.envelope!.alongM;
    expect(['road', 'sluggish', 'V'].map(alongM)).toEqual([0.6, 1.3, 1.3].map((m) => expect.closeTo(m)));
    const [{ junction }] = bed.all('map');
    expect(junction.rules.failSafe).toBe(true);
    expect(junction.lanes.map(({ slopePercent = 0 }) => Math.abs(slopePercent))).toEqual(Array(8).fill(5));
    expect(bed.summary()).toMatchObject({ completed: 3, collisions: 0 });
  });

  it('one that is kept out, or breaks down, is named with its cause', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    const manager = await bed.activeManager();
    const declared = { accelerationLagS: 1.8, deadTimeS: 0.5 };
    const late = clientOn(bed, {
      vin: 'LATE',
      body: new OwnBody(2.7, { lagS: 1.8, deadTimeS: 0.5, fromRest: true }),
      declared,
    });
    const wreck = clientOn(bed, { vin: 'WRECK', approach: 'east' });
    await until('a plan', () => wreck.events.some(({ type }) => type === 'committed'));
    wreck.client.breakDown();
    await until('advice', () => late.warnings.length > 0);
    const { stdout } = await bed.paim('status').exited;
    expect(stdout).toMatch(/^Off plan +WRECK: it has broken down$/m);
    expect(stdout).toMatch(/^Kept out +LATE: /m);
    await manager.waitFor(/"vin":"WRECK".*has broken down/);
    await manager.waitFor(/"vin":"LATE".*kept out/);
    for (const { client } of [late, wreck]) client.leave();
    await wreck.trip;
    expect(await late.trip).toMatchObject({
      completed: false,
      keptOut: expect.stringMatching(/accelerationLagS.*Declare/),
    });
    expect(late.warnings).toEqual([expect.stringMatching(/^LATE is kept out.*call leave\(\)$/)]);
  });

  it('one in the wrong place is told where its lane starts', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    await bed.broker();
    await bed.activeManager();
    const body = new OwnBody(0.27, { fromRest: true, leftM: 3 });
    const { client, warnings, trip } = clientOn(bed, { body, scale: 10, placement: { xM: 1.175 } });
    await until('advice', () => warnings.length > 0);
    client.leave();
    expect(await trip).toEqual({ completed: false });
    expect(warnings[0]).toMatch(/\(1\.00, 11\.2\d\) and heading -1\.57 rad; put it there/);
  });

  it('a farewell outlasts loss, and says so if it is never heard', async ({ expect, onTestFinished }) => {
    const bed = new Testbed(onTestFinished);
    const deaf = new Set<string>();
    await bed.lossyBroker(({ sender }) => !deaf.has(sender));
    await bed.activeManager();
    const [heard, lost] = [bed.vehicle('HEARD', 'north'), bed.vehicle('LOST', 'east')];
    await bed.command('hold');
    await bed.next('map', ({ realVehicles }) => realVehicles?.length === 2, 0);
    deaf.add('HEARD').add('LOST');
    const ends = [heard.stop(), lost.stop()];
    await until(
      '3 s of farewells',
      () => bed.all('done').filter(({ sender }) => sender === 'HEARD').length > 12,
    );
    deaf.delete('HEARD');
    const outcomes = await Promise.all(ends);
    expect(outcomes.map(({ code, stderr }) => [code, /paim clear/.test(stderr)])).toEqual([
      [0, false],
      [0, true],
    ]);
    expect((await bed.next('status')).unheard).toEqual(['LOST']);
  });
});
