/** How long people wait at the kerb, from frames of where they are. */
import type { Detection } from '../../protocol/messages.js';

/** Somebody who has moved this far from where they were first seen has stepped off. */
const STEPPED_M = 0.03;
/** Somebody unseen for this long has gone. */
const GONE_S = 5;

export interface PedestrianSummary {
  /** Those who have stepped off the kerb. */
  readonly pedestrians: number;
  readonly pedestrianWaitMeanS: number;
  readonly pedestrianWaitMaxS: number;
}

export class Waits {
  count = 0;
  maxS = 0;
  private sumS = 0;
  private readonly seen = new Map<string, { first: Detection | undefined; sinceS: number; lastS: number }>();

  get meanS(): number | undefined {
    return this.count === 0 ? undefined : this.sumS / this.count;
  }

  observe(timeS: number, people: readonly Detection[]): void {
    for (const person of people) {
      const entry = this.seen.get(person.id) ?? { first: person, sinceS: timeS, lastS: timeS };
      this.seen.set(person.id, entry);
      const { first, sinceS, lastS } = entry;
      entry.lastS = timeS;
      if (!first || Math.hypot(person.xM - first.xM, person.yM - first.yM) < STEPPED_M) continue;
      entry.first = undefined;
      this.count++;
      this.sumS += lastS - sinceS;
      this.maxS = Math.max(this.maxS, lastS - sinceS);
    }
    for (const [id, { lastS }] of this.seen) if (timeS - lastS > GONE_S) this.seen.delete(id);
  }
}
