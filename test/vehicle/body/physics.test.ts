import { describe, expect, it } from 'vitest';
import { DEFAULT_CLASSES } from '../../../services/scenario/defaults.js';
import { Dynamics, GEAR_RATIOS_PER_M } from '../../../services/vehicle/body/dynamics.js';
import { fuelMlPerS } from '../../../services/vehicle/body/fuel.js';
import { Pid } from '../../../services/vehicle/control/pid.js';
import { VirtualBody } from '../../../services/vehicle/body/virtual-body.js';
import { Road } from '../../support/road.js';

const [car] = DEFAULT_CLASSES;

describe("the paper's dynamics", () => {
  const dynamics = new Dynamics(car);

  it('have 190 Nm at 420 rad/s, falling off with beta = 0.4', () => {
    expect([0, 210, 420].map((speed) => dynamics.torqueNm(speed))).toEqual([114, 171, 190]);
  });

  it('balance engine, rolling friction and drag', () => {
    // Third gear at 20 m/s: 320 rad/s, so 185.69 Nm. Rolling takes 156.96 N and drag 199.68 N.
    expect(dynamics.accelerationMps2(2, 20, 0.5)).toBeCloseTo(
      (16 * 0.5 * 185.692 - 156.96 - 199.68) / 1600,
      4,
    );
  });

  it('brake as extra friction, with the throttle shut', () => {
    expect(dynamics.accelerationMps2(0, 10, -0.5)).toBeCloseTo(-9.81 * 0.51 - 49.92 / 1600, 6);
  });

  it('lose g sin(theta) on a slope', () => {
    const loss =
      dynamics.accelerationMps2(1, 10, 0.3) - dynamics.accelerationMps2(1, 10, 0.3, Math.tan(0.05));
    expect(loss).toBeCloseTo(9.81 * Math.sin(0.05), 9);
  });

  it('use all five gears, lower ones for more pull', () => {
    const gears = [0.2, 0.9, 1.4, 2.2, 3.2].map((acceleration) => dynamics.gearFor(13, acceleration));
    expect(gears.map((gear) => GEAR_RATIOS_PER_M[gear])).toEqual([10, 12, 16, 25, 40]);
  });
});

describe('a virtual body', () => {
  function body(speedMps: number, vehicleClass = car) {
    const made = new VirtualBody(vehicleClass);
    made.enter({ xM: 0, yM: 0, headingRad: 0, speedMps });
    return made;
  }

  it('gets no more than its engine can give', () => {
    const fast = body(35);
    fast.drive({ accelerationMps2: 2.5, steeringRad: 0 }, 0.1);
    expect((fast.read().speedMps - 35) * 10).toBeLessThan(2);
  });

  it.each(DEFAULT_CLASSES)(
    'reaches the acceleration of a $name from rest to the speed limit',
    (vehicleClass) => {
      const { accelerationMps2 } = vehicleClass;
      const moving = body(0, vehicleClass);
      const steps = Math.floor(134 / accelerationMps2);
      for (let i = 0; i < steps; i++) moving.drive({ accelerationMps2, steeringRad: 0 }, 0.1);
      expect(moving.read().speedMps).toBeCloseTo((steps * accelerationMps2) / 10, 2);
    },
  );

  it('stops, and does not roll back', () => {
    const slow = body(3);
    for (let i = 0; i < 30; i++) slow.drive({ accelerationMps2: -3, steeringRad: 0 }, 0.1);
    expect(slow.read()).toMatchObject({ speedMps: 0, xM: expect.closeTo(1.5, 2) });
  });

  it('turns at v tan(delta) / L', () => {
    const turning = body(5);
    for (let i = 0; i < 10; i++) turning.drive({ accelerationMps2: 0, steeringRad: 0.3 }, 0.1);
    expect(turning.read().headingRad).toBeCloseTo((5 * Math.tan(0.3)) / 2.7, 4);
  });

  it.each(['left', 'right'] as const)('is steered through a %s turn within 5 cm of its path', (turn) => {
    const road = new Road([['a', 0, 'east', turn]]).drain();
    const { course, delayS } = road.trips.get('a')!;
    for (const { positionM, xM, yM } of road.history.get('a')!) {
      const { x, y } = course.bodyAt(positionM);
      expect(Math.hypot(x - xM, y - yM)).toBeLessThan(0.05);
    }
    expect(delayS).toBeGreaterThan(0);
    expect(delayS).toBeLessThan(0.2);
  });
});

describe('fuel', () => {
  it("follows the paper's polynomial", () => {
    expect(fuelMlPerS(0, 0)).toBe(0.1569);
    expect(fuelMlPerS(10, 0)).toBeCloseTo(0.1569 + 0.245 - 0.07415 + 0.05975, 9);
    expect(fuelMlPerS(10, 2) - fuelMlPerS(10, 0)).toBeCloseTo(2 * (0.07224 + 0.9681 + 0.1075), 9);
  });

  it('is not saved by braking', () => {
    expect(fuelMlPerS(10, -3)).toBe(fuelMlPerS(10, 0));
  });
});

describe('the PID controller', () => {
  it('integrates a lasting error, but not while its output is cut short', () => {
    const after = (shortfall: number) => {
      const pid = new Pid({ proportional: 0, integral: 1, derivative: 0 });
      for (let i = 0; i < 100; i++) pid.integrate(2, shortfall, 0.1);
      return pid.output(0, 0);
    };
    expect(after(0)).toBeCloseTo(20);
    expect(after(5)).toBe(0);
  });
});
