import { describe, expect, it } from 'vitest';
import { Simulation } from '../../services/index.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import {
  carried,
  emergencyStop,
  expectAllThrough,
  obstacle,
  ROOM,
  runFor,
  setDownAhead,
  troubledLaps,
} from './days.js';

const THREE = [
  { id: 'north', timeS: 0, approach: 'north', turn: 'straight' },
  { id: 'east', timeS: 0, approach: 'east', turn: 'straight' },
  { id: 'south', timeS: 0, approach: 'south', turn: 'straight' },
] as const;

describe('a day on a test bed', () => {
  it.each([true, false])('an emergency stop holds until it is ended; failSafe %s', (failSafe) =>
    emergencyStop(3, failSafe),
  );
  it.each([true, false])('vehicles wait short of an obstacle; failSafe %s', (failSafe) =>
    obstacle(6, failSafe),
  );
  it('cars lap through a poor radio, restarts, stops and breakdowns', () => troubledLaps(1));
  it('a car goes on from where it was carried', () => carried(1));
  it.each([-20, 45])('a car that is set down at %i m stops the one that had authority there', setDownAhead);

  it('a closed lane holds only those who need it', () => {
    const ended: string[] = [];
    const run = new Simulation(
      { version: 1, junction: { approachM: 80, exitM: 40 } },
      { arrivals: THREE.map((arrival) => ({ ...arrival, timeS: 1 })), onTrip: ({ id }) => ended.push(id) },
    );
    run.step();
    for (const lane of ['west-out-1', 'south-in-1']) run.world.command('block', lane);
    runFor(run, 30);
    expect(ended).toEqual(['north']);
    expect(run.vehicles).toMatchObject([{ id: 'east', speedMps: 0, phase: 'waiting' }]);
    for (const lane of ['west-out-1', 'south-in-1']) run.world.command('clear', lane);
    expectAllThrough(run);
  });

  it('a queue that fills a loop does not lock it', () => {
    const { lanes, movements } = resolveSetup(ROOM).junction;
    const junction = {
      lanes: lanes.filter(({ id }) => id === 'north-out-1' || id === 'east-in-1'),
      movements: movements.filter(({ id }) => id === 'east-1-right'),
    };
    const run = new Simulation({
      version: 1,
      junction,
      rules: { standstillGapM: 4 },
      body: 'worn',
      demand: { cars: 6, durationS: 100 },
    });
    runFor(run, 35);
    run.world.command('hold');
    runFor(run, 35);
    expect(run.vehicles.filter(({ phase, speedMps }) => phase === 'leaving' && speedMps === 0)).not.toEqual(
      [],
    );
    run.world.command('resume');
    expectAllThrough(run);
  });

  it('names what is wrong with an obstacle', () => {
    const run = new Simulation({ version: 1 });
    const box = { id: 'box', xM: 0, yM: 0, headingRad: 0, lengthM: 1, widthM: 0 };
    expect(() => run.block(box)).toThrow('block: widthM: must be more than 0');
  });
});
