/** Which way a vehicle goes on each of its trips, and when it has made enough of them. */
import type { Route } from '../../../protocol/geometry/route.js';
import type { Turn } from '../../../protocol/junction.js';
import { seededRandom, type Random } from '../../runtime/random.js';

export interface Itinerary {
  /** Picks the route of a trip that has been preceded by `made` others. There is at least one to pick from. */
  choose(routes: readonly Route[], made: number): Route;
  /** Whether another trip is wanted after that one, which begins `sinceS` after the first. */
  goesOn(made: number, sinceS: number): boolean;
}

/** The laps of a fleet's car. */
export interface Laps {
  /** Shares by turn, in any unit. */
  readonly turns: Partial<Record<Turn, number>>;
  readonly seed: number;
  /** It begins no lap later than this after its first. Left out for no end. */
  readonly forS?: number;
}

export const ONE_TRIP: Itinerary = { choose: ([first]) => first, goesOn: () => false };

/** If no item has a share, all have the same. */
export function drawnByShare<Item>(
  items: readonly Item[],
  shareOf: (item: Item) => number,
  random: Random,
): Item {
  const given = items.map(shareOf);
  const shares = given.some((share) => share > 0) ? given : given.map(() => 1);
  let left = random() * shares.reduce((sum, share) => sum + share);
  return items.find((_, i) => (left -= shares[i]) < 0) ?? items[0];
}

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
