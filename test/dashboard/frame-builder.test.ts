import { describe, expect, it } from 'vitest';
import type { Message } from '../../protocol/messages.js';
import { FrameBuilder } from '../../services/dashboard/frame-builder.js';
import { Exchanges } from '../../services/dashboard/exchanges.js';
import { emptyHistory, extendLive, LIVE_HISTORY, type Frame } from '../../services/dashboard/view.js';
import {
  drive,
  EPOCH_S,
  inOrder,
  manager,
  onTime,
  stand,
  stateAt,
  topicOf,
  type Delivery,
} from '../monitor/broadcasts.js';

function builder(...deliveries: Delivery[][]) {
  const frames: Frame[] = [];
  const history = emptyHistory();
  const model = new FrameBuilder({
    exchanges: new Exchanges(10),
    onJunction() {},
    onFrame(frame, news) {
      frames.push(frame);
      extendLive(history, news);
    },
  });
  for (const { atS, message } of inOrder(...deliveries)) {
    model.receive(message, topicOf(message), atS);
    model.tick(atS);
  }
  const boardAt = (timeS: number) => frames.findLast((frame) => frame.board && frame.timeS <= timeS)!.board!;
  return { frames, history, boardAt };
}

describe('the builder', () => {
  it('marks a swap, and sets the trips under each policy apart', () => {
    const { history, boardAt } = builder(
      manager(80, (timeS) => ({ policy: timeS < 40 ? 'fcfs' : 'stop', held: timeS > 75 })),
      drive('a', 'north-1-straight', 2, 1),
      drive('straddler', 'south-1-straight', 20, 1),
      drive('b', 'north-1-straight', 45, 4),
    );
    expect(history.marks.map(({ label, timeS }) => [label, Math.round(timeS / 5) * 5])).toEqual([
      ['fcfs', 0],
      ['stop', 40],
      ['held', 75],
    ]);
    expect(boardAt(80).spells).toMatchObject([
      { policy: 'fcfs', trips: 1, delayMeanS: expect.closeTo(1) },
      { policy: 'stop', trips: 1, delayMeanS: expect.closeTo(4) },
    ]);
    const delays = [20, 40, 78].map(
      (timeS) => history.samples.find((sample) => sample.timeS >= timeS)!.delayS,
    );
    expect(delays).toEqual([null, expect.closeTo(1), expect.closeTo(2.5)]);
  });

  it('charges no policy with the queue that the last one left', () => {
    const { boardAt } = builder(
      manager(90, (timeS) => ({ policy: timeS < 10 ? 'signal' : 'horizon' })),
      stand('queued', 'east-1-left', -5, 30),
      [onTime(stateAt('queued', 'east-1-left', 30.1, 1, 0))],
      drive('behind', 'north-1-straight', 15, 9),
      drive('own', 'south-1-straight', 40, 1),
    );
    expect(boardAt(90).totals.trips).toBe(2);
    expect(boardAt(90).spells.at(-1)).toMatchObject({
      policy: 'horizon',
      trips: 1,
      delayMeanS: expect.closeTo(1),
    });
  });

  it('tells a restart that changed the policy from a swap', () => {
    const swap = manager(20, (timeS) => ({ policy: timeS < 10 ? 'signal' : 'horizon' }));
    const restart = swap.map(({ atS, message }) =>
      atS < 10 ? { atS, message } : { atS, message: { ...message, sender: 'next', boot: message.boot + 1 } },
    );
    expect(builder(swap).boardAt(15).manager!.lost).toBeUndefined();
    expect(builder(restart).boardAt(15).manager).toMatchObject({
      policy: 'horizon',
      lost: { policy: 'signal' },
    });
  });

  it('has the delay so far long before the first trip ends', () => {
    const { history, boardAt } = builder(
      manager(6),
      drive('a', 'north-1-straight', 1, 1),
      drive('b', 'east-1-left', 1, 3),
    );
    expect(boardAt(3)).toMatchObject({ totals: { trips: 0 }, delaySoFarS: expect.closeTo(2) });
    expect(history.samples[3]).toMatchObject({ delayS: null, delaySoFarS: expect.closeTo(2) });
  });

  it('counts as queuing those that stand before the line or wait outside', () => {
    const { history } = builder(
      manager(5),
      stand('a', 'north-1-left', -5, 5),
      stand('b', 'north-1-left', -300, 5, { phase: 'outside' }),
      drive('c', 'east-1-left', 0).slice(0, 50),
    );
    expect(history.samples[3].queue).toBe(2);
  });

  it('keeps a reservation that was used on the timeline for a while, but not one that was withdrawn', () => {
    const booking = (vin: string, entryS: number) => ({
      vin,
      movementId: 'north-1-left',
      entryS: EPOCH_S + entryS,
      exitS: EPOCH_S + entryS + 2,
      committed: true,
    });
    const { boardAt } = builder(
      manager(25, (timeS) => ({
        reservations: timeS < 5 ? [booking('used', 3), booking('withdrawn', 9)] : [],
      })),
    );
    expect(boardAt(4).manager!.bookings).toHaveLength(2);
    expect(boardAt(11).manager!.bookings).toMatchObject([{ vin: 'used', entryS: 3, exitS: 5 }]);
    expect(boardAt(20).manager!.bookings).toEqual([]);
  });

  it('shows a silent vehicle once, as unheard', () => {
    const { frames } = builder(manager(8), stand('a', 'north-1-left', -5, 2));
    expect(frames.at(-1)!.vehicles).toMatchObject([{ vin: 'a', look: 'unheard' }]);
  });

  it("shows a parked car, and an operator's stop and obstacles", () => {
    const obstacles = [{ id: 'box', xM: 0, yM: 20, headingRad: 0, lengthM: 2, widthM: 2 }];
    const header = { sender: 'manager', boot: 1, seq: 1, timeS: EPOCH_S + 3 };
    const { frames, history, boardAt } = builder(
      manager(6),
      stand('a', 'north-1-left', -5, 6, { parked: true }),
      [onTime({ type: 'orders', ...header, revision: 1, stopped: true, obstacles })],
    );
    expect(frames.at(-1)!.vehicles).toMatchObject([{ vin: 'a', look: 'parked' }]);
    expect(boardAt(2)).toMatchObject({ stopped: false, obstacles: [] });
    expect(boardAt(5)).toMatchObject({ stopped: true, obstacles });
    expect([history.marks.at(-1)!.label, history.samples.at(-1)!.queue]).toEqual(['stopped', 0]);
  });

  it('keeps a bounded history', () => {
    expect(builder(manager(700)).history.samples).toHaveLength(LIVE_HISTORY.samples);
  });
});

describe('exchanges', () => {
  const done = (sender: string, seq: number): Message => ({
    type: 'done',
    sender,
    boot: 1,
    seq,
    timeS: 0,
    reservationId: 1,
  });

  it('keep the start and the end of a long exchange, for the latest vehicles', () => {
    const exchanges = new Exchanges(2);
    for (const vin of ['a', 'b', 'c']) {
      for (let seq = 1; seq <= 500; seq++) exchanges.add(done(vin, seq), topicOf(done(vin, seq)), seq);
    }
    const titles = exchanges.of('c').map(({ title }) => title);
    expect(exchanges.of('a')).toEqual([]);
    expect([titles.length, titles[0], titles.at(-1)]).toEqual([80, 'Done #1', 'Done #500']);
  });
});
