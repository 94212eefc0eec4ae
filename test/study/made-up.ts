/** Studies whose runs are made up, so that their averages are known. */
import { jobsOf, setupOf, type Job, type Study } from '../../services/study/plan.js';
import { Results } from '../../services/study/results.js';
import type { Run } from '../../services/study/run.js';

export const STUDY: Study = {
  kind: 'experiment',
  subject: 'a test',
  scenario: { version: 1 },
  overrides: { durationS: 3600 },
  policies: [{ name: 'pvm' }, { name: 'signal' }],
  flows: [500, 800],
  platoonSizes: [1, 5],
  seeds: [1, 2, 3],
  growth: 1,
  sweep: [],
};

export function summaryOf(policy: string, delayS: number) {
  return {
    policy,
    offered: 10,
    completed: 10,
    collisions: 0,
    delayMeanS: delayS,
    delayStdDevS: 1,
    delayMaxS: 2 * delayS,
    throughputVehPerH: 10,
    fuelMlPerVeh: 20,
    messagesPerVeh: 6,
    delayFromEntryMeanS: delayS / 2,
  };
}

export function trafficOf(servedShare: number) {
  return { queues: [], servedShare, encroachment: undefined, leastGapM: undefined, timeSpace: undefined };
}

/** A run's delay is its seed plus a hundredth of its flow, and a hundred times that under `signal`. */
export function madeUp(settings: Partial<Study> = {}, change: (job: Job) => Partial<Run> = () => ({})) {
  const study = { ...STUDY, ...settings };
  const jobs = jobsOf(study);
  const runs = jobs.map((job) => {
    const delayS = (job.seed + (job.flow ?? 0) / 100) * (job.policy.name === 'signal' ? 100 : 1);
    return { job, summary: summaryOf(job.policy.name, delayS), turns: [], problems: [], ...change(job) };
  });
  return new Results(study, setupOf(study, jobs[0]), runs.reverse());
}
