/** Seeded draws, rounded so that a scene which holds them is short to read. */
import { seededRandom, type Random } from '../../runtime/random.js';

export class Dice {
  private readonly random: Random;

  constructor(seed: number, stream: string) {
    this.random = seededRandom(seed, stream);
  }

  chance(probability: number): boolean {
    return this.random() < probability;
  }

  below(count: number): number {
    return Math.floor(this.random() * count);
  }

  between(low: number, high: number, decimals = 2): number {
    return Number((low + (high - low) * this.random()).toFixed(decimals)) + 0;
  }

  /** Undefined for no items. */
  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }
}
