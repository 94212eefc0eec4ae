import { describe, expect, it } from 'vitest';
import { MAX_VEHICLES } from '../../protocol/limits.js';
import type { Message } from '../../protocol/messages.js';
import { Monitor, type MonitorFrame } from '../../services/monitor/monitor.js';
import { Road } from '../../services/monitor/road.js';
import { summaryText } from '../../services/monitor/summary-text.js';
import { seededRandom } from '../../services/runtime/random.js';
import {
  courseOf,
  drive,
  EPOCH_S,
  inOrder,
  junction,
  manager,
  onTime,
  roster,
  stand,
  stateAt,
  status,
  type Delivery,
} from './broadcasts.js';

const NORTH = 'north-1-straight';
const EAST = 'east-1-straight';

function watch(toS: number, deliveries: Delivery[][], isStalled?: (nowS: number) => boolean) {
  const frames: MonitorFrame[] = [];
  const monitor = new Monitor({ patienceS: 1.5, onFrame: (frame) => frames.push(frame) });
  const queue = inOrder(...deliveries).reverse();
  for (let beat = 0; beat <= toS * 10; beat++) {
    const nowS = beat / 10;
    if (isStalled?.(nowS)) continue;
    // As in Node, timers come before sockets.
    monitor.tick(nowS);
    while (queue.length > 0 && queue.at(-1)!.atS <= nowS) monitor.receive(queue.pop()!.message, nowS);
  }
  monitor.flush(toS);
  const unheardAt = (timeS: number) =>
    frames.find(({ elapsedS }) => elapsedS >= timeS)!.unheard.map(({ sender }) => sender);
  return { frames, summary: monitor.summary()!, unheardAt };
}

const until = (timeS: number, deliveries: Delivery[]) => deliveries.filter(({ atS }) => atS < timeS);
const missing =
  (vin: string, fromS: number, toS = Infinity) =>
  (timeS: number) => ({
    unheard: timeS > fromS && timeS < toS ? [vin] : [],
  });

function worstErrorM(frames: MonitorFrame[], movementId: string, enterS: number) {
  const course = courseOf(movementId);
  const errors = frames.flatMap(({ timeS, placed }) =>
    placed.map(({ xM, yM }) => {
      const { x, y } = course.bodyAt(course.fastest.positionAt(timeS - EPOCH_S - enterS));
      return Math.hypot(x - xM, y - yM);
    }),
  );
  expect(errors.length).toBeGreaterThanOrEqual(Math.floor(course.fastest.last.timeS * 10));
  return Math.max(...errors);
}

describe('the grid', () => {
  it('puts a vehicle that ticks out of phase where it really was at each instant', () => {
    const { frames, summary } = watch(40, [manager(40), drive('a', 'north-1-left', 1.037, 2)]);
    expect(worstErrorM(frames, 'north-1-left', 1.037)).toBeLessThan(0.02);
    expect(summary).toMatchObject({ policy: 'fcfs', offered: 1, completed: 1, collisions: 0 });
    expect(summary.delayMeanS).toBeCloseTo(2, 2);
  });

  it('gives the same summary when States come late, doubled and out of order', () => {
    const random = seededRandom(1);
    const traffic = [
      drive('a', NORTH, 1.02),
      drive('b', NORTH, 1.88, 1),
      drive('c', 'east-1-right', 5.55, 3),
    ];
    const jumbled = traffic.flatMap((states) =>
      states.flatMap(({ atS, message }, i) =>
        [0, 1].map(() => ({ message, atS: atS + (i === 0 ? 0 : random() * 0.9) })),
      ),
    );
    const clean = watch(45, [manager(45), ...traffic]).summary;
    const { summary } = watch(45, [manager(45), jumbled]);
    expect(summary).toMatchObject({ offered: 3, completed: 3, collisions: 0 });
    expect(summary.delayMeanS).toBeCloseTo(clean.delayMeanS, 2);
    expect(summary.fuelMlPerVeh).toBeCloseTo(clean.fuelMlPerVeh, 0);
  });

  it('follows the curve of a turn across lost broadcasts', () => {
    const states = drive('a', 'north-1-right', 1.05);
    const sparse = states.filter((_, i) => i % 12 === 0 || i === states.length - 1);
    expect(worstErrorM(watch(40, [manager(40), sparse]).frames, 'north-1-right', 1.05)).toBeLessThan(0.3);
  });

  it('loses nothing when the monitor itself stands still', () => {
    const { frames } = watch(40, [manager(40), drive('a', NORTH, 1.05)], (nowS) => nowS > 10 && nowS < 15);
    expect(worstErrorM(frames, NORTH, 1.05)).toBeLessThan(0.02);
  });

  it('keeps counting frames evenly when a new manager has another clock', () => {
    const stepped = manager(10)
      .filter(({ atS }) => atS > 5)
      .map(({ atS, message }) => ({ atS, message: { ...message, boot: 2, timeS: message.timeS - 5000 } }));
    const { frames } = watch(10, [manager(5), stepped]);
    expect(frames.at(-1)!.timeS).toBeCloseTo(EPOCH_S + 10, 0);
    frames.slice(1).forEach(({ elapsedS }, i) => expect(elapsedS - frames[i].elapsedS).toBeCloseTo(0.1, 6));
  });

  it('keeps a vehicle that waits outside off the road', () => {
    const waiting = stand('b', NORTH, -300, 35, { phase: 'outside' });
    const { frames, summary } = watch(35, [manager(35), waiting, drive('a', NORTH, 1)]);
    expect(frames[100].outside.map(({ sender }) => sender)).toEqual(['b']);
    expect(summary).toMatchObject({ offered: 2, completed: 1, collisions: 0 });
  });

  it('counts no trip for a vehicle that leaves half way, and is not fooled by a straggler', () => {
    const states = until(10, drive('a', NORTH, 1));
    const left = onTime(stateAt('a', NORTH, 10.05, -178, 13, { phase: 'left' }));
    const { frames, summary } = watch(20, [manager(20), states, [left, { ...states[50], atS: 15 }]]);
    expect(summary).toMatchObject({ offered: 1, completed: 0 });
    expect(frames.at(-1)).toMatchObject({ placed: [], unheard: [] });
  });
});

describe('the summary', () => {
  const traffic = (fromS: number, count: number) =>
    Array.from({ length: count }, (_, i) => drive(`v${fromS}-${i}`, NORTH, fromS + 4 * i)).flat();

  it('takes throughput over the time that it watched, whatever pause came between', () => {
    const isPaused = (timeS: number) => timeS > 20 && timeS < 80;
    const heard = inOrder(manager(140), traffic(1, 35)).filter(({ atS }) => !isPaused(atS));
    const { summary } = watch(140, [heard], isPaused);
    // Of the 80 s watched, the last five sixths count, and trips end every 4 s in the 60 s after the pause.
    expect(summary.throughputVehPerH).toBeCloseTo((15 * 3600) / ((80 * 5) / 6), -2);
    expect(summary).toMatchObject({ offered: 28, collisions: 0 });
  });

  it('names every policy that ran with traffic, and says what each did', () => {
    const policyAt = (timeS: number) => ({ policy: timeS < 2 ? 'pvm' : timeS < 45 ? 'fcfs' : 'stop' });
    const { summary } = watch(60, [manager(60, policyAt), traffic(4, 5)]);
    expect(summary).toMatchObject({
      policy: 'fcfs+stop',
      byPolicy: [
        { policy: 'fcfs', completed: 3 },
        { policy: 'stop', completed: 2 },
      ],
    });
    expect(summaryText(summary)).toMatch(/stop for \d+ s: 2 through/);
    expect(watch(40, [manager(40), traffic(1, 1)]).summary).not.toHaveProperty('byPolicy');
  });
});

describe('collisions', () => {
  it('reports two vehicles that meet in the zone, once', () => {
    const { summary } = watch(35, [manager(35), drive('a', NORTH, 1.26), drive('b', EAST, 1.01)]);
    expect(summary.collisions).toBe(1);
  });

  it('reports none with the last known place of a vehicle that fell silent while moving', () => {
    const { summary, unheardAt } = watch(30, [
      manager(30, missing('a', 12)),
      until(10, drive('a', NORTH, 1)),
      drive('b', NORTH, 3),
    ]);
    expect(unheardAt(25)).toEqual(['a']);
    expect(summary.collisions).toBe(0);
  });

  it('reports one with a vehicle that fell silent at rest', () => {
    const { summary, unheardAt } = watch(30, [manager(30), stand('a', NORTH, -30, 2), drive('b', NORTH, 1)]);
    expect(unheardAt(20)).toEqual(['a']);
    expect(summary.collisions).toBe(1);
  });

  it('reports none with a vehicle that fell silent at rest but was committed to drive off', () => {
    const committed = stand('a', NORTH, -30, 2, { committed: true, reservationId: 1 });
    expect(watch(30, [manager(30), committed, drive('b', NORTH, 1)]).summary.collisions).toBe(0);
  });

  it('reports none with a vehicle that may have moved on while the monitor heard nothing', () => {
    const heard = inOrder(manager(30), stand('a', NORTH, -30, 2), drive('b', NORTH, 1));
    expect(watch(30, [heard.filter(({ atS }) => atS < 2 || atS > 15)]).summary.collisions).toBe(0);
  });
});

describe('a silent vehicle', () => {
  const VIN = 'fleet.5.3';
  const parked = stand(VIN, NORTH, -30, 2);
  const after = (...deliveries: Delivery[][]) => watch(30, [parked, drive('b', NORTH, 1), ...deliveries]);

  it.each([
    ['no longer lists it', [roster('fleet', 8, 5, 3, [])]],
    ['has restarted', [7, 8, 9.1].map((timeS) => roster('fleet', timeS, 6, 0, []))],
    ['has restarted with its clock behind', [7, 8, 9.1].map((timeS) => roster('fleet', timeS, 4, 0, []))],
  ])('is dropped when its fleet %s', (_, declarations) => {
    const { summary, unheardAt } = after(manager(30), declarations);
    expect([unheardAt(6), unheardAt(10), summary.collisions]).toEqual([[VIN], [], 0]);
  });

  it.each([
    ['still lists it', roster('fleet', 8, 5, 3, [VIN])],
    ['was made before it was issued', roster('fleet', 8, 5, 2, [])],
    ['is a straggler from another life', roster('fleet', 8, 6, 9, [])],
    ["is another fleet's", roster('other', 8, 6, 9, [])],
  ])('stays when the roster %s', (_, declaration) => {
    expect(after(manager(30), [declaration]).unheardAt(15)).toEqual([VIN]);
  });

  it('is dropped when the manager stops missing it', () => {
    const { summary, unheardAt } = after(manager(30, missing(VIN, 3.5, 8)));
    expect([unheardAt(6), unheardAt(10), summary.collisions]).toEqual([[VIN], [], 0]);
  });

  it.each([true, false])('is dropped by an operator only if the manager agrees (%s)', (ok) => {
    const stamp = { boot: 1, seq: 7, timeS: EPOCH_S + 8 };
    const exchange: Message[] = [
      { type: 'command', sender: 'op', ...stamp, action: 'clear', argument: VIN },
      {
        type: 'reply',
        sender: 'manager',
        ...stamp,
        commandSender: 'op',
        commandSeq: 7,
        ok,
        detail: '',
        status: status(8),
      },
    ];
    expect(after(manager(30), exchange.map(onTime)).unheardAt(10)).toEqual(ok ? [] : [VIN]);
  });

  it('stays when a restarted manager has merely never heard of it', () => {
    const restarted = manager(30, (timeS) => (timeS < 8 ? missing(VIN, 3.5)(timeS) : { boot: 2 }));
    expect(after(restarted).summary.collisions).toBe(1);
  });

  it('still has its trip counted when the roster overtakes its last State', () => {
    const states = drive(VIN, NORTH, 1);
    const endS = states.at(-1)!.atS;
    states.at(-1)!.atS += 0.8;
    expect(watch(36, [manager(36), states, [roster('fleet', endS, 5, 3, [])]]).summary.completed).toBe(1);
  });

  it('is one of a bounded number', () => {
    const road = new Road(junction);
    for (let i = 0; i < MAX_VEHICLES + 20; i++) {
      road.hear(stateAt(`v${i}`, NORTH, i / 100, -100, 10));
      if (i >= MAX_VEHICLES) road.at(EPOCH_S + i / 100);
    }
    const vins = road.at(EPOCH_S + 100).unheard.map(({ sender }) => sender);
    expect(vins.length).toBeLessThanOrEqual(MAX_VEHICLES);
    expect(vins).not.toContain('v0');
  });
});
