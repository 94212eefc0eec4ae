/**
 * The safety kernel. Under `failSafe` it keeps one invariant:
 *
 *   At every instant, each vehicle can stop short of all ground that another may still occupy,
 *   by braking that its body is sure of, with no further message.
 *
 * Each vehicle holds one number, its *authority*: a position on its route. Two rules keep the invariant.
 *
 * 1. A vehicle gives no command after which its body could pass its authority, even if that command is the last that
 *    it ever gives. That is `guardMps2`.
 * 2. The manager moves an authority onto new ground only if every other vehicle either has no authority for that
 *    ground, or is sure to have left it before this vehicle can arrive. That is `clearUntilM`.
 *
 * Why that is enough. Suppose that two bodies touch. By rule 1, each is within its authority. One of the two was given
 * the ground where they touch after the other, so the other already had authority for it. By rule 2, the other had
 * then left that ground before the first could arrive. Vehicles never reverse, so they do not touch.
 *
 * The argument uses no message's arrival. A lost or late State only makes a vehicle seem further back than it is, and
 * a lost or late Authority only leaves a smaller one in force. It does not use plans, or the order in which vehicles
 * cross, either. Those decide how much time is lost, and never who is safe.
 */
import { TICK_S } from '../limits.js';
import type { Brakes } from '../messages.js';
import { leastTimeS, leastTravelM, stoppingCap } from './motion.js';

/** The least that a vehicle has done, going by a State of any age, and the most that it may do. */
export interface Other {
  /** Its nose was here or further on, at this speed. */
  readonly leastM: number;
  readonly speedMps: number;
  readonly hardestMps2: number;
}

/** The most that the vehicle whose authority is being moved may have done. */
export interface Own {
  /** Its nose was here or further back, at this speed, at most `ageS` ago. */
  readonly mostM: number;
  readonly speedMps: number;
  readonly ageS: number;
  readonly accelerationMps2: number;
  readonly topMps: number;
}

/**
 * With its nose from `atM` up to the next cell's, a vehicle can touch the other only while the other's nose is from
 * `fromM` to `toM`. A cell that touches nothing has `fromM` at infinity.
 */
export interface Cell {
  readonly atM: number;
  readonly fromM: number;
  readonly toM: number;
}

/** Rule 1. The most that a vehicle may accelerate, with `roomM` left before its authority. */
export function guardMps2(
  roomM: number,
  speedMps: number,
  { lagS, sureMps2 }: Brakes,
  lastsS = TICK_S,
): number {
  // A command lasts until the next one, or until the watchdog ends it. That time is part of the brakes' lag.
  return stoppingCap(roomM, speedMps, sureMps2, Math.max(0, lagS - lastsS), lastsS);
}

/** The soonest, from now, that a vehicle's nose can be at a position. */
export function soonestS({ mostM, speedMps, ageS, accelerationMps2, topMps }: Own, atM: number): number {
  return Math.max(0, leastTimeS(atM - mostM, speedMps, accelerationMps2, topMps) - ageS);
}

/** Whether a vehicle is past a position within a time from now, however hard it brakes. */
export function hasLeft({ leastM, speedMps, hardestMps2 }: Other, toM: number, withinS: number): boolean {
  return leastM + leastTravelM(speedMps, hardestMps2, withinS) > toM;
}

/**
 * Rule 2. How far one other vehicle lets an authority move, from `fromM` toward `wantedM`. `othersM` is the other's
 * authority, or any position beyond it. `cells` are in order, and end with one that touches nothing.
 */
export function clearUntilM(
  own: Own,
  fromM: number,
  wantedM: number,
  other: Other,
  othersM: number,
  cells: readonly Cell[],
): number {
  for (let i = cellAt(cells, fromM); i < cells.length && cells[i].atM < wantedM; i++) {
    const cell = cells[i];
    if (othersM > cell.fromM && !hasLeft(other, cell.toM, soonestS(own, cell.atM)))
      return Math.max(fromM, cell.atM);
  }
  return wantedM;
}

/** The index of the cell that holds a position, or of the first cell if the position is before them all. */
function cellAt(cells: readonly Cell[], positionM: number): number {
  let [low, high] = [0, cells.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (cells[middle].atM <= positionM) low = middle;
    else high = middle - 1;
  }
  return low;
}
