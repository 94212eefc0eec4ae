import { describe, expect, it } from 'vitest';
import { Junction } from '../../protocol/geometry/junction.js';
import { referenceJunction } from '../../services/scenario/layout/reference.js';

const junction = new Junction(referenceJunction());
const course = (turn: string) => junction.course(`south-1-${turn}`, 'car')!;

describe('the reference junction', () => {
  it.each([
    ['straight', 20],
    ['right', (8.25 * Math.PI) / 2],
    ['left', (11.75 * Math.PI) / 2],
  ])('has a %s path of %f m, 300 m in and 100 m out', (turn, zoneM) => {
    expect(course(turn).route).toMatchObject({
      startM: expect.closeTo(-300),
      zoneM: expect.closeTo(zoneM),
      endM: expect.closeTo(zoneM + 100),
    });
  });

  it('puts the nose on the stop line at position 0', () => {
    expect(course('left').bodyAt(0)).toEqual({
      x: expect.closeTo(1.75),
      y: expect.closeTo(-12.25),
      heading: expect.closeTo(Math.PI / 2),
    });
  });

  it.each([
    ['right', 8.25],
    ['left', 11.75],
  ])('has a fastest %s turn that slows to the lateral limit and no more', (turn, radiusM) => {
    const turnMps = Math.sqrt(4 * radiusM);
    const rampsS = ((13.41 - turnMps) ** 2 / (2 * 13.41)) * (1 / 3 + 1 / 2.5);
    expect(course(turn).fastest.last.timeS).toBeCloseTo(
      400 / 13.41 + (radiusM * Math.PI) / 2 / turnMps + rampsS,
      6,
    );
  });
});
