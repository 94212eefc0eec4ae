/** What the policies that are signals tell the rest of the manager: their greens, past and to come. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Aspect, Head } from '../../../protocol/messages.js';

/** Movements by id. */
export interface Phase {
  readonly green: readonly string[];
  /** Those of `green` that must give way. */
  readonly permitted: readonly string[];
  readonly minGreenS: number;
  readonly maxGreenS: number;
  readonly yellowS: number;
  readonly allRedS: number;
  /** Even a fixed plan skips it unless somebody has called it. */
  readonly onCall?: boolean;
}

export interface Green {
  readonly phase: Phase;
  readonly startS: number;
  /** When its yellow begins. Infinity while nobody else wants a turn. */
  readonly endS: number;
}

export interface WalkCall {
  /** The movements that must be red during it. */
  readonly barred: ReadonlySet<string>;
  /** A shorter green, such as one for turns alone, would leave the walk in the way of the next. */
  readonly leastGreenS?: number;
  readonly calledS: number;
  readonly earliestS: number;
  /** With its clearance. */
  readonly lastsS: number;
  readonly begun?: boolean;
}

export interface Signal {
  readonly cycle?: readonly Phase[];
  /** People cross only while all traffic has a red. */
  readonly walksAlone?: boolean;
  /** In order, from the last one to have begun. Those to come are a forecast. */
  greens(nowS: number): readonly Green[];
  /** Each tick, for a signal that gives people the greens that they need. */
  call?(walks: readonly WalkCall[], nowS: number): void;
}

/** A walk may begin this long after its green. */
export const LATE_WALK_S = 3;
const NEARLY_LONGEST = 0.75;

export function suits(
  { green, maxGreenS }: Phase,
  { barred, leastGreenS = 0 }: Pick<WalkCall, 'barred' | 'leastGreenS'>,
): boolean {
  return maxGreenS >= leastGreenS && !green.some((id) => barred.has(id));
}

/** People go with the longest greens that run beside their crossing, or with a phase of their own. */
export function leastGreenS({ cycle = [] }: Signal, barred: WalkCall['barred']): number {
  const beside = cycle.filter((phase) => suits(phase, { barred }));
  if (beside.some(({ green }) => green.length === 0)) return 0;
  return NEARLY_LONGEST * Math.max(0, ...beside.map(({ maxGreenS }) => maxGreenS));
}

/**
 * A walk begins with its green, or later if nobody else is waiting. In a phase for people alone, one that was called in
 * time may wait for the last vehicle to leave. Undefined if it cannot go with this green.
 */
export function startBeside({ phase, startS, endS }: Green, walk: WalkCall): number | undefined {
  const fromS = Math.max(startS, walk.earliestS);
  const dueS = phase.green.length === 0 && fromS <= endS ? walk.calledS : fromS;
  return suits(phase, walk) && (dueS <= startS + LATE_WALK_S || endS === Infinity) ? fromS : undefined;
}

/** `next` is the green after the one that began last. A movement that is in both stays green between them. */
export function aspectOf(
  movementId: string,
  { phase, startS, endS }: Green,
  next: Green | undefined,
  nowS: number,
): Aspect {
  if (nowS < startS || !phase.green.includes(movementId)) return 'red';
  if (nowS < endS) return phase.permitted.includes(movementId) ? 'permitted' : 'green';
  if (next?.phase.green.includes(movementId))
    return [phase, next.phase].some(({ permitted }) => permitted.includes(movementId))
      ? 'permitted'
      : 'green';
  return nowS < endS + phase.yellowS ? 'yellow' : 'red';
}

/** None under a policy that is no signal. */
export function headsOf(signal: Signal | undefined, { routes }: Junction, nowS: number): Head[] {
  const [green, next] = signal?.greens(nowS) ?? [];
  if (!green) return [];
  return routes.map(({ movement: { id } }) => ({ movementId: id, aspect: aspectOf(id, green, next, nowS) }));
}
