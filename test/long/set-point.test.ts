import { describe, expect, it } from 'vitest';
import { Simulation, type DriveCommand } from '../../services/index.js';
import { OwnBody } from '../support/own-body.js';
import { expectAllThrough, ROOM, runFor } from '../test-bed/days.js';

/** A motor controller that closes its own loop on speed, and never looks at the acceleration. */
class SpeedBody extends OwnBody {
  constructor(
    wheelbaseM: number,
    private readonly loopS: number,
  ) {
    super(wheelbaseM, { steeringLagS: 0.12, fromRest: true });
  }

  override drive({ speedMps = NaN, steeringRad }: DriveCommand, forS: number) {
    const gainMps = (speedMps - this.state.speedMps) * (1 - Math.exp(-forS / this.loopS));
    const stands = speedMps === 0 && this.state.speedMps < 0.05;
    super.drive(
      { accelerationMps2: stands ? -1 : Math.max(-7, Math.min(3, gainMps / forS)), steeringRad },
      forS,
    );
  }
}

describe('a motor that is set to a speed', () => {
  it.each([0.1, 0.25, 0.5])('laps, stops and sets off with no fault, when its loop takes %f s', (loopS) => {
    const troubles: unknown[] = [];
    const run = new Simulation(
      { ...ROOM, demand: { cars: 3, durationS: 50 } },
      {
        body: { base: 'road', watchdog: 'fallback' },
        makeBody: ({ wheelbaseM }) => new SpeedBody(wheelbaseM, loopS),
        onEvent: (event) => event.type === 'trouble' && troubles.push(event),
      },
    );
    runFor(run, 30);
    run.stopAll();
    runFor(run, 4);
    run.resume();
    expectAllThrough(run);
    expect(troubles).toEqual([]);
  });
});
