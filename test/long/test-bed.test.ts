import { describe, expect, it } from 'vitest';
import { Simulation } from '../../services/index.js';
import { carried, emergencyStop, obstacle, ROOM, troubledLaps } from '../test-bed/days.js';

const seeds = (count: number): number[] => Array.from({ length: count }, (_, i) => 101 + i);

describe('a test bed, from many seeds', () => {
  it('six worn cars lap the room for an hour, with no help', () => {
    const run = new Simulation(ROOM, { body: 'worn', durationS: 3600 });
    while (!run.done) run.step();
    const { offered, completed, collisions } = run.summary();
    expect({ completed, collisions }).toEqual({ completed: offered, collisions: 0 });
    expect(completed).toBeGreaterThan(700);
  });

  it.each(seeds(4))('stops under failSafe: %i', (seed) => emergencyStop(seed, true));
  it.each(seeds(4))('stops at the default spacing: %i', (seed) => emergencyStop(seed, false));
  it.each(seeds(4))('waits for an obstacle under failSafe: %i', (seed) => obstacle(seed, true));
  it.each(seeds(4))('waits for an obstacle at the default spacing: %i', (seed) => obstacle(seed, false));
  it.each(seeds(3))('laps through troubles: %i', troubledLaps);
  it.each(seeds(6))('goes on from where it was carried: %i', carried);
});
