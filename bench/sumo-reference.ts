/** The reference junction under `paim simulate` and under SUMO's signals: delay, wall time and memory. */
import { Command } from 'commander';
import { TICK_S } from '../protocol/limits.js';
import { numberFrom } from '../services/cli/scenario-options.js';
import { referenceJunction } from '../services/scenario/layout/reference.js';
import { resolveSetup } from '../services/scenario/resolve.js';
import { simulate as simulateHere } from '../services/simulator/simulation.js';
import { benchmark, printTable, simulate, type OurRun } from './programs.js';
import { meanDelayS, sumo, sumoVersion } from './sumo/sumo.js';
import { SIGNAL_PLANS, writeNetwork, writeRoutes } from './sumo/reference-files.js';

const REPEATS = 3;

const flowOf = numberFrom(1, 3000);
const options = new Command('sumo-reference')
  .option(
    '--flows <list>',
    'veh/h/lane, with commas',
    (list) => list.split(',').map(flowOf),
    [500, 600, 700, 800],
  )
  .option('--duration <s>', 'seconds of demand', numberFrom(60, 36_000), 3600)
  .option('--seed <n>', 'seed of the arrivals', numberFrom(0, 1e9, 'whole number'), 1)
  .option('--policy <name>', 'our policy', 'horizon')
  .option('--no-long', 'skip the run that is ten times as long')
  .parse()
  .opts<{ flows: number[]; duration: number; seed: number; policy: string; long: boolean }>();
const { flows, duration, seed, policy } = options;

function ours(flow: number, durationS: number): OurRun {
  console.error(`paim, ${flow} veh/h/lane for ${durationS} s`);
  return simulate(['--policy', policy, '--flow', flow, '--duration', durationS, '--seed', seed].map(String));
}

/** One timing varies by a third, so each is the median of a few. */
async function medianOf<Run extends { wallS: number }>(once: () => Run | Promise<Run>): Promise<Run> {
  const runs: Run[] = [];
  while (runs.length < REPEATS) runs.push(await once());
  return runs.sort((a, b) => a.wallS - b.wallS)[REPEATS >> 1];
}

/** An hour through the library, in this process, once an earlier one has warmed its code. */
async function warmS(flow: number): Promise<number> {
  const once = (): { wallS: number } => {
    const startMs = performance.now();
    simulateHere({ version: 1 }, { policy, flow, durationS: duration, seed });
    return { wallS: (performance.now() - startMs) / 1000 };
  };
  once();
  return (await medianOf(once)).wallS;
}

await benchmark(async (folder) => {
  const version = sumoVersion();
  const plans = Object.entries(SIGNAL_PLANS).map(([name, signals]) => ({
    name,
    net: writeNetwork(folder, referenceJunction(), name, signals),
  }));
  const names = plans.map(({ name }) => `SUMO ${name}`);
  const delays = [['Flow', 'Vehicles', 'Through', 'Collisions', policy, ...names]];
  const costs = [
    [
      'Flow',
      'paim, s',
      'paim warm, s',
      ...names.map((name) => `${name}, s`),
      'Fastest SUMO / paim',
      '/ warm',
      'paim peak, MB',
    ],
  ];
  const runs: OurRun[] = [];
  for (const flow of flows) {
    const routes = writeRoutes(
      folder,
      resolveSetup({ version: 1 }, { flowVehPerHPerLane: flow, durationS: duration, seed }),
    );
    const our = await medianOf(() => ours(flow, duration));
    if (our.offered !== routes.vehicles) throw new Error('the two simulators were given different arrivals');
    runs.push(our);
    const theirs = [];
    for (const { name, net } of plans) {
      console.error(`SUMO ${name}, ${flow} veh/h/lane`);
      const args = ['-n', net, '-r', routes.path, '--step-length', String(TICK_S)];
      theirs.push(await medianOf(() => sumo(folder, args)));
    }
    delays.push([
      ...[flow, our.offered, our.completed, our.collisions].map(String),
      our.delayMeanS.toFixed(2),
      ...theirs.map(({ trips }) => {
        const stuck = routes.vehicles - trips.length;
        return meanDelayS(trips).toFixed(1) + (stuck > 0 ? ` (${stuck} unfinished)` : '');
      }),
    ]);
    const wallsS = theirs.map(({ wallS }) => wallS);
    const [fastestS, ownWarmS] = [Math.min(...wallsS), await warmS(flow)];
    const figures = [our.wallS, ownWarmS, ...wallsS, fastestS / our.wallS, fastestS / ownWarmS].map(
      (figure) => figure.toFixed(2),
    );
    costs.push([String(flow), ...figures, our.peakMb.toFixed(0)]);
  }
  console.log(`${version}; ${duration} s of demand, seed ${seed}; flows in veh/h/lane\n\nMean delay, s\n`);
  printTable(delays);
  console.log('Wall time of the whole process\n');
  printTable(costs);
  if (!options.long) return;

  const [flow, short] = [flows[flows.length - 1], runs[runs.length - 1]];
  const long = ours(flow, 10 * duration);
  console.log(
    `Ten times the demand period at ${flow}: ${(long.wallS / short.wallS).toFixed(1)} times the wall time\n`,
  );
  printTable([
    ['Demand, s', 'Vehicles', 'Through', 'Collisions', 'Wall time, s', 'Peak, MB'],
    ...[short, long].map(({ offered, completed, collisions, wallS, peakMb }, i) => [
      duration * 10 ** i,
      ...[offered, completed, collisions],
      wallS.toFixed(2),
      peakMb.toFixed(0),
    ]),
  ]);
});
