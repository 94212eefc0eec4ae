/** When a flow's vehicles depart. */
import type { Random } from '../../runtime/random.js';
import { parseNumber, type Element } from './element.js';

const DAY_S = 86_400;

export interface Window {
  readonly beginS: number;
  readonly endS: number;
}

export interface Flow extends Window {
  readonly spacing: 'even' | 'poisson' | 'each second';
  /** The mean time between departures. */
  readonly periodS: number;
  readonly most: number;
}

/** `defaults` come from an enclosing <interval>, or else from the configuration. */
export function readFlow(element: Element, defaults: Partial<Window>): Flow {
  const keyword = /^(begin|now|triggered)$/.test(element.text('begin') ?? '');
  const beginS = (keyword ? undefined : element.time('begin')) ?? defaults.beginS ?? 0;
  const givenEndS = element.time('end');
  if (givenEndS !== undefined && givenEndS < beginS) element.fail('ends before it begins');
  const number = element.number('number');
  const rates = ['period', 'vehsPerHour', 'personsPerHour', 'containersPerHour', 'perHour', 'probability'];
  const [rate, second] = rates.filter((key) => element.text(key) !== undefined);
  if (second) element.fail(`has both ${rate} and ${second}; keep one`);
  const untilCounted = rate !== undefined && number !== undefined;
  const endS = Math.max(beginS, givenEndS ?? defaults.endS ?? (untilCounted ? Infinity : beginS + DAY_S));
  const flow = { beginS, endS, most: Math.floor(number ?? Infinity) };

  if (rate === undefined) {
    if (number === undefined) element.fail('needs one of number, period, vehsPerHour or probability');
    return { ...flow, spacing: 'even', periodS: (endS - beginS) / Math.max(1, number) };
  }
  if (rate === 'probability') {
    const chance = element.number(rate) ?? 0;
    if (chance > 1) element.fail('has a probability above 1');
    return { ...flow, spacing: 'each second', periodS: 1 / chance };
  }
  if (rate !== 'period') return { ...flow, spacing: 'even', periodS: 3600 / (element.number(rate) ?? 0) };
  const perS = parseNumber(/^exp\((.*)\)$/.exec(element.required(rate))?.[1].trim() ?? '');
  if (perS !== undefined && perS >= 0) return { ...flow, spacing: 'poisson', periodS: 1 / perS };
  return { ...flow, spacing: 'even', periodS: element.time(rate) || element.fail('has a period of 0') };
}

/** How many depart before a time: exactly if they are evenly spaced, and otherwise on average. */
export function countBefore({ beginS, endS, periodS, most }: Flow, timeS: number): number {
  if (periodS === Infinity || timeS <= beginS) return 0;
  if (periodS === 0) return most;
  return Math.max(0, Math.min(most, Math.ceil((Math.min(endS, timeS) - beginS) / periodS - 1e-9)));
}

/** The departures before `untilS`, in order. */
export function* departuresOf(flow: Flow, untilS: number, random: Random): Generator<number> {
  const { beginS, endS, spacing, periodS, most } = flow;
  if (spacing === 'even') {
    const count = countBefore(flow, untilS);
    for (let i = 0; i < count; i++) yield beginS + i * periodS;
    return;
  }
  if (periodS === Infinity) return;
  let timeS = spacing === 'poisson' ? beginS : beginS - 1;
  for (let i = 0; i < most; i++) {
    const exponential = -Math.log(1 - random());
    // The wait for a coin tossed each second is geometric.
    timeS +=
      spacing === 'poisson' ? exponential * periodS : 1 + Math.floor(exponential / -Math.log1p(-1 / periodS));
    if (timeS >= Math.min(endS, untilS)) return;
    yield timeS;
  }
}
