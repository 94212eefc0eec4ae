/** A weighted random choice. */
import type { Random } from './random.js';

/** If no item has a share, all have the same. */
export function drawnByShare<Item>(
  items: readonly Item[],
  shareOf: (item: Item) => number,
  random: Random,
): Item {
  const given = items.map(shareOf);
  const shares = given.some((share) => share > 0) ? given : given.map(() => 1);
  let left = random() * shares.reduce((sum, share) => sum + share);
  return items.find((_, i) => (left -= shares[i]) < 0) ?? items[0];
}
