/** Counts what an import left out or changed, by reason. */
export class Tally {
  private readonly entries = new Map<string, { count: number; place?: string }>();

  add(what: string, count = 1, place?: string): void {
    if (count <= 0) return;
    const entry = this.entries.get(what);
    if (entry) entry.count += count;
    else this.entries.set(what, { count, place });
  }

  counts(): [what: string, count: number][] {
    return [...this.entries].map(([what, { count }]) => [what, count]);
  }

  lines(): string[] {
    return [...this.entries].map(
      ([what, { count, place }]) => `${what}: ${Math.round(count)}${place ? ` (first at ${place})` : ''}`,
    );
  }
}

export interface Notes {
  /** What is no part of the junction's motor traffic. */
  readonly leftOut: Tally;
  /** Motor vehicles that cross the junction, or may do, but could not be imported. */
  readonly lost: Tally;
  /** Vehicles that were imported on a way that the files do not quite give. */
  readonly guessed: Tally;
  /** Elements with which SUMO would change the traffic as it runs. */
  readonly unobeyed: Tally;
  readonly changed: Tally;
}
