/** Turns uniform, interval and listed demand into arrivals and mean flows. */
import type { Turn } from '../../protocol/junction.js';
import { InputError } from '../runtime/errors.js';
import { hint, quoted } from './files/wording.js';
import { inCaseOf } from './letter-case.js';
import { MAX_DURATION_S } from './limits.js';
import { poissonArrivals, sum, type MixedFlow, type Period } from './poisson.js';
import type { ClassMix, IntervalDemand, ListedDemand, UniformDemand } from './schema.js';
import type { Arrival, Setup, TurnFlow } from './setup.js';
import type { Trip, Trips } from './trips.js';
import { inPlace, placed } from './validate.js';

const DEFAULT_FLOW_VEH_PER_H = 600;
export const DEFAULT_DURATION_S = 3600;
export const DEFAULT_TURNS: Partial<Record<Turn, number>> = { straight: 70, right: 20, left: 10 };
const CARS: ClassMix = { car: 1 };

export interface DemandContext {
  readonly trips: Trips;
  readonly classNames: readonly string[];
  readonly seed: number;
  readonly flowVehPerHPerLane?: number;
  readonly durationS?: number;
  readonly endless?: boolean;
}

export interface Demand extends Pick<Setup, 'arrivals' | 'flows' | 'durationS'> {
  readonly classesUsed: ReadonlySet<string>;
}

/** A class's name in its own letter case. Throws if there is no such class. */
export function properClass(written: string, classNames: readonly string[]): string {
  const name = inCaseOf(written, classNames);
  if (classNames.includes(name)) return name;
  throw new InputError(`unknown vehicle class ${quoted(name)}; ${hint(name, classNames)}`);
}

/** `shares` under their proper names. Sorted, so that the order of a file's keys cannot change a run. */
function properShares(shares: ClassMix, proper: (written: string) => string): ClassMix {
  const entries = Object.entries(shares).map(([name, share]) => [proper(name), share] as const);
  const named = Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  if (Object.keys(named).length < entries.length)
    throw new InputError('has a name twice, in two letter cases');
  return named;
}

function properMix(field: string, mix: ClassMix, { classNames }: DemandContext): ClassMix {
  return inPlace(field, () => properShares(mix, (name) => properClass(name, classNames)));
}

function addedUp(flows: readonly TurnFlow[]): TurnFlow[] {
  const totals = new Map<string, TurnFlow>();
  for (const { approach, turn, exit, vehPerH } of flows) {
    const key = `${approach}\n${turn}\n${exit ?? ''}`;
    const total = vehPerH + (totals.get(key)?.vehPerH ?? 0);
    if (total > 0) totals.set(key, { approach, turn, ...(exit !== undefined && { exit }), vehPerH: total });
  }
  return [...totals.values()];
}

/** The factor that brings the mean over the inbound lanes to the flow that was asked for. */
function scaleFor(flows: readonly TurnFlow[], { trips, flowVehPerHPerLane }: DemandContext): number {
  if (flowVehPerHPerLane === undefined) return 1;
  const totalVehPerH = sum(flows.map((flow) => flow.vehPerH));
  if (totalVehPerH === 0) throw new InputError('--flow has nothing to scale: the scenario has no traffic');
  return (flowVehPerHPerLane * sum([...trips.lanes.values()])) / totalVehPerH;
}

function meanFlows(periods: readonly Period[]): TurnFlow[] {
  if (periods.length === 1) return addedUp(periods[0].flows);
  const totalS = sum(periods.map((period) => period.durationS));
  return addedUp(
    periods.flatMap(({ flows, durationS }) =>
      flows.map((flow) => ({ ...flow, vehPerH: (flow.vehPerH * durationS) / totalS })),
    ),
  );
}

function randomDemand(periods: readonly Period[], scale: number, seed: number): Demand {
  const scaled = periods.map(({ durationS, flows }) => ({
    durationS,
    flows: flows
      .map((flow) => ({ ...flow, vehPerH: flow.vehPerH * scale }))
      .filter((flow) => flow.vehPerH > 0),
  }));
  const shares = scaled.flatMap(({ flows }) => flows.flatMap((flow) => Object.entries(flow.classes)));
  return {
    arrivals: () => poissonArrivals(scaled, seed),
    flows: meanFlows(scaled),
    durationS: sum(periods.map((period) => period.durationS)),
    classesUsed: new Set(shares.filter(([, share]) => share > 0).map(([name]) => name)),
  };
}

/** Shares an arm's flow among the turns that it has, and a turn's flow evenly among its exits. */
function armFlows(approach: string, vehPerH: number, demand: UniformDemand, trips: Trips): MixedFlow[] {
  const turns = trips.turnsFrom(approach);
  let shares = turns.map((turn) => (demand.turns ?? DEFAULT_TURNS)[turn] ?? 0);
  if (sum(shares) === 0) {
    if (demand.turns && vehPerH > 0) {
      throw new InputError(`demand.turns: arm ${quoted(approach)} needs a share for ${turns.join(' or ')}`);
    }
    shares = turns.map(() => 1);
  }
  return turns.flatMap((turn, i) => {
    const exits = trips.exitsFor(approach, turn);
    return exits.map((exit) => ({
      approach,
      turn,
      exit: exits.length > 1 ? exit : undefined,
      vehPerH: (vehPerH * shares[i]) / sum(shares) / exits.length,
      classes: demand.classes ?? CARS,
    }));
  });
}

export function uniformDemand(demand: UniformDemand, context: DemandContext): Demand {
  const { trips, seed } = context;
  const classes = properMix('demand.classes', demand.classes ?? CARS, context);
  const arms = inPlace('demand.arms', () => properShares(demand.arms ?? {}, (arm) => trips.properArm(arm)));
  const byArm = new Map(Object.entries(arms));
  const isEven = byArm.size === 0;
  const usualVehPerH =
    (isEven ? context.flowVehPerHPerLane : undefined) ?? demand.flowVehPerHPerLane ?? DEFAULT_FLOW_VEH_PER_H;
  const flows = [...trips.lanes].flatMap(([arm, lanes]) =>
    armFlows(arm, lanes * (byArm.get(arm) ?? usualVehPerH), { ...demand, classes }, trips),
  );
  const durationS =
    context.durationS ?? (context.endless ? Infinity : (demand.durationS ?? DEFAULT_DURATION_S));
  return randomDemand([{ durationS, flows }], isEven ? 1 : scaleFor(flows, context), seed);
}

export function intervalDemand(demand: IntervalDemand, context: DemandContext): Demand {
  const usual = properMix('demand.classes', demand.classes ?? CARS, context);
  const whole = demand.intervals.map(({ durationS, flows }, i) => ({
    durationS,
    flows: flows.map((flow, j) => {
      const field = `demand.intervals[${i}].flows[${j}]`;
      const classes = flow.classes ? properMix(`${field}.classes`, flow.classes, context) : usual;
      return { ...inPlace(field, () => context.trips.proper(flow)), vehPerH: flow.vehPerH, classes };
    }),
  }));
  if (sum(whole.map((period) => period.durationS)) > MAX_DURATION_S) {
    throw new InputError(`demand.intervals: together they may last at most ${MAX_DURATION_S} s`);
  }
  let leftS = context.durationS ?? Infinity;
  const periods = whole.flatMap(({ durationS, flows }) => {
    const keptS = Math.min(durationS, leftS);
    leftS -= keptS;
    return keptS > 0 ? [{ durationS: keptS, flows }] : [];
  });
  // The scale comes from the whole demand, so that a shorter run is the start of the longer one.
  return randomDemand(periods, scaleFor(meanFlows(whole), context), context.seed);
}

interface CheckedArrival {
  readonly id?: string;
  readonly timeS: number;
  readonly trip: Trip;
  readonly vehicleClass: string;
}

function checkedArrivals(
  { arrivals, durationS = Infinity }: ListedDemand,
  context: DemandContext,
): CheckedArrival[] {
  const ids = new Set<string>();
  return arrivals.map((arrival, i) => {
    const { id, timeS } = arrival;
    try {
      if (timeS > durationS) throw new InputError('comes after demand.durationS');
      if (id !== undefined && ids.has(id)) throw new InputError(`the id ${quoted(id)} is used twice`);
      if (id !== undefined) ids.add(id);
      const vehicleClass = properClass(arrival.class ?? 'car', context.classNames);
      return { id, timeS, trip: context.trips.proper(arrival), vehicleClass };
    } catch (error) {
      throw placed(`demand.arrivals[${i}]`, error);
    }
  });
}

/** An arrival with no id is numbered on its arm, passing over the ids that others have. */
function named(arrivals: readonly CheckedArrival[]): Arrival[] {
  const taken = new Set(arrivals.map(({ id }) => id));
  const serials = new Map<string, number>();
  const freeId = (approach: string): string => {
    let serial = serials.get(approach) ?? 0;
    while (taken.has(`${approach}-${++serial}`));
    serials.set(approach, serial);
    return `${approach}-${serial}`;
  };
  return arrivals.map(({ id, timeS, trip: { approach, turn, exit }, vehicleClass }) => ({
    id: id ?? freeId(approach),
    timeS,
    approach,
    turn,
    exit,
    vehicleClass,
  }));
}

export function listedDemand(demand: ListedDemand, context: DemandContext): Demand {
  if (context.flowVehPerHPerLane !== undefined) {
    throw new InputError('--flow cannot change a list of arrivals, which fixes every vehicle; leave it out');
  }
  const checked = checkedArrivals(demand, context).sort((a, b) => a.timeS - b.timeS);
  const durationS =
    context.durationS ?? demand.durationS ?? Math.max(1, Math.ceil(checked.at(-1)?.timeS ?? 0));
  let arrivals: Arrival[] | undefined;
  const kept = checked.filter(({ timeS }) => timeS <= durationS);
  const counts = new Map<Trip, number>();
  for (const { trip } of kept) counts.set(trip, (counts.get(trip) ?? 0) + 1);
  return {
    // Loading a scenario resolves it once just to check it, and never asks for these.
    arrivals: () => (arrivals ??= named(kept)),
    flows: addedUp([...counts].map(([trip, count]) => ({ ...trip, vehPerH: (count * 3600) / durationS }))),
    durationS,
    classesUsed: new Set(checked.map(({ vehicleClass }) => vehicleClass)),
  };
}
