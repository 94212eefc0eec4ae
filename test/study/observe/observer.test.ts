import { describe, expect, it } from 'vitest';
import { Observer } from '../../../services/study/observe/observer.js';
import { courseOf, junction, stateAt } from '../../monitor/broadcasts.js';

interface Drive {
  movementId: string;
  /** Undefined while it is not on the road. */
  positionAt(timeS: number): number | undefined;
  wantedAtS?: number;
}

/** Queues are counted from 10 s to 60 s. */
function watch(...drives: Drive[]) {
  const observer = new Observer(
    junction,
    { flows: [{ approach: 'north', turn: 'straight', vehPerH: 1 }], durationS: 60 },
    true,
  );
  const enteredAtS: number[] = [];
  const ended = new Set<number>();
  for (let frame = 0; frame < 1200; frame++) {
    const timeS = frame / 10;
    const states = drives.flatMap(({ movementId, positionAt, wantedAtS }, i) => {
      const positionM = positionAt(timeS);
      if (positionM === undefined || ended.has(i)) return [];
      const course = courseOf(movementId);
      enteredAtS[i] ??= timeS;
      if (positionM >= course.route.endM) {
        ended.add(i);
        const times = { wantedAtS: wantedAtS ?? enteredAtS[i], enteredAtS: enteredAtS[i], endedAtS: timeS };
        observer.trip({
          vin: `v${i}`,
          name: '',
          course,
          ...times,
          entrySpeedMps: 0,
          delayS: 1,
          delayFromEntryS: 1,
          fuelMl: 0,
        });
      }
      return stateAt(`v${i}`, movementId, timeS, positionM, (positionAt(timeS + 0.01)! - positionM) * 100);
    });
    observer.frame(timeS, states);
  }
  const { turns, traffic } = observer.findings();
  const queueOf = (approach?: string, turn?: string) =>
    traffic!.queues.find((queue) => queue.approach === approach && queue.turn === turn);
  return { turns, ...traffic!, queueOf };
}

/** At 10 m/s, over the stop line at `lineS`. */
const steady = (movementId: string, lineS: number): Drive => ({
  movementId,
  positionAt: (timeS) => 10 * (timeS - lineS),
});

/** Stands at `atM` from `fromS` to `toS`. */
const halting = (movementId: string, atM: number, fromS: number, toS: number): Drive => ({
  movementId,
  positionAt: (timeS) => atM + 10 * (Math.min(0, timeS - fromS) + Math.max(0, timeS - toS)),
});

describe('post-encroachment time', () => {
  // They share the square from -2.65 to -0.85 m in x and y. The first's tail leaves its far corner 17.15 m past its
  // line, and the second's nose reaches that corner 7.35 m past its own: 0.98 s sooner, at 10 m/s.
  it.each([1.5, 1.53, 3.07])('is found between frames, for a crossing %s s later', (laterS) => {
    const { encroachment } = watch(steady('north-1-straight', 5), steady('west-1-straight', 5 + laterS));
    expect(encroachment?.movements).toEqual(['north straight', 'west straight']);
    expect(encroachment!.afterS - (laterS - 0.98)).toBeGreaterThan(-0.001);
    expect(encroachment!.afterS - (laterS - 0.98)).toBeLessThan(0.051);
  });

  it('is 0 for a collision', () => {
    expect(watch(steady('north-1-straight', 5), steady('west-1-straight', 5.5)).encroachment?.afterS).toBe(0);
  });

  it('is not taken behind a vehicle of the same lane, or from one that passes by', () => {
    const drives = [steady('north-1-straight', 5), steady('north-1-right', 6), steady('south-1-straight', 5)];
    expect(watch(...drives).encroachment).toBeUndefined();
  });
});

describe('the least gap', () => {
  it('runs from bumper to bumper', () => {
    expect(watch(steady('north-1-left', 5), steady('north-1-straight', 6)).leastGapM).toBeCloseTo(5.5);
  });

  it('counts on an exit, whichever arm the vehicle ahead came from', () => {
    const shorterM = 20 - courseOf('west-1-right').route.zoneM;
    expect(watch(steady('north-1-straight', 5), steady('west-1-right', 7)).leastGapM).toBeCloseTo(
      20 - 4.5 - shorterM,
    );
  });

  it('is missing where nobody follows anybody', () => {
    expect(watch(steady('north-1-straight', 5), steady('south-1-straight', 5)).leastGapM).toBeUndefined();
  });
});

describe('queues and stops', () => {
  it("take an approach's percentile from its total, and not as the sum of its movements'", () => {
    const { queueOf, turns } = watch(
      halting('north-1-left', -10, 5.5, 20.5),
      halting('north-1-right', -30, 30.5, 40.5),
    );
    expect(queueOf('north', 'left')).toMatchObject({ meanVeh: 11 / 51, p95Veh: 1, p95M: 14.5 });
    expect(queueOf('north')).toMatchObject({ meanVeh: 21 / 51, p95Veh: 1, p95M: 34.5 });
    expect(queueOf('east')).toMatchObject({ meanVeh: 0, p95Veh: 0 });
    expect(turns.map(({ stops }) => stops)).toEqual([1, 1]);
  });

  it('leave a moment out of the 95th percentile', () => {
    expect(watch(halting('north-1-left', -10, 20.5, 22.5)).queueOf()).toMatchObject({
      meanVeh: 2 / 51,
      p95Veh: 0,
    });
  });

  it('count a creep as part of one stop', () => {
    const creepM = (timeS: number) => 2 * Math.min(3, Math.max(0, timeS - 12));
    const { positionAt } = halting('east-1-left', -30, 5, 20);
    const creeping = {
      movementId: 'east-1-left',
      positionAt: (timeS: number) => positionAt(timeS)! + creepM(timeS),
    };
    expect(watch(creeping).turns[0].stops).toBe(1);
  });

  it('include a vehicle that waits for room on the road', () => {
    const positionAt = (timeS: number) => (timeS < 30 ? undefined : 10 * (timeS - 60));
    expect(watch({ movementId: 'east-1-left', positionAt, wantedAtS: 20 }).queueOf('east')).toMatchObject({
      meanVeh: 10 / 51,
      p95Veh: 1,
      p95M: 0,
    });
  });
});

it('keeps the paths of one lane for the time-space diagram', () => {
  const { timeSpace } = watch(steady('north-1-left', 5), steady('east-1-left', 9));
  expect(timeSpace?.paths.map((path) => path.slice(4, 6))).toEqual([
    [
      [4, -10],
      [5, 0],
    ],
  ]);
});
