import { describe, expect, it } from 'vitest';
import type { Message } from '../../protocol/messages.js';
import { Guard } from '../../services/vehicle/control/guard.js';
import { Drive, sceneOf } from '../support/drive.js';
import { plant } from '../support/plant.js';
import type { Car } from '../support/road.js';

const SHORT = { approachM: 140, exitM: 60 };
/** Two lanes' cars that meet at the centre, with a turn across both. */
const CARS: Car[] = [
  ['A', 0, 'north'],
  ['B', 0.2, 'east'],
  ['C', 1.5, 'north'],
  ['D', 1.7, 'south', 'left'],
  ['E', 2, 'east', 'right'],
];

function start(cars = CARS, options = {}, scenario = {}) {
  return new Drive(
    { ...sceneOf(...cars), junction: SHORT, ...scenario },
    { failSafe: true, body: 'road', ...options },
  );
}

function expectClean(drive: Drive, completed: number) {
  expect(drive.finish().run.summary()).toMatchObject({ collisions: 0, completed });
  expect(drive.checkers.violations).toEqual([]);
}

function allStand({ run }: Drive) {
  return run.vehicles.length > 0 && run.vehicles.every(({ speedMps }) => speedMps === 0);
}

/** Makes a vehicle like one of an earlier release, which knows nothing of authority. */
function asEarlier(drive: Drive, ...ids: string[]) {
  const { world } = drive.run;
  const step = world.step.bind(world);
  world.step = () => {
    step();
    for (const id of ids) {
      const driver = world.vehicle(id)?.agent['driver'];
      if (driver)
        Object.assign(driver, { authority: undefined }).following['guard' as 'pid'] &&= undefined as never;
    }
  };
  return drive;
}

describe('on a perfect radio', () => {
  it.each(['ideal', 'road'])('the guard never brakes %s bodies', (body) => {
    let cuts = 0;
    plant(
      Guard.prototype,
      'capMps2',
      (capMps2) =>
        function (this: Guard, frontM, nowS) {
          const mostMps2 = capMps2.call(this, frontM, nowS);
          const { accelerationMps2, leadMps } = this['chassis'];
          if (leadMps > 0.5 && mostMps2 < Math.min(0, accelerationMps2) - 0.5) cuts++;
          return mostMps2;
        },
    );
    const drive = new Drive(
      { version: 1, junction: SHORT },
      { failSafe: true, body, flow: 600, durationS: 40 },
    );
    expectClean(drive, drive.finish().run.summary().offered);
    expect(cuts).toBe(0);
  });
});

describe('with no word from a manager', () => {
  it.each([
    { keepState: true, clockStepS: 0 },
    { keepState: false, clockStepS: 0 },
    { keepState: true, clockStepS: -3600 },
  ])('all stand within 6 s, and go on when one is back: %o', (restart) => {
    const drive = start().to('A', -25);
    expect(drive.run.vehicles.filter(({ committed }) => committed).length).toBeGreaterThan(2);
    drive.run.restartManager({ ...restart, downS: 12 });
    expect(allStand(drive.wait(6))).toBe(true);
    expect(allStand(drive.wait(12))).toBe(false);
    expectClean(drive, CARS.length);
  });

  it.each([-20, -8, 2, 10])('nobody hits a vehicle that breaks down at %i m', (atM) => {
    const drive = start().to('A', atM - 12);
    drive.run.restartManager({ downS: 5 });
    drive.to('A', atM).run.breakDown('A');
    drive.wait(25).run.world.tow(drive.car('A'));
    expectClean(drive, CARS.length - 1);
  });

  it('ignores an Authority of the last manager that comes after the new one has spoken', () => {
    const drive = start([['A', 0, 'north']]).to('A', -100);
    const held: Message[] = [];
    drive.run.world.network.intercept = (_, message) => {
      if (message.type === 'heartbeat' || message.type === 'authority') held.push(message);
      return message;
    };
    drive.wait(0.3).run.restartManager({ downS: 0.1 });
    const old = held.splice(0);
    drive.wait(5).run.restartManager({ downS: 30 });
    const { agent, client } = drive.wait(8).car('A');
    const heldM = agent.state?.authorityM;
    for (const message of old)
      client.deliver({ ...message, ...(message.type === 'authority' && { untilM: 50 }) });
    expect(drive.wait(1).car('A').agent.state?.authorityM).toBe(heldM);
  });
});

describe('a vehicle that is late', () => {
  it('keeps its plan and its place through a short silence of the one before it', () => {
    const drive = start(CARS.slice(0, 2)).to('A', -30);
    const [first, second] = drive.run.vehicles
      .toSorted((a, b) => b.positionM - a.positionM)
      .map(({ id }) => id);
    const { agent } = drive.to(first, -2).car(second);
    const { reservationId } = agent.state!;
    drive.run.cutRadio(first, 0.9);
    expect(drive.to(second, 30).car(second).agent.state).toMatchObject({ reservationId, committed: true });
    expect(agent.state?.lateS).toBeGreaterThan(0.05);
    expectClean(drive, 2);
  });

  it('does not hold up other lanes if it dies far from the zone', () => {
    const drive = start([CARS[0], CARS[1]], {}, { junction: { approachM: 300, exitM: 60 } });
    drive.until(() => drive.at('A')?.committed).run.killAgent('A');
    drive.to('B', 40);
    expect(drive.checkers.violations).toEqual([]);
  });
});

describe('a body whose watchdog only brakes', () => {
  const body = { base: 'road', watchdog: 'brake', watchdogS: 0.3 };

  it.each([4, 9, 14, 20])(
    'is given the ground off its path, and hits nobody if it dies %i m into a turn',
    (atM) => {
      const drive = start(
        [
          ['A', 0, 'south', 'left'],
          ['B', 1, 'north'],
          ['C', 1, 'west'],
          ['D', 2, 'east'],
        ],
        { body },
      );
      drive.to('A', atM).run.killAgent('A');
      drive.wait(20);
      expect([drive.collisions, drive.checkers.violations]).toEqual([0, []]);
    },
  );

  it('crawls past a vehicle that waits where it could stray', () => {
    const drive = start(
      [
        ['A', 0, 'north'],
        ['B', 25, 'west', 'right'],
        ['C', 25, 'east', 'left'],
      ],
      { body },
    );
    drive.run.world.command('hold');
    drive.wait(40).run.world.command('resume');
    expectClean(drive, 3);
  });
});

describe('among people', () => {
  it('nobody drives over a crossing that the roadside unit cannot see', () => {
    const drive = start([['A', 0, 'north']], {}, { pedestrians: { perHour: 0 } }).to('A', -120);
    const { client } = drive.run.world.roadside!;
    client!.upCuts++;
    expect(drive.wait(30).at('A')).toMatchObject({
      speedMps: 0,
      positionM: expect.toSatisfy((m) => m < 0.5),
    });
    client!.upCuts--;
    expectClean(drive, 1);
  });
});

describe('a vehicle of an earlier release', () => {
  it('crosses among new ones, and follows none that may stop without a word', () => {
    const drive = asEarlier(start(), 'C', 'D');
    drive.until(() => drive.at('C')?.committed);
    expect(drive.at('A')?.positionM ?? Infinity).toBeGreaterThan(75);
    expect(drive.car('C').agent.state?.authorityM).toBeUndefined();
    expect(drive.finish().run.summary()).toMatchObject({ collisions: 0, completed: CARS.length });
  });
});
