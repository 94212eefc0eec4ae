/**
 * Who goes before whom, among the vehicles that may enter the zone under `failSafe`. A vehicle is given no ground that
 * one ordered before it has yet to cross. The order has no cycle, so some vehicle can always go, however late all are.
 */
export class Order {
  private readonly firsts = new Map<string, Set<string>>();

  /** Those that a vehicle waits for, or undefined if it has no place in the order. */
  before(vin: string): ReadonlySet<string> | undefined {
    return this.firsts.get(vin);
  }

  vins(): string[] {
    return [...this.firsts.keys()];
  }

  /** These vehicles, and all that wait for them, however indirectly. */
  from(vins: readonly string[]): Set<string> {
    const found = new Set(vins);
    for (const vin of found) for (const [other, firsts] of this.firsts) if (firsts.has(vin)) found.add(other);
    return found;
  }

  /** Puts a vehicle after `firsts` and before `seconds`, unless that would close a cycle. */
  insert(vin: string, firsts: readonly string[], seconds: readonly string[]): boolean {
    // A vehicle that has a place already may have others waiting for it.
    const later = this.from([vin, ...seconds]);
    if (firsts.some((first) => later.has(first))) return false;
    this.firsts.set(vin, new Set(firsts));
    for (const second of seconds) this.firsts.get(second)?.add(vin);
    return true;
  }

  remove(vin: string): void {
    this.firsts.delete(vin);
    for (const firsts of this.firsts.values()) firsts.delete(vin);
  }
}
