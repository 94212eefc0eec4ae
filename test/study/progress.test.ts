import { expect, it } from 'vitest';
import { jobsOf } from '../../services/study/plan.js';
import { Progress } from '../../services/study/live/progress.js';
import { STUDY } from './made-up.js';

it("estimates what is left from each policy's own pace, and keeps a log short", () => {
  const jobs = jobsOf({ ...STUDY, flows: [500], platoonSizes: [1] });
  const lines: string[] = [];
  const progress = new Progress(jobs, 2, { write: (line) => lines.push(line) });
  progress.finished(jobs[0], 2, 2);
  progress.finished(jobs[3], 60, 60);
  expect(lines).toEqual(['2 of 6 runs in 60 s, about 62 s to go\n']);
});
