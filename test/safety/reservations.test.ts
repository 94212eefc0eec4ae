import { describe, expect, it } from 'vitest';
import { convoy, Road } from '../support/road.js';

const ARMS = ['north', 'east', 'south', 'west'];

describe('a reservation', () => {
  it('stands when its vehicle withdraws too late to stop', () => {
    const road = new Road(
      [
        ['a', 0, 'north'],
        ['b', 0.2, 'east'],
      ],
      { policy: 'fcfs' },
    );
    road.until(() => road.state('a')?.positionM > -20);
    const { agent, client, vin } = road.car('a');
    agent.withdraw(client.nowS);
    road.run(0.5);
    expect(road.sent('reject').at(-1)).toMatchObject({ recipient: vin, reason: 'tooLate' });
    expect(road.status.reservations.map((booking) => booking.vin)).toContain(vin);
    expect(road.drain().trips.get('a')!.delayS).toBeLessThan(0.1);
  });

  it('is granted exactly once when its Confirm is lost, and when it is doubled', () => {
    const road = new Road([['a', 0, 'north']], { network: { duplicate: 1 } });
    let losses = 2;
    road.world.network.intercept = (_topic, message) =>
      message.type === 'confirm' && losses-- > 0 ? undefined : message;
    road.drain();
    expect(road.sent('confirm')).toHaveLength(3);
    expect(road.plansFor('a')).toEqual([1]);
    expect(road.managerEvents.filter(({ type }) => type === 'confirm')).toHaveLength(1);
    expect(road.vehicleEvents.filter(({ type }) => type === 'committed')).toHaveLength(1);
  });

  it('is not freed by a missing Acknowledge', () => {
    const road = new Road([
      ['a', 0, 'north'],
      ['b', 0.2, 'east'],
    ]);
    road.world.network.intercept = (_topic, message) =>
      message.type === 'vehicleAcknowledge' ? undefined : message;
    road.until(() => road.state('a')?.positionM > -5);
    expect(road.status.reservations).toHaveLength(2);
    expect(road.sent('confirm').length).toBeGreaterThan(20);
    road.drain();
  });

  it('is declined when its Confirm comes too late to meet, and a new one follows', () => {
    const road = new Road([['a', 0, 'north']]);
    road.world.network.intercept = (_topic, message) =>
      message.type === 'confirm' && road.world.nowS < 25 ? undefined : message;
    road.drain();
    expect(road.vehicleEvents).toContainEqual({
      type: 'declined',
      name: 'a',
      reservationId: 1,
      cause: 'late',
    });
    expect(road.plansFor('a')).toEqual([1, 2]);
  });

  it.each(['horizon', 'pvm', 'pdm', 'fcfs', 'stop'])('breaks a four-way tie at once under %s', (policy) => {
    const road = new Road(
      ARMS.map((arm) => [arm, 0, arm]),
      { policy },
    ).drain();
    const delaysS = [...road.trips.values()].map(({ delayS }) => delayS);
    const haltS = policy === 'stop' ? 6 : 0;
    expect(Math.min(...delaysS)).toBeLessThan(haltS + 0.1);
    expect(Math.max(...delaysS)).toBeLessThan(2 * haltS + 3);
    for (const arm of ARMS) expect(road.plansFor(arm)).toEqual([1]);
  });

  it('is honoured across a policy swap, of which vehicles hear nothing', () => {
    const road = new Road(convoy('a', 3, 'north'));
    road.until(() => road.state('a3')?.committed);
    road.world.command('setPolicy', 'stop');
    road.drain();
    expect(road.status.policy).toBe('stop');
    expect(road.trips.get('a1')!.delayS).toBeLessThan(0.1);
    const toVehicles = road.wire.filter(({ type }) => !['command', 'reply', 'status'].includes(type));
    expect(JSON.stringify(toVehicles)).not.toMatch(/stop|horizon/);
  });
});

describe('a breakdown in the zone', () => {
  it('is followed by no conflicting Confirm, and every vehicle that can still stop does', () => {
    const road = new Road([
      ['wreck', 0, 'north'],
      ...convoy('e', 4, 'east', 'straight', 2, 2.5),
      ['free', 9, 'south', 'right'],
    ]);
    road.until(() => road.state('wreck')?.positionM > -2);
    expect(road.state('e1').committed && road.state('e2').committed).toBe(true);
    const confirmsBefore = road.sent('confirm').length;
    road.car('wreck').agent.breakDown();
    road.run(60);
    expect(road.state('wreck').phase).toBe('broken');
    expect(road.status.stranded).toEqual([road.state('wreck').sender]);
    for (const name of ['e1', 'e2', 'e3', 'e4']) expect(road.state(name).positionM).toBeLessThan(0);
    const later = road.sent('confirm').slice(confirmsBefore);
    expect(later.map(({ recipient }) => recipient)).toEqual([road.state('free').sender]);

    const { agent, client } = road.car('wreck');
    agent.leave(client.nowS);
    expect(road.drain().trips.size).toBe(5);
  });

  it('stops a vehicle inside the zone if it must, and gets it out again afterwards', () => {
    const road = new Road([
      ['wreck', 0, 'north'],
      ['merging', 1.6, 'west', 'right'],
    ]);
    road.until(() => road.state('wreck')?.positionM > 22);
    road.car('wreck').agent.breakDown();
    road.run(20);
    expect(road.state('merging').speedMps).toBe(0);
    expect(road.state('merging').positionM).toBeGreaterThan(0);
    const { agent, client } = road.car('wreck');
    agent.leave(client.nowS);
    expect(road.drain().trips.has('merging')).toBe(true);
  });
});
