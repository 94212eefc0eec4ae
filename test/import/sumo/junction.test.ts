import { describe, expect, it } from 'vitest';
import {
  driftM,
  junctionOf,
  laneSpacingM,
  nearestM,
  pointsOf,
  radiusM,
  routeOf,
} from '../../scenario/lane-checks.js';
import { edge, file, imported, link, net, node, TEE } from './fixtures.js';

async function geometryOf(parts: string[], attributes = '') {
  const { scenario, report } = await imported(file(net(parts, attributes)));
  return { junction: junctionOf(scenario), report };
}

const swapped = (from: string, to: string) => TEE.map((part) => part.replace(from, to));

describe('the junction of a SUMO network', () => {
  it('has the motor lanes and their connections, extended to the reference trip', async () => {
    const { junction, report } = await geometryOf(TEE);
    expect(junction.routes.map(({ movement }) => `${movement.id} > ${movement.toLane}`)).toEqual([
      'west-1-straight > east-out-1',
      'west-1-right > south-out-1',
      'west-1-uturn > west-out-1',
      'east-1-straight > west-out-1',
      'east-1-left > south-out-1',
      'south-1-left > west-out-1',
      'south-1-right > east-out-1',
    ]);
    for (const route of junction.routes) {
      expect(route.startM).toBeCloseTo(-300, 2);
      expect(route.endM - route.zoneM).toBeCloseTo(100, 2);
      expect(route.from.speedLimitMps).toBe(10);
      expect(driftM(route)).toBeLessThan(1e-3);
    }
    expect(routeOf(junction, 'south-1-left').from.points.at(-1)).toEqual({ x: 1.6, y: -8 });
    expect(report).toContain('footways, cycle lanes, tracks and closed lanes: 1');
  });

  it('makes no corner of rounding noise or tiny segments', async () => {
    const { junction } = await geometryOf(TEE);
    expect(radiusM(routeOf(junction, 'west-1-straight'))).toBeGreaterThan(1000);
    expect(radiusM(routeOf(junction, 'west-1-right'))).toBeGreaterThan(6);
  });

  it('follows a shape drawn round an island', async () => {
    const shape = 'shape="1008,1.6 1006,2.2 1003,4.5 1000,5.2 997,4.5 994,2.2 992,1.6"';
    const { junction } = await geometryOf(
      swapped(link('ec_0', 'cw_0', 's'), link('ec_0', 'cw_0', 's', shape)),
    );
    const route = routeOf(junction, 'east-1-straight');
    expect(nearestM(pointsOf(route, 0, route.zoneM), [{ x: 0, y: 5.2 }])).toBeLessThan(1);
  });

  it('takes the slowest of the internal lanes as the speed limit', async () => {
    const { junction } = await geometryOf(
      swapped('":c1_0" index="0" speed="10"', '":c1_0" index="0" speed="4"'),
    );
    expect(routeOf(junction, 'west-1-right').movement.speedLimitMps).toBe(4);
  });

  it('drives on the left where the network says so', async () => {
    const mirrored = TEE.map((part) =>
      part
        .replace(/,(-?[\d.]+)/g, (_, y) => `,${-y}`)
        .replace(/dir="(.)"/, (_, dir: string) => `dir="${{ l: 'r', L: 'R', r: 'l', t: 'T' }[dir] ?? dir}"`),
    );
    const { junction } = await geometryOf(mirrored, 'lefthand="true"');
    expect(junction.spec.leftHandTraffic).toBe(true);
    expect(routeOf(junction, 'west-1-left').to.arm).toBe('north');
    expect(routeOf(junction, 'west-1-uturn').to.arm).toBe('west');
  });

  it('keeps a bus lane only for a turn that no other lane makes', async () => {
    const parts = swapped('allow="pedestrian"', 'allow="bus"');
    const spare = await geometryOf([...parts, link('wc_0', 'cs_0', 'r')]);
    expect(spare.report).toContain('bus and other reserved lanes: 1');
    expect(spare.junction.inbound).toHaveLength(3);
    const needed = await geometryOf([
      ...parts.filter((part) => !part.includes('via=":c0_0"')),
      link('wc_0', 'cs_0', 'r'),
    ]);
    expect(routeOf(needed.junction, 'west-2-right').to.arm).toBe('south');
  });

  it.each([
    ['bends into the next arm', '"1001.6,-58 1001.6,-8"', '"1250,-1 1150,-60 1040,-60 1001.6,-30 1001.6,-8"'],
    ['is too close to its neighbour for a U-turn', '"992,1.6 942,1.6"', '"992,0.9 942,0.9"'],
    ['converges on its neighbour', '"1008,-1.6 1058,-1.6"', '"1008,-3 1020,-1.6"'],
  ])('keeps lanes apart when one %s', async (_, from, to) => {
    const { junction } = await geometryOf(swapped(from, to));
    expect(laneSpacingM(junction)).toBeGreaterThan(3);
    expect(Math.min(...junction.routes.map(radiusM))).toBeGreaterThanOrEqual(1.5);
  });

  it('parts two separate roads that would cross when extended', async () => {
    const slip = [edge('slip', 'x', 'c', 'shape="960,5.5 990,8"'), link('slip_0', 'ce_0', 's')];
    const { junction } = await geometryOf([...TEE, ...slip]);
    expect(junction.inbound).toHaveLength(4);
    expect(laneSpacingM(junction)).toBeGreaterThan(3);
  });
});

describe('choosing a junction', () => {
  const two = file(net(swapped(node('w', 'priority', 942, 0), node('w', 'traffic_light', 942, 0))));

  it('lists several signalised junctions', async () => {
    await expect(imported(two)).rejects.toThrow(/2 signalised junctions.*--junction ID:\n {2}c .*\n {2}w /);
  });

  it.each(['c', 'lights'])('finds the junction named %s', async (junction) => {
    expect((await imported(two, [], { junction })).report).toMatch(/^Junction c:/);
  });

  it('answers an unknown id with the choices', async () => {
    await expect(imported(two, [], { junction: 'x' })).rejects.toThrow(/no junction "x".*\n {2}c /);
  });

  it('takes the only real junction of a network without signals', async () => {
    const parts = swapped('traffic_light', 'priority').filter((part) => !part.includes('busway'));
    expect((await imported(file(net(parts)))).report).toMatch(/^Junction c:/);
  });
});
