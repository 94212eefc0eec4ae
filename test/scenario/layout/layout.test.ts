import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { buildLayout, layoutSchema, type Layout } from '../../../services/scenario/layout/layout.js';
import { driftM, junctionOf, laneSpacingM, nearestM, pointsOf, radiusM, routeOf } from '../lane-checks.js';

type Arm = NonNullable<Layout['arms']>[number];

const cross = (north: Partial<Arm>, rest: Layout = {}): Layout => ({
  arms: [{ name: 'north', ...north }, { name: 'east' }, { name: 'south' }, { name: 'west' }],
  ...rest,
});
const ways = (layout: Layout, arm: string) =>
  buildLayout(layout)
    .movements.filter(({ fromLane }) => fromLane.startsWith(`${arm}-in`))
    .map(({ id, toLane }) => `${id} > ${toLane}`);

describe('a layout', () => {
  it('is the reference junction by default', () => {
    const junction = junctionOf({ junction: {} });
    expect(junction.spec.lanes[0]).toEqual({
      id: 'north-in-1',
      arm: 'north',
      inbound: true,
      widthM: 3.5,
      speedLimitMps: 13.41,
      points: [
        { x: -1.75, y: 310 },
        { x: -1.75, y: 10 },
      ],
    });
    for (const arm of ['north', 'east', 'south', 'west']) {
      const [left, straight, right] = ['left', 'straight', 'right'].map((turn) =>
        routeOf(junction, `${arm}-1-${turn}`),
      );
      expect(left.zoneM).toBeCloseTo((11.75 * Math.PI) / 2, 9);
      expect(radiusM(right)).toBeCloseTo(8.25, 9);
      expect([straight.startM, straight.zoneM, straight.endM]).toEqual([-300, 20, 120]);
    }
  });

  it('mirrors for left-hand traffic', () => {
    const junction = junctionOf({ junction: { leftHandTraffic: true } });
    const left = routeOf(junction, 'north-1-left');
    expect(left.from.points[1]).toEqual({ x: 1.75, y: 10 });
    expect(left.to.arm).toBe('east');
    expect(radiusM(left)).toBeCloseTo(8.25, 9);
  });

  it.each([false, true])('keeps parallel turns a lane apart (left-hand: %s)', (leftHandTraffic) => {
    const lanes: Arm['lanes'] = [['left'], ['left', 'straight'], ['straight', 'right'], ['right']];
    const junction = junctionOf({ junction: cross({ lanes }, { leftHandTraffic }) });
    for (const pair of [
      ['north-1-left', 'north-2-left'],
      ['north-3-right', 'north-4-right'],
    ]) {
      const [a, b] = pair.map((id) => routeOf(junction, id)).map((route) => pointsOf(route, 0, route.zoneM));
      expect(nearestM(a, b)).toBeCloseTo(3.5, 1);
    }
  });

  it('lines through lanes up past dedicated turn lanes', () => {
    const lanes: Arm['lanes'] = [['left'], ['straight'], ['straight', 'right']];
    const arms = ['north', 'east', 'south', 'west'].map((name) => ({ name, lanes }));
    const through = buildLayout({ arms }).movements.filter(({ turn }) => turn === 'straight');
    expect(through.map(({ points }) => points)).toEqual(Array(8).fill([]));
  });

  it('widens a U-turn with the median', () => {
    const junction = junctionOf({ junction: cross({ lanes: [['uturn', 'left', 'straight']], medianM: 6 }) });
    const back = routeOf(junction, 'north-1-uturn');
    expect(back.to.arm).toBe('north');
    expect(radiusM(back)).toBeCloseTo(4.75, 6);
  });

  it('sends nothing up a one-way arm, and nothing out of its opposite', () => {
    expect(ways(cross({ exitLanes: 0 }), 'south')).toEqual([
      'south-1-left > west-out-1',
      'south-1-right > east-out-1',
    ]);
    expect(ways(cross({ lanes: [] }), 'north')).toEqual([]);
  });

  it('shares several exits of one turn between its lanes, in order', () => {
    const arms = (lanes: Arm['lanes']) => [...(cross({ lanes }).arms ?? []), { name: 'southeast' }];
    expect(ways({ arms: arms([['left']]) }, 'north')).toEqual([
      'north-1-left-east > east-out-1',
      'north-1-left-southeast > southeast-out-1',
    ]);
    expect(ways({ arms: arms([['left'], ['left']]) }, 'north')).toEqual([
      'north-1-left-east > east-out-1',
      'north-2-left-southeast > southeast-out-1',
    ]);
    expect(ways({ arms: arms([[{ turn: 'straight', exit: 'southeast' }]]) }, 'north')).toEqual([
      'north-1-straight > southeast-out-1',
    ]);
  });

  it('has no straight on at an even fork', () => {
    const arms = [{ name: 'north' }, { name: 'southeast' }, { name: 'southwest' }];
    expect(ways({ arms }, 'north')).toEqual([
      'north-1-left > southeast-out-1',
      'north-1-right > southwest-out-1',
    ]);
  });

  it.each<[Layout, string, RegExp]>([
    [cross({ name: 'High Street' }), 'arms.0.bearingDeg', /not a compass point/],
    [cross({ name: 'east', bearingDeg: 0 }), 'arms.1.name', /used twice/],
    [cross({ bearingDeg: 80 }), 'arms.1.bearingDeg', /at least 20 degrees/],
    [cross({ lanes: [['straight'], ['left']] }), 'arms.0.lanes.1', /crosses the previous lane/],
    [cross({ lanes: [['uturn']], exitLanes: 0 }), 'arms.0.lanes.0.0', /no exit for "uturn"/],
    [cross({ lanes: [], exitLanes: 0 }), 'arms.0', /no traffic uses/],
    [cross({ lanes: [['uturn']] }, { laneWidthM: 2.75 }), 'arms.0', /add a median/],
    [cross({ medianM: 9 }, { stopLineM: 6 }), 'stopLineM', /at least 8.0/],
  ])('names the field of an impossible layout (%#)', (layout, path, reason) => {
    const [issue] = layoutSchema.safeParse(layout).error?.issues ?? [];
    expect(issue.path.join('.')).toBe(path);
    expect(issue.message).toMatch(reason);
    expect(() => buildLayout(layout)).toThrow(reason);
  });

  it('never overlaps lanes, whatever the angles and widths', () => {
    const arm = fc.record({
      gap: fc.integer({ min: 10, max: 30 }),
      lanes: fc.integer({ min: 1, max: 3 }),
      medianM: fc.constantFrom(0, 4),
    });
    const layouts = fc.tuple(fc.array(arm, { minLength: 3, maxLength: 6 }), fc.boolean());
    const property = fc.property(layouts, ([specs, leftHandTraffic]) => {
      const before = (end: number) => specs.slice(0, end).reduce((sum, { gap }) => sum + gap, 0);
      const arms = specs.map(({ lanes, medianM }, i): Arm => {
        const bearingDeg = (360 * before(i)) / before(specs.length);
        const [next, last] = [1, specs.length - 1].map((by) => `a${(i + by) % specs.length}`);
        const sides: Arm['lanes'] = [[{ turn: 'left', exit: next }], [{ turn: 'right', exit: last }]];
        return {
          name: `a${i}`,
          bearingDeg,
          medianM,
          lanes: lanes > 1 ? [...Array(lanes - 1).fill(sides[0]), sides[1]] : undefined,
        };
      });
      const junction = junctionOf({ junction: { arms, leftHandTraffic, approachM: 80, exitM: 40 } });
      expect(laneSpacingM(junction)).toBeGreaterThan(3.499);
      expect(Math.max(...junction.routes.map(driftM))).toBeLessThan(1e-4);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
