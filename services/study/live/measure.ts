/** Simulates one job, and judges how it went. */
import { loadPolicy } from '../../manager/live/load-policy.js';
import { simulate, type Outcome } from '../../simulator/simulate.js';
import { setupOf, type Job, type Study } from '../plan.js';
import type { Problem, Run, TurnDelay } from '../run.js';

export function problemsOf(
  policy: string,
  { summary, drained, firstCollision, warnings }: Outcome,
): Problem[] {
  const problems: Problem[] = [];
  if (firstCollision) {
    const first = `${firstCollision.vins.join(' and ')} at ${firstCollision.timeS.toFixed(1)} s`;
    problems.push({ kind: 'collision', detail: `${summary.collisions} collision(s), first of ${first}` });
  }
  if (!drained) {
    const left = `${summary.offered - summary.completed} of ${summary.offered}`;
    problems.push({ kind: 'gridlock', detail: `did not drain: ${left} vehicles never got through` });
  }
  // The traffic went on safely, but its figures would be credited to a policy that did not earn them.
  if (summary.policy !== policy) {
    problems.push({ kind: 'fallback', detail: `${summary.policy} finished the run: ${warnings.join('; ')}` });
  }
  return problems;
}

export async function measure(study: Study, job: Job): Promise<Run> {
  const { policies } = await loadPolicy(job.policy.file ?? job.policy.name);
  const turns = new Map<string, TurnDelay>();
  const outcome = simulate(setupOf(study, job), {
    policies,
    onTrip({ course: { route }, delayS }) {
      const [approach, turn] = [route.from.arm, route.movement.turn];
      const key = `${turn} ${approach}`;
      const tally = turns.get(key) ?? { approach, turn, vehicles: 0, totalDelayS: 0 };
      tally.vehicles++;
      tally.totalDelayS += delayS;
      turns.set(key, tally);
    },
  });
  return {
    job,
    summary: outcome.summary,
    turns: [...turns.values()],
    problems: problemsOf(job.policy.name, outcome),
  };
}
