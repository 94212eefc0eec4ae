/** How well a policy serves its traffic: its level of service, whether it keeps up, and which does best. */
import { describePolicy } from '../manager/policies/descriptions.js';
import { sum } from '../scenario/poisson.js';
import type { Results, Slice } from './results.js';
import { hasLockedUp, isIn, type Stream } from './run.js';

/** The Highway Capacity Manual's longest mean delays for levels A to E, in seconds. Beyond them is F. */
export const LEVEL_LIMITS_S = { signal: [10, 20, 35, 55, 80], stop: [10, 15, 25, 35, 50] };
/** A policy that serves less of its demand than this is falling behind. */
export const KEEPS_UP_SHARE = 0.95;
/** One movement can fall behind while the total hardly shows it. The delay does. */
export const SATURATED_DELAY_S = 80;

/**
 * The manual has no scale for a managed junction, so every policy but the stop takes the signal's. Where demand exceeds
 * capacity the level is F, whatever the delay: a short run ends before the queue has grown long.
 */
export function levelOfService(policy: string, delayS: number, overCapacity = false): string {
  if (overCapacity) return 'F';
  const limitsS = LEVEL_LIMITS_S[describePolicy(policy).control ?? 'signal'];
  return 'ABCDEF'[limitsS.filter((limitS) => delayS > limitS).length];
}

/**
 * Whether a stream's demand exceeds its capacity: its queue grew by more than the share that counts as keeping up. A
 * light movement's queue must also have grown by more than chance would explain. The whole junction is left out of
 * that, so that it is never called saturated beside a better grade.
 */
function isOverCapacity(results: Results, policy: string, stream: Stream): boolean {
  const runs = results.runsOf({ policy });
  if (runs.some(hasLockedUp)) return true;
  if (!stream.approach && !stream.turn) return (results.servedShare({ policy }) ?? 1) < KEEPS_UP_SHARE;
  const turns = runs.flatMap((run) => run.turns.filter((turn) => isIn(turn, stream)));
  const due = sum(turns.map((turn) => turn.due ?? 0)) / runs.length;
  const ended = sum(turns.map((turn) => turn.ended ?? 0)) / runs.length;
  return results.isSteady && ended < KEEPS_UP_SHARE * due && due - ended > Math.sqrt(due);
}

/** Of the whole junction, or of an approach or a movement, whose mean delay is given. */
export function gradeOf(results: Results, policy: string, delayS: number, stream: Stream = {}): string {
  return levelOfService(policy, delayS, isOverCapacity(results, policy, stream));
}

/** Undefined where the runs cannot tell: they were too short, or had no figures. */
export function isSaturated(results: Results, slice: Slice): boolean | undefined {
  if (results.runsOf(slice).some(hasLockedUp)) return true;
  const [served, delay] = [results.servedShare(slice), results.estimate(slice, 'delayMeanS')];
  if (served === undefined || !delay) return undefined;
  return served < KEEPS_UP_SHARE || delay.mean > SATURATED_DELAY_S;
}

export interface Saturation {
  /** The highest growth factor below `saturatesAt` at which it kept up. */
  readonly keepsUpAt: number | undefined;
  readonly saturatesAt: number | undefined;
}

export function saturationOf(results: Results, policy: string): Saturation {
  const where = (wanted: boolean): number[] =>
    results.growths.filter((growth) => isSaturated(results, { policy, growth }) === wanted);
  const saturatesAt = where(true).at(0);
  return { keepsUpAt: where(false).findLast((growth) => growth < (saturatesAt ?? Infinity)), saturatesAt };
}

export function saturationText(results: Results, policy: string): string {
  const { keepsUpAt, saturatesAt } = saturationOf(results, policy);
  if (saturatesAt === undefined)
    return keepsUpAt === undefined ? 'has no figures' : `still keeps up at a growth of ${keepsUpAt}`;
  // Gridlock may be a fault, and says nothing of capacity.
  if (results.runsOf({ policy, growth: saturatesAt }).some(hasLockedUp))
    return `ends in gridlock at a growth of ${saturatesAt}`;
  return keepsUpAt === undefined
    ? `is already saturated at a growth of ${saturatesAt}`
    : `saturates between a growth of ${keepsUpAt} and ${saturatesAt}`;
}

/** The policies with no failed run, by mean delay. A failed run can flatter, so the others have no rank. */
export function ranking(results: Results): { policy: string; delayS: number }[] {
  return results.policies
    .flatMap((policy) => {
      const delay = results.estimate({ policy }, 'delayMeanS');
      return delay && results.totals({ policy }).failedRuns === 0 ? { policy, delayS: delay.mean } : [];
    })
    .sort((a, b) => a.delayS - b.delayS);
}

/** What the others are measured against. */
export function bestSignal(results: Results): { policy: string; delayS: number } | undefined {
  return ranking(results).find(({ policy }) => describePolicy(policy).control === 'signal');
}
