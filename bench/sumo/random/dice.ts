import { seededRandom, type Random } from '../../../services/runtime/random.js';

/** The draws of one part of a model. Each feature has a stream of its own, so that a new one shifts no other. */
export class Dice {
  private readonly random: Random;

  /** `features` collects the names of those that were drawn. */
  constructor(
    private readonly seed: number,
    part: string,
    readonly features: string[],
  ) {
    this.random = seededRandom(seed, part);
  }

  has(feature: string, chance: number): boolean {
    const drawn = seededRandom(this.seed, feature)() < chance;
    if (drawn && !this.features.includes(feature)) this.features.push(feature);
    return drawn;
  }

  between(least: number, most: number): number {
    return Math.round(100 * (least + (most - least) * this.random())) / 100;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }
}

export function tag(
  name: string,
  attributes: Record<string, string | number | undefined>,
  inner = '',
): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${value}"`,
  );
  return `<${name}${written.join('')}>${inner}</${name}>`;
}
