/** Each way in which a checker could be talked round, as a planted bug that it must catch on a poor network too. */
import { describe, expect, it } from 'vitest';
import type { Message, State } from '../../protocol/messages.js';
import { Election } from '../../services/manager/election.js';
import { Manager } from '../../services/manager/manager.js';
import { describeViolation, play, type Hooks } from '../../services/simulator/faults/play.js';
import type { Fault, Scene, SceneVehicle } from '../../services/simulator/faults/scene.js';
import type { Mishap } from '../../services/simulator/faults/mishaps.js';
import { VehicleAgent } from '../../services/vehicle/agent.js';
import { Operator } from '../../services/simulator/faults/operator.js';
import { WatchedBody } from '../../services/simulator/watched-body.js';
import { Drive, sceneOf } from '../support/drive.js';
import { plant, plantInManager, plantInReading, plantInSending } from '../support/plant.js';

const NETWORKS = {
  'barely late': { loss: 0, duplicate: 0, latencyMs: 1, jitterMs: 0 },
  poor: { loss: 0.2, duplicate: 0.1, latencyMs: 50, jitterMs: 50 },
};
const JUNCTION = { approachM: 140, exitM: 35 };

function car(id: string, timeS: number, approach: string, more: Partial<SceneVehicle> = {}): SceneVehicle {
  return { id, timeS, approach, turn: 'straight', ...more };
}

/** B crosses A's path 3.5 s after it. */
const CROSSING = [car('A', 0, 'north'), car('B', 3.5, 'west')];

function isCallBack(message: Message) {
  return message.type === 'reject' && message.reason === 'hazard';
}

function neverCallsBack() {
  plantInSending((message) => (isCallBack(message) ? undefined : message));
}

/** Injects faults as a vehicle's nose passes a position. */
function when(id: string, positionM: number, faults: (atS: number) => Fault[]): Hooks {
  let done = false;
  return {
    beforeStep({ run, injector }) {
      if (done || !run.vehicles.some((vehicle) => vehicle.id === id && vehicle.positionM >= positionM))
        return;
      done = true;
      for (const fault of faults(run.timeS)) injector.inject(fault);
    },
  };
}

/** A fails so that it comes to rest across B's path. */
function blocks(mishap: Mishap, more: (atS: number) => Fault[] = () => []): Hooks {
  return when('A', mishap === 'agentDeath' ? -17 : -0.5, (atS) => [
    { atS, kind: 'mishap', of: 'A', mishap, forS: 12 },
    ...more(atS),
  ]);
}

/** A bug in an agent's driving: it asks for this acceleration instead. No fault is injected. */
function drives(
  id: string,
  wanted: (truth: { positionM: number; speedMps: number }, timeS: number) => number | undefined,
): Hooks {
  return {
    beforeStep({ run }) {
      const truth = run.vehicles.find((vehicle) => vehicle.id === id);
      const accelerationMps2 = truth && wanted(truth, run.timeS);
      if (accelerationMps2 === undefined) return;
      run.world.vehicle(id)!.body.tampering = {
        command: ({ steeringRad }) => ({ accelerationMps2, steeringRad }),
      };
    },
  };
}

describe.each(Object.entries(NETWORKS))('on a %s network', (_name, network) => {
  function outcome(
    vehicles: SceneVehicle[],
    hooks: Hooks[],
    {
      faults = [],
      scenario,
      hosts,
    }: Partial<Pick<Scene, 'faults' | 'hosts'>> & { scenario?: Partial<Scene['scenario']> } = {},
  ) {
    const { violations, verdicts, towed } = play(
      {
        version: 1,
        scenario: { version: 1, junction: JUNCTION, ...scenario },
        hosts,
        vehicles,
        faults: [{ atS: 0, kind: 'weather', ...network }, ...faults],
        healsAtS: 30,
      },
      { beforeStep: (stage) => hooks.forEach((each) => each.beforeStep?.(stage)) },
    );
    const excuses = verdicts.map(({ excuse }) => excuse);
    return { failure: violations.map(describeViolation)[0], excuses, wedged: towed.wedged };
  }
  const SAFE = { failure: undefined, excuses: [], wedged: 0 };
  const AVOIDABLE = /^collision .*: avoidable/;

  describe('news that was held up', () => {
    it.each(['agentDeath', 'breakDown'] as const)(
      'does not excuse a call-back that was never sent: %s',
      (mishap) => {
        expect(outcome(CROSSING, [blocks(mishap)])).toEqual(SAFE);
        neverCallsBack();
        expect(outcome(CROSSING, [blocks(mishap)]).failure).toMatch(AVOIDABLE);
      },
    );

    it('does not excuse calling back only the failed vehicle’s own lane', () => {
      const vehicles = [...CROSSING, car('C', 2.5, 'north')];
      plantInSending((message) =>
        isCallBack(message) && 'recipient' in message && message.recipient.endsWith('-3')
          ? undefined
          : message,
      );
      expect(outcome(vehicles, [blocks('agentDeath')]).failure).toMatch(/^collision .*B.*: avoidable/);
    });

    it('excuses a radio that is dead throughout, but a short cut only for its length', () => {
      const cut = (forS: number) =>
        blocks('breakDown', (atS) => [{ atS, kind: 'cut', of: 'B', way: 'down', forS }]);
      expect(outcome(CROSSING, [cut(10)])).toEqual({ ...SAFE, excuses: ['unheard'] });
      expect(outcome(CROSSING, [cut(1)])).toEqual(SAFE);
      // Call-backs are sent for half a second, and not again.
      let firstS = Infinity;
      plantInSending((message, { nowS }) =>
        isCallBack(message) && nowS > (firstS = Math.min(firstS, nowS)) + 0.5 ? undefined : message,
      );
      expect(outcome(CROSSING, [cut(1)]).failure).toMatch(AVOIDABLE);
    });

    it('excuses a manager that is down, but not one that is slow to take office', () => {
      const vehicles = [CROSSING[0], car('B', 5.8, 'west')];
      const crash = (forS: number) =>
        blocks('breakDown', (atS) => [{ atS, kind: 'crash', of: 'host:0', forS }]);
      expect(outcome(vehicles, [crash(10)])).toEqual({ ...SAFE, excuses: ['unheard'] });
      expect(outcome(vehicles, [crash(0)])).toEqual(SAFE);
      const startedS = new Map<Manager, number>();
      plant(
        Manager.prototype,
        'tick',
        (tick) =>
          function (this: Manager, nowS) {
            if (!startedS.has(this)) startedS.set(this, nowS);
            if (startedS.get(this)! < 0 || nowS > startedS.get(this)! + 10) tick.call(this, nowS);
          },
      );
      expect(outcome(vehicles, [crash(0)]).failure).toMatch(AVOIDABLE);
    });

    it('does not excuse a manager that is in doubt because it leaked a reservation', () => {
      const vehicles = [
        car('gone', 0, 'east', { real: true, turn: 'right' }),
        car('A', 9, 'north'),
        car('B', 12.5, 'west'),
      ];
      plantInReading(Manager.prototype, (message) =>
        message.type === 'done' ||
        (message.type === 'state' && message.name === 'gone' && message.positionM > 0)
          ? undefined
          : message,
      );
      neverCallsBack();
      expect(outcome(vehicles, [blocks('agentDeath')]).failure).toMatch(AVOIDABLE);
    });

    it('does not excuse a follower that has no plan', () => {
      const vehicles = [car('A', 0, 'north'), car('B', 1, 'north')];
      const fails = () =>
        when('A', -110, (atS) => [
          { atS, kind: 'cut', of: 'B', way: 'down', forS: 20 },
          { atS, kind: 'mishap', of: 'A', mishap: 'breakDown', forS: 20 },
        ]);
      expect(outcome(vehicles, [fails()])).toEqual(SAFE);
      expect(outcome(vehicles, [fails(), drives('B', () => 0)]).failure).toMatch(AVOIDABLE);
    });
  });

  describe('a collision that nothing could avoid', () => {
    it('is not one whose trouble never showed in a State', () => {
      // A's States go on as if it drove its plan.
      let last: State | undefined;
      plantInSending((message) => {
        if (message.type !== 'state' || message.name !== 'A')
          return message.sender === last?.sender && last.positionM > -10 ? undefined : message;
        if (!last || last.positionM < -10) return (last = message);
        const { seq, timeS } = message;
        const goneM = last.speedMps * (timeS - last.timeS);
        return { ...last, seq, timeS, positionM: last.positionM + goneM, yM: last.yM - goneM };
      });
      expect(outcome(CROSSING, [blocks('hardBrake')]).failure).toMatch(AVOIDABLE);
    });

    it('is not one whose call-back was late', () => {
      let firstS = Infinity;
      plantInSending((message, { nowS }) =>
        isCallBack(message) && nowS < (firstS = Math.min(firstS, nowS)) + 3 ? undefined : message,
      );
      expect(outcome(CROSSING, [blocks('agentDeath')]).failure).toMatch(AVOIDABLE);
    });

    it('is never one in which nothing had failed', () => {
      const stops = drives('A', ({ positionM }) => (positionM > -0.5 ? -7 : undefined));
      neverCallsBack();
      expect(outcome(CROSSING, [stops]).failure).toMatch(/^collision .*: faultless/);
    });
  });

  it.each([false, true])(
    'somebody who steps out is excused only if it is too late to stop (failSafe: %s)',
    (failSafe) => {
      const scenario = { pedestrians: { perHour: 0 }, rules: { failSafe } };
      const stepsOut = (atM: number, nearSide: boolean) =>
        when('A', atM, (atS) => [{ atS, kind: 'stepOut', crossingId: 'north', reversed: nearSide }]);
      const late = [-14, -15.5].map((atM) => outcome([CROSSING[0]], [stepsOut(atM, true)], { scenario }));
      expect(late.map(({ failure }) => failure)).toEqual([undefined, undefined]);
      expect(late.flatMap(({ excuses }) => excuses)).toContain('steppedOut');
      expect(outcome([CROSSING[0]], [stepsOut(-60, false)], { scenario })).toEqual(SAFE);
      plantInSending((message) => (message.type === 'report' ? { ...message, detections: [] } : message));
      expect(outcome([CROSSING[0]], [stepsOut(-60, false)], { scenario }).failure).toMatch(AVOIDABLE);
    },
  );

  it('a vehicle that once had a mishap must still keep to the limits', () => {
    const slowed = () =>
      when('A', -120, (atS) => [{ atS, kind: 'mishap', of: 'A', mishap: 'fallBehind', forS: 2 }]);
    expect(outcome([CROSSING[0]], [slowed()])).toEqual(SAFE);
    const stamps = drives('A', ({ positionM, speedMps }, timeS) =>
      timeS > 6 && positionM > -60 && speedMps > 3 ? -9 : undefined,
    );
    expect(outcome([CROSSING[0]], [slowed(), stamps]).failure).toMatch(/^limits .* braking/);
  });

  it('entry is judged at the wait line, which may be well before the stop line', () => {
    const creeps = drives('A', ({ positionM, speedMps }, timeS) =>
      timeS < 2
        ? undefined
        : positionM + speedMps * 0.6 + speedMps ** 2 / 4 < -1.5
          ? 0.5 * Math.sign(13 - speedMps)
          : -2.5,
    );
    const more = {
      scenario: { body: 'road' as const },
      faults: [0, 0.3, 0.6].map((atS): Fault => ({ atS, kind: 'hold', forS: 29 })),
    };
    expect(outcome([car('A', 1, 'north')], [], more)).toEqual(SAFE);
    expect(outcome([car('A', 1, 'north')], [creeps], more).failure).toMatch(
      /^ungranted entry .*A at -[12]\./,
    );
  });

  it('a plan that was declined is no leave to enter', () => {
    // The vehicle declines every plan for its clock, and drives on.
    plantInReading(VehicleAgent.prototype, (message) =>
      message.type === 'confirm'
        ? { ...message, plans: message.plans.map((plan) => ({ ...plan, clockToleranceS: 0 })) }
        : message,
    );
    expect(outcome([CROSSING[0]], [drives('A', () => 0)]).failure).toMatch(/^ungranted entry/);
  });

  it('the operator does not clear a reservation that the manager leaked', () => {
    const vehicles = [car('A', 0, 'north', { real: true }), car('B', 12, 'north')];
    plantInReading(Manager.prototype, (message) =>
      message.type === 'done' || (message.type === 'state' && message.name === 'A' && message.positionM > 5)
        ? undefined
        : message,
    );
    expect(outcome(vehicles, []).failure).toMatch(/^stuck .*B/);
  });

  it('plans that conflict are caught before anybody drives them', () => {
    plantInManager(({ ledger }) => [...ledger.all()].forEach(({ vin }) => ledger.release(vin)));
    expect(outcome([CROSSING[0], car('B', 0.2, 'west')], []).failure).toMatch(/^conflicting reservations/);
  });

  it('a manager that keeps its lease for ever is caught', () => {
    const hosts = [0, 1].map((store) => ({ clock: [0, 0] as [number, number], store }));
    const faults: Fault[] = [{ atS: 2, kind: 'cut', of: 'host:0', way: 'both', forS: 10 }];
    expect(outcome([CROSSING[0]], [], { hosts, faults })).toEqual(SAFE);
    plant(
      Election.prototype,
      'tick',
      (tick) =>
        function (this: Election, nowS) {
          if (this.role !== 'active') tick.call(this, nowS);
        },
    );
    plant(
      Election.prototype,
      'holdsLease',
      () =>
        function (this: Election) {
          return this.role === 'active';
        },
    );
    expect(outcome([CROSSING[0]], [], { hosts, faults }).failure).toMatch(/^two managers/);
  });

  describe('under failSafe', () => {
    const scenario = { rules: { failSafe: true } };
    const CLOSE = [CROSSING[0], car('B', 0.2, 'west')];
    const givesAway = () =>
      plantInSending((message) =>
        message.type === 'authority' && message.untilM > -60 ? { ...message, untilM: 200 } : message,
      );

    it('a near miss fails, though nothing has failed and nobody collides', () => {
      expect(outcome(CLOSE, [], { scenario })).toEqual(SAFE);
      givesAway();
      const hurries = drives('B', ({ positionM, speedMps }) =>
        positionM > -90 ? Math.min(1, 13.3 - speedMps) : undefined,
      );
      expect(
        outcome([CROSSING[0], car('B', 1.3, 'west', { wheel: 0 })], [hurries], {
          scenario: { ...scenario, body: { watchdog: 'brake' } },
        }).failure,
      ).toMatch(/^near miss .*A and B could meet/);
    });

    it('a fallback that would not stop the body in time fails, though it is never played', () => {
      plant(
        WatchedBody.prototype,
        'drive',
        (drive) =>
          function (this: WatchedBody, { accelerationMps2, steeringRad }, forS) {
            drive.call(
              this,
              { accelerationMps2, steeringRad, fallback: [{ accelerationMps2: -1, steeringRad }] },
              forS,
            );
          },
      );
      expect(outcome([CROSSING[0]], [], { scenario }).failure).toMatch(/^near miss .*past its authority/);
    });

    it('an authority that was never given fails, and so does one that shrinks', () => {
      let bug = (message: Message) =>
        message.type === 'authority' ? { ...message, untilM: message.untilM + 1 } : message;
      plantInReading(VehicleAgent.prototype, (message) => bug(message));
      expect(outcome([CROSSING[0]], [], { scenario }).failure).toMatch(/^authority .*has read only/);
      bug = (message) => message;
      plantInSending((message) =>
        message.type === 'state' && message.positionM > -50 ? { ...message, authorityM: -45 } : message,
      );
      expect(outcome([CROSSING[0]], [], { scenario }).failure).toMatch(/^authority .*cut its authority/);
    });

    it('no second mishap, delay or dead radio excuses a collision', () => {
      givesAway();
      const drive = new Drive(
        { ...sceneOf(['A', 0, 'north'], ['B', 3.5, 'west'], ['C', 0, 'south']), junction: JUNCTION },
        { ...network, failSafe: true },
      );
      drive.to('A', -0.5).checkers.strike(drive.car('C'), 'fallBehind');
      drive.checkers.strike(drive.car('A'), 'breakDown');
      drive.run.cutRadio('B', 20);
      drive.car('B').body.tampering = { command: (controls) => ({ ...controls, accelerationMps2: 0 }) };
      expect(drive.wait(10).checkers.verdicts).toMatchObject([{ finding: 'unheard', excuse: undefined }]);
      expect(drive.checkers.violations.map(({ kind }) => kind)).toContain('collision');
    });
  });

  it.each([
    ['fails the run if nothing had failed', false, false, ['wedged']],
    ['is only counted if a failure forced it', false, true, []],
    ['fails the run under failSafe, whatever forced it', true, true, ['wedged']],
  ])('a deadlock %s', (_text, failSafe, struck, kinds) => {
    const drive = new Drive(
      {
        ...sceneOf(['A', 0, 'north'], ['B', 0, 'south', 'left'], ['C', 0, 'east', 'right']),
        junction: JUNCTION,
      },
      { ...network, failSafe },
    );
    const operator = new Operator(drive.run.world, drive.checkers);
    drive.wait(4);
    // Both drive on regardless, and stop nose to nose.
    for (const [id, restM] of [
      ['A', 10],
      ['B', 8],
    ] as const) {
      drive.car(id).body.tampering = {
        command: ({ steeringRad }) => {
          const { positionM, speedMps } = drive.car(id).agent.state!;
          const aimMps = Math.min(13, Math.sqrt(3 * Math.max(0, restM - positionM - 0.3 * speedMps)));
          return {
            accelerationMps2: aimMps === 0 ? -3 : Math.max(-3, Math.min(2, 3 * (aimMps - speedMps))),
            steeringRad,
          };
        },
      };
    }
    if (struck) drive.checkers.strike(drive.car('C'), 'breakDown');
    drive.wait(20);
    operator.unwedge();
    expect(operator.towed.wedged).toBe(1);
    expect(drive.checkers.violations.map(({ kind }) => kind).filter((kind) => kind === 'wedged')).toEqual(
      kinds,
    );
  });
});
