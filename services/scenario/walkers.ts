/** People who come to the crossings at random. */
import { seededRandom } from '../runtime/random.js';
import type { Setup } from './setup.js';

/** A person's body is a square of this side. */
export const PERSON_M = 0.5;
const SLOWEST_MPS = 1;
const FASTEST_MPS = 1.6;

export interface Walker {
  /** Names the person in traces. */
  readonly id: string;
  /** When it reaches the kerb, from the start of the run. */
  readonly timeS: number;
  readonly crossingId: string;
  /** It starts from the crossing's `to` end. */
  readonly reversed: boolean;
  /** Its line, from -1 at one edge of the crossing to 1 at the other. */
  readonly aside: number;
  readonly speedMps: number;
}

/** In time order. Each crossing has its own stream, so that another's volume does not move its times. */
export function* walkersOf({
  pedestriansPerH = new Map(),
  durationS,
  seed,
}: Pick<Setup, 'pedestriansPerH' | 'durationS' | 'seed'>): Generator<Walker, void> {
  const streams = [...pedestriansPerH]
    .filter(([, perH]) => perH > 0)
    .map(([crossingId, perH]) => {
      const random = seededRandom(seed, `people/${crossingId}`);
      const gapS = (): number => (-3600 / perH) * Math.log(1 - random());
      return { crossingId, random, gapS, timeS: gapS(), serial: 0 };
    });
  while (streams.length > 0) {
    const first = streams.reduce((a, b) => (b.timeS < a.timeS ? b : a));
    const { crossingId, random, timeS } = first;
    if (timeS >= durationS) return;
    yield {
      id: `person-${crossingId.slice(0, 150)}-${++first.serial}`,
      timeS,
      crossingId,
      reversed: random() < 0.5,
      aside: 2 * random() - 1,
      speedMps: SLOWEST_MPS + random() * (FASTEST_MPS - SLOWEST_MPS),
    };
    first.timeS += first.gapS();
  }
}
