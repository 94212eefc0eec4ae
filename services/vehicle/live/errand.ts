/** Checks where a user wants their vehicle to go, and finds that on the map. */
import * as z from 'zod';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { TURNS, type Turn } from '../../../protocol/junction.js';
import { InputError } from '../../runtime/errors.js';
import { validate } from '../../scenario/validate.js';
import { checkApproach, chooseCourse } from '../choose-course.js';
import { listedTurns } from '../tour/itinerary.js';
import { chooseSpot } from '../tour/tour.js';
import type { Errand } from './live-vehicle.js';

export interface Trips {
  /** The arm that it enters by. Left out, a body of your own begins wherever it stands on a lane. */
  readonly approach?: string;
  /** Which way it goes; `random` by default. A list gives one for each trip, and starts over when it runs out. */
  readonly turn?: Turn | 'random' | readonly (Turn | 'random')[];
  /** The arm that it first leaves by, where the turn alone does not say. */
  readonly exit?: string;
  /** How many trips it makes in a row, by the junction's return roads. It may be Infinity. 1 by default. */
  readonly laps?: number;
}

const LAPS_TEXT = 'must be a whole number from 1, or Infinity';
const turnSchema = z.enum([...TURNS, 'random']);
const tripsSchema = z.object({
  approach: z.string().optional(),
  turn: z.union([turnSchema, z.array(turnSchema).min(1)]).optional(),
  exit: z.string().optional(),
  laps: z.union([z.int(LAPS_TEXT).min(1, LAPS_TEXT), z.literal(Infinity, LAPS_TEXT)]).optional(),
});

/** Throws an InputError that names the option. */
export function checkedTrips(trips: Trips): Trips {
  const given = Object.entries(validate(tripsSchema, trips)).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given);
}

export function errandOn(junction: Junction, trips: Trips, vehicleClass: string | undefined): Errand {
  const { approach, turn = 'random', exit, laps = 1 } = trips;
  if (laps > 1 && !junction.routes.some(({ to }) => to.nextLane !== undefined))
    throw new InputError("laps need returnRoads in the manager's scenario");
  const turns = typeof turn === 'string' ? [turn] : turn;
  const itinerary = listedTurns(turns, laps, Math.random);
  if (approach === undefined) return { vehicleClass, itinerary };
  checkApproach(junction, approach);
  const [first] = turns;
  if (first !== 'random')
    return { course: chooseCourse(junction, { approach, turn: first, exit, vehicleClass }), itinerary };
  const spots = junction.routes
    .filter(({ from, to }) => from.arm === approach && to.arm === (exit ?? to.arm))
    .map(({ movement, to }) => ({
      course: chooseCourse(junction, { approach, turn: movement.turn, exit: to.arm, vehicleClass }),
      positionM: 0,
    }));
  if (spots.length === 0) throw new InputError('the junction has no way from that approach to that exit');
  return { course: chooseSpot(spots, itinerary, 0, 0).course, itinerary };
}
