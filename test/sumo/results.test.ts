import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import type { Configuration } from '../../services/sumo/live/configuration.js';
import { readResults } from '../../services/sumo/live/results.js';
import type { Site } from '../../services/sumo/road/site.js';
import { Processes } from '../support/processes.js';

it("reads SUMO's delays by kind of vehicle, and counts each colliding pair once", async ({
  onTestFinished,
}) => {
  const folder = new Processes(onTestFinished).tempDir();
  const [tripinfoPath, collisionsPath] = [join(folder, 'trips.xml'), join(folder, 'crashes.xml')];
  const trip = (type: string, loss: string, wait: string, arrival = '9') =>
    `<tripinfo vType="${type}" timeLoss="${loss}" departDelay="${wait}" arrival="${arrival}"/>`;
  const trips = [
    trip('paim_car', '-1.5', '0.5'),
    trip('paim_car', '00:01:00', '1'),
    trip('car', '10', '2'),
    trip('car', '99', '0', '-1.00'),
  ];
  writeFileSync(tripinfoPath, `<tripinfos>${trips.join('')}<personinfo/></tripinfos>`);
  const crash = (time: number, lane: string, ...pair: string[]) =>
    `<collision time="${time}" lane="${lane}" collider="${pair[0]}" colliderType="${pair[0]}" victim="${pair[1]}" victimType="${pair[1]}"/>`;
  const crashes = [
    crash(1, ':C_0', 'a', 'b'),
    crash(2, 'far', 'paim1', 'b'),
    crash(3, ':C_0', 'a', 'paim2'),
    crash(4, ':C_0', 'paim2', 'a'),
    crash(5, 'in', 'paim3', 'a'),
  ];
  writeFileSync(collisionsPath, `<collisions>${crashes.join('')}</collisions>`);
  const site = {
    lanes: [{ id: 'west-in-1', inbound: true }],
    chains: new Map([['west-in-1', { lanes: [{ id: 'in' }] }]]),
    ways: [{ inside: [{ id: ':C_0' }], to: { id: 'out' } }],
  } as unknown as Site;

  expect(await readResults({ tripinfoPath, collisionsPath } as Configuration, [site])).toMatchObject({
    ...{ completed: 3, delayMeanS: 24, delayMaxS: 61, pedestrians: 1 },
    automated: { completed: 2, delayMeanS: 30 },
    drivers: { completed: 1, delayMeanS: 12 },
    ...{ collisions: 2, otherCollisions: 2, firstCollision: 'a and paim2 collided at 3 s, on lane :C_0' },
  });
});
