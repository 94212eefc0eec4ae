/** One run of a study, and what is kept of it. */
import type { Turn } from '../../protocol/junction.js';
import type { Summary } from '../monitor/measures.js';
import type { Job } from './plan.js';

/** The trips that ended after one turn from one approach. */
export interface TurnDelay {
  readonly approach: string;
  readonly turn: Turn;
  vehicles: number;
  totalDelayS: number;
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
  /** Any of these makes it a failed run. */
  readonly problems: readonly Problem[];
}

/** A figure over no trips is missing, and must not pass for a delay of zero. */
export function figureOf({ summary }: Run, name: Exclude<keyof Summary, 'policy'>): number | undefined {
  const isPerTrip = name.startsWith('delay') || name === 'fuelMlPerVeh';
  return isPerTrip && summary?.completed === 0 ? undefined : summary?.[name];
}

export function hasFailed(run: Run): boolean {
  return run.problems.length > 0;
}

export function problemText({ problems }: Run): string {
  return problems.map(({ detail }) => detail).join('; ');
}
