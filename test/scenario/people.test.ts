import { describe, expect, it } from 'vitest';
import { checkScenario } from '../../services/scenario/check.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import { walkersOf } from '../../services/scenario/walkers.js';

describe('people in a scenario', () => {
  it('add a crossing 3 m wide and 8 m from the centre on every arm, and leave the roads and the traffic alone', () => {
    const [plain, peopled] = [0, 60].map((pedestrians) =>
      resolveSetup({ version: 1 }, { pedestrians, durationS: 60 }),
    );
    const { roadside, ...roads } = peopled.junction;
    expect(roads).toEqual(plain.junction);
    expect([...peopled.arrivals()]).toEqual([...plain.arrivals()]);
    expect(roadside!.crossings.map(({ id, widthM }) => `${id} ${widthM}`)).toEqual([
      'north 3',
      'east 3',
      'south 3',
      'west 3',
    ]);
    const { from, to } = roadside!.crossings[0];
    expect([from.y, to.y, from.x + to.x]).toEqual([8, 8, expect.closeTo(0, 1)]);
    expect(Math.abs(from.x)).toBeGreaterThanOrEqual(3.5);
    expect(Math.abs(from.x)).toBeLessThan(4.1);
  });

  it('come at their rate, in order, at 1.0 to 1.6 m/s', () => {
    const setup = resolveSetup({
      version: 1,
      pedestrians: { perHour: 0, crossings: { EAST: 2000, west: 500 } },
    });
    const walkers = [...walkersOf(setup)];
    const at = (id: string) => walkers.filter(({ crossingId }) => crossingId === id).length;
    expect([at('north'), at('east') / 2000, at('west') / 500]).toEqual([
      0,
      expect.closeTo(1, 0.7),
      expect.closeTo(1, 0.5),
    ]);
    expect(walkers.toSorted((a, b) => a.timeS - b.timeS)).toEqual(walkers);
    expect(walkers.filter(({ speedMps }) => speedMps < 1 || speedMps > 1.6)).toEqual([]);
  });

  it.each([
    [{ pedestrians: { crossings: { nrth: 5 } } }, /pedestrians.crossings: .*did you mean "north"/],
    [{ pedestrians: { perHour: 1e6 } }, /perHour: must be at most 5000/],
    [
      {
        pedestrians: { longestWaitS: 30 },
        junction: { laneWidthM: 6, arms: ['north', 'east', 'south'].map((name) => ({ name, medianM: 20 })) },
      },
      /longestWaitS: must be at least \d+, as a crossing takes/,
    ],
  ])('are refused as %j', (fields, message) => {
    expect(() => checkScenario({ version: 1, ...fields })).toThrow(message);
  });
});
