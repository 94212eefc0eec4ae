import { describe, expect, it } from 'vitest';
import { Election } from '../../services/manager/election.js';
import { Negotiation } from '../../services/manager/negotiation.js';
import { describeFailure, faultRun } from '../../services/simulator/faults/fault-run.js';
import { Driver } from '../../services/vehicle/control/driver.js';
import { Following } from '../../services/vehicle/control/following.js';
import { plant, plantInManager } from '../support/plant.js';

const QUICK_SEEDS = Array.from({ length: 6 }, (_, i) => 1001 + i);

function firstFailure(kind: string) {
  for (let seed = 1001; seed < 1100; seed++) {
    const run = faultRun(seed);
    if (run.violations.some((violation) => violation.kind === kind)) return describeFailure(run);
  }
  return 'nothing was caught';
}

describe('fault runs', () => {
  it.each(QUICK_SEEDS)('stay safe and drain with seed %i', (seed) => {
    const run = faultRun(seed);
    expect(run.violations.length > 0 ? describeFailure(run) : 'safe').toBe('safe');
    expect(run.completed).toBeGreaterThan(0);
  });

  it('replay exactly from their seed', () => {
    const positions = () => {
      let sum = 0;
      const { log } = faultRun(1003, {
        onFrame: (_timeS, states) => states.forEach(({ xM }) => (sum += xM)),
      });
      return { sum, log };
    };
    expect(positions()).toEqual(positions());
  });
});

describe('the checkers catch a planted bug', () => {
  const REPLAY = /Replay it: paim faults --seed \d+/;

  it('that frees a reservation on a missing Acknowledge', () => {
    plantInManager(({ ledger, outbox }, nowS) => {
      for (const { vin, trajectory } of ledger.all()) {
        if (outbox.pendingFor(vin)?.type === 'confirm' && nowS > trajectory.first.timeS + 0.3)
          ledger.release(vin);
      }
    });
    expect(firstFailure('conflicting reservations')).toMatch(REPLAY);
  });

  it('that takes a silent predecessor to be driving on', () => {
    plant(Driver.prototype, 'predecessorCap', () => () => Infinity);
    plant(
      Following.prototype,
      'estimate',
      () =>
        function (this: Following, _nowS, managerNowS) {
          const { heard } = this;
          if (!heard) return;
          this.speedMps = heard.speedMps;
          this.tailM = heard.positionM - heard.lengthM + heard.speedMps * (managerNowS - heard.timeS);
        },
    );
    expect(firstFailure('collision')).toMatch(REPLAY);
  });

  it('that rolls over the line without a plan', () => {
    plant(Driver.prototype, 'approach', () => () => 0);
    expect(firstFailure('ungranted entry')).toMatch(REPLAY);
  });

  it('that keeps its lease for ever', () => {
    plant(
      Election.prototype,
      'holdsLease',
      () =>
        function (this: Election) {
          return this.role === 'active';
        },
    );
    expect(firstFailure('two managers')).toMatch(REPLAY);
  });

  it('that never frees a declined plan', () => {
    plant(Negotiation.prototype, 'heard', () => () => undefined);
    expect(firstFailure('stuck')).toMatch(REPLAY);
  });
});
