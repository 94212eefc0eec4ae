import { describe, expect, it } from 'vitest';
import { memoryStore } from '../../services/simulator/memory-store.js';
import { Road } from '../support/road.js';

const scenario = { demand: { flowVehPerHPerLane: 800, durationS: 80 } };

/** Seconds until the next new plan. */
function timeToGrant(road: Road) {
  const grants = () => road.managerEvents.filter(({ type }) => type === 'confirm').length;
  const [fromS, before] = [road.world.nowS, grants()];
  road.until(() => grants() > before);
  return road.world.nowS - fromS;
}

describe('a manager that crashes', () => {
  it('has saved each reservation before it sends the Confirm', () => {
    const store = memoryStore();
    const road = new Road([], { scenario, manager: { store } });
    let checked = 0;
    road.world.network.intercept = (_topic, message) => {
      for (const { vin, reservationId } of message.type === 'confirm' ? message.plans : []) {
        expect(store.load()!.vehicles.find((vehicle) => vehicle.vin === vin)!.reservation!.id).toBe(
          reservationId,
        );
        checked++;
      }
      return message;
    };
    road.drain();
    expect(checked).toBeGreaterThan(50);
    road.run(1);
    expect(store.load()!.vehicles).toEqual([]);
  });

  it('grants again within 2 s from its state, under the policy last set', () => {
    const store = memoryStore();
    const road = new Road([], { scenario, manager: { store } });
    road.run(40);
    road.world.command('setPolicy', 'pdm');
    road.run(1);
    road.world.killManager(road.world.managers[0]);
    road.run(3);
    road.world.startManager({ store });
    expect(timeToGrant(road)).toBeLessThan(2);
    expect(road.status.policy).toBe('pdm');
    road.drain();
  });

  it('waits out the lookahead when it has no state', () => {
    const road = new Road([], { scenario });
    road.run(40);
    road.world.killManager(road.world.managers[0]);
    road.world.startManager();
    const waitedS = timeToGrant(road);
    const lookahead = road.managerEvents.find((event) => event.type === 'recovering')!;
    expect(lookahead.forS).toBeGreaterThanOrEqual(15);
    expect(waitedS).toBeGreaterThan(lookahead.forS);
    road.drain();
  });

  it('sends a vehicle that was still outside to the back, whatever place its state remembers', () => {
    const store = memoryStore();
    const road = new Road(
      [
        ['first', 0, 'north'],
        ['early', 0, 'north'],
        ['later', 25, 'north'],
      ],
      { manager: { store } },
    );
    road.until(() => road.world.vehicle('early')?.agent.state);
    const { client } = road.car('early');
    client.upCuts = client.downCuts = 1;
    road.world.killManager(road.world.managers[0]);
    const forgetful = road.world.startManager();
    road.until(() => road.state('later'));
    road.world.killManager(forgetful);
    road.world.network.retained.clear();
    road.world.startManager({ store });
    client.upCuts = client.downCuts = 0;
    expect([...road.drain().trips.keys()]).toEqual(['first', 'later', 'early']);
  });

  it('does not trust its state if another manager has been in office since', () => {
    const store = memoryStore();
    const road = new Road([], { scenario, manager: { store } });
    road.run(20);
    road.world.killManager(road.world.managers[0]);
    const other = road.world.startManager();
    road.run(30);
    road.world.killManager(other);
    road.world.startManager({ store });
    expect(timeToGrant(road)).toBeGreaterThan(15);
    road.drain();
  });
});

describe('a second manager', () => {
  it('stands by, takes over from a paused one, and stays in office when that wakes', () => {
    const road = new Road([], { scenario });
    road.run(15);
    const [first, second] = [road.world.managers[0], road.world.startManager()];
    road.world.command('setPolicy', 'fcfs');
    road.run(20);
    expect(second.manager.role).toBe('standby');
    first.client.pause();
    road.until(() => second.manager.role === 'active', 5);
    road.run(20);
    const sentBefore = road.wire.length;
    first.client.resume();
    road.drain();
    expect([first.manager.role, second.manager.role]).toEqual(['standby', 'active']);
    expect(road.status.policy).toBe('fcfs');
    const granters = road.wire.slice(sentBefore).filter(({ type }) => type === 'confirm');
    expect(new Set(granters.map(({ sender }) => sender)).size).toBe(1);
  });

  it('that shares the state grants without waiting out the lookahead', () => {
    const store = memoryStore();
    const road = new Road([], { scenario, manager: { store } });
    road.run(15);
    road.world.startManager({ store });
    road.run(25);
    road.world.killManager(road.world.managers[0]);
    expect(timeToGrant(road)).toBeLessThan(5);
    road.drain();
  });

  it('started at the same instant leaves exactly one in office', () => {
    const road = new Road([], { scenario });
    road.world.startManager();
    road.drain();
    expect(road.world.managers.map(({ manager }) => manager.role).sort()).toEqual(['active', 'standby']);
  });
});

describe('stale messages', () => {
  it('are not believed when a restarted broker replays them, "active" heartbeats and Confirms included', () => {
    const road = new Road([['a', 0, 'north']]);
    road.world.network.intercept = (_topic, message) => (message.type === 'confirm' ? undefined : message);
    road.until(() => road.sent('confirm').length > 0);
    road.world.killManager(road.world.managers[0]);
    road.run(1.2);
    const { client } = road.car('a');
    for (const message of [road.sent('heartbeat').at(-1)!, road.sent('confirm')[0]]) client.deliver(message);
    road.run(30);
    expect(road.state('a')).toMatchObject({ reservationId: 0, speedMps: 0 });
    road.expectSafe();
  });

  it('are not obeyed as commands', () => {
    const road = new Road([['a', 0, 'north']]);
    road.run(20);
    const old = {
      type: 'command',
      sender: 'operator',
      boot: 9,
      seq: 1,
      timeS: 1,
      action: 'hold',
      argument: '',
    } as const;
    road.world.managers[0].client.deliver(old);
    expect(road.sent('reply')[0]).toMatchObject({ ok: false, status: { held: false } });
  });
});

describe('clocks', () => {
  it('may be hours apart and drifting without costing time', () => {
    const cars = new Road([], { scenario, manager: { clock: { offsetS: 1.8e9, drift: -4e-4 } } });
    let hours = -20;
    cars.world.newVehicleClock = () => ({ offsetS: 3600 * hours++, drift: 4e-4 });
    const total = (road: Road) =>
      [...road.drain().trips.values()].reduce((sum, { delayS }) => sum + delayS, 0) / road.trips.size;
    expect(total(cars)).toBeLessThan(total(new Road([], { scenario })) + 0.3);
  });

  it('keep a vehicle out, and it says why, while its error is more than a plan can cover', () => {
    const road = new Road([['a', 0, 'north']], { network: { latencyMs: 550 } });
    road.run(70);
    expect(road.state('a').positionM).toBeLessThan(0);
    expect(road.vehicleEvents).toContainEqual(expect.objectContaining({ type: 'clock', limitS: 0.45 }));
    expect(road.sent('reject').at(-1)!.reason).toBe('clock');
    road.world.network.faults = { ...road.world.network.faults, latencyMs: 20 };
    road.drain();
  });
});
