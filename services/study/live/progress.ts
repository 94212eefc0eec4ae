/** How far a study has got, and how long the rest should take. */
import { effortOf, type Job } from '../plan.js';

/** A log file gets a line this often at most; a terminal has one line that is redrawn. */
const LOG_EVERY_S = 5;

interface Work {
  effortLeft: number;
  effortDone: number;
  tookS: number;
}

export interface Output {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

function spanText(spanS: number): string {
  const minutes = Math.round(spanS / 60);
  if (spanS < 90) return `${Math.ceil(spanS)} s`;
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export class Progress {
  private readonly byPolicy = new Map<string, Work>();
  private readonly total: number;
  private done = 0;
  private shownAtS = 0;
  private isLineOpen = false;

  constructor(
    jobs: readonly Job[],
    private readonly threads: number,
    private readonly output: Output,
  ) {
    this.total = jobs.length;
    for (const job of jobs) this.workOf(job).effortLeft += effortOf(job);
  }

  finished(job: Job, tookS: number, elapsedS: number): void {
    const work = this.workOf(job);
    work.effortLeft -= effortOf(job);
    work.effortDone += effortOf(job);
    work.tookS += tookS;
    const isLast = ++this.done === this.total;
    if (!this.output.isTTY && !isLast && elapsedS - this.shownAtS < LOG_EVERY_S) return;
    const estimate = isLast ? '' : `, about ${spanText(this.leftS())} to go`;
    const line = `${this.done} of ${this.total} runs in ${spanText(elapsedS)}${estimate}`;
    this.shownAtS = elapsedS;
    this.isLineOpen = this.output.isTTY === true;
    this.output.write(this.isLineOpen ? `\r${line}\x1b[K` : `${line}\n`);
  }

  /** Makes room for other output. */
  endLine(): void {
    if (this.isLineOpen) this.output.write('\n');
    this.isLineOpen = false;
  }

  /** Each policy goes at the pace of its own runs so far, or at the common pace until it has had one. */
  private leftS(): number {
    const works = [...this.byPolicy.values()];
    const total = (of: (work: Work) => number): number => works.reduce((sum, work) => sum + of(work), 0);
    const commonPace = total((work) => work.tookS) / total((work) => work.effortDone);
    const workS = total(
      ({ effortLeft, effortDone, tookS }) => effortLeft * (effortDone > 0 ? tookS / effortDone : commonPace),
    );
    return workS / Math.min(this.threads, this.total - this.done);
  }

  private workOf({ policy }: Job): Work {
    const work = this.byPolicy.get(policy.name) ?? { effortLeft: 0, effortDone: 0, tookS: 0 };
    this.byPolicy.set(policy.name, work);
    return work;
  }
}
