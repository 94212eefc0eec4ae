/** Which way a vehicle goes on each of its trips, and when it has made enough of them. */
import type { Route } from '../../../protocol/geometry/route.js';
import type { Turn } from '../../../protocol/junction.js';
import { drawnByShare } from '../../runtime/drawn.js';
import { seededRandom, type Random } from '../../runtime/random.js';
import type { Laps } from '../../scenario/setup.js';

export interface Itinerary {
  /** Picks the route of a trip that has been preceded by `made` others. There is at least one to pick from. */
  choose(routes: readonly Route[], made: number): Route;
  /** Whether another trip is wanted after that one, which begins `sinceS` after the first. */
  goesOn(made: number, sinceS: number): boolean;
}

export const ONE_TRIP: Itinerary = { choose: ([first]) => first, goesOn: () => false };

export function randomLaps({ turns, seed, forS = Infinity }: Laps, name: string): Itinerary {
  const random = seededRandom(seed, `laps/${name}`);
  return {
    choose: (routes) => drawnByShare(routes, ({ movement }) => turns[movement.turn] ?? 0, random),
    goesOn: (_, sinceS) => sinceS < forS,
  };
}

/** The turns in order, over and over. Where a lane lacks the turn, and for `random`, any of its turns will do. */
export function listedTurns(turns: readonly (Turn | 'random')[], trips: number, random: Random): Itinerary {
  return {
    choose: (routes, made) =>
      drawnByShare(routes, ({ movement }) => Number(movement.turn === turns[made % turns.length]), random),
    goesOn: (made) => made + 1 < trips,
  };
}
