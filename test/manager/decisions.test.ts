import { describe, expect, it } from 'vitest';
import { judgeDecisions } from '../../bench/decisions/judge.js';
import { Explainer } from '../../services/manager/decisions/explain.js';
import { DecisionLog } from '../../services/manager/decisions/log.js';
import { convoy, Road } from '../support/road.js';

function grantsOf(road: Road) {
  return road.managerEvents.flatMap((event) => (event.type === 'confirm' ? event : []));
}

function storyOf(road: Road, id: string) {
  const explainer = new Explainer(id);
  const log = new DecisionLog((line) => explainer.read(JSON.parse(line)));
  for (const event of road.managerEvents) log.hear('main', event, 0);
  return explainer.story().join('\n');
}

describe('a grant', () => {
  it('names the vehicle that it gives way to, and so does the status', () => {
    const road = new Road(
      [
        ['first', 0, 'north'],
        ['second', 0.1, 'east'],
      ],
      { policy: 'fcfs', scenario: { exclusive: true } },
    );
    road.until(() => grantsOf(road).length === 2);
    const [first, second] = grantsOf(road);
    expect(first).toMatchObject({ name: 'first', waitedFor: 'none' });
    expect(second).toMatchObject({ name: 'second', waitedFor: 'first' });
    expect(road.status.waits).toEqual([{ vin: second.vin, losses: second.losses }]);
    expect(second.slotS - second.earliestS).toBeCloseTo(road.drain().trips.get('second')!.delayS, 0);
    expect(storyOf(road, 'second')).toMatch(
      /set by first.*\n +[12]\.\d s on the approach, giving way to first/,
    );
  });

  it('charges a hold to the operator, and a queue to the vehicle ahead', () => {
    const road = new Road(convoy('n', 3, 'north'));
    road.run(9);
    road.world.command('hold');
    road.run(50);
    road.world.command('resume');
    const grants = grantsOf(road.drain());
    expect(grants.map(({ waitedFor }) => waitedFor)).toEqual(['held', 'n1', 'n2']);
    for (const { name, losses } of grants) {
      expect(losses[0].cause).toBe('held');
      const totalS = losses.reduce((sum, { forS }) => sum + forS, 0);
      expect(Math.abs(totalS - road.trips.get(name)!.delayS)).toBeLessThan(0.3);
    }
    expect(storyOf(road, 'n3')).toMatch(/front of its queue, n1 lost 3\d\.\d s .* operator held/);
  });

  it('charges a halt to the policy, even behind a vehicle that went long before', () => {
    const grants = grantsOf(new Road(convoy('n', 2, 'north', 'straight', 8), { policy: 'stop' }).drain());
    expect(grants.map(({ waitedFor, losses }) => [waitedFor, losses[0].cause].join())).toEqual([
      'policy,policy',
      'policy,policy',
    ]);
  });

  it.each([
    { policy: 'horizon', flow: 900, seed: 11 },
    { policy: 'signal', flow: 400, pedestrians: 60, seed: 12 },
  ])('nearly always names what truly set its slot, under $policy', (options) => {
    const { waits, wrong } = judgeDecisions({ version: 1 }, { ...options, durationS: 70 });
    expect(waits).toBeGreaterThan(20);
    expect(wrong.length).toBeLessThanOrEqual(0.1 * waits);
  });
});

describe('explain', () => {
  it.each([
    [{ type: 'header', version: 2 }, /version 2/],
    [{ type: 'grant', timeS: 1, junction: 'main', id: 'a' }, /faulty "slotS"/],
    [[1, 2], /no decisions file/],
  ])('refuses the line %j', (line, message) => {
    expect(() => new Explainer('a').read(line)).toThrow(message);
  });
});
