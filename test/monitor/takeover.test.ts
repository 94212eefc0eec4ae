import { describe, expect, it } from 'vitest';
import { Monitor, type MonitorFrame } from '../../services/monitor/monitor.js';
import { seededRandom } from '../../services/runtime/random.js';
import { Client, TRUE_CLOCK } from '../../services/simulator/network.js';
import { Road } from '../support/road.js';

describe('when a standby with another clock takes over', () => {
  it.each([-8, -1, -0.3, 2, 45])(
    '%d s ahead, the monitor still shows vehicles where they truly are',
    (offsetS) => {
      const road = new Road([], { scenario: { demand: { durationS: 40, flowVehPerHPerLane: 800 } } });
      const { world } = road;
      const frames: MonitorFrame[] = [];
      const monitor = new Monitor({ patienceS: 1.5, onFrame: (frame) => frames.push(frame) });
      const client = new Client(world.network, TRUE_CLOCK);
      const random = seededRandom(1);
      client.core = {
        start() {},
        tick() {},
        receive: (message, nowS) =>
          (message.type !== 'state' || random() > 0.1) && monitor.receive(message, nowS),
      };
      const { topics } = world;
      for (const filter of [topics.map, topics.heartbeat, topics.status, topics.state('+')])
        client.subscribe(filter);
      const truth = new Map<string, number>();
      const runUntil = (isDone: () => boolean) =>
        road.until(() => {
          monitor.tick(world.nowS);
          for (const { sender, positionM } of world.frame)
            truth.set(`${sender} ${Math.round(world.nowS * 10)}`, positionM);
          return isDone();
        });

      runUntil(() => world.nowS > 5);
      world.startManager({ clock: { offsetS, drift: 0 } });
      runUntil(() => world.nowS > 30);
      world.killManager(world.managers[0]);
      runUntil(() => world.managers[0].manager.role === 'active');
      expect(world.frame.filter(({ committed }) => committed).length).toBeGreaterThan(3);
      runUntil(() => world.drained);
      monitor.flush(world.nowS + 1);

      const errorsM = frames.flatMap(({ timeS, placed }) =>
        placed.map(({ sender, positionM }) => {
          const trueM = truth.get(`${sender} ${Math.round(timeS * 10)}`);
          return trueM === undefined ? 0 : Math.abs(positionM - trueM);
        }),
      );
      expect(errorsM.length).toBeGreaterThan(0.99 * truth.size);
      expect(errorsM.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.2);
      const delayMeanS =
        [...road.trips.values()].reduce((sum, { delayS }) => sum + delayS, 0) / road.trips.size;
      expect(monitor.summary()).toMatchObject({
        collisions: 0,
        completed: road.trips.size,
        delayMeanS: expect.closeTo(delayMeanS, 1),
      });
      expect(monitor.status!.timeS).toBeCloseTo(world.nowS, -0.5);
    },
  );
});
