/** Small scenes for the systematic search. In each, the vehicles' plans depend on one another. */
import type { Turn } from '../../../protocol/junction.js';
import type { Scenario } from '../../scenario/schema.js';

export interface Scene {
  readonly name: string;
  readonly scenario: Scenario;
}

/** The shortest lanes on which a vehicle can still be refused, stop, and cross at speed later. */
const JUNCTION = { approachM: 90, exitM: 35 };

function scene(name: string, ...cars: [timeS: number, approach: string, turn: Turn][]): Scene {
  const arrivals = cars.map(([timeS, approach, turn], i) => ({ id: 'ABCD'[i], timeS, approach, turn }));
  return { name, scenario: { version: 1, junction: JUNCTION, demand: { arrivals } } };
}

export const SCENES: readonly Scene[] = [
  scene('crossing', [0, 'north', 'straight'], [0.2, 'west', 'straight']),
  scene('following', [0, 'north', 'right'], [0.5, 'north', 'straight']),
  scene('merging', [0, 'west', 'straight'], [0, 'south', 'right'], [1.2, 'west', 'straight']),
  scene(
    'four',
    [0, 'north', 'left'],
    [0.3, 'south', 'straight'],
    [0.6, 'east', 'straight'],
    [1.2, 'north', 'straight'],
  ),
];
