/** The paper's two policies: an exhaustive search over the leading platoon of each lane. */
import type { Candidate, Policy, View } from './policy.js';

/** Up to this many platoons get the full search; more get the N! heuristic. */
const FULL_SEARCH_PLATOONS = 4;
/** The heuristic orders the platoons that arrive first, up to this many; the others go after them. */
const HEURISTIC_PLATOONS = 6;

/** The weight of turn j. */
type Weight = (turn: number) => number;
/** Platoons by index, in groups that cross together. */
type Schedule = number[][];

export interface Contender {
  /** d(p): the summed delay of its vehicles if it goes next. */
  readonly delayS: number;
  /** When it would enter and clear the zone if it went next, from now. */
  readonly entryS: number;
  readonly clearS: number;
}

/** Every way to cross in turns, platoons of one turn together: 75 for four. */
export function* allSchedules(platoons: readonly number[]): Generator<Schedule> {
  if (platoons.length === 0) yield [];
  for (let chosen = 1; chosen < 2 ** platoons.length; chosen++) {
    const group = platoons.filter((_, i) => chosen & (1 << i));
    for (const rest of allSchedules(platoons.filter((_, i) => !(chosen & (1 << i))))) yield [group, ...rest];
  }
}

/** The heuristic's N! orders, one platoon to a turn. */
export function* allOrders(platoons: readonly number[]): Generator<Schedule> {
  if (platoons.length === 0) yield [];
  for (const first of platoons) {
    for (const rest of allOrders(platoons.filter((other) => other !== first))) yield [[first], ...rest];
  }
}

/**
 * The paper's cost functions, with the sums starting at j = 2 as printed. t_c of a turn is how much
 * longer the zone stays taken because of it, any wait for its platoons to arrive included.
 */
export function cost(schedule: Schedule, contenders: readonly Contender[], weight: Weight): number {
  let total = 0;
  let takenS = 0;
  schedule.forEach((group, index) => {
    let clearedS = takenS;
    for (const i of group) {
      const { delayS, entryS, clearS } = contenders[i];
      if (index > 0) total += weight(index + 1) * (delayS + takenS);
      clearedS = Math.max(clearedS, clearS + Math.max(0, takenS - entryS));
    }
    takenS = clearedS;
  });
  return total;
}

const searchSpaces = new Map<number, Schedule[]>();

function searchSpace(count: number): Schedule[] {
  const indices = Array.from({ length: count }, (_, i) => i);
  const space = searchSpaces.get(count) ?? [
    ...(count <= FULL_SEARCH_PLATOONS ? allSchedules : allOrders)(indices),
  ];
  searchSpaces.set(count, space);
  return space;
}

function contend(view: View, platoon: readonly Candidate[], originS: number): Contender {
  const timetable = view.timetable();
  const slotsS = platoon.map((member) => {
    const slotS = timetable.firstFit(member);
    timetable.book(member, slotS);
    return slotS;
  });
  return {
    delayS: platoon.reduce((sum, member, i) => sum + slotsS[i] - member.idealS, 0),
    entryS: slotsS[0] - originS,
    clearS: Math.max(...platoon.map((member, i) => slotsS[i] + member.zoneS)) - originS,
  };
}

/** Platoons by precedence. The timetable then lets any that do not conflict cross together. */
function bestOrder(view: View, pool: Candidate[][], weight: Weight): string[] {
  const platoons = pool.toSorted((a, b) => a[0].earliestS - b[0].earliestS);
  const searched = platoons.slice(0, HEURISTIC_PLATOONS);
  const timetable = view.timetable();
  const originS = Math.min(...searched.map(([leader]) => timetable.firstFit(leader)));
  const contenders = searched.map((platoon) => contend(view, platoon, originS));
  const clash = searched.map((one) =>
    searched.map((other) => one.some((a) => other.some((b) => view.conflict(a, b)))),
  );
  let best: Schedule = [];
  let bestCost = Infinity;
  for (const schedule of searchSpace(searched.length)) {
    if (schedule.some((group) => group.some((i) => group.some((j) => clash[i][j])))) continue;
    const scheduleCost = cost(schedule, contenders, weight);
    if (scheduleCost < bestCost) [best, bestCost] = [schedule, scheduleCost];
  }
  return [...best.flat().map((i) => searched[i]), ...platoons.slice(HEURISTIC_PLATOONS)]
    .flat()
    .map(({ vin }) => vin);
}

function paperPolicy(weight: Weight): Policy {
  let order: string[] = [];
  return {
    exclusive: true,
    schedule(view) {
      const pool = view.lanes.map((lane) => lane.filter(({ platoon }) => platoon === lane[0].platoon));
      // Algorithm 1: the schedule stands until the pool changes.
      const members = pool.flat();
      const changed = members.length !== order.length || members.some(({ vin }) => !order.includes(vin));
      if (changed) order = bestOrder(view, pool, weight);
      return order.map((vin) => ({ vin }));
    },
  };
}

export const PVM_WEIGHT: Weight = (turn) => turn;
export const PDM_WEIGHT: Weight = () => 1;

/** Platoon-based variance minimisation: δ1. */
export function pvm(): Policy {
  return paperPolicy(PVM_WEIGHT);
}

/** Platoon-based delay minimisation: δ2. */
export function pdm(): Policy {
  return paperPolicy(PDM_WEIGHT);
}
