import { describe, expect, it } from 'vitest';
import { memoryStore } from '../../services/simulator/memory-store.js';
import { convoy, Road } from '../support/road.js';

describe('silence', () => {
  it('still schedules the other lanes when one vehicle goes silent', () => {
    const road = new Road([
      ...convoy('n', 2, 'north', 'straight', 5),
      ...convoy('e', 6, 'east', 'straight', 4),
    ]);
    road.until(() => road.state('n1')?.positionM > -200);
    const { client, vin } = road.car('n1');
    client.upCuts = client.downCuts = 1;
    road.until(() => road.trips.size === 6);
    expect(Math.max(...[...road.trips.values()].map(({ delayS }) => delayS))).toBeLessThan(0.3);
    expect(road.status.unheard).toEqual([vin]);
    expect(road.state('n2').positionM).toBeLessThan(road.state('n1').positionM - 4.5);

    client.upCuts = client.downCuts = 0;
    expect(road.drain().trips.size).toBe(8);
  });

  it('stops before the line, at planned braking, when no answer ever comes', () => {
    const road = new Road(convoy('a', 3, 'south'));
    road.until(() => road.state('a3'));
    road.world.killManager(road.world.managers[0]);
    road.run(120);
    for (const name of ['a1', 'a2', 'a3']) {
      expect(road.state(name)).toMatchObject({ speedMps: 0, reservationId: 0 });
      expect(road.state(name).positionM).toBeLessThan(0);
      expect(road.hardestBraking(name)).toBeLessThan(3.01);
    }
    road.expectSafe();
  });

  it('keeps what an unheard holder had reserved, and only that, until an operator clears it', () => {
    const road = new Road([
      ['dead', 0, 'north'],
      ['crossing', 8, 'east'],
      ['opposite', 8, 'south'],
    ]);
    road.until(() => road.state('dead')?.committed);
    const { vin, client } = road.car('dead');
    road.world.command('clear', vin);
    road.run(0.1);
    expect(road.sent('reply').at(-1)).toMatchObject({
      ok: false,
      detail: expect.stringContaining('still broadcasting'),
    });

    client.upCuts = road.world.fleets[0].client.upCuts = 1;
    road.run(60);
    expect([...road.trips.keys()]).toEqual(['dead', 'opposite']);
    expect(road.plansFor('crossing')).toEqual([]);
    road.world.command('clear', vin);
    expect(road.drain().trips.has('crossing')).toBe(true);
  });

  it('lets confirmed vehicles drive their plans through a dead radio, without braking', () => {
    const road = new Road([...convoy('n', 4, 'north'), ['late', 8, 'east']]);
    road.until(() => road.state('n4')?.committed);
    road.world.network.outages++;
    road.run(40);
    expect([...road.trips.keys()]).toEqual(['n1', 'n2', 'n3', 'n4']);
    expect(road.hardestBraking('n4')).toBeLessThan(1);
    expect(road.state('late').positionM).toBeLessThan(0);
    road.world.network.outages--;
    road.drain();
  });

  it('dates a farewell by the end of the trip, however long it goes unheard', () => {
    const road = new Road([['a', 0, 'north']]);
    road.until(() => road.state('a')?.committed);
    road.world.network.outages++;
    road.run(25);
    expect(road.car('a').agent.state).toMatchObject({ phase: 'left', timeS: road.state('a').timeS });
    expect(road.car('a').agent.state!.seq).toBeGreaterThan(road.state('a').seq + 50);
  });

  it('still calls a committed vehicle back after the manager has changed', () => {
    const store = memoryStore();
    const road = new Road(
      [
        ['wreck', 0, 'north'],
        ['other', 2.5, 'east'],
      ],
      { manager: { store } },
    );
    road.until(() => road.state('other')?.committed);
    road.world.killManager(road.world.managers[0]);
    road.world.startManager({ store });
    road.until(() => road.state('wreck').positionM > -2);
    road.car('wreck').agent.breakDown();
    road.run(20);
    expect(road.state('other').positionM).toBeLessThan(0);
  });

  it('does not commit behind a predecessor whose Confirm was lost', () => {
    const road = new Road(convoy('a', 2, 'west'));
    road.world.network.intercept = (_topic, message, to) =>
      message.type === 'confirm' && to === road.car('a1')?.client ? undefined : message;
    road.run(50);
    expect(road.plansFor('a2')).not.toEqual([]);
    expect(road.history.get('a2')!.some(({ committed }) => committed)).toBe(false);
    road.world.network.intercept = undefined;
    road.drain();
  });

  it("forgets a crashed fleet's vehicles when it restarts, and not before", () => {
    const road = new Road(convoy('old', 3, 'north'));
    road.run(20);
    road.world.killFleet(road.world.fleets[0]);
    road.world.startFleet('other', [
      { id: 'new', timeS: 20, approach: 'north', turn: 'left', vehicleClass: 'car' },
    ]);
    road.run(60);
    expect(road.status.unheard).toHaveLength(3);
    expect(road.trips.size).toBe(0);
    road.world.startFleet('fleet', []);
    expect(road.drain().trips.has('new')).toBe(true);
  });
});
