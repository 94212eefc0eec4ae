import { describe, expect, it } from 'vitest';
import { awaitedPolicy, PolledPolicy, type Channel } from '../../../services/manager/policies/link.js';
import type { PolicyFactory, View } from '../../../services/manager/policies/policy.js';
import { Road } from '../../support/road.js';

const scenario = { demand: { flowVehPerHPerLane: 600, durationS: 30 } };
const fronts = ({ lanes }: View) => lanes.map(([{ vin }]) => ({ vin }));

/** A road whose policy answers over a link. `tookS` makes it a live one, and says how long each answer takes. */
function linked(reply: (view: View) => unknown, tookS?: (asked: number) => number) {
  const views: View[] = [];
  let pending: { line: string; atS: number } | undefined;
  let closed = false;
  const channel: Channel = {
    ask(line) {
      const answer = reply(views[views.push(JSON.parse(line).view) - 1]);
      const text = typeof answer === 'string' ? answer : JSON.stringify({ proposals: answer });
      pending = { line: text, atS: road.world.nowS + (tookS?.(views.length) ?? 0) };
    },
    answer: () => pending!.line,
    poll() {
      const due = pending && pending.atS <= road.world.nowS ? pending.line : undefined;
      if (due !== undefined) pending = undefined;
      return due;
    },
    close: () => (closed = true),
  };
  const mine: PolicyFactory = (context) =>
    tookS ? new PolledPolicy(channel, context) : awaitedPolicy(channel, context);
  const road: Road = new Road([], { policy: 'mine', scenario, manager: { policies: { mine } } });
  road.drain();
  return { road, views, closed };
}

describe('a policy over the link', () => {
  it('is shown each ended trip once, with its id and its true delay', () => {
    const { road, views } = linked(fronts, () => 0.3);
    const trips = views.flatMap((view) => view.trips);
    expect(trips.length).toBeGreaterThan(5);
    expect(new Set(trips.map(({ id }) => id)).size).toBe(trips.length);
    for (const { id, delayS } of trips) expect(delayS).toBeCloseTo(road.trips.get(id)!.delayS, 1);
    expect(road.status).toMatchObject({ policy: 'mine', policyFault: '' });
  });

  it('may fix slots live, though they have passed when its answer comes', () => {
    const soonest = ({ lanes }: View) =>
      lanes.map(([{ vin, earliestS }]) => ({ vin, atS: earliestS, latestS: null }));
    expect(linked(soonest, () => 0.5).road.status).toMatchObject({ policy: 'mine', policyFault: '' });
  });

  it('may be slow to start', () => {
    expect(linked(fronts, (asked) => (asked === 1 ? 8 : 0)).road.status.policy).toBe('mine');
  });

  it.each([
    ['never starts', fronts, () => Infinity, /no answer within 10 s/],
    ['turns slow', fronts, (asked: number) => (asked < 5 ? 0 : 1.5), /no answer within 1 s/],
    ['prints', () => 'hello', undefined, /"hello", which is not JSON/],
    ['answers in another shape', () => '[1]', () => 0, /which is not \{"proposals"/],
    ['makes a vehicle up', () => [{ vin: 'ghost' }], () => 0, /ghost, which is not the next/],
    ['gives a time in words', (view: View) => [{ ...fronts(view)[0], atS: 'now' }], () => 0, /not a number/],
  ])('that %s is reported, replaced and closed', (_what, reply, tookS, fault) => {
    const { road, closed } = linked(reply, tookS);
    expect(road.status).toMatchObject({ policy: 'horizon', policyFault: expect.stringMatching(fault) });
    expect(closed).toBe(true);
  });
});

describe('a view', () => {
  it('shows the people who wait, and the crossings that they have', () => {
    const views: View[] = [];
    const mine = () => ({ schedule: (view: View) => (views.push(view), fronts(view)) });
    const people = { ...scenario, pedestrians: { perHour: 300 } };
    new Road([], { policy: 'mine', scenario: people, manager: { policies: { mine } } }).run(50);
    const crossings = views.flatMap((view) => view.crossings);
    expect(crossings.some(({ waitedS }) => waitedS > 0)).toBe(true);
    expect(crossings.some(({ figure }) => figure === 'walk')).toBe(true);
    expect(views.some((view) => view.people.some(({ speedMps }) => speedMps > 0))).toBe(true);
  });
});
