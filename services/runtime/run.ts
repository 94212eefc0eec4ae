/** Gives a service that lives in callbacks one end: a result, or the first error. */
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from './errors.js';

const POLL_MS = 20;

export class Run {
  over = false;
  /** Rejects with the first error. */
  readonly ended: Promise<void>;
  private settle!: { resolve(): void; reject(error: unknown): void };

  /** The error for which it is winding down. */
  private cause: Error | undefined;

  constructor(private readonly windDown?: (cause: Error) => void) {
    this.ended = new Promise((resolve, reject) => (this.settle = { resolve, reject }));
    // A failure may come before anyone waits for it.
    this.ended.catch(() => undefined);
  }

  end(): void {
    this.over = true;
    if (this.cause) this.settle.reject(this.cause);
    else this.settle.resolve();
  }

  fail(error: unknown): void {
    this.over = true;
    this.settle.reject(error);
  }

  /**
   * A core that has thrown is in an unknown state, so nothing guarded runs after it. A RunError or InputError is
   * thrown on purpose and leaves things whole, so it goes to `windDown` if there is one, which must end the run.
   */
  guard<Args extends unknown[]>(action: (...args: Args) => void): (...args: Args) => void {
    return (...args) => {
      if (this.over) return;
      try {
        action(...args);
      } catch (error) {
        if (!this.windDown || !(error instanceof RunError || error instanceof InputError)) this.fail(error);
        else if (!this.cause) this.windDown((this.cause = error));
      }
    };
  }

  /** Waits until `isDone`. False if the time runs out or the run ends first; throws if the run fails. */
  async until(isDone: () => boolean, timeoutS = Infinity): Promise<boolean> {
    const deadlineMs = performance.now() + timeoutS * 1000;
    while (!this.over && !isDone() && performance.now() < deadlineMs) await sleep(POLL_MS);
    if (this.over) await this.ended;
    return !this.over && isDone();
  }
}
