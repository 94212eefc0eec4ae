import { describe, expect, it } from 'vitest';
import { convoy, Road } from '../support/road.js';

const FIVE = ['a1', 'a2', 'a3', 'a4', 'a5'];

function gapM(road: Road, ahead: string, behind: string) {
  return road.state(ahead).positionM - road.state(ahead).lengthM - road.state(behind).positionM;
}

describe('platoons', () => {
  it('form up to the maximum size, negotiate through their leader, and dissolve past the zone', () => {
    const road = new Road(convoy('a', 7, 'north'), { scenario: { platoonSize: 4 } }).drain();
    const vin = (name: string) => road.state(name).sender;
    expect(road.sent('confirm').map(({ plans }) => plans.length)).toEqual([4, 3]);
    const askers = [...road.sent('request'), ...road.sent('changeRequest')].map(({ sender }) => sender);
    expect(new Set(askers)).toEqual(new Set([vin('a1'), vin('a5')]));
    expect(road.state('a2').leaderVin).toBe(vin('a2'));
  });

  it('keep followers off a leader that must yield, and out of the zone', () => {
    const road = new Road(convoy('a', 5, 'north'));
    road.until(() => road.state('a5')?.committed);
    road.world.command('hold');
    const { agent, client } = road.car('a1');
    agent.withdraw(client.nowS);
    road.run(30);
    for (const name of FIVE) {
      expect(road.state(name)).toMatchObject({ speedMps: 0, declinedId: 1 });
      expect(road.state(name).positionM).toBeLessThan(0);
      expect(road.hardestBraking(name)).toBeLessThan(3.01);
    }
    road.world.command('resume');
    road.drain();
  });

  it.each([-200, -80, -45])(
    'keep followers off a leader that brakes hard at %i m, and out of the zone',
    (atM) => {
      const road = new Road(convoy('a', 5, 'north'), { network: { latencyMs: 50 } });
      road.until(() => road.state('a1')?.positionM > atM);
      road.car('a1').agent.breakDown();
      road.run(40);
      expect(road.hardestBraking('a1')).toBeGreaterThan(6.9);
      for (const name of FIVE) expect(road.state(name).speedMps).toBe(0);
      expect(road.state('a1').positionM).toBeLessThan(0);
      road.expectSafe();
    },
  );

  it('have opened a safe gap by the time that a split leaves a new leader on its own', () => {
    const road = new Road([...convoy('a', 5, 'north'), ['siren', 2, 'east', 'straight', 'emergency']]);
    road.until(() => road.state('a1')?.followers.length === 4);
    road.until(() => road.state('a1').committed);
    const leads = (name: string) => road.state(name).leaderVin === road.state(name).sender;
    road.until(() => FIVE.slice(1).some(leads), 2);
    const at = FIVE.findIndex((name, i) => i > 0 && leads(name));
    expect(gapM(road, FIVE[at - 1], FIVE[at])).toBeGreaterThan(2 + 0.5 * road.state(FIVE[at]).speedMps);
    road.drain();
    expect(road.hardestBraking(FIVE[at])).toBeLessThan(3.01);
    expect(road.trips.get('siren')!.endedAtS).toBeLessThan(road.trips.get('a5')!.endedAtS);
  });

  it('are covered to the tail when they stretch in a slow turn', () => {
    const road = new Road(
      [...convoy('a', 5, 'north', 'left'), ...convoy('b', 4, 'south', 'straight', 1.1, 3)],
      { policy: 'pvm' },
    );
    road.until(() => road.state('a5')?.committed);
    const booked = road.status.reservations.find(({ vin }) => vin === road.state('a5').sender)!;
    road.drain();
    const inZone = (name: string) =>
      road.history
        .get(name)!
        .filter(({ phase }) => phase === 'crossing')
        .map(({ timeS }) => timeS);
    expect(inZone('a5')[0] - inZone('a1')[0]).toBeGreaterThan(4 * 1.3);
    expect(inZone('a5').at(-1)).toBeLessThan(booked.exitS + 0.05);
    for (const timeS of ['b1', 'b2', 'b3', 'b4'].flatMap(inZone)) {
      expect(timeS < inZone('a1')[0] - 0.4 || timeS > booked.exitS + 0.4).toBe(true);
    }
  });

  it('creep up a queue without oscillation or emergency braking', () => {
    const cars = convoy('q', 14, 'north', 'straight', 2);
    const road = new Road(cars, { policy: 'stop' });
    road.run(7);
    road.world.command('hold');
    road.run(70);
    road.world.command('resume');
    road.drain();
    cars.forEach(([name], ahead) => {
      expect(road.hardestBraking(name)).toBeLessThan(3.01);
      const pedals = road.history
        .get(name)!
        .map((state) => state.accelerationMps2)
        .filter((a) => Math.abs(a) > 0.2);
      const starts = pedals.filter((a, i) => a > 0 && pedals[i - 1] < 0).length;
      // At most once for each car that leaves ahead of it, then to the line, and away.
      expect(starts).toBeLessThanOrEqual(ahead + 3);
    });
  });
});
