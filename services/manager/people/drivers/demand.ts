/** Who wants a green, and whether the green that is showing is worth keeping. Only time rests on this, never safety. */
import { SHORTEST_GREEN_S } from '../../../../protocol/signal-times.js';
import { arrivalS, type Driver } from './driver.js';
import type { Group } from './group.js';

/** A green should show this long before its first driver arrives, or they begin to brake. */
export const LEAD_S = 3;
/** Between the drivers of a queue that is moving off. */
const HEADWAY_S = 1.8;
/** At a yellow, a driver stops if that takes no more braking than this. */
const STOPPING_MPS2 = 5;
/** A green is always kept for the next driver if that takes no longer than this. */
const STREAM_S = 2.2;
/** A longer green also delays those who have yet to come, so the wait of those who are there counts double. */
const WEIGHT = 2;
/** What braking and moving off cost, beyond the red itself. */
const STOP_LOSS_S = 3;
/** With this many waiting elsewhere, an automated vehicle that loses its green will not get a plan soon either. */
const LONG_QUEUE = 3;
const STANDING_MPS = 0.8;
/** A lane is blocked if, after this much green, its first vehicle stands at the line or up to this far past it. */
const MOVING_OFF_S = 3;
const WAITING_M = 10;
/** The gap that a driver takes to turn across traffic, and how long after it the lane moves again. */
const TURNING_GAP_S = 4.5;
const TURN_S = 6;
const JAMMED_S = 5;
/** An automated vehicle that has stood this long at the line is not going to be taken over. */
const STUCK = { withinM: 10, afterS: 2 };

export interface Demand {
  /** Whether it has somebody who cannot cross without a green. */
  readonly needsGreen: boolean;
  /** When the first of those who need a green, or who wait for drivers to pass, would reach the line. */
  readonly firstS: number;
  /** The same for each of them, and for those queued with them. */
  readonly arrivalsS: readonly number[];
}

/** `isHeldUp`: whether the ground of other groups' drivers keeps an agent from its plan. */
export function demandOf(group: Group, isHeldUp: (agent: Driver) => boolean, nowS: number): Demand {
  const coming = group.drivers.filter(({ nose }) => !nose);
  const stuck = coming.some(
    ({ kind, positionM, speedMps, lane }, i) =>
      kind === 'equipped' &&
      positionM > -STUCK.withinM &&
      speedMps < STANDING_MPS &&
      coming.findIndex((other) => other.lane === lane) === i,
  );
  if (group.drivers.some(({ nose, speedMps }) => nose && speedMps > STANDING_MPS)) group.movedAtS = nowS;
  group.stuckSinceS = stuck ? Math.min(group.stuckSinceS, nowS) : Infinity;
  const needs = ({ kind }: Driver): boolean =>
    kind === 'human' || (kind === 'equipped' && nowS - group.stuckSinceS > STUCK.afterS);
  const needsGreen = coming.some(needs);
  const callers = coming.filter((driver) => needs(driver) || (driver.kind === 'agent' && isHeldUp(driver)));
  const firstS = Math.min(...callers.map(arrivalS));
  return { needsGreen, firstS, arrivalsS: callers.length > 0 ? coming.map(arrivalS) : [] };
}

/**
 * For each vehicle of a lane, the soonest that a yellow would find it too near to stop, if none crosses the line
 * before `fromS`. Unless `allCount`, automated vehicles behind the last driver are left to be taken over.
 */
function passingsS(drivers: readonly Driver[], fromS: number, allCount: boolean): number[] {
  const count = allCount ? drivers.length : drivers.findLastIndex(({ kind }) => kind === 'human') + 1;
  let atS = fromS - HEADWAY_S;
  return drivers.slice(0, count).map((driver) => {
    atS = Math.max(arrivalS(driver), atS + HEADWAY_S);
    return atS - driver.speedMps / (2 * STOPPING_MPS2);
  });
}

/** The same for every lane of the greens. One that stands is taken to wait for a gap in the others, as a turn does. */
function allPassingsS(greens: readonly Group[], allCount: boolean, nowS: number): number[] {
  const flowingS: number[] = [];
  const blocked: Driver[][] = [];
  for (const group of greens) {
    const { stage, lanes, drivers } = group;
    for (const lane of lanes) {
      const coming = drivers.filter((driver) => driver.lane === lane && !driver.nose);
      const first = drivers.find((driver) => driver.lane === lane && driver.positionM <= WAITING_M);
      const stands = first !== undefined && first.speedMps < STANDING_MPS;
      if (stands && stage.name === 'green' && nowS - stage.fromS > MOVING_OFF_S) blocked.push(coming);
      else flowingS.push(...passingsS(coming, -Infinity, allCount));
    }
  }
  flowingS.sort((a, b) => a - b);
  const gapS = flowingS.reduce(
    (lastS, atS) => (atS - lastS < TURNING_GAP_S ? Math.max(lastS, atS) : lastS),
    nowS,
  );
  // With nothing left to wait for, what holds it is a queue beyond the junction.
  const jammed = nowS - Math.max(...greens.map(({ movedAtS }) => movedAtS)) > JAMMED_S;
  return jammed
    ? flowingS
    : [...flowingS, ...blocked.flatMap((lane) => passingsS(lane, gapS + TURN_S, allCount))];
}

/** Whether those whom a longer green lets through would gain more than those who wait would lose. */
export function isWorthKeeping(greens: readonly Group[], rivals: readonly Demand[], nowS: number): boolean {
  const rivalsS = rivals.flatMap(({ arrivalsS }) => arrivalsS);
  const holdsS = allPassingsS(
    greens,
    rivalsS.length >= LONG_QUEUE || rivals.some(({ needsGreen }) => needsGreen),
    nowS,
  )
    .map((atS) => atS - nowS)
    .filter((holdS) => holdS > 0)
    .sort((a, b) => a - b);
  const changeS = Math.max(...greens.map(({ yellowS, allRedS }) => yellowS + allRedS));
  const redS = 2 * changeS + Math.max(SHORTEST_GREEN_S, (HEADWAY_S * rivalsS.length) / 2) + STOP_LOSS_S;
  let gainS = 0;
  return holdsS.some((holdS) => {
    gainS += Math.max(0, redS - holdS);
    const lossS = rivalsS.reduce(
      (sum, atS) => sum + Math.max(0, Math.min(holdS, nowS + holdS + changeS + LEAD_S - atS)),
      0,
    );
    return holdS < STREAM_S || gainS > WEIGHT * lossS;
  });
}
