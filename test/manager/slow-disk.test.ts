import { describe, expect, it } from 'vitest';
import type { Message } from '../../protocol/messages.js';
import type { Snapshot } from '../../services/manager/state/snapshot.js';
import { Road, type Car } from '../support/road.js';

/** A junction whose manager's saves each take `disk.saveS`. A crash loses the one that is under way. */
function onSlowDisk(saveS: number, cars: Car[] = []) {
  let pending: { snapshot: Snapshot; doneAtS: number } | undefined;
  const disk = { saveS, saves: 0, durable: undefined as Snapshot | undefined };
  const store = {
    get busy() {
      return pending !== undefined;
    },
    load: () => disk.durable,
    save(snapshot: Snapshot) {
      expect(pending).toBeUndefined();
      disk.saves++;
      pending = { snapshot: structuredClone(snapshot), doneAtS: road.world.nowS + disk.saveS };
    },
  };
  const scenario = { demand: { durationS: 60 } };
  const road: Road = new Road(cars, { scenario, manager: { store } });
  const { world } = road;
  const step = world.step.bind(world);
  world.step = () => {
    step();
    if (!pending || world.nowS < pending.doneAtS - 1e-6) return;
    disk.durable = pending.snapshot;
    pending = undefined;
    for (const { manager, client } of world.managers) manager.saved(client.nowS);
  };
  const onEach = (look: (message: Message) => void) => {
    const check = world.network.onPublish;
    world.network.onPublish = (topic, message, from) => {
      look(message);
      check?.(topic, message, from);
    };
  };
  const restart = () => {
    pending = undefined;
    world.killManager(world.managers[0]);
    world.startManager({ store });
  };
  return { road, disk, onEach, restart };
}

const meanDelayS = ({ trips }: Road) =>
  [...trips.values()].reduce((sum, { delayS }) => sum + delayS, 0) / trips.size;

describe('on a slow disk', () => {
  it('traffic flows, and no plan or place is given that a restart would forget', () => {
    const { road, disk, onEach } = onSlowDisk(0.5);
    const stored = (vin: string) => disk.durable?.vehicles.find((each) => each.vin === vin);
    onEach((message) => {
      if (message.type === 'place') expect(stored(message.recipient)?.ticket).toBe(message.ticket);
      for (const { vin, reservationId } of message.type === 'confirm' ? message.plans : []) {
        expect(stored(vin)?.lastReservationId).toBeGreaterThanOrEqual(reservationId);
      }
    });
    road.drain();
    expect(road.trips.size).toBeGreaterThan(30);
    expect(meanDelayS(road)).toBeLessThan(3);
  });

  it.each([25, 31.3, 37.6])('a crash at %d s, in the middle of a save, is safe', (atS) => {
    const { road, restart } = onSlowDisk(0.5);
    road.until(() => road.world.nowS >= atS);
    restart();
    expect(road.drain().trips.size).toBeGreaterThan(30);
  });

  it("an operator's command is not answered before it is saved", () => {
    const { road, disk, onEach } = onSlowDisk(1, [['a', 60, 'north']]);
    road.run(10);
    onEach((message) => message.type === 'reply' && expect(disk.durable?.held).toBe(true));
    road.world.command('hold');
    road.run(3);
    expect(road.sent('reply')).toMatchObject([{ ok: true }]);
  });

  it('heartbeats, pongs and call-backs go on while the disk hangs', () => {
    const { road, disk } = onSlowDisk(0.1, [
      ['a', 0, 'north'],
      ['b', 1.5, 'east'],
      ['c', 12, 'south'],
    ]);
    road.until(() => road.state('a')?.positionM > -8);
    expect(road.state('b').committed).toBe(true);
    disk.saveS = Infinity;
    road.world.command('hold');
    road.run(0.3);
    const from = road.wire.length;
    road.car('a').agent.breakDown();
    road.run(10);

    const said = road.wire.slice(from);
    const kinds = said.map((message) => (message.type === 'reject' ? message.reason : message.type));
    expect(said.filter((message) => message.type === 'heartbeat' && message.role === 'active')).toHaveLength(
      100,
    );
    expect(kinds).toEqual(expect.arrayContaining(['pong', 'hazard']));
    expect(kinds.filter((kind) => ['confirm', 'place', 'reply'].includes(kind))).toEqual([]);
    road.expectSafe();
  });
});
