/** Brings the times of a file's signal plan within what a scenario allows. */
import { SHORTEST_GREEN_S, SHORTEST_YELLOW_S } from '../../protocol/signal-times.js';
import {
  LONGEST_ALL_RED_S,
  LONGEST_GREEN_S,
  LONGEST_YELLOW_S,
  type WrittenPhase,
} from '../scenario/signal-plan.js';

export interface PhaseTimes {
  readonly minGreenS: number;
  readonly maxGreenS: number;
  readonly yellowS: number;
  readonly allRedS: number;
}

export function withinLimits(
  times: PhaseTimes,
  fixed: boolean,
  note: (sentence: string) => void,
): Omit<WrittenPhase, 'green' | 'permitted'> {
  const within = (what: string, timeS: number, leastS: number, mostS: number): number => {
    const keptS = Math.min(mostS, Math.max(leastS, timeS));
    if (Math.abs(keptS - timeS) > 0.01)
      note(`Brought ${what} of the signal plan within ${leastS} to ${mostS} s.`);
    return Math.round(keptS * 10) / 10;
  };
  const green = (timeS: number): number => within('a green', timeS, SHORTEST_GREEN_S, LONGEST_GREEN_S);
  const maxGreenS = green(times.maxGreenS);
  return {
    ...(fixed
      ? { greenS: maxGreenS }
      : { minGreenS: Math.min(maxGreenS, green(times.minGreenS)), maxGreenS }),
    yellowS: within('a yellow', times.yellowS, SHORTEST_YELLOW_S, LONGEST_YELLOW_S),
    allRedS: within('an all-red', times.allRedS, 0, LONGEST_ALL_RED_S),
  };
}

export function planSentence(fixed: boolean, phases: number): string {
  return `The policy "actuated" runs the file's ${fixed ? 'fixed-time' : 'actuated'} plan of ${phases} phases, without its offset or its times for people.`;
}
