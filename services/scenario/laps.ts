/** The demand of a test bed: a few cars that go round and round by the return roads. */
import type { JunctionSpec, Turn } from '../../protocol/junction.js';
import { drawnByShare } from '../runtime/drawn.js';
import { InputError } from '../runtime/errors.js';
import { seededRandom } from '../runtime/random.js';
import { DEFAULT_DURATION_S, DEFAULT_TURNS, properClass, type Demand, type DemandContext } from './demand.js';
import type { LapDemand } from './schema.js';
import type { Arrival } from './setup.js';
import { inPlace } from './validate.js';

/** Cars that start from the same arm set out this far apart. */
const START_EVERY_S = 4;

export function lapDemand(
  demand: LapDemand,
  { lanes, movements }: Pick<JunctionSpec, 'lanes' | 'movements'>,
  context: DemandContext,
): Demand {
  const { seed, flowVehPerHPerLane, classNames } = context;
  if (flowVehPerHPerLane)
    throw new InputError('--flow cannot change demand.cars, except that --flow 0 leaves the road empty');
  const vehicleClass = inPlace('demand.class', () => properClass(demand.class ?? 'car', classNames));
  const turns: Partial<Record<Turn, number>> = demand.turns ?? DEFAULT_TURNS;
  const returns = new Set(lanes.flatMap(({ id, nextLane }) => (nextLane ? [id, nextLane] : [])));
  const entries = lanes
    .filter(({ id, inbound }) => inbound && returns.has(id))
    .map((lane) => ({
      lane,
      ways: movements.filter(({ fromLane, toLane }) => fromLane === lane.id && returns.has(toLane)),
    }));
  if (entries.length === 0) throw new InputError('demand.cars needs returnRoads for the cars to go round by');
  const deadEnd = entries.find(({ ways }) => ways.length === 0);
  if (deadEnd) throw new InputError(`demand.cars: no way from "${deadEnd.lane.id}" leads to a return road`);

  const durationS =
    context.durationS ?? (context.endless ? Infinity : (demand.durationS ?? DEFAULT_DURATION_S));
  const arrivals = Array.from({ length: flowVehPerHPerLane === 0 ? 0 : demand.cars }, (_, i): Arrival => {
    const { lane, ways } = entries[i % entries.length];
    const id = `car-${i + 1}`;
    const { turn, toLane } = drawnByShare(ways, (way) => turns[way.turn] ?? 0, seededRandom(seed, id));
    const exit = lanes.find((each) => each.id === toLane)?.arm;
    const timeS = Math.floor(i / entries.length) * START_EVERY_S;
    const laps = { turns, seed, ...(durationS < Infinity && { forS: durationS - timeS }) };
    return { id, timeS, approach: lane.arm, turn, exit, vehicleClass, laps };
  });
  return {
    arrivals: () => arrivals,
    // How often they come round is a result of the run.
    flows: [],
    durationS,
    classesUsed: new Set([vehicleClass]),
  };
}
