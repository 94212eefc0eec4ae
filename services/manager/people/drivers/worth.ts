/** Whether a green is worth keeping: what those whom it lets through would gain, against what those who wait would lose. */
import { SHORTEST_GREEN_S } from '../../../../protocol/signal-times.js';
import type { Demand } from './demand.js';
import { arrivalS, type Driver } from './driver.js';
import type { Group } from './group.js';

/** Between the drivers of a queue that is moving off. */
const HEADWAY_S = 1.8;
/** A slow vehicle that is this near to the one ahead, or to the line, is part of a queue. */
const QUEUED_GAP_M = 15;
/** At a yellow, a driver stops if that takes no more braking than this. */
const STOPPING_MPS2 = 5;
/** A green is always kept for the next driver if that takes no longer than this. */
const STREAM_S = 2.2;
/** A queue is on average half as long as it will be when its green comes, and a longer wait costs all of it. */
const WEIGHT = 2;
/** What braking and moving off cost, beyond the red itself. */
const STOP_LOSS_S = 3;
/** With this many waiting elsewhere, an automated vehicle that loses its green will not get a plan soon either. */
const LONG_QUEUE = 3;
/** The gap that a driver takes to turn across traffic, and how long after it the lane moves again. */
const TURNING_GAP_S = 4.5;
const TURN_S = 6;
const JAMMED_S = 5;

/** A group that waits for a turn. */
export interface Rival {
  readonly group: Group;
  readonly demand: Demand;
}

function comingOn({ lanes, drivers }: Group): Driver[][] {
  return lanes.map((lane) => drivers.filter((driver) => driver.lane === lane && !driver.nose));
}

/**
 * For each vehicle of a lane, the soonest that a yellow would find it too near to stop, if none crosses the line
 * before `fromS`. Unless `allCount`, automated vehicles behind the last driver are left to be taken over.
 */
function lanePassingsS(drivers: readonly Driver[], fromS: number, allCount: boolean): number[] {
  const count = allCount ? drivers.length : drivers.findLastIndex(({ kind }) => kind === 'human') + 1;
  let atS = fromS - HEADWAY_S;
  return drivers.slice(0, count).map((driver, i) => {
    const { lane, positionM, speedMps, seenAtS } = driver;
    const gapM = (i > 0 ? drivers[i - 1].positionM - drivers[i - 1].lengthM : 0) - positionM;
    // A queue moves off as one stream, so a green does not end in the middle of it for the sake of a slow starter.
    const queued = gapM < QUEUED_GAP_M && speedMps < lane.speedLimitMps / 2;
    const latestS = queued ? Math.max(atS, seenAtS) + HEADWAY_S : Infinity;
    atS = Math.max(Math.min(arrivalS(driver), latestS), atS + HEADWAY_S);
    return atS - driver.speedMps / (2 * STOPPING_MPS2);
  });
}

/** The same, in order, for a group whose green would begin at `startS`. */
export function joiningS(group: Group, startS: number): number[] {
  return comingOn(group)
    .flatMap((lane) => lanePassingsS(lane, startS, true))
    .sort((a, b) => a - b);
}

/** The same for some of the `greens`. A lane that stands is taken to wait for a gap in the others, as a turn does. */
export function passingsS(
  groups: readonly Group[],
  greens: readonly Group[],
  rivals: readonly Rival[],
  nowS: number,
): number[] {
  const allCount =
    rivals.some(({ demand }) => demand.needsGreen) ||
    rivals.flatMap(({ demand }) => demand.arrivalsS).length >= LONG_QUEUE;
  const flowingS = new Map<Group, number[]>();
  const blocked: [Group, Driver[]][] = [];
  for (const group of greens) {
    const timesS = comingOn(group).flatMap((coming, i) => {
      if (!group.isBlocked(group.lanes[i], nowS)) return lanePassingsS(coming, -Infinity, allCount);
      if (groups.includes(group)) blocked.push([group, coming]);
      return [];
    });
    flowingS.set(group, timesS);
  }
  const flowOf = (some: readonly Group[]): number[] =>
    some.flatMap((group) => flowingS.get(group) ?? []).sort((a, b) => a - b);
  const unblockedS = blocked.flatMap(([group, lane]) => {
    const foes = [group, ...group.givesWayTo];
    // With nothing left to wait for, what holds it is a queue beyond the junction.
    if (nowS - Math.max(...foes.map(({ movedAtS }) => movedAtS)) > JAMMED_S) return [];
    const gapS = flowOf(foes).reduce(
      (lastS, atS) => (atS - lastS < TURNING_GAP_S ? Math.max(lastS, atS) : lastS),
      nowS,
    );
    return lanePassingsS(lane, gapS + TURN_S, allCount);
  });
  return [...flowOf(groups), ...unblockedS].sort((a, b) => a - b);
}

/** The green that its longest queue needs. */
export function neededS(group: Group): number {
  return Math.max(SHORTEST_GREEN_S, ...comingOn(group).map(({ length }) => HEADWAY_S * length));
}

/** How long the rivals would take, in order, each sharing the first turn that it can. */
function roundS(rivals: readonly Rival[]): number {
  const turns: Group[][] = [];
  for (const { group } of rivals) {
    const shared = turns.find((turn) => !turn.some((other) => other.conflictsWith(group)));
    if (shared) shared.push(group);
    else turns.push([group]);
  }
  return turns.reduce((sumS, turn) => sumS + Math.max(...turn.map((one) => one.changeS + neededS(one))), 0);
}

/** The last of the passings, which are in order, for which it pays to keep greens that could end at `fromS`. */
export function worthUntilS(
  greens: readonly Group[],
  timesS: readonly number[],
  rivals: readonly Rival[],
  fromS: number,
): number {
  const changeS = Math.max(...greens.map((group) => group.changeS));
  const redS = changeS + roundS(rivals) + STOP_LOSS_S;
  const lossS = (endS: number, forS: number): number =>
    rivals.reduce(
      (sumS, { group, demand }) =>
        demand.arrivalsS.reduce(
          (ownS, atS) => ownS + Math.max(0, Math.min(forS, endS + changeS + group.leadS - atS)),
          sumS,
        ),
      0,
    );
  const lanes = greens.flatMap(comingOn).filter(({ length }) => length > 0).length;
  let [untilS, gainS, savedS] = [fromS, 0, 0];
  for (const atS of timesS) {
    if (atS <= untilS) continue;
    const holdS = atS - untilS;
    gainS += Math.max(0, redS - holdS);
    // A vehicle that is left behind would take its share of the next green instead.
    savedS += HEADWAY_S / lanes;
    if (holdS < STREAM_S || gainS > WEIGHT * lossS(atS, holdS - savedS))
      [untilS, gainS, savedS] = [atS, 0, 0];
  }
  return untilS;
}
