import { describe, expect, it } from 'vitest';
import { oneFailure } from '../../services/simulator/faults/one-failure.js';
import { bodyOn } from '../../services/vehicle/body/virtual-body.js';
import { seededRandom } from '../../services/runtime/random.js';
import { Drive, sceneFile, sceneOf } from '../support/drive.js';

/** Makes the named cars real vehicles, with perfect bodies. */
function asReal(drive: Drive, ...ids: string[]) {
  drive.run.world.equip = ({ name, course }) =>
    ids.includes(name) ? { body: bodyOn(course, undefined, seededRandom(1)), real: true } : undefined;
  return drive;
}

function expectClean(drive: Drive, completed: number) {
  expect(drive.finish().run.summary()).toMatchObject({ collisions: 0, completed });
  expect(drive.checkers.violations).toEqual([]);
}

describe('a vehicle that strays from its plan', () => {
  it('gives it up, and its follower brakes', () => {
    const drive = new Drive(sceneFile('follower-never-brakes')).to('A', 40);
    const untilS = drive.run.timeS + 5;
    drive.car('A').body.tampering = {
      command: (command) => (drive.run.timeS < untilS ? { ...command, accelerationMps2: -3 } : command),
    };
    drive.wait(0.4);
    expect([drive.at('A').committed, drive.at('B').committed]).toEqual([false, false]);
    expect(drive.troubles('A')).toEqual(['slow']);
    expect(drive.events).toContainEqual(expect.objectContaining({ type: 'offPlan', id: 'A', cause: 'slow' }));
    expectClean(drive, 2);
  });

  it('is braked for by its follower with no manager at all', () => {
    const drive = new Drive(sceneFile('follower-never-brakes')).to('A', -30);
    drive.run.restartManager({ downS: 20 });
    drive.run.breakDown('A');
    drive.wait(10);
    expect(drive.troubles('B')).toEqual(['predecessor']);
    expect(drive.collisions).toBe(0);
  });

  it('is minded on the way out by one from another arm, with no manager at all', () => {
    const drive = new Drive(sceneFile('breakdown-after-merge')).to('A', 70);
    drive.run.restartManager({ downS: 20 });
    drive.run.breakDown('A');
    expect(drive.wait(10).at('B').speedMps).toBe(0);
    expect(drive.collisions).toBe(0);
  });

  it.each([
    ['breakdown-after-merge', 70, 1],
    ['callback-causes-crash', 65, 2],
  ])('is not hit in %s, and traffic drains once it is towed', (name, atM, others) => {
    const drive = new Drive(sceneFile(name)).to('A', atM);
    drive.run.breakDown('A');
    expect(drive.wait(20).at('B').speedMps).toBe(0);
    drive.run.clear('A');
    expectClean(drive, others);
  });

  it('has others called back by a manager that has just lost its state', () => {
    const drive = new Drive(sceneFile('no-callback-after-takeover')).wait(21);
    drive.run.restartManager({ keepState: false });
    drive.to('A', 0.5).run.breakDown('A');
    expect(drive.wait(15).at('B')).toMatchObject({
      speedMps: 0,
      positionM: expect.toSatisfy((atM) => atM < 0),
    });
    drive.run.clear('A');
    expectClean(drive, 1);
  });

  it('stops when its throttle sticks open for a moment', () => {
    const drive = new Drive(sceneOf(['A', 0, 'north', 'left'], ['B', 0.5, 'north', 'left'])).to('B', -12);
    drive.car('B').body.tampering = { command: (command) => ({ ...command, accelerationMps2: 2 }) };
    drive.wait(0.3).car('B').body.tampering = undefined;
    expect(drive.troubles('B')).toEqual(['runaway']);
    expectClean(drive, 2);
  });

  it('stops when its steering sticks in a turn, and others keep off the ground where it ends up', () => {
    const drive = new Drive(sceneOf(['A', 0, 'north', 'left'], ['B', 4, 'south'])).to('A', 6);
    drive.car('A').body.tampering = { command: (command) => ({ ...command, steeringRad: 0 }) };
    drive.wait(20);
    expect(drive.troubles('A')).toEqual(['astray']);
    expect([drive.at('A').speedMps, drive.at('B').speedMps, drive.collisions]).toEqual([0, 0, 0]);
  });

  it('can be passed in the zone by one that stopped beside it, so that neither waits for ever', () => {
    let standoffs = 0;
    for (const atM of [6, 8, 10, 12]) {
      const drive = new Drive(sceneOf(['A', 0, 'north', 'left'], ['B', 0, 'south', 'left']), {
        body: 'sluggish',
      }).to('A', atM - 8);
      for (const id of ['A', 'B']) drive.checkers.strike(drive.car(id), 'hardBrake');
      drive.wait(3);
      for (const id of ['A', 'B']) drive.car(id).body.tampering = undefined;
      standoffs += Number(drive.run.vehicles.every(({ positionM }) => positionM > 0));
      expectClean(drive, 2);
    }
    expect(standoffs).toBeGreaterThan(0);
  });
});

describe.each(['ideal', 'sluggish'] as const)('a faulty reading of a %s body', (body) => {
  it.each(['nanReading', 'frozenReading', 'jumpingReading'] as const)(
    'never reaches the actuators: %s',
    (mishap) => {
      const drive = new Drive(sceneOf(['A', 0, 'north'], ['B', 0.5, 'north']), { body }).to('A', -110);
      const { body: watched } = drive.car('A');
      const { xM } = drive.at('A');
      drive.checkers.strike(drive.car('A'), mishap);
      const commands: number[][] = [];
      watched.tampering!.command = (command) => (
        commands.push([command.accelerationMps2, command.steeringRad]),
        command
      );
      drive.wait(25);
      expect(
        commands.filter(([gain, steering]) => !(gain < 1.5 && gain > -8 && Math.abs(steering) < 0.15)),
      ).toEqual([]);
      expect(drive.troubles('A')).toEqual(['sensor']);
      expect(drive.at('A')).toMatchObject({ speedMps: 0, xM: expect.closeTo(xM, -0.3) });
      watched.tampering = undefined;
      expectClean(drive, 2);
    },
  );

  it('does not let it roll when the reading freezes at rest', () => {
    const drive = new Drive(sceneOf(['A', 0, 'north']), { body });
    drive.wait(1).run.restartManager({ downS: 60 });
    const { positionM } = drive.wait(45).at('A');
    drive.checkers.strike(drive.car('A'), 'frozenReading');
    expect(drive.wait(40).at('A').positionM).toBeLessThan(positionM + 1.5);
    drive.car('A').body.tampering = undefined;
    expectClean(drive, 1);
  });
});

describe('a real vehicle that falls silent', () => {
  it.each([
    ['its plan has long ended', undefined],
    ['the manager restarts with its state', { keepState: true }],
    ['the manager restarts without its state', { keepState: false }],
  ])('holds its ground until it is cleared, though %s', (_how, restart) => {
    const drive = asReal(new Drive(sceneFile('silent-car-forgotten')), 'A').to('A', 30);
    drive.run.killAgent('A');
    drive.wait(5);
    if (restart) drive.run.restartManager(restart);
    drive.wait(120);
    expect(drive.at('B')?.positionM ?? -300).toBeLessThan(0);
    drive.run.clear('A');
    expectClean(drive, 1);
  });

  it('is known to nobody, and is hit, once the state and the retained map are both lost', () => {
    const drive = asReal(new Drive(sceneFile('silent-car-forgotten')), 'A').to('A', 30);
    drive.run.killAgent('A');
    drive.wait(5).run.world.network.retained.clear();
    drive.run.restartManager({ keepState: false });
    expect(drive.wait(80).collisions).toBe(1);
  });

  it('is not taken to be behind a follower that has passed the place where it was last heard', () => {
    const drive = new Drive(sceneOf(['A', 0, 'north'], ['B', 1.3, 'north'])).to('A', -15);
    drive.run.killAgent('A');
    drive.wait(4).run.restartManager();
    expect(drive.wait(30).at('B').speedMps).toBe(0);
    drive.run.clear('A');
    expectClean(drive, 1);
  });

  it('says that it has left until the manager has heard', () => {
    const drive = asReal(new Drive(sceneOf(['A', 0, 'north'], ['B', 40, 'north'])), 'A').to('A', 110);
    const { client } = drive.car('A');
    client.upCuts++;
    drive.wait(40);
    expect(drive.at('B').committed).toBe(false);
    client.upCuts--;
    expectClean(drive, 2);
  });
});

it('a manager with no state admits nobody behind a fleet that it has yet to hear', () => {
  const drive = asReal(new Drive(sceneOf(['A', 0, 'north'], ['B', 15, 'north'])), 'B').wait(5);
  const clients = [drive.car('A').client, drive.run.world.fleets[0].client];
  for (const client of clients) client.upCuts++;
  drive.run.restartManager({ keepState: false });
  expect(drive.wait(45).at('B')).toBeUndefined();
  for (const client of clients) client.upCuts--;
  expectClean(drive, 2);
});

describe('with no fault', () => {
  it('nobody brakes beyond the planned rate, on a real junction with lorries', () => {
    const drive = new Drive(sceneFile('phantom-brake'));
    expectClean(drive, 3);
    expect(Math.max(...drive.hardestBraking.values())).toBeLessThan(3.01);
  });

  it('30% loss makes nobody leave a plan', () => {
    const drive = new Drive({ version: 1 }, { flow: 700, durationS: 120, loss: 0.3 }).finish();
    expect(drive.events.filter(({ type }) => type === 'trouble')).toEqual([]);
    expect(drive.checkers.violations).toEqual([]);
  });
});

describe('a stepped clock', () => {
  it.each([-8, -2, -1, 1, 2])('of %i s does not put stored plans on the wrong time', (clockStepS) => {
    const drive = new Drive({ version: 1 }, { flow: 800, durationS: 45, seed: clockStepS + 9 }).wait(35);
    drive.run.restartManager({ keepState: true, downS: 0.2, clockStepS });
    const { offered } = drive.finish().run.summary();
    expectClean(drive, offered);
  });
});

describe('one failure in busy traffic', () => {
  it.each(['hardBrake', 'fallBehind', 'agentDeath'] as const)(
    'ends in no avoidable collision, and in none with failSafe: %s',
    (mishap) => {
      expect(oneFailure(10, { mishap }).violations).toEqual([]);
      expect(oneFailure(6, { mishap }, { failSafe: true })).toMatchObject({ verdicts: [], violations: [] });
    },
  );

  it('that ends in an unavoidable collision under the default rules does not with failSafe', () => {
    const findings = (failSafe: boolean) =>
      oneFailure(36, { mishap: 'agentDeath' }, { failSafe }).verdicts.map(({ finding }) => finding);
    expect(findings(false)).toEqual(['unavoidable']);
    expect(findings(true)).toEqual([]);
  });
});
