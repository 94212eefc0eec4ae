import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { figuresOf, readTrips } from '../../services/sumo/live/results.js';
import { warningsOf } from '../../services/sumo/live/self-check.js';
import { Incidents } from '../../services/sumo/traci/incidents.js';
import { VARIABLE, type Traci, type Value } from '../../services/sumo/traci/traci.js';
import type { Traffic } from '../../services/sumo/traci/traffic.js';
import { Processes } from '../support/processes.js';

it("reads SUMO's delays by kind of vehicle", async ({ onTestFinished }) => {
  const path = join(new Processes(onTestFinished).tempDir(), 'trips.xml');
  const trip = (type: string, loss: string, wait: string, arrival = '9') =>
    `<tripinfo vType="${type}" timeLoss="${loss}" departDelay="${wait}" arrival="${arrival}"/>`;
  const trips = [
    trip('paim_car', '-1.5', '0.5'),
    trip('paim_car', '00:01:00', '1'),
    trip('car', '10', '2'),
    trip('car', '99', '0', '-1.00'),
  ];
  writeFileSync(path, `<tripinfos>${trips.join('')}<personinfo/></tripinfos>`);
  expect(figuresOf(await readTrips(path))).toMatchObject({
    ...{ completed: 3, delayMeanS: 24, delayMaxS: 61, negativeTimeLosses: 1 },
    automated: { completed: 2, delayMeanS: 30 },
    drivers: { completed: 1, delayMeanS: 12 },
  });
});

it('counts each colliding pair once, and apart where no automated vehicle was at a managed junction', () => {
  const crashes = [
    [':C_0', 'a', 'b'],
    ['far', 'paim1', 'b'],
    [':C_0', 'a', 'paim2'],
    [':C_0', 'paim2', 'a'],
    ['in', 'paim3', 'a'],
  ];
  const told = [
    1,
    crashes.length,
    ...crashes.flatMap(([lane, ...pair]) => [...pair, ...pair, 0, 0, 'junction', lane, 0]),
  ];
  const get = (_: number, variable: number, __: string, then: (values: Value[]) => void) =>
    variable === VARIABLE.collisions && then(told);
  const traffic = { timeS: 3.1, vehicles: new Map() } as Traffic;
  const incidents = new Incidents({ get } as unknown as Traci, traffic, new Set([':C_0', 'in']));
  incidents.ask();
  expect([...incidents.collisions.values()]).toEqual([
    'a and paim2 collided at 3.0 s, on lane :C_0',
    'a and paim3 collided at 3.0 s, on lane in',
  ]);
  expect(incidents.otherCollisions.size).toBe(2);
});

it('warns of each thing that no sound run has, and of nothing in a sound one', () => {
  const figures = { offered: 5, completed: 5, negativeTimeLosses: 0 };
  const incidents = { forcedStops: new Map<string, string>(), teleported: new Set<string>() };
  const sound = { traffic: { leftToSumo: new Map() }, incidents, arrived: 5, whole: true };
  const after = (wrong: object, seen: object = {}) =>
    warningsOf({ ...figures, ...wrong }, { ...sound, ...seen }).join();
  expect(after({})).toBe('');
  expect(after({ completed: 6 })).toMatch(/6 vehicles arrived, but only 5 departed/);
  expect(after({ completed: 1 })).toMatch(/covers only the 1/);
  expect(after({ completed: 4 }, { arrived: 4 })).toMatch(/1 vehicle still waiting/);
  expect(after({ negativeTimeLosses: 2 })).toMatch(/2 vehicles had a negative time loss/);
  expect(after({}, { incidents: { ...incidents, teleported: new Set(['v']) } })).toMatch(
    /teleported 1 vehicle, first v/,
  );
  expect(after({}, { incidents: { ...incidents, forcedStops: new Map([['v', 'v at 3 s']]) } })).toMatch(
    /emergency stop.*v at 3 s/,
  );
});
