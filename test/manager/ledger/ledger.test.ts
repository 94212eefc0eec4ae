import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Junction } from '../../../protocol/geometry/junction.js';
import { Trajectory } from '../../../protocol/geometry/trajectory.js';
import type { State } from '../../../protocol/messages.js';
import { Ledger, type Reservation } from '../../../services/manager/ledger/ledger.js';
import { Separation } from '../../../services/manager/ledger/separation.js';
import { Planner } from '../../../services/manager/planning/planner.js';
import { overlap } from '../../../services/monitor/collisions.js';
import { referenceJunction } from '../../../services/scenario/layout/reference.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';

const junction = new Junction(resolveSetup({ version: 1, demand: { classes: { car: 1, bus: 1 } } }).junction);

const wishes = fc.array(
  fc.record({
    course: fc.constantFrom(...junction.courses),
    positionM: fc.integer({ min: -130, max: -50 }),
    speedMps: fc.integer({ min: 0, max: 13 }),
    delayS: fc.integer({ min: 0, max: 60 }).map((tenths) => tenths / 10),
    rejoinM: fc.constantFrom(-10, -25, -Infinity),
  }),
  { minLength: 8, maxLength: 20 },
);

function reservation(vin: string, { course, positionM, speedMps, delayS, rejoinM }): Reservation {
  const planner = new Planner(
    course,
    course.planned,
    { timeS: 0, positionM, speedMps, accelerationMps2: 0 } as State,
    0.1,
  );
  const trajectory = planner.plan(planner.earliestS + delayS, rejoinM);
  return { vin, id: 1, course, ticket: -positionM, padS: 0, trajectory, afterVin: '', afterId: 0 };
}

function bodyAt({ course, trajectory }: Reservation, timeS: number) {
  const { x, y, heading } = course.bodyAt(trajectory.positionAt(timeS));
  return { xM: x, yM: y, headingRad: heading, ...course.vehicleClass };
}

/** Offers random plans, and gives each pair of those that were granted to `check`. */
function forGrantedPairs(exclusive: boolean, check: (a: Reservation, b: Reservation) => void) {
  const verdicts = new Set<string>();
  fc.assert(
    fc.property(wishes, (all) => {
      const ledger = new Ledger(Separation.of(junction), exclusive);
      all.forEach((wish, i) => verdicts.add(ledger.grant(reservation(`v${i}`, wish), 0, false)));
      const held = [...ledger.all()];
      held.forEach((a, i) => held.slice(0, i).forEach((b) => check(a, b)));
    }),
    { seed: 7, numRuns: 40 },
  );
  expect([...verdicts]).toEqual(expect.arrayContaining(['granted', 'conflict', 'lane']));
  expect(verdicts).not.toContain('undrivable');
}

describe('whatever plans the ledger is offered', () => {
  it('never grants two that are on the same ground within the margin', () => {
    forGrantedPairs(false, (a, b) => {
      let touched = false;
      for (
        let timeS = 0.5;
        timeS < Math.min(a.trajectory.last.timeS, b.trajectory.last.timeS);
        timeS += 0.1
      ) {
        touched ||= [-0.49, 0, 0.49].some((shiftS) => overlap(bodyAt(a, timeS), bodyAt(b, timeS + shiftS)));
      }
      expect(touched).toBe(false);
    });
  });

  it('keeps the following gap on the way out', () => {
    forGrantedPairs(false, (a, b) => {
      if (a.course.route.to !== b.course.route.to) return;
      for (let timeS = 0; timeS < Math.min(a.trajectory.last.timeS, b.trajectory.last.timeS); timeS += 0.1) {
        const outM = ({ course, trajectory }: Reservation) =>
          trajectory.positionAt(timeS) - course.route.zoneM;
        const [behind, ahead] = outM(a) < outM(b) ? [a, b] : [b, a];
        const gapM = outM(ahead) - ahead.course.vehicleClass.lengthM - outM(behind);
        const forgivenM = a.course.route === b.course.route ? 1 : 0;
        if (outM(behind) > 0)
          expect(gapM).toBeGreaterThan(1.999 - forgivenM + 0.5 * behind.trajectory.speedAt(timeS));
      }
    });
  });

  it('never has conflicting movements in the zone together under the zone rule', () => {
    forGrantedPairs(true, (a, b) => {
      if (!Separation.of(junction).conflicts.cross(a.course, b.course)) return;
      const clearBefore = (first: Reservation, second: Reservation) =>
        second.trajectory.timeAt(0) - first.trajectory.timeAt(first.course.clearM);
      expect(Math.max(clearBefore(a, b), clearBefore(b, a))).toBeGreaterThan(0.499);
    });
  });
});

describe('the ledger', () => {
  const wish = { course: junction.courses[0], positionM: -80, speedMps: 13, delayS: 0, rejoinM: -10 };
  const newLedger = () => new Ledger(Separation.of(junction), false);

  it('refuses a plan beyond the lookahead, and a second plan for one vehicle', () => {
    const ledger = newLedger();
    expect(ledger.grant(reservation('a', { ...wish, delayS: 60 }), 0, false)).toBe('tooFar');
    expect(ledger.grant(reservation('a', wish), 0, false)).toBe('granted');
    expect(ledger.grant(reservation('a', { ...wish, delayS: 5 }), 0, false)).toBe('held');
  });

  it('refuses a plan that takes a turn too fast', () => {
    const knots = [0, 20].map((timeS) => ({ timeS, positionM: -80 + 13 * timeS, speedMps: 13 }));
    expect(
      newLedger().grant({ ...reservation('a', wish), trajectory: new Trajectory(knots) }, 0, false),
    ).toBe('undrivable');
  });
});

describe('conflicts', () => {
  const { conflicts } = Separation.of(new Junction(referenceJunction()));
  const cross = (a: string, b: string) =>
    conflicts.cross(conflicts.junction.course(a, 'car')!, conflicts.junction.course(b, 'car')!);

  it('come from the swept bodies', () => {
    expect(cross('north-1-straight', 'east-1-straight')).toBe(true);
    expect(cross('north-1-straight', 'west-1-right')).toBe(true);
    expect(cross('north-1-straight', 'south-1-straight')).toBe(false);
    expect(cross('north-1-left', 'south-1-left')).toBe(false);
  });

  it('move the wait line back where a turning bus sweeps the lane', () => {
    expect(conflicts.waitLineM('north-in-1')).toBe(0);
    expect(Separation.of(junction).conflicts.waitLineM('north-in-1')).toBeLessThan(-4);
  });

  it('refuse a junction whose lanes touch away from the zone', () => {
    const spec = structuredClone(referenceJunction());
    spec.lanes.find(({ id }) => id === 'north-in-1')!.points = [
      { x: 20, y: 310 },
      { x: 1.75, y: 90 },
      { x: -1.75, y: 60 },
      { x: -1.75, y: 10 },
    ];
    expect(() => Separation.of(new Junction(spec))).toThrow(/would touch .* move the lanes apart/);
  });
});
