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
import { stoppingCap } from './motion.js';

export const CELL_M = 0.25;

/**
 * With its nose within `CELL_M` past `atM`, a vehicle can touch another only while the other's nose is from `fromM` to
 * `toM`. Each position is on its own vehicle's route.
 */
export interface Cell {
  readonly atM: number;
  readonly fromM: number;
  readonly toM: number;
}

/** The ground that a vehicle may still occupy: bounds on its nose at each time. */
export interface Occupant {
  /** As if it had braked its hardest ever since its last State. */
  leastM(timeS: number): number;
  /** Its authority, or whatever else it is sure not to pass. */
  mostM(timeS: number): number;
}

/** Rule 1. The most that a vehicle may accelerate for `lastsS`, with `roomM` left before its authority. */
export function guardMps2(
  roomM: number,
  speedMps: number,
  { lagS, sureMps2 }: Brakes,
  lastsS = TICK_S,
): number {
  // A command lasts until the next one, or until the watchdog ends it. That time is part of the brakes' lag.
  return stoppingCap(roomM, speedMps, sureMps2, Math.max(0, lagS - lastsS), lastsS);
}

/**
 * Rule 2. The first position from `fromM` on at which a vehicle could meet another, or `wantedM` if there is none
 * before that. `arrivalS` gives the soonest that the vehicle can be at a position. `cells` are in order.
 *
 * The default rules ask the same question of a vehicle that has failed, and call back whoever could meet it.
 */
export function clearUntilM(
  cells: readonly Cell[],
  fromM: number,
  wantedM: number,
  arrivalS: (atM: number) => number,
  other: Occupant,
): number {
  for (let i = firstPast(cells, fromM - CELL_M); i < cells.length && cells[i].atM < wantedM; i++) {
    const cell = cells[i];
    const timeS = arrivalS(cell.atM);
    if (other.mostM(timeS) > cell.fromM && other.leastM(timeS) <= cell.toM) return cell.atM;
  }
  return wantedM;
}

function firstPast(cells: readonly Cell[], positionM: number): number {
  let [low, high] = [0, cells.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cells[middle].atM > positionM) high = middle;
    else low = middle + 1;
  }
  return low;
}
