/** Adds up tallies as they come, with progress on stderr and each failure on stdout. */
import type { Finding } from '../inquest.js';
import type { Tally } from '../tasks.js';

const PROGRESS_EVERY_MS = 10_000;

export class Totals {
  runs = 0;
  trips = 0;
  faults = 0;
  failures = 0;
  private readonly findings: Record<Finding, number> = {
    faultless: 0,
    avoidable: 0,
    unheard: 0,
    unavoidable: 0,
  };
  private wedged = 0;
  private done = 0;
  private readonly startMs = performance.now();
  private toldMs = this.startMs;

  constructor(
    private readonly tasks: number,
    private readonly out: NodeJS.WritableStream = process.stdout,
  ) {}

  add({ runs, trips, wedged, findings, failures, log }: Tally): void {
    this.runs += runs;
    this.trips += trips;
    this.wedged += wedged;
    this.faults += Math.max(0, log.length - 1);
    this.failures += failures.length;
    for (const finding of findings) this.findings[finding]++;
    for (const failure of failures) this.out.write(`${failure}\n`);
    const share = ++this.done / this.tasks;
    const nowMs = performance.now();
    if (nowMs - this.toldMs < PROGRESS_EVERY_MS || share === 1) return;
    this.toldMs = nowMs;
    const leftMin = Math.ceil(((nowMs - this.startMs) * (1 / share - 1)) / 60_000);
    process.stderr.write(
      `${this.runs} runs, ${Math.floor(100 * share)}%, ${this.failures} failed; about ${leftMin} min to go\n`,
    );
  }

  get json(): object {
    const { runs, failures: failed, wedged } = this;
    const { faultless, avoidable, unheard, unavoidable } = this.findings;
    const collisions = faultless + avoidable + unheard + unavoidable;
    return { runs, failed, collisions, excused: { unheard, unavoidable }, wedged };
  }

  get collisionsText(): string {
    const { faultless, avoidable, unheard, unavoidable } = this.findings;
    return (
      `collisions: ${faultless} with no vehicle at fault, ${avoidable} avoidable, ${unavoidable} unavoidable, ` +
      `${unheard} with the news held up by another fault\n` +
      `towed from each other's way: ${this.wedged}`
    );
  }
}
