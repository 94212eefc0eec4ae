/** Seeded random numbers. */

/** Returns numbers in [0, 1). */
export type Random = () => number;

/** Each `stream` name gives an independent sequence, so that a draw in one never shifts another. */
export function seededRandom(seed: number, stream = ''): Random {
  let state = 0x811c9dc5;
  for (const character of `${seed}/${stream}`) state = Math.imul(state ^ character.charCodeAt(0), 0x01000193);
  // A Weyl sequence through MurmurHash3's finaliser.
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** A standard normal draw, by the Box-Muller transform. */
export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
