/** Simulates one job, and judges how it went. */
import { Junction } from '../../../protocol/geometry/junction.js';
import { loadPolicy } from '../../manager/live/load-policy.js';
import { simulate, type Outcome } from '../../simulator/simulate.js';
import { Observer } from '../observe/observer.js';
import { isDrawn, setupOf, type Job, type Study } from '../plan.js';
import type { Problem, Run } from '../run.js';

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
  const setup = setupOf(study, job);
  const observer = new Observer(new Junction(setup.junction), setup, isDrawn(study, job));
  const outcome = simulate(setup, {
    policies,
    network: study.network,
    onFrame: (timeS, states) => observer.frame(timeS, states),
    onTrip: (trip) => observer.trip(trip),
  });
  return {
    job,
    summary: outcome.summary,
    ...observer.findings(),
    problems: problemsOf(job.policy.name, outcome),
  };
}
