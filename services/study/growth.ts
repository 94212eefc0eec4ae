/** More or less of a scenario's traffic, with every movement keeping its share. */
import { InputError } from '../runtime/errors.js';
import { MAX_ARRIVALS, MAX_FLOW_VEH_PER_H } from '../scenario/limits.js';
import { sum } from '../scenario/poisson.js';
import { resolveSetup, tripsOf, type Overrides } from '../scenario/resolve.js';
import type { ListedArrival, Scenario } from '../scenario/schema.js';

/** Spreads more or fewer vehicles over one movement's times, so that its peaks and lulls stay where they were. */
function resampled(arrivals: readonly ListedArrival[], growth: number): ListedArrival[] {
  const last = arrivals.length - 1;
  return Array.from({ length: Math.round(arrivals.length * growth) }, (_, i) => {
    const place = Math.min(last, Math.max(0, (i + 0.5) / growth - 0.5));
    const [before, after] = [arrivals[Math.floor(place)], arrivals[Math.ceil(place)]];
    const timeS = before.timeS + (after.timeS - before.timeS) * (place % 1);
    return { ...arrivals[Math.round(place)], id: undefined, timeS };
  });
}

function grownArrivals(arrivals: readonly ListedArrival[], growth: number): ListedArrival[] {
  if (arrivals.length * growth > MAX_ARRIVALS) {
    throw new InputError(`a growth of ${growth} makes over ${MAX_ARRIVALS} arrivals, which is the limit`);
  }
  const byMovement = new Map<string, ListedArrival[]>();
  for (const arrival of arrivals.toSorted((a, b) => a.timeS - b.timeS)) {
    const key = [arrival.approach, arrival.turn, arrival.exit].join('\n');
    const movement = byMovement.get(key) ?? [];
    movement.push(arrival);
    byMovement.set(key, movement);
  }
  return [...byMovement.values()].flatMap((movement) => resampled(movement, growth));
}

/** The vehicles of a demand that lists them, and is therefore the same for every seed. */
export function listedArrivals(
  { demand = {} }: Scenario,
  { arrivals }: Overrides,
): ListedArrival[] | undefined {
  return arrivals ?? ('arrivals' in demand ? demand.arrivals : undefined);
}

/** The overrides that give `growth` times the traffic of `overrides`. */
export function grown(scenario: Scenario, overrides: Overrides, growth: number): Overrides {
  if (growth === 1) return overrides;
  const listed = listedArrivals(scenario, overrides);
  if (listed) {
    const { durationS } = resolveSetup(scenario, overrides);
    return { ...overrides, durationS, arrivals: grownArrivals(listed, growth) };
  }
  const lanes = sum([...tripsOf(scenario).lanes.values()]);
  const ownFlow = sum(resolveSetup(scenario).flows.map(({ vehPerH }) => vehPerH)) / lanes;
  const flow = growth * (overrides.flowVehPerHPerLane ?? ownFlow);
  if (flow <= MAX_FLOW_VEH_PER_H) return { ...overrides, flowVehPerHPerLane: flow };
  throw new InputError(
    `a growth of ${growth} makes ${flow.toFixed(0)} veh/h/lane; the limit is ${MAX_FLOW_VEH_PER_H}`,
  );
}
