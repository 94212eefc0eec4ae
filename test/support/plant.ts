import { onTestFinished } from 'vitest';
import { Dispatcher } from '../../services/manager/dispatcher.js';
import type { Term } from '../../services/manager/state/term.js';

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

/** Meddles with the manager's state before each of its ticks. */
export function plantInManager(bug: (term: Term, nowS: number) => void) {
  plant(
    Dispatcher.prototype,
    'tick',
    (tick) =>
      function (this: Dispatcher, nowS, leased) {
        bug(this.term, nowS);
        tick.call(this, nowS, leased);
      },
  );
}
