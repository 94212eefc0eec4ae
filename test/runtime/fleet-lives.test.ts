import { describe, expect, it } from 'vitest';
import { fleetVin, parseFleetVin } from '../../protocol/fleet-vin.js';
import type { MessageOf } from '../../protocol/messages.js';
import { FleetLives } from '../../services/runtime/fleet-lives.js';
import { seededRandom } from '../../services/runtime/random.js';
import { convoy, Road } from '../support/road.js';

const vinOf = (boot: number) => fleetVin({ fleetId: 'fleet', boot, serial: 1 });

function rosterOf(boot: number, seq: number, timeS: number, vins = [vinOf(boot)]): MessageOf<'roster'> {
  const vehicles = vins.map((vin) => ({ vin, laneId: 'north-in-1', onRoad: true }));
  return {
    type: 'roster',
    sender: 'fleet',
    boot,
    seq,
    timeS,
    issued: vins.length,
    vehicles,
    backlog: 0,
    demandScale: 1,
  };
}

describe("a fleet's VINs", () => {
  it('hold no dot, and those of the first release are still read', () => {
    const issued = { fleetId: 'fleet-north-', boot: 36 ** 5, serial: 21 };
    expect(fleetVin(issued)).not.toContain('.');
    expect(parseFleetVin(fleetVin(issued))).toEqual(issued);
    expect(parseFleetVin('a.b.z.21')).toEqual({ fleetId: 'a.b', boot: 35, serial: 21 });
  });

  it.each(['CAR-1', 'car-a-1', 'CAR.1', '00:1a:2b:3c:4d:55', 'a--b.1'])(
    'leave %s to real vehicles',
    (vin) => {
      expect(parseFleetVin(vin)).toBeUndefined();
    },
  );
});

describe("a fleet's lives", () => {
  it('end in their true order, whatever their boots and clocks, under loss, doubling and delay', () => {
    for (let seed = 1; seed <= 300; seed++) {
      const random = seededRandom(seed);
      const [dead, living] = random() < 0.5 ? [7, 8] : [8, 7];
      const deliveries = [dead, living].flatMap((boot, life) => {
        const offsetS = (random() - 0.5) * 1e4;
        return Array.from({ length: 40 }, (_, i) => {
          const sentS = life * 21 + i / 2;
          // The living fleet is cut off for a while, and some of the dead one's Rosters come just then.
          const copies = sentS > 24 && sentS < 34 ? [] : [0, 1].filter(() => random() > 0.3);
          const lateS = () => random() * (life === 0 && i > 20 && random() < 0.7 ? 20 : 0.5);
          return copies.map(() => ({ atS: sentS + lateS(), roster: rosterOf(boot, i + 1, sentS + offsetS) }));
        }).flat();
      });
      const lives = new FleetLives();
      for (const { atS, roster } of deliveries.sort((a, b) => a.atS - b.atS)) {
        lives.hear(roster, atS);
        expect(lives.isGone(vinOf(living), 22), `seed ${seed}`).toBe(false);
      }
      expect(lives.isGone(vinOf(dead), 20), `seed ${seed}`).toBe(true);
      expect(lives.rostersOf('fleet').map(({ boot }) => boot)).toEqual([living]);
    }
  });

  it("a burst of a dead life's Rosters, the first ever heard of it, ends nothing", () => {
    const lives = new FleetLives();
    lives.hear(rosterOf(1, 1, 0), 0);
    for (let seq = 1; seq < 40; seq++) lives.hear(rosterOf(2, seq, seq / 2), 10 + seq / 1000);
    expect(lives.isGone(vinOf(1), 0)).toBe(false);
  });

  it('a manager frees the lanes of a fleet that returns with a lower boot', () => {
    const road = new Road(convoy('old', 3, 'north'));
    road.run(20);
    road.world.killFleet(road.world.fleets[0]);
    road.run(5);
    expect(road.status.unheard).toHaveLength(3);
    const { client } = road.world.managers[0];
    for (let seq = 1; seq <= 6; seq++) {
      client.deliver(rosterOf(0, seq, seq / 2 - 5000, []));
      road.run(0.5);
    }
    expect(road.status).toMatchObject({ unheard: [], reservations: [] });
  });
});
