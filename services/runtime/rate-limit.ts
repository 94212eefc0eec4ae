/** A token bucket for each source, in a table of bounded size. */

interface Bucket {
  tokens: number;
  atS: number;
}

export class RateLimit {
  // When `recent` fills it replaces `older`. Any source that is still talking moves across in time.
  private recent = new Map<string, Bucket>();
  private older = new Map<string, Bucket>();

  constructor(
    private readonly perS: number,
    private readonly burst: number,
    private readonly maxSources: number,
  ) {}

  get size(): number {
    return this.recent.size + this.older.size;
  }

  allows(source: string, nowS: number): boolean {
    let bucket = this.recent.get(source);
    if (!bucket) {
      bucket = this.older.get(source) ?? { tokens: this.burst, atS: nowS };
      if (this.recent.size >= this.maxSources / 2) [this.older, this.recent] = [this.recent, new Map()];
      this.recent.set(source, bucket);
    }
    bucket.tokens = Math.min(this.burst, bucket.tokens + (nowS - bucket.atS) * this.perS);
    bucket.atS = nowS;
    if (bucket.tokens < 1) return false;
    bucket.tokens--;
    return true;
  }
}
