import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Crossing } from '../../protocol/geometry/crossing.js';
import { overlap } from '../../services/monitor/collisions.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import type { Scenario } from '../../services/scenario/schema.js';
import type { SimulationEvent, SimulationOptions } from '../../services/simulator/options.js';
import { Simulation } from '../../services/simulator/simulation.js';

const numRuns = Number(process.env.PAIM_PROPERTY_RUNS ?? 3);

/** Three to five arms at uneven angles, with crossings of any width, and with or without long vehicles. */
const scenarios = fc
  .record({
    arms: fc.array(
      fc.record({
        skewDeg: fc.integer({ min: 0, max: 20 }),
        medianM: fc.constantFrom(0, 0, 2),
        widthM: fc.constantFrom(2, 3, 3, 5, 8),
      }),
      { minLength: 3, maxLength: 5 },
    ),
    tee: fc.boolean(),
    leftHandTraffic: fc.boolean(),
    laneWidthM: fc.constantFrom(3.2, 3.5, 4),
    classes: fc.constantFrom<Record<string, number>>({ car: 1 }, { car: 3, bus: 1 }, { van: 2, truck: 1 }),
    perHour: fc.constantFrom(100, 300, 900),
  })
  .map(({ arms, tee, classes, perHour, ...layout }): Scenario => ({
    version: 1,
    junction: {
      ...{ ...layout, approachM: 130, exitM: 50 },
      arms: arms.map(({ skewDeg, medianM, widthM }, i) => ({
        ...{ name: `arm${i}`, medianM, crossing: { widthM } },
        bearingDeg: skewDeg + i * (tee && arms.length === 3 ? 90 : 360 / arms.length),
      })),
    },
    demand: { flowVehPerHPerLane: 200, classes },
    pedestrians: { perHour },
  }));

function expectSmooth(scenario: Scenario, options: SimulationOptions) {
  const calledBack: SimulationEvent[] = [];
  const onEvent = (event: SimulationEvent) =>
    event.type === 'declined' && event.cause === 'hazard' && calledBack.push(event);
  const run = new Simulation(scenario, { durationS: 70, ...options, onEvent });
  while (!run.done && run.timeS < 600) run.step();
  const summary = run.summary();
  expect({ calledBack, drained: run.world.drained, ...summary }).toMatchObject({
    ...{ calledBack: [], drained: true },
    ...{ collisions: 0, completed: summary.offered },
  });
  expect(summary.pedestrianWaitMaxS).toBeLessThanOrEqual(run.world.junction.spec.roadside!.longestWaitS);
}

describe('on any layout', () => {
  it('no crossing lies over a spot where people wait for another', () => {
    const property = fc.property(scenarios, (scenario) => {
      const crossings = resolveSetup(scenario).junction.roadside!.crossings.map((spec) => new Crossing(spec));
      const groundOf = (crossing: Crossing, alongM: number, lengthM: number) => {
        const { x: xM, y: yM } = crossing.pointAt(alongM);
        return { xM, yM, headingRad: crossing.headingRad, widthM: crossing.widthM, lengthM };
      };
      for (const own of crossings)
        for (const spot of [-0.35, own.lengthM + 0.35].map((alongM) => groundOf(own, alongM, 0.48)))
          expect(
            crossings.filter((one) => overlap(spot, groundOf(one, one.lengthM / 2, one.lengthM))),
          ).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 2 * numRuns, endOnFailure: true });
  });

  it(
    'with no fault, nobody is called back, all drain, and waits keep their limit',
    () => {
      const policies = fc.constantFrom('horizon', 'actuated', 'signal');
      const property = fc.property(scenarios, policies, fc.nat(1000), (scenario, policy, seed) =>
        expectSmooth(scenario, { policy, seed }),
      );
      fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
    },
    5000 * numRuns,
  );
});

it('drawn crossings may overlap, as those of a scramble do', () => {
  const short = { version: 1, junction: { approachM: 130, exitM: 50 } } as const;
  const { lanes, movements } = resolveSetup(short).junction;
  const corners = [1, -1].flatMap((x) => [x, -x].map((y) => ({ x: 7 * x, y: 7 * y })));
  const crossings = corners.flatMap((from, i) =>
    corners.slice(i + 1).map((to, j) => ({ id: `${i}-${i + 1 + j}`, from, to, widthM: 3 })),
  );
  const junction = { lanes, movements, crossings };
  expectSmooth({ version: 1, junction, pedestrians: { perHour: 200 } }, { flow: 200 });
});
