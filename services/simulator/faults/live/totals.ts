/** Adds up tallies as they come, and tells of progress, of each failure and of the totals. */
import { RunError } from '../../../runtime/errors.js';
import type { Excuse } from '../../judge/inquest.js';
import { emptyTally, type Tally } from '../tasks.js';

const PROGRESS_EVERY_MS = 10_000;
const COUNTS = [
  'runs',
  'faults',
  'trips',
  'collisions',
  'steppedOutUnheard',
  'wedged',
  'towedFailed',
] as const;
const EXCUSES: Readonly<Record<Excuse, string>> = {
  steppedOut: 'somebody stepped out too late',
  unavoidable: 'no braking could have avoided it',
  unheard: 'another fault held the news up',
};

export class Totals {
  private readonly sum = emptyTally();
  private failed = 0;
  private done = 0;
  private readonly startMs = performance.now();
  private toldMs = this.startMs;

  /** With `json`, stdout gets one object and nothing else. */
  constructor(
    private readonly tasks: number,
    private readonly json = false,
  ) {}

  add(tally: Tally): void {
    const { sum } = this;
    for (const key of COUNTS) sum[key] += tally[key];
    for (const [excuse, count] of Object.entries(tally.excused) as [Excuse, number][])
      sum.excused[excuse] = (sum.excused[excuse] ?? 0) + count;
    this.failed += tally.failures.length;
    for (const failure of tally.failures) (this.json ? process.stderr : process.stdout).write(`${failure}\n`);
    const share = ++this.done / this.tasks;
    const nowMs = performance.now();
    if (nowMs - this.toldMs < PROGRESS_EVERY_MS || share === 1) return;
    this.toldMs = nowMs;
    const leftMin = Math.ceil(((nowMs - this.startMs) * (1 / share - 1)) / 60_000);
    process.stderr.write(
      `${sum.runs} runs, ${Math.floor(100 * share)}%, ${this.failed} failed; about ${leftMin} min to go\n`,
    );
  }

  /** Prints the totals. Throws if any run failed. */
  finish(): void {
    const { failed } = this;
    const { runs, collisions, excused, wedged, steppedOutUnheard, towedFailed, faults, trips } = this.sum;
    const lines = [
      `collisions: ${collisions}`,
      ...(Object.entries(excused) as [Excuse, number][]).map(
        ([excuse, count]) => `  ${count} excused: ${EXCUSES[excuse]}`,
      ),
      `towed: ${wedged} healthy, ${towedFailed} for their own failure`,
      `runs: ${runs}, faults: ${faults}, trips: ${trips}, failed runs: ${failed}`,
    ];
    const fields = {
      runs,
      failed,
      collisions,
      excused,
      wedged,
      steppedOutUnheard,
      towedFailed,
      faults,
      trips,
    };
    process.stdout.write(`${this.json ? JSON.stringify(fields) : lines.join('\n')}\n`);
    if (failed > 0) throw new RunError(`${failed} of ${runs} runs failed`);
  }
}
