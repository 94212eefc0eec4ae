import { describe, expect, it } from 'vitest';
import type { Course } from '../../../protocol/geometry/course.js';
import { Junction } from '../../../protocol/geometry/junction.js';
import { CELL_M } from '../../../protocol/kernel/authority.js';
import type { Ground } from '../../../services/manager/ledger/ground.js';
import { Order } from '../../../services/manager/ledger/order.js';
import { Separation } from '../../../services/manager/ledger/separation.js';
import { overlap } from '../../../services/monitor/collisions.js';
import { seededRandom } from '../../../services/runtime/random.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';

const junction = new Junction(
  resolveSetup({ version: 1, body: 'road', junction: { approachM: 100, exitM: 60 } }).junction,
);
const { atlas } = Separation.of(junction);
const BLIND = { lagS: 0.8, sureMps2: 3, hardestMps2: 8, blind: true };
const cars = junction.courses.filter(({ vehicleClass }) => vehicleClass.name === 'car');

/** Where a body is that left its path at `fromM`, with a share of the wheel that it had there, and rolled to `atM`. */
function rolled({ route, limits, vehicleClass }: Course, fromM: number, atM: number, share: number) {
  let { x, y, heading } = route.path.poseAt(fromM - limits.noseM);
  const curvature = share * route.path.pieceAt(fromM - limits.noseM).curvature;
  const stepM = (atM - fromM) / 50;
  for (let i = 0; i < 50; i++) {
    x += stepM * Math.cos(heading + (curvature * stepM) / 2);
    y += stepM * Math.sin(heading + (curvature * stepM) / 2);
    heading += curvature * stepM;
  }
  const { lengthM, widthM, wheelbaseM } = vehicleClass;
  const [xM, yM] = [x + (wheelbaseM / 2) * Math.cos(heading), y + (wheelbaseM / 2) * Math.sin(heading)];
  return { xM, yM, headingRad: heading, lengthM, widthM };
}

function isCovered(own: Ground, atM: number, other: Ground, otherM: number) {
  return (own.with(other)?.cells ?? []).some(
    (cell) => cell.atM <= atM && atM <= cell.atM + CELL_M && cell.fromM <= otherM && otherM <= cell.toM,
  );
}

describe('the cells of two grounds', () => {
  it.each([false, true])(
    'hold every pair of places at which the true bodies overlap (blind: %s)',
    (blind) => {
      const random = seededRandom(7);
      const courses = cars.filter(({ route }) => !blind || ['north', 'west'].includes(route.from.arm));
      const draw = () => {
        const course = courses[Math.floor(random() * courses.length)];
        const fromM = -15 + 55 * random();
        const speedMps = course.fastest.speedAtPosition(fromM);
        const atM = fromM + (blind ? random() * (speedMps * BLIND.lagS + speedMps ** 2 / 6) : 0);
        // One that dies before its bend rolls straight on, and so leaves its path where that bends.
        const leftM = fromM < course.limits.noseM ? Math.min(atM, course.limits.noseM - 1e-6) : fromM;
        const { wide } = atlas.groundsOf(course, blind ? BLIND : undefined);
        return { wide, atM, allowed: atM <= wide.limitM(fromM), body: rolled(course, leftM, atM, random()) };
      };
      let overlaps = 0;
      for (let i = 0; i < 20_000; i++) {
        const [a, b] = [draw(), draw()];
        if (!a.allowed || !b.allowed || !overlap(a.body, b.body)) continue;
        overlaps++;
        expect(isCovered(a.wide, a.atM, b.wide, b.atM), JSON.stringify([a.body, b.body])).toBe(true);
      }
      expect(overlaps).toBeGreaterThan(300);
    },
  );
});

describe('the order of crossing', () => {
  it('never has a cycle, so somebody can always go', () => {
    const random = seededRandom(3);
    const order = new Order();
    const taken = Array.from({ length: 60 }, (_, i) => {
      const others = order.vins().filter(() => random() < 0.15);
      const firsts = others.filter(() => random() < 0.6);
      return order.insert(
        `v${i}`,
        firsts,
        others.filter((vin) => !firsts.includes(vin)),
      );
    });
    expect(new Set(taken)).toEqual(new Set([true, false]));
    while (order.vins().length > 0) {
      const free = order.vins().find((vin) => order.before(vin)?.size === 0);
      expect(free).toBeDefined();
      order.remove(free as string);
    }
  });
});
