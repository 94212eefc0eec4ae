import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Junction } from '../../protocol/geometry/junction.js';
import { wrapAngle } from '../../protocol/geometry/path.js';
import { checkScenario } from '../../services/scenario/check.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import { ROOM } from '../test-bed/days.js';

describe('a scenario in the metres of a lab', () => {
  it('is the same junction as at full size', () => {
    const model = {
      junction: { approachM: 8, speedLimitMps: 0.6 },
      rules: { headwayS: 1, brakingMps2: 0.2 },
    };
    const full = { junction: { approachM: 80, speedLimitMps: 6 }, rules: { headwayS: 1, brakingMps2: 2 } };
    const small = checkScenario({ version: 1, scale: 10, ...model, classes: { car: { widthM: 0.19 } } });
    expect(resolveSetup(small).junction).toEqual({
      ...resolveSetup({ version: 1, ...full, classes: { car: { widthM: 1.9 } } }).junction,
      scale: 10,
    });
  });

  it('examples/room.json fits 6 by 6 m, kerbs and all', () => {
    const { lanes, scale } = resolveSetup(ROOM).junction;
    const edgesM = lanes.flatMap(({ points, widthM }) =>
      points.map(({ x, y }) => Math.max(Math.abs(x), Math.abs(y)) + widthM / 2),
    );
    expect((2 * Math.max(...edgesM)) / (scale as number)).toBeLessThanOrEqual(6);
  });

  it.each([
    [
      { junction: { approachM: 1.2, exitM: 1.2, speedLimitMps: 0.4 } },
      /^returnRoads\[0\]: .* 5\.8 m long .* must be 7\.3 m: [^\n]*$/,
    ],
    [
      { returnRoads: [], demand: {} },
      /^junction: lane .* is 1\.8 m long; it must be 3\.4 to .* to stop from 0\.4 m\/s[^\n]*$/,
    ],
    [{ junction: { laneWidthM: 0.2 } }, 'junction.laneWidthM: must be at least 0.25, not 0.2'],
    [{ returnRoads: [{ from: 'north', to: 'south' }] }, 'give "via"'],
    [{ returnRoads: [{ from: 'nort', to: 'east' }] }, 'did you mean "north"'],
    [{ returnRoads: Array(2).fill({ from: 'north', to: 'east' }) }, 'has a return road already'],
    [{ rules: { failSafe: false } }, 'failSafe cannot be false'],
    [{ junction: {}, returnRoads: [] }, 'demand.cars needs returnRoads'],
  ])('says once what is wrong, in those metres: %#', (fields, message) => {
    expect(() => checkScenario({ ...ROOM, ...fields })).toThrow(message);
  });

  it('a return road puts a body in the same place at the end of one trip and the start of the next', () => {
    const metres = fc.integer({ min: 25, max: 200 });
    fc.assert(
      fc.property(
        metres,
        metres,
        fc.integer({ min: 60, max: 120 }),
        fc.boolean(),
        (approachM, exitM, bearingDeg, leftHandTraffic) => {
          const arms = [
            { name: 'north', approachM },
            { name: 'side', bearingDeg, approachM },
            { name: 'southwest' },
          ];
          const scenario = {
            version: 1,
            junction: { arms, exitM: Math.max(31, exitM), speedLimitMps: 5, leftHandTraffic },
            returnRoads: [
              { from: 'north', to: 'side' },
              { from: 'side', to: 'north' },
            ],
          };
          let junction;
          try {
            junction = new Junction(resolveSetup(checkScenario(scenario)).junction);
          } catch (error) {
            expect(String(error)).toMatch(/returnRoads\[\d\]: /);
            return fc.pre(false);
          }
          for (const out of junction.courses.filter(({ route }) => route.to.nextLane)) {
            const next = junction.courses.find(
              ({ route, vehicleClass }) =>
                route.from.id === out.route.to.nextLane && vehicleClass === out.vehicleClass,
            )!;
            const [end, start] = [out.bodyAt(out.route.endM), next.bodyAt(next.route.startM)];
            expect(
              Math.hypot(end.x - start.x, end.y - start.y, wrapAngle(end.heading - start.heading)),
            ).toBeLessThan(1e-3);
          }
        },
      ),
      { seed: 1, numRuns: 15 },
    );
  });
});
