/** A beam search for the cheapest way to merge several queues into one order. */

export interface MergeProblem {
  /** Jobs are numbered queue by queue, front first. Queue q is jobs [starts[q], starts[q + 1]). */
  readonly starts: readonly number[];
  /** The soonest time for each job. */
  readonly releaseS: readonly number[];
  /** lagS[i * jobs + j]: how soon job j may follow job i. */
  readonly lagS: Float64Array;
  /** The soonest time, from a given one, that fixed bookings leave to a job. */
  fit(job: number, fromS: number): number;
  /** Must not fall as the time rises. */
  cost(job: number, atS: number): number;
  /** A queue whose front job must come first. */
  readonly firstQueue?: number;
}

export interface Placement {
  readonly job: number;
  readonly atS: number;
}

interface Node extends Placement {
  readonly parent: Node | undefined;
  readonly queue: number;
  /** The cost of the jobs placed, and that plus a lower bound for the rest. */
  readonly spent: number;
  readonly bound: number;
  /** Filled in only for the nodes that stay in the beam. */
  next: readonly number[];
  readyS: readonly number[];
}

/** The cost of the unplaced jobs if, after this placement, no queue got in another's way. */
function settle(problem: MergeProblem, parent: Node, job: number, atS: number, readyS?: number[]): number {
  const { starts, lagS } = problem;
  const jobs = problem.releaseS.length;
  let total = 0;
  for (let queue = 0; queue + 1 < starts.length; queue++) {
    let aheadS = -Infinity;
    for (let j = parent.next[queue]; j < starts[queue + 1]; j++) {
      if (j === job) continue;
      const timeS = Math.max(parent.readyS[j], atS + lagS[job * jobs + j], aheadS);
      if (readyS) readyS[j] = timeS;
      total += problem.cost(j, timeS);
      if (j + 1 < jobs) aheadS = timeS + lagS[j * jobs + j + 1];
    }
  }
  return total;
}

/** Whether `kept` has placed the same jobs, for no more, and leaves every other job at least as free. */
function dominates(kept: Node, node: Node, starts: readonly number[]): boolean {
  if (kept.spent > node.spent + 1e-9) return false;
  for (let queue = 0; queue < node.next.length; queue++)
    if (kept.next[queue] !== node.next[queue]) return false;
  for (let queue = 0; queue < node.next.length; queue++) {
    for (let j = node.next[queue]; j < starts[queue + 1]; j++)
      if (kept.readyS[j] > node.readyS[j] + 1e-9) return false;
  }
  return true;
}

/** The work is at most width x queues x jobs² steps. With an infinite width the result is the optimum. */
export function searchMerges(problem: MergeProblem, width: number): Placement[] {
  const { starts, releaseS } = problem;
  const root: Node = {
    job: -1,
    atS: 0,
    parent: undefined,
    queue: -1,
    spent: 0,
    bound: 0,
    next: starts.slice(0, -1),
    readyS: releaseS,
  };
  let beam = [root];
  for (let depth = 0; depth < releaseS.length; depth++) {
    const children: Node[] = [];
    for (const parent of beam) {
      for (let queue = 0; queue < parent.next.length; queue++) {
        const job = parent.next[queue];
        if (job === starts[queue + 1] || (depth === 0 && queue !== (problem.firstQueue ?? queue))) continue;
        const atS = problem.fit(job, parent.readyS[job]);
        const spent = parent.spent + problem.cost(job, atS);
        const bound = spent + settle(problem, parent, job, atS);
        children.push({ job, atS, parent, queue, spent, bound, next: parent.next, readyS: parent.readyS });
      }
    }
    children.sort((a, b) => a.bound - b.bound || a.atS - b.atS);
    beam = [];
    for (const child of children) {
      if (beam.length >= width) break;
      const readyS = child.readyS.slice();
      settle(problem, child.parent as Node, child.job, child.atS, readyS);
      child.readyS = readyS;
      child.next = child.next.with(child.queue, child.job + 1);
      if (!beam.some((kept) => dominates(kept, child, starts))) beam.push(child);
    }
  }
  const order: Placement[] = [];
  for (let node = beam[0]; node.parent; node = node.parent) order.push({ job: node.job, atS: node.atS });
  return order.reverse();
}
