import { describe, expect, it } from 'vitest';
import { Junction } from '../../protocol/geometry/junction.js';
import type { Aspect, MessageOf } from '../../protocol/messages.js';
import { Topics } from '../../protocol/topics.js';
import { RoadsideUnit } from '../../services/roadside/roadside.js';
import { resolveSetup } from '../../services/scenario/resolve.js';

const junction = new Junction(resolveSetup({ version: 1 }, { pedestrians: 1 }).junction);
const HEAD = 'north-1-straight';

/** A unit that has been running for long enough to have shown its first clearance. */
class Bench {
  ticks = 0;
  pressed: string[] = [];
  report!: MessageOf<'report'>;
  private seq = 0;
  private readonly unit = new RoadsideUnit({
    ...{ id: 'unit', boot: 7, topics: new Topics('main'), junction },
    port: { publish: (_, message) => (this.report = message as never), subscribe() {}, unsubscribe() {} },
    hardware: { show() {}, sense: () => ({ detections: [], pressed: this.pressed }) },
  });

  constructor() {
    this.run(12);
  }

  get shown() {
    const { heads, walks } = this.report;
    return `${heads.find(({ movementId }) => movementId === HEAD)?.aspect} ${walks[0].figure}`;
  }

  order(aspect: Aspect, figure: 'walk' | 'dontWalk', changes = {}): MessageOf<'signals'> {
    return {
      ...{ type: 'signals', sender: 'manager', boot: 5, seq: ++this.seq, timeS: 1e6 },
      ...{ heads: [{ movementId: HEAD, aspect }], walks: [{ crossingId: 'north', figure }] },
      ...{ unitBoot: 7, sentAtS: this.report.sentAtS, ...changes },
    };
  }

  /** Each thing that it shows, and for how long. */
  run(forS: number, orders: () => MessageOf<'signals'>[] = () => []) {
    const spells: [string, number][] = [];
    for (let i = 0; i < forS * 10; i++) {
      for (const order of orders()) this.unit.receive(order, this.ticks / 10);
      this.unit.tick(++this.ticks / 10);
      if (spells.at(-1)?.[0] !== this.shown) spells.push([this.shown, 0]);
      spells.at(-1)![1] += 0.1;
    }
    return spells.map(([shown, timeS]) => `${shown} ${timeS.toFixed(0)}`);
  }
}

describe('the roadside unit', () => {
  it('goes through yellow and a clearance to red when the manager falls silent', () => {
    const bench = new Bench();
    expect(bench.run(2, () => [bench.order('green', 'walk')])).toEqual(['green walk 2']);
    expect(bench.run(14)).toEqual(['green walk 1', 'yellow clear 4', 'red clear 7', 'red dontWalk 2']);
  });

  it('shows its yellow and its clearance even if it is told to skip them', () => {
    const bench = new Bench();
    bench.run(1, () => [bench.order('green', 'walk')]);
    expect(bench.run(5, () => [bench.order('red', 'dontWalk')])).toEqual(['yellow clear 4', 'red clear 1']);
  });

  it('ignores orders that were held up, overtaken, meant for its last life, or from a deposed manager', () => {
    const bench = new Bench();
    const late = bench.order('green', 'walk');
    bench.run(1.6);
    expect(bench.run(1, () => [late])).toEqual(['red dontWalk 1']);
    expect(bench.run(1, () => [bench.order('green', 'walk', { unitBoot: 6 })])).toEqual(['red dontWalk 1']);
    const overtaken = () => [bench.order('green', 'walk'), bench.order('red', 'dontWalk')].reverse();
    expect(bench.run(1, overtaken)).toEqual(['red dontWalk 1']);
    const rivals = () => [bench.order('red', 'dontWalk'), bench.order('green', 'walk', { boot: 4 })];
    expect(bench.run(1, rivals)).toEqual(['red dontWalk 1']);
  });

  it('follows a manager with a lower epoch once the last has been silent', () => {
    const bench = new Bench();
    bench.run(1, () => [bench.order('red', 'dontWalk')]);
    expect(bench.run(3, () => [bench.order('green', 'walk', { boot: 4 })]).at(-1)).toBe('green walk 2');
  });

  it('repeats a press until the walk', () => {
    const bench = new Bench();
    bench.pressed = ['north'];
    bench.run(0.1);
    bench.pressed = [];
    bench.run(5);
    expect(bench.report.presses).toEqual([{ crossingId: 'north', waitedS: expect.closeTo(5) }]);
    bench.run(0.1, () => [bench.order('red', 'walk')]);
    expect(bench.report.presses).toEqual([]);
  });
});
