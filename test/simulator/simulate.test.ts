import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { decode, encode } from '../../protocol/codec.js';
import { POLICY_NAMES } from '../../services/manager/policies/names.js';
import { runPaim } from '../support/processes.js';
import { Road } from '../support/road.js';

const folder = mkdtempSync(join(tmpdir(), 'paim-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe('simulated traffic', () => {
  it.each(POLICY_NAMES)(
    'gets through under %s at 800 veh/h/lane, within the limits and at planned braking',
    (policy) => {
      const road = new Road([], {
        policy,
        scenario: { demand: { flowVehPerHPerLane: 800, durationS: 180 } },
      }).drain();
      expect(road.trips.size).toBe([...road.world.setup.arrivals()].length);
      for (const [name, { delayS }] of road.trips) {
        expect(delayS).toBeGreaterThan(0);
        expect(road.hardestBraking(name)).toBeLessThan(3.01);
      }
    },
  );

  it('is the same when every message goes through the codec', () => {
    const delays = (wired: boolean) => {
      const road = new Road([], {
        scenario: { demand: { durationS: 40 } },
        network: { loss: 0.2, jitterMs: 100 },
      });
      if (wired)
        road.world.network.intercept = (topic, message) =>
          (decode(topic, encode(message)) as { message }).message;
      return [...road.drain().trips.values()].map(({ delayS }) => delayS);
    };
    expect(delays(true)).toEqual(delays(false));
  });
});

describe('paim simulate', () => {
  it('gives byte-identical output for one seed, and other output for another', async () => {
    const run = async (seed: string, name: string) => {
      const trace = join(folder, name);
      const flags = ['--duration', '40', '--loss', '0.2', '--jitter', '80', '--json', '--trace', trace];
      const { stdout } = await runPaim(['simulate', '--seed', seed, ...flags]);
      return stdout + readFileSync(trace, 'utf8');
    };
    const [one, again, other] = await Promise.all([run('5', 'a.csv'), run('5', 'b.csv'), run('6', 'c.csv')]);
    expect(one === again).toBe(true);
    expect(one === other).toBe(false);
  });

  it('names vehicles in the trace as the arrivals file does, and keeps those names inert', async () => {
    const [arrivals, trace] = [join(folder, 'arrivals.csv'), join(folder, 'trace.csv')];
    writeFileSync(arrivals, 'id,time,approach,turn\nfirst,2,south,straight\n"=1+1,x",5,east,left\n');
    const { stdout, code } = await runPaim(['simulate', '--arrivals', arrivals, '--trace', trace, '--json']);
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ policy: 'horizon', offered: 2, completed: 2, collisions: 0 });
    const rows = readFileSync(trace, 'utf8').split('\n');
    expect(rows[0]).toBe('time,id,x,y,heading,speed,length,width');
    expect(rows[1]).toMatch(/^2\.000,first,1\.7500,-312\.2500,1\.57080,13\.\d{4},4\.500,1\.800$/);
    expect(rows.find((row) => row.includes('1+1'))).toMatch(/^5\.000,"'=1\+1,x",/);
  });

  it('says so, and exits 1, when the road cannot empty', async () => {
    const { stdout, stderr, code } = await runPaim(['simulate', '--duration', '20', '--loss', '1', '--json']);
    expect(code).toBe(1);
    expect(stderr).toMatch(/gridlock/);
    expect(JSON.parse(stdout)).toMatchObject({
      completed: 0,
      offered: expect.toSatisfy((count) => count > 0),
    });
  });

  it.each([
    ['--policy', 'best'],
    ['--loss', '2'],
    ['--trace', join(folder, 'no', 'such.csv')],
  ])('exits 2 with a plain message for %s %s', async (flag, value) => {
    const { stderr, code } = await runPaim(['simulate', flag, value]);
    expect(code).toBe(2);
    expect(stderr).toContain(value);
    expect(stderr).not.toMatch(/\n\s+at /);
  });
});
