/** Simulates one job, and judges how it went. */
import { loadPolicy } from '../../manager/live/load-policy.js';
import { endPolicies } from '../../manager/live/policy-process.js';
import { Simulation, type Outcome } from '../../simulator/simulation.js';
import { Observer } from '../observe/observer.js';
import { isDrawn, overridesOf, type Job, type Study } from '../plan.js';
import type { Problem, Run } from '../run.js';

export function problemsOf(
  policy: string,
  { summary, drained, firstCollision, policyFault }: Outcome,
): Problem[] {
  const problems: Problem[] = [];
  if (firstCollision) {
    const first = `${firstCollision.vins.join(' and ')} at ${firstCollision.timeS.toFixed(1)} s`;
    problems.push({ kind: 'collision', detail: `${summary.collisions} collision(s), first of ${first}` });
  }
  if (!drained) {
    const left = `${summary.offered - summary.completed} of ${summary.offered}`;
    problems.push({
      kind: 'gridlock',
      detail: `did not drain: ${summary.offered > summary.completed ? `${left} vehicles` : 'some people'} never got through`,
    });
  }
  // The traffic went on safely, but its figures would be credited to a policy that did not earn them.
  if (summary.policy !== policy) {
    problems.push({ kind: 'fallback', detail: `${summary.policy} finished the run: ${policyFault}` });
  }
  return problems;
}

export async function measure(study: Study, job: Job): Promise<Run> {
  const { policies } = await loadPolicy(job.policy.file ?? job.policy.name);
  const run = new Simulation(study.scenario, study.network ?? {}, {
    overrides: overridesOf(study, job),
    policies,
    uninterrupted: true,
    onFrame: (timeS, states) => observer.frame(timeS, states),
    onTrip: (trip) => observer.trip(trip),
  });
  const observer: Observer = new Observer(run.world.junction, run.world.setup, isDrawn(study, job));
  const outcome = run.finish();
  endPolicies();
  return {
    job,
    summary: outcome.summary,
    ...observer.findings(),
    problems: problemsOf(job.policy.name, outcome),
  };
}
