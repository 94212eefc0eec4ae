/** One run of a study, and what is kept of it. */
import { TURNS, type JunctionSpec, type Turn } from '../../protocol/junction.js';
import type { Summary } from '../monitor/measures.js';
import type { Job } from './plan.js';

/** Some of the trips. What is left out is taken whole. */
export interface Stream {
  readonly approach?: string;
  readonly turn?: Turn;
}

export function isIn(part: Stream, { approach, turn }: Stream): boolean {
  return (approach ?? part.approach) === part.approach && (turn ?? part.turn) === part.turn;
}

/** Each approach and then its turns, and last each turn over all approaches. */
export function streamsOf({ lanes }: JunctionSpec): Stream[] {
  return [...new Set(lanes.map(({ arm }) => arm)), undefined]
    .flatMap((approach) => [undefined, ...TURNS].map((turn) => ({ approach, turn })))
    .filter((stream) => stream.approach !== undefined || stream.turn !== undefined);
}

/** The trips that ended after one turn from one approach. */
export interface TurnDelay {
  readonly approach: string;
  readonly turn: Turn;
  vehicles: number;
  totalDelayS: number;
  stops: number;
  /** The trips that would have ended in the measured period with no delay, and those that did end in it. */
  due?: number;
  ended?: number;
}

export interface Queue extends Stream {
  readonly meanVeh: number;
  readonly p95Veh: number;
  /** From the stop line to the tail of the last queued vehicle on the road. */
  readonly p95M: number;
}

/** One vehicle reached ground `afterS` after one from another lane had left it. */
export interface Encroachment {
  readonly afterS: number;
  readonly timeS: number;
  readonly movements: readonly [string, string];
}

export interface TimeSpace {
  readonly lane: string;
  readonly fromS: number;
  readonly toS: number;
  /** Where the road starts, the zone ends and the road ends, from the stop line. */
  readonly startM: number;
  readonly zoneM: number;
  readonly endM: number;
  /** Each vehicle's times and positions. */
  readonly paths: readonly (readonly (readonly [number, number])[])[];
}

/** What was seen in the frames of true positions. */
export interface Traffic {
  readonly queues: readonly Queue[];
  /** The trips that ended in the measured period, over those that would have with no delay. */
  readonly servedShare: number | undefined;
  readonly encroachment: Encroachment | undefined;
  readonly leastGapM: number | undefined;
  /** Only one run of each policy has it. */
  readonly timeSpace: TimeSpace | undefined;
}

export interface Problem {
  readonly kind: 'collision' | 'gridlock' | 'fallback' | 'error';
  readonly detail: string;
}

export interface Run {
  readonly job: Job;
  /** Missing if the simulation itself stopped on an error. */
  readonly summary?: Summary;
  readonly turns: readonly TurnDelay[];
  readonly traffic?: Traffic;
  /** Any of these makes it a failed run. */
  readonly problems: readonly Problem[];
}

export type Figure = Exclude<keyof Summary, 'policy'>;

/** A figure over no trips is missing, and must not pass for a delay of zero. */
export function figureOf({ summary }: Run, name: Figure): number | undefined {
  if (name.startsWith('pedestrianWait') && !summary?.pedestrians) return undefined;
  const isPerTrip = name.startsWith('delay') || name === 'fuelMlPerVeh';
  return isPerTrip && summary?.completed === 0 ? undefined : summary?.[name];
}

export function hasFailed(run: Run): boolean {
  return run.problems.length > 0;
}

export function hasLockedUp({ problems }: Run): boolean {
  return problems.some(({ kind }) => kind === 'gridlock');
}

export function problemText({ problems }: Run): string {
  return problems.map(({ detail }) => detail).join('; ');
}
