/** Random arrivals from flows that change by interval. */
import { seededRandom } from '../runtime/random.js';
import type { ClassMix } from './schema.js';
import type { Arrival, TurnFlow } from './setup.js';

export interface MixedFlow extends TurnFlow {
  readonly classes: ClassMix;
}

export interface Period {
  readonly durationS: number;
  readonly flows: readonly MixedFlow[];
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The index that `draw`, in [0, 1), selects in proportion to `weights`. */
function pick(weights: readonly number[], draw: number): number {
  let left = draw * sum(weights);
  const index = weights.findIndex((weight) => (left -= weight) < 0);
  return index >= 0 ? index : weights.findLastIndex((weight) => weight > 0);
}

/** Each arm has its own streams, so neither another arm's demand nor a change of class mix moves its times. */
function* onApproach(approach: string, periods: readonly Period[], seed: number): Generator<Arrival, void> {
  const [gaps, turns, classes] = ['gaps', 'turns', 'classes'].map((use) =>
    seededRandom(seed, `${approach}/${use}`),
  );
  let serial = 0;
  let startS = 0;
  for (const period of periods) {
    const flows = period.flows.filter((flow) => flow.approach === approach);
    const rates = flows.map((flow) => flow.vehPerH);
    const meanGapS = 3600 / sum(rates);
    const endS = startS + period.durationS;
    // A Poisson process has no memory, so starting afresh at each boundary is exact.
    let timeS = startS;
    while ((timeS -= meanGapS * Math.log(1 - gaps())) < endS) {
      const { turn, exit, classes: mix } = flows[pick(rates, turns())];
      yield {
        id: `${approach}-${++serial}`,
        // Whole milliseconds survive being written to an arrivals file.
        timeS: Math.floor(timeS * 1000) / 1000,
        approach,
        turn,
        ...(exit !== undefined && { exit }),
        vehicleClass: Object.keys(mix)[pick(Object.values(mix), classes())],
      };
    }
    startS = endS;
  }
}

export function* poissonArrivals(periods: readonly Period[], seed: number): Generator<Arrival, void> {
  const approaches = new Set(periods.flatMap(({ flows }) => flows.map((flow) => flow.approach)));
  const streams = [...approaches].map((approach) => onApproach(approach, periods, seed));
  const heads = streams.map((stream) => stream.next().value);
  for (;;) {
    const times = heads.map((head) => head?.timeS ?? Infinity);
    const first = times.indexOf(Math.min(...times));
    const arrival = heads[first];
    if (!arrival) return;
    yield arrival;
    heads[first] = streams[first].next().value;
  }
}
