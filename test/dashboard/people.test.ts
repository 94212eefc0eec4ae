import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { loadRun } from '../../services/dashboard/replay/load.js';
import type { Frame } from '../../services/dashboard/view.js';
import { Recorder } from '../../services/monitor/live/recording.js';
import { TraceWriter } from '../../services/monitor/live/trace.js';
import type { SimulationOptions } from '../../services/simulator/options.js';
import { Simulation } from '../../services/simulator/simulation.js';
import { Processes } from '../support/processes.js';

/** A run's summary, and what the dashboard makes of its recording and of its trace. */
async function replayed(folder: string, options: SimulationOptions) {
  const paths = ['run.jsonl', 'run.csv'].map((name) => join(folder, name));
  const [recorder, trace] = [new Recorder(paths[0]), new TraceWriter(paths[1])];
  const run = new Simulation(
    { version: 1, junction: { approachM: 100, exitM: 40 } },
    { flow: 300, durationS: 15, ...options },
    { onMessage: (...args) => recorder.write(...args), onFrame: (...args) => trace.write(...args) },
  );
  const { summary } = run.finish();
  recorder.close();
  trace.close();
  const [recorded, traced] = await Promise.all(
    paths.map(async (path) => {
      const { store } = await loadRun(path, run.world.junction.spec);
      const frames = store.chunks.flatMap((chunk) => JSON.parse(String(gunzipSync(chunk))) as Frame[]);
      const people = new Set(frames.flatMap((frame) => frame.people ?? []).map(({ name }) => name));
      return { frames, people: people.size, crashes: store.history.crashes };
    }),
  );
  return { summary, recorded, traced };
}

it('shows people and their signals, and does not take two people for a collision', async ({
  onTestFinished,
}) => {
  const { summary, recorded, traced } = await replayed(new Processes(onTestFinished).tempDir(), {
    pedestrians: 1500,
  });
  expect(summary.pedestrians).toBeGreaterThan(15);
  for (const view of [recorded, traced])
    expect(view).toMatchObject({ people: summary.pedestrians, crashes: [] });
  expect(new Set(recorded.frames.map(({ lights }) => lights?.figures[0]))).toEqual(
    new Set(['dontWalk', 'walk', 'clear']),
  );
  expect(recorded.frames.at(-1)?.board?.roadside?.waitMeanS).toBeCloseTo(summary.pedestrianWaitMeanS, 0);
});

it("shows the heads of the paper's signal on a junction with no roadside unit", async ({
  onTestFinished,
}) => {
  const { recorded } = await replayed(new Processes(onTestFinished).tempDir(), { policy: 'signal' });
  expect(new Set(recorded.frames.flatMap(({ lights }) => lights?.aspects ?? []))).toEqual(
    new Set(['red', 'yellow', 'green']),
  );
});
