import { describe, expect, it } from 'vitest';
import { Junction } from '../../protocol/geometry/junction.js';
import type { State } from '../../protocol/messages.js';
import { overlap } from '../../services/monitor/collisions.js';
import { Measures } from '../../services/monitor/measures.js';
import { referenceJunction } from '../../services/scenario/layout/reference.js';
import { fuelMlPerS } from '../../services/vehicle/body/fuel.js';
import { VirtualBody } from '../../services/vehicle/body/virtual-body.js';

const junction = new Junction(referenceJunction());
const period = { policy: 'none', offered: 2, startS: 0, durationS: 60, messages: 12 };

/** Two vehicles that hear nothing and drive straight on at the limit. Both wanted to enter at time 0. */
function driveBlind(entries: Record<string, number>) {
  const measures = new Measures(junction);
  const cars = Object.entries(entries).map(([arm, entersAt]) => {
    const course = junction.course(`${arm}-1-straight`, 'car')!;
    const { x, y, heading } = course.bodyAt(-300);
    const body = new VirtualBody(course.vehicleClass);
    body.enter({ xM: x, yM: y, headingRad: heading, speedMps: 13.41 });
    return { arm, entersAt, body };
  });
  for (let step = 0; step < 500; step++) {
    const states = cars.flatMap(({ arm, entersAt, body }) => {
      const positionM = -300 + 1.341 * (step - entersAt * 10);
      if (positionM < -300 || positionM > 121.341) return [];
      const reading = body.read();
      body.drive({ accelerationMps2: 0, steeringRad: 0 }, 0.1);
      return {
        ...reading,
        sender: arm,
        movementId: `${arm}-1-straight`,
        vehicleClass: 'car',
        positionM,
        lengthM: 4.5,
        widthM: 1.8,
        wantedAtS: 0,
      } as State;
    });
    measures.observe(step / 10, states);
  }
  return measures.summary(period);
}

describe('the collision check', () => {
  it('fires, once, for two blind vehicles that meet', () => {
    expect(driveBlind({ north: 0, east: 0 }).collisions).toBe(1);
  });

  it('stays quiet when they pass side by side or in turn', () => {
    expect(driveBlind({ north: 0, south: 0 }).collisions).toBe(0);
    expect(driveBlind({ north: 0, east: 1 }).collisions).toBe(0);
  });

  it('sees bodies that cross with no corner inside the other, and not a near miss at an angle', () => {
    const bus = { xM: 0, yM: 0, headingRad: 0, lengthM: 12, widthM: 2 };
    expect(overlap(bus, { ...bus, headingRad: Math.PI / 2 })).toBe(true);
    expect(overlap(bus, { ...bus, xM: 6.8, yM: 1.8, headingRad: -Math.PI / 4 })).toBe(false);
  });
});

describe('the measures', () => {
  it('count a wait outside as delay, and its fuel at idle', () => {
    expect(driveBlind({ north: 0, east: 4 })).toMatchObject({
      completed: 2,
      delayMeanS: 2,
      delayStdDevS: 2,
      delayMaxS: 4,
      delayFromEntryMeanS: 0,
      pedestrians: 0,
      pedestrianWaitMeanS: 0,
      pedestrianWaitMaxS: 0,
      throughputVehPerH: (2 * 3600) / 50,
      fuelMlPerVeh: expect.closeTo((fuelMlPerS(13.41, 0) * 420) / 13.41 + 2 * 0.1569, 2),
      messagesPerVeh: 6,
    });
  });
});
