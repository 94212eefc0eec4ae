/** Small scenes for the systematic search. In each, the vehicles' plans depend on one another. */
import type { Turn } from '../../../protocol/junction.js';
import type { Scene } from './scene.js';

/** The shortest lanes on which a vehicle can still be refused, stop, and cross at speed later. */
const JUNCTION = { approachM: 90, exitM: 35 };

function scene(...cars: [timeS: number, approach: string, turn: Turn][]): Scene {
  const vehicles = cars.map(([timeS, approach, turn], i) => ({ id: 'ABCD'[i], timeS, approach, turn }));
  return { version: 1, scenario: { version: 1, junction: JUNCTION }, vehicles, faults: [] };
}

export const SCENES: Readonly<Record<string, Scene>> = {
  crossing: scene([0, 'north', 'straight'], [0.2, 'west', 'straight']),
  following: scene([0, 'north', 'right'], [0.5, 'north', 'straight']),
  merging: scene([0, 'west', 'straight'], [0, 'south', 'right'], [1.2, 'west', 'straight']),
  four: scene(
    [0, 'north', 'left'],
    [0.3, 'south', 'straight'],
    [0.6, 'east', 'straight'],
    [1.2, 'north', 'straight'],
  ),
};
