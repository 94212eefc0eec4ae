import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CELL_M, clearUntilM, guardMps2, type Cell } from '../../protocol/kernel/authority.js';
import {
  brakingToStopIn,
  leastTimeS,
  leastTravelM,
  speedToStopIn,
  stoppingM,
} from '../../protocol/kernel/motion.js';
import { seededRandom } from '../../services/runtime/random.js';

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const options = { seed: 1, numRuns: 300 };

/** A point on a line that never reverses. */
class Point {
  constructor(
    public atM: number,
    public speedMps: number,
  ) {}

  move(accelerationMps2: number, forS: number, topMps = Infinity) {
    const endMps = Math.min(Math.max(topMps, this.speedMps), this.speedMps + accelerationMps2 * forS);
    this.atM +=
      endMps < 0 ? this.speedMps ** 2 / (-2 * accelerationMps2) : ((this.speedMps + endMps) / 2) * forS;
    this.speedMps = Math.max(0, endMps);
  }
}

describe('the formulas', () => {
  it('are inverses of each other', () => {
    fc.assert(
      fc.property(between(0.1, 40), between(0.5, 9), between(0, 3), (speedMps, brakingMps2, lagS) => {
        const roomM = stoppingM(speedMps, brakingMps2, lagS);
        expect(speedToStopIn(roomM, brakingMps2, lagS)).toBeCloseTo(speedMps, 6);
        expect(brakingToStopIn(stoppingM(speedMps + 1, brakingMps2), speedMps + 1)).toBeCloseTo(
          brakingMps2,
          6,
        );
      }),
      options,
    );
  });

  it('bound every way of driving, from below and from above', () => {
    const pedals = fc.array(between(-7, 3), { minLength: 1, maxLength: 60 });
    fc.assert(
      fc.property(between(0, 14), pedals, (speedMps, accelerationsMps2) => {
        const point = new Point(0, speedMps);
        for (const accelerationMps2 of accelerationsMps2) point.move(accelerationMps2, 0.1, 14);
        const forS = accelerationsMps2.length * 0.1;
        expect(point.atM).toBeGreaterThanOrEqual(leastTravelM(speedMps, 7, forS) - 1e-9);
        expect(leastTimeS(point.atM, speedMps, 3, 14)).toBeLessThanOrEqual(forS + 1e-6);
      }),
      options,
    );
  });
});

describe('rule 1', () => {
  it('keeps a body within its authority, whichever command is its last', () => {
    const body = fc.record({
      sureMps2: between(1, 7),
      lastsS: fc.integer({ min: 1, max: 5 }).map((n) => n / 10),
    });
    fc.assert(
      fc.property(body, between(0, 80), fc.nat(150), ({ sureMps2, lastsS }, untilM, diesAt) => {
        const brakes = { lagS: lastsS, sureMps2, hardestMps2: 7, blind: false };
        const point = new Point(0, 0);
        for (let tick = 0; tick <= diesAt; tick++) {
          const capMps2 = guardMps2(untilM - point.atM, point.speedMps, brakes, lastsS);
          point.move(Math.max(-7, Math.min(2.5, capMps2)), tick === diesAt ? lastsS : 0.1);
        }
        // The formulas resolve a millimetre.
        expect(point.atM + stoppingM(point.speedMps, sureMps2)).toBeLessThanOrEqual(untilM + 1e-3);
      }),
      options,
    );
  });
});

/** Two vehicles on crossing lines touch while both are from 0 to this far. */
const SHARED_M = 7;

/**
 * Both drive as hard as rule 1 lets them, brake at random, and may stop for good. Each message takes any time, or is
 * lost. Returns whether they touched, and how many got across.
 */
function cross(seed: number, timed: boolean) {
  const random = seededRandom(seed);
  const cells: Cell[] = Array.from({ length: SHARED_M / CELL_M }, (_, i) => ({
    atM: i * CELL_M,
    fromM: 0,
    toM: SHARED_M,
  }));
  const [loss, delayS, brakingShare] = [0.6 * random(), random() < 0.5 ? 0 : random(), 0.1 * random()];
  const cars = [0, 1].map(() => {
    const point = new Point(-5 - 60 * random(), 0);
    const seen = { atM: point.atM, speedMps: 0, timeS: 0 };
    const brakes = { lagS: 0.1, sureMps2: 3 + 4 * random(), hardestMps2: 8, blind: false };
    return { point, brakes, seen, givenM: point.atM, heldM: point.atM, brakesUntilS: 0 };
  });
  const mail: { dueS: number; deliver(): void }[] = [];
  let touched = false;
  for (let tick = 0; tick < 400; tick++) {
    const nowS = tick / 10;
    const send = (deliver: () => void) =>
      random() > loss && mail.push({ dueS: nowS + delayS * random(), deliver });
    const read = () =>
      mail.splice(0).forEach((item) => (item.dueS <= nowS ? item.deliver() : mail.push(item)));
    for (const car of cars) {
      const state = { ...car.point, timeS: nowS };
      send(() => (car.seen = state.timeS > car.seen.timeS ? state : car.seen));
    }
    read();
    cars.forEach((car, i) => {
      const other = cars[1 - i];
      const arrivalS = (atM: number) =>
        Math.max(0, leastTimeS(atM - car.seen.atM, car.seen.speedMps, 3, 14) - (nowS - car.seen.timeS));
      const clearM = clearUntilM(cells, car.givenM, car.seen.atM + 50, timed ? arrivalS : () => Infinity, {
        leastM: (timeS) => other.seen.atM + leastTravelM(other.seen.speedMps, 8, timeS),
        mostM: () => other.givenM,
      });
      const untilM = (car.givenM = Math.max(car.givenM, clearM));
      send(() => (car.heldM = Math.max(car.heldM, untilM)));
    });
    read();
    for (const car of cars) {
      if (random() < brakingShare) car.brakesUntilS = nowS + 2 * random();
      const capMps2 = guardMps2(car.heldM - 0.01 - car.point.atM, car.point.speedMps, car.brakes);
      car.point.move(nowS < car.brakesUntilS ? -8 : Math.max(-8, Math.min(3, capMps2)), 0.1, 14);
    }
    touched ||= cars.every(({ point }) => point.atM > 0 && point.atM < SHARED_M);
  }
  return { touched, across: cars.filter(({ point }) => point.atM > SHARED_M).length };
}

describe('rules 1 and 2 together', () => {
  const seeds = Array.from({ length: 300 }, (_, i) => i + 1);

  it('keep two vehicles apart under any braking, loss and delay, and let them across', () => {
    const runs = seeds.map((seed) => cross(seed, true));
    expect(seeds.filter((_, i) => runs[i].touched)).toEqual([]);
    expect(runs.filter(({ across }) => across === 2).length).toBeGreaterThan(0.9 * seeds.length);
  });

  it('do not if ground is given once the other will come to rest beyond it, however late it leaves', () => {
    expect(seeds.some((seed) => cross(seed, false).touched)).toBe(true);
  });
});
