import { describe, expect, it } from 'vitest';
import { parseFleetVin } from '../../protocol/fleet-vin.js';
import { convoy, Road } from '../support/road.js';

describe('a fleet', () => {
  it('drops nobody when the entry is blocked, and counts the wait outside', () => {
    const road = new Road(convoy('a', 30, 'north', 'straight', 0)).drain();
    expect(road.trips.size).toBe(30);
    expect(road.trips.get('a30')!.delayS).toBeGreaterThan(29 * 0.98);
    expect(road.trips.get('a30')!.delayFromEntryS).toBeLessThan(1);
  });

  it('spreads a turn over the lanes that allow it', () => {
    const arms = [
      { name: 'north', lanes: [['straight' as const], ['straight' as const]] },
      { name: 'east' },
      { name: 'south' },
    ];
    const road = new Road(convoy('a', 10, 'north'), { scenario: { junction: { arms } } }).drain();
    const lanes = [...road.trips.values()].map(({ course }) => course.route.from.id);
    expect(lanes.filter((id) => id === lanes[0])).toHaveLength(5);
  });

  it("runs its demand at an operator's multiple", () => {
    const road = new Road(convoy('a', 3, 'north', 'straight', 20));
    road.run(8);
    road.world.fleets[0].client.deliver({
      type: 'demand',
      sender: 'operator',
      boot: 1,
      seq: 1,
      timeS: 0,
      scale: 2,
    });
    road.drain();
    expect(road.trips.get('a3')!.wantedAtS - road.trips.get('a2')!.wantedAtS).toBeCloseTo(10);
    expect(road.sent('roster').at(-1)!.demandScale).toBe(2);
  });

  it("forms platoons with another fleet's vehicles", () => {
    const road = new Road([['a', 0, 'north']]);
    road.world.startFleet('other', [
      { id: 'b', timeS: 1.2, approach: 'north', turn: 'straight', vehicleClass: 'car' },
    ]);
    expect(
      road
        .drain()
        .sent('confirm')[0]
        .plans.map(({ vin }) => parseFleetVin(vin)!.fleetId),
    ).toEqual(['fleet', 'other']);
  });
});
