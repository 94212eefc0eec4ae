import { onTestFinished } from 'vitest';

/** Replaces a method for one test. A spy would record millions of calls. */
export function plant<Target, Key extends keyof Target>(
  target: Target,
  key: Key,
  bug: (original: Target[Key]) => Target[Key],
) {
  const original = target[key];
  target[key] = bug(original);
  onTestFinished(() => void (target[key] = original));
}
