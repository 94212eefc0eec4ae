/** Chooses an approach's lanes from its volumes, or reads the user's choice. */
import { InputError } from '../../runtime/errors.js';
import { quoted } from '../../scenario/files/wording.js';
import { MAX_ARM_LANES } from '../../scenario/layout/schema.js';
import { sum } from '../../scenario/poisson.js';
import { armOf, parseBareDirection, type TurnCode } from '../../scenario/words.js';
import type { LaneGroup } from './synchro.js';

/** The movements of an approach from the driver's left to right, each with its flow in cars an hour. */
export type Loads = readonly (readonly [TurnCode, number])[];

/** From the driver's left to right. */
export type Lanes = TurnCode[][];

/** About what a lane carries under a signal, which keeps the layout fair to the `signal` policy. */
const THROUGH_LANE_PER_H = 600;
const TURN_LANE_PER_H = 400;
/** Common rules of thumb for a lane of its own: a turn across traffic needs one sooner. */
const OWN_LANE_FROM_PER_H = { across: 100, kerbside: 200 };
const SINGLE_LANE_UP_TO_PER_H = 400;
const MOST_THROUGH_LANES = 4;
const MOST_TURN_LANES = 2;

function laneCounts(loads: Loads, leftHand: boolean): number[] {
  const main = loads.some(([turn]) => turn === 'T') ? 'T' : loads.toSorted((a, b) => b[1] - a[1])[0][0];
  const counts = loads.map(([turn, load]) => {
    const isAcross = turn === 'U' || turn.startsWith(leftHand ? 'R' : 'L');
    if (turn === main || load < OWN_LANE_FROM_PER_H[isAcross ? 'across' : 'kerbside']) return 0;
    return Math.min(MOST_TURN_LANES, Math.ceil(load / TURN_LANE_PER_H));
  });
  const shared = sum(loads.map(([, load], i) => (counts[i] === 0 ? load : 0)));
  const needed = Math.ceil(shared / (main === 'T' ? THROUGH_LANE_PER_H : TURN_LANE_PER_H));
  counts[loads.findIndex(([turn]) => turn === main)] = Math.max(1, Math.min(MOST_THROUGH_LANES, needed));
  return counts;
}

/** A movement with no lane of its own shares the one next to it, so no two lanes' paths cross. */
function laidOut(loads: Loads, counts: readonly number[]): Lanes {
  const lanes: Lanes = [];
  const through = loads.findIndex(([turn]) => turn === 'T');
  let waiting: TurnCode[] = [];
  loads.forEach(([turn], i) => {
    const joinsNext = lanes.length === 0 || (i < through && counts[through] > 0);
    if (counts[i] === 0) (joinsNext ? waiting : lanes[lanes.length - 1]).push(turn);
    for (let n = 0; n < counts[i]; n++) {
      lanes.push([...waiting, turn]);
      waiting = [];
    }
  });
  return lanes;
}

/** Takes lanes from the movement that misses them least, or gives them to the one that needs them most. */
function withLaneCount(loads: Loads, leftHand: boolean, wanted: number): Lanes {
  const counts = laneCounts(loads, leftHand);
  while (sum(counts) !== wanted) {
    const step = sum(counts) < wanted ? 1 : -1;
    const merits = loads.map(([, load], i) =>
      step > 0 ? load / (counts[i] + 0.5) : counts[i] > 0 ? -load / (counts[i] - 0.5) : -Infinity,
    );
    counts[merits.indexOf(Math.max(...merits))] += step;
  }
  return laidOut(loads, counts);
}

export function suitableLanes(loads: Loads, leftHand: boolean): Lanes {
  const isQuiet = sum(loads.map(([, load]) => load)) <= SINGLE_LANE_UP_TO_PER_H;
  return withLaneCount(
    loads,
    leftHand,
    isQuiet ? 1 : Math.min(MAX_ARM_LANES, sum(laneCounts(loads, leftHand))),
  );
}

/** The lanes that a Synchro export gives, if it gives any. */
export function surveyedLanes(loads: Loads, groups: ReadonlyMap<TurnCode, LaneGroup>): Lanes | undefined {
  const counts = loads.map(([turn]) => groups.get(turn)?.lanes ?? 0);
  if (sum(counts) < 1 || sum(counts) > MAX_ARM_LANES) return undefined;
  const turns = loads.map(([turn]) => turn);
  const own = counts.map((count, i) => Array.from({ length: count }, () => [turns[i]]));
  turns.forEach((turn, i) => {
    const left = counts.findLastIndex((count, j) => j < i && count > 0);
    const right = counts.findIndex((count, j) => j > i && count > 0);
    const isNext = (j: number): boolean => counts[i] === 0 || Math.abs(i - j) === 1;
    const joinsLeft = left >= 0 && isNext(left) && groups.get(turns[left])?.sharesRight;
    const joinsRight = right >= 0 && isNext(right) && groups.get(turns[right])?.sharesLeft;
    // A turn that has traffic needs a lane, even where the export shares none with it.
    const isStranded = counts[i] === 0 && !joinsLeft && !joinsRight;
    if (joinsLeft || (isStranded && left >= 0)) own[left][counts[left] - 1].push(turn);
    if (joinsRight || (isStranded && left < 0)) own[right][0].push(turn);
  });
  return own.flat().map((lane) => turns.filter((turn) => lane.includes(turn)));
}

/** One --lanes value, such as NB=L,T,TR, south=2 or 3. */
export interface LaneChoice {
  readonly written: string;
  /** Missing where it is for every approach. */
  readonly arm?: number;
  readonly lanes: number | readonly string[];
}

export function parseLaneChoice(written: string): LaneChoice {
  const [, name, value] = /^(?:([^=]+)=)?(.*)$/s.exec(written.trim()) as (string | undefined)[];
  const direction = name === undefined ? undefined : parseBareDirection(name);
  const arrows = (value ?? '').toUpperCase().split(/[,| ]+/);
  const count = /^\d+$/.test(value ?? '') ? Number(value) : undefined;
  const isValid = count !== undefined || arrows.every((lane) => /^[ULTR]+$/.test(lane));
  const size = count ?? arrows.length;
  if (!isValid || size < 1 || size > MAX_ARM_LANES || (name !== undefined && !direction)) {
    throw new InputError(
      `--lanes ${quoted(written)} must be like NB=L,T,TR or NB=2, with 1 to ${MAX_ARM_LANES} lanes`,
    );
  }
  return {
    written,
    arm: direction && armOf(direction.point, direction.sense ?? 'arm'),
    lanes: count ?? arrows,
  };
}

/** An arrow for a turn that was never counted is dropped, since nothing says where it leads. */
export function chosenLanes(
  { written, lanes }: LaneChoice,
  approach: string,
  loads: Loads,
  leftHand: boolean,
): Lanes {
  if (typeof lanes === 'number') return withLaneCount(loads, leftHand, lanes);
  const turns = loads.map(([turn]) => turn);
  const fault = (message: string): InputError => new InputError(`--lanes ${quoted(written)}: ${message}`);
  const unserved = loads.find(([turn, load]) => load > 0 && !lanes.some((lane) => lane.includes(turn[0])));
  if (unserved) throw fault(`${approach} has traffic for ${unserved[0][0]}, but no lane for it`);
  return lanes.map((lane) => {
    const served = turns.filter((turn) => lane.includes(turn[0]));
    if (served.length > 0) return served;
    throw fault(`${approach} has no traffic for a lane ${lane}; its turns are ${turns.join(', ')}`);
  });
}

/** A floor under the load on the busiest lane, whichever lanes the drivers choose. */
export function busiestLane(lanes: Lanes, loads: Loads): number {
  const perLane = loads.map(
    ([turn, load]) => load / Math.max(1, lanes.filter((lane) => lane.includes(turn)).length),
  );
  return Math.max(...perLane, sum(loads.map(([, load]) => load)) / lanes.length);
}
