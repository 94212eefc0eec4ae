/** A log that bad input cannot flood. */
import { nowS } from './clock.js';
import type { Logger } from './log.js';

const QUIET_S = 5;

/** Writes each kind of warning at most once in five seconds, with a count of those it left out. */
export class ThrottledLog {
  private readonly kinds = new Map<string, { quietUntilS: number; suppressed: number }>();

  constructor(private readonly log: Pick<Logger, 'warn'> | undefined) {}

  /** `kind` must come from a fixed set, never from the input. */
  warn(kind: string, fields: object, text: string): void {
    const last = this.kinds.get(kind);
    if (last && nowS() < last.quietUntilS) {
      last.suppressed++;
      return;
    }
    this.kinds.set(kind, { quietUntilS: nowS() + QUIET_S, suppressed: 0 });
    this.log?.warn(last?.suppressed ? { ...fields, suppressed: last.suppressed } : fields, text);
  }
}
