import { expect, it } from 'vitest';
import { Junction } from '../../protocol/geometry/junction.js';
import { seededRandom } from '../../services/runtime/random.js';
import { resolveSetup } from '../../services/scenario/resolve.js';

const junction = new Junction(resolveSetup({ version: 1 }).junction);

it('keeps a capped course under its own top speeds, by no more than 2%, and finds it again from them', () => {
  const random = seededRandom(1);
  for (const course of junction.courses) {
    const [approachMps, zoneMps, exitMps] = [0, 1, 2].map(() => 2 + 11 * random());
    const capped = junction.capped(course, { approachMps, zoneMps, exitMps });
    const { planned, route } = capped;
    expect(capped.approachMps / approachMps).toSatisfy((share: number) => share >= 0.98 && share <= 1 + 1e-6);
    expect(planned.speedAtPosition(-50)).toBeLessThan(approachMps);
    expect(planned.speedAtPosition(capped.limits.noseM + route.zoneM / 2)).toBeLessThan(zoneMps);
    expect(planned.last.speedMps).toBeLessThan(exitMps);
    expect(junction.capped(course, capped.cap?.top)).toBe(capped);
    expect(junction.courseAt(capped.index)).toBe(capped);
    expect(capped.uncapped).toBe(course);
  }
});

it('gives no faster course to a vehicle that could go above the limit', () => {
  const [course] = junction.courses;
  expect(junction.capped(course, { approachMps: 50, zoneMps: 50, exitMps: 50 })).toBe(course);
});
