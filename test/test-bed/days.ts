/** Things that happen on a test bed, each drawn from a seed. The quick tests run a few seeds, and the long ones more. */
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import {
  Simulation,
  type Scenario,
  type SimulatedVehicle,
  type SimulationOptions,
} from '../../services/index.js';
import { overlap } from '../../services/monitor/collisions.js';
import { seededRandom } from '../../services/runtime/random.js';
import type { VirtualVehicle } from '../../services/simulator/virtual-vehicle.js';
import { OwnBody } from '../support/own-body.js';

export const ROOM = JSON.parse(readFileSync('examples/room.json', 'utf8')) as Scenario;
const SHORT: Scenario = { version: 1, junction: { approachM: 120, exitM: 60 } };
const POOR_RADIO = { loss: 0.1, latencyMs: 40, jitterMs: 30 };

export function runFor(run: Simulation, forS: number, watch: () => void = () => undefined): void {
  for (let step = 0; step < Math.round(forS * 10); step++) {
    run.step();
    watch();
  }
}

export function expectAllThrough(run: Simulation): void {
  const untilS = run.timeS + 400;
  while (!run.done && run.timeS < untilS) run.step();
  const { offered, completed, collisions } = run.summary();
  expect({ completed, collisions, stuck: run.vehicles }).toEqual({
    completed: offered,
    collisions: 0,
    stuck: [],
  });
}

function traffic(seed: number, failSafe: boolean, options: SimulationOptions = {}): Simulation {
  const body = (['ideal', 'road', 'sluggish'] as const)[seed % 3];
  const radio = seed % 2 === 1 ? POOR_RADIO : {};
  return new Simulation(SHORT, {
    seed,
    failSafe,
    body,
    flow: failSafe ? 500 : 900,
    durationS: 25,
    ...radio,
    ...options,
  });
}

export function emergencyStop(seed: number, failSafe: boolean): void {
  const random = seededRandom(seed, 'stop');
  const run = traffic(seed, failSafe);
  runFor(run, 12 + 10 * random());
  if (random() < 0.4) run.restartManager({ downS: 3, keepState: random() < 0.5 });
  run.stopAll();
  runFor(run, failSafe ? 4 : 25);
  const standing = run.vehicles;
  expect(standing.filter(({ speedMps }) => speedMps > 0)).toEqual([]);
  run.restartManager({ downS: 1, keepState: random() < 0.5 });
  runFor(run, 8);
  expect(run.vehicles.map(({ id, xM, yM }) => ({ id, xM, yM }))).toEqual(
    standing.map(({ id, xM, yM }) => ({ id, xM: expect.closeTo(xM, 1), yM: expect.closeTo(yM, 1) })),
  );
  run.resume();
  expectAllThrough(run);
}

/** A box is put down where nobody is too near to stop, or before there is any traffic. */
export function obstacle(seed: number, failSafe: boolean): void {
  const random = seededRandom(seed, 'obstacle');
  const run = traffic(seed, failSafe);
  const { courses } = run.world.junction;
  const course = courses[Math.floor(random() * courses.length)];
  const { startM, endM, zoneM } = course.route;
  const atM = [startM + 15 * random(), startM * random(), zoneM * random(), endM * random()][seed % 4];
  const { x, y } = course.bodyAt(atM);
  const [lengthM, widthM] = [0.3 + 3 * random(), 0.3 + random()];
  const box = {
    id: 'box',
    xM: x + random() - 0.5,
    yM: y + random() - 0.5,
    headingRad: 3 * random(),
    lengthM,
    widthM,
  };
  const isFar = (): boolean => run.vehicles.every(({ xM, yM }) => Math.hypot(xM - x, yM - y) > 45);
  if (failSafe && atM < -20) for (runFor(run, 10); !isFar();) run.step();
  run.block(box);
  const watch = (): void => expect(run.vehicles.filter((vehicle) => overlap(vehicle, box))).toEqual([]);
  runFor(run, 20, watch);
  run.restartManager({ downS: 4, keepState: random() < 0.5 });
  runFor(run, 25, watch);
  run.clear('box');
  expectAllThrough(run);
}

/** Six cars lap the room while the manager restarts, a radio fails, a car breaks down and everything is stopped. */
export function troubledLaps(seed: number): void {
  const random = seededRandom(seed, 'laps');
  const run = new Simulation(ROOM, { seed, durationS: 150, ...(seed % 2 === 1 && POOR_RADIO) });
  const anyCar = (): string => run.vehicles[Math.floor(random() * run.vehicles.length)].id;
  const troubles = [
    (): void => run.restartManager({ downS: 3 * random(), keepState: random() < 0.7 }),
    (): void => run.cutRadio(anyCar(), 8 * random()),
    (): void => {
      const id = anyCar();
      run.breakDown(id);
      runFor(run, 10);
      run.repair(id);
    },
    (): void => {
      run.stopAll();
      runFor(run, 3);
      run.resume();
    },
  ];
  runFor(run, 15);
  while (run.timeS < 135) {
    troubles[Math.floor(random() * troubles.length)]();
    runFor(run, 5 + 10 * random());
  }
  expectAllThrough(run);
  expect(run.summary().completed).toBeGreaterThan(12);
}

/** A car that waited on a side road is set down ahead of one that comes at full speed, within its authority. */
export function setDownAhead(atM: number): void {
  const bodies = new Map<string, OwnBody>();
  const arrivals = [
    { id: 'moved', timeS: 0, approach: 'east', turn: 'right' },
    { id: 'fast', timeS: 3, approach: 'south', turn: 'straight' },
  ] as const;
  const run = new Simulation(SHORT, {
    arrivals,
    failSafe: true,
    body: { base: 'ideal', watchdog: 'fallback' },
    makeBody: ({ id, wheelbaseM }) =>
      id === 'moved' ? bodies.set(id, new OwnBody(wheelbaseM, { fromRest: true })).get(id) : undefined,
  });
  runFor(run, 1);
  run.breakDown('moved');
  const fast = (): SimulatedVehicle | undefined => run.vehicles.find(({ id }) => id === 'fast');
  while ((fast()?.positionM ?? -Infinity) < atM - 48) run.step();
  const { x, y, heading } = (run.world.vehicle('fast') as VirtualVehicle).course.bodyAt(atM);
  (bodies.get('moved') as OwnBody).state = { xM: x, yM: y, headingRad: heading, speedMps: 0 };
  runFor(run, 10);
  expect(fast()).toMatchObject({ speedMps: 0, positionM: expect.toSatisfy((m: number) => m < atM - 4.5) });
  run.repair('moved');
  expectAllThrough(run);
}

/** During a stop, one of three cars is carried to free ground anywhere on the road. Its markers may be hidden meanwhile. */
export function carried(seed: number): void {
  const random = seededRandom(seed, 'hands');
  const bodies = new Map<string, OwnBody>();
  const placed: string[] = [];
  const run = new Simulation(
    { ...ROOM, demand: { cars: 3, durationS: 60 } },
    {
      seed,
      makeBody: ({ id, wheelbaseM }) =>
        bodies.set(id, new OwnBody(wheelbaseM, { lagS: 0.2, steeringLagS: 0.1, fromRest: true })).get(id),
      onEvent: ({ type, ...event }) => type === 'placed' && 'id' in event && placed.push(String(event.id)),
    },
  );
  runFor(run, 12 + 20 * random());
  run.stopAll();
  runFor(run, 4);
  const { courses } = run.world.junction;
  let to;
  do {
    const course = courses.filter(({ vehicleClass }) => vehicleClass.name === 'car')[
      Math.floor(random() * 12)
    ];
    const { startM, endM } = course.route;
    to = course.bodyAt(startM + (endM - startM) * random());
  } while (((pose) => run.vehicles.some(({ xM, yM }) => Math.hypot(xM - pose.x, yM - pose.y) < 7))(to));
  const body = bodies.get('car-1') as OwnBody;
  const [from, hidden] = [body.state, random() < 0.5];
  for (let step = 1; step <= 20; step++) {
    const mix = (a: number, b: number): number => (hidden && step < 20 ? NaN : a + ((b - a) * step) / 20);
    body.state = {
      xM: mix(from.xM, to.x),
      yM: mix(from.yM, to.y),
      headingRad: mix(from.headingRad, to.heading),
      speedMps: 0,
    };
    run.step();
  }
  // On its way it may have passed over another car.
  const liftedOver = run.summary().collisions;
  runFor(run, 2);
  expect(placed).toEqual(['car-1']);
  run.resume();
  while (!run.done && run.timeS < 300) run.step();
  expect({ stuck: run.vehicles, collisions: run.summary().collisions }).toEqual({
    stuck: [],
    collisions: liftedOver,
  });
}
