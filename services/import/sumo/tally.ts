/** Counts what an import left out or changed, by reason. */
export class Tally {
  private readonly entries = new Map<string, { count: number; place?: string }>();

  add(what: string, count = 1, place?: string): void {
    if (count <= 0) return;
    const entry = this.entries.get(what);
    if (entry) entry.count += count;
    else this.entries.set(what, { count, place });
  }

  lines(): string[] {
    return [...this.entries].map(
      ([what, { count, place }]) => `${what}: ${Math.round(count)}${place ? ` (first at ${place})` : ''}`,
    );
  }
}

export interface Notes {
  readonly leftOut: Tally;
  readonly changed: Tally;
}
