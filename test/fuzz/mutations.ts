/** Seeded damage to good input. PAIM_FUZZ=50 runs fifty times as many cases. */
import { InputError } from '../../services/runtime/errors.js';
import { seededRandom, type Random } from '../../services/runtime/random.js';

const SCALE = Number(process.env.PAIM_FUZZ ?? 1);
export const TIMEOUT_MS = 60_000 * SCALE;

export function pick<Item>(items: ArrayLike<Item>, random: Random): Item {
  return items[Math.floor(random() * items.length)];
}

/** Each case has its own stream, so its number alone replays it. */
export function* cases(count: number): Generator<[number, Random]> {
  for (let i = 0; i < count * SCALE; i++) yield [i, seededRandom(i, 'fuzz')];
}

export function withBytesChanged(bytes: Uint8Array, random: Random): Buffer {
  const changed = [...bytes];
  do {
    const at = Math.floor(random() * changed.length);
    const byte = pick([0, 1, 0x7f, 0x80, 0xf0, 0xff, Math.floor(random() * 256), changed[at] ^ 8], random);
    const run = changed.slice(at, at + 1 + Math.floor(random() * 12));
    const edits = [
      () => changed.splice(at, 1, byte),
      () => changed.splice(at, run.length, ...run.map(() => byte)),
      () => changed.splice(at, 0, ...run),
      () => changed.splice(at, run.length),
      () => changed.splice(at),
    ];
    pick(edits, random)();
  } while (random() < 0.5);
  return Buffer.from(changed);
}

/** Swaps the values that `token` matches for each other or for `awkward` ones, and drops or repeats lines. */
export function withValuesChanged(
  text: string,
  token: RegExp,
  awkward: readonly string[],
  random: Random,
): string {
  let changed = text;
  do {
    const values = [...changed.matchAll(token)];
    const lines = changed.split('\n');
    if (values.length > 0 && random() < 0.75) {
      const { 0: old, index } = pick(values, random);
      const value = random() < 0.6 ? pick(awkward, random) : pick(values, random)[0];
      changed = changed.slice(0, index) + value + changed.slice(index + old.length);
    } else {
      const copies = random() < 0.5 ? [] : [pick(lines, random)];
      changed = lines.toSpliced(Math.floor(random() * lines.length), 1 - copies.length, ...copies).join('\n');
    }
  } while (random() < 0.6);
  return changed;
}

/** Anything but an InputError would reach the user as a stack trace. */
export async function outcomeOf(read: () => Promise<unknown>, about: string): Promise<'read' | 'refused'> {
  try {
    await read();
    return 'read';
  } catch (error) {
    if (error instanceof InputError) return 'refused';
    throw new Error(`${about} crashed the reader`, { cause: error });
  }
}
