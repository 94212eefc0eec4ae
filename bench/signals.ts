/** `actuated` beside SUMO's signals, and `horizon` with people beside the same, on the reference junction. */
import { join } from 'node:path';
import { Command } from 'commander';
import { TICK_S } from '../protocol/limits.js';
import { numberFrom } from '../services/cli/scenario-options.js';
import { listOf } from '../services/cli/study-options.js';
import { readXml } from '../services/import/sumo/xml.js';
import { sum } from '../services/scenario/poisson.js';
import { resolveSetup } from '../services/scenario/resolve.js';
import { benchmark, printTable, simulate } from './programs.js';
import { writePeople, writePeopleNetwork } from './sumo/people-files.js';
import { SIGNAL_PLANS, writeNetwork, writeRoutes } from './sumo/reference-files.js';
import { sumo, sumoVersion } from './sumo/sumo.js';

const FLOW_WITH_PEOPLE = 500;
const BODIES = ['ideal', 'road'];
/** netconvert's own programs, and the changes to them that an engineer would try first. */
const PLANS = {
  ...SIGNAL_PLANS,
  'two-phase, 50 s': [...SIGNAL_PLANS['two-phase'], '--tls.cycle.time', '50'],
  'four-phase actuated': ['--tls.default-type', 'actuated', '--tls.layout', 'incoming'],
  'delay-based': ['--tls.default-type', 'delay_based', '--tls.layout', 'opposites'],
};

const { flows, people, duration, seeds } = new Command('signals')
  .option('--flows <list>', 'veh/h/lane, with commas', listOf(numberFrom(1, 3000)), [400, 500, 600])
  .option('--people <list>', 'people an hour at each crossing', listOf(numberFrom(1, 1000)), [60, 200])
  .option('--duration <s>', 'seconds of demand', numberFrom(60, 36_000), 3600)
  .option('--seeds <n>', 'seeds for each figure', numberFrom(1, 100, 'whole number'), 3)
  .parse()
  .opts<{ flows: number[]; people: number[]; duration: number; seeds: number }>();
const SEEDS = Array.from({ length: seeds }, (_, i) => i + 1);

interface Figures {
  readonly name: string;
  readonly delayS: number;
  readonly waitMeanS: number;
  readonly waitMaxS: number;
  /** SUMO's are not counted. */
  readonly collisions?: number;
}

function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

function ours(policy: string, body: string, flow: number, pedestrians: number): Figures {
  console.error(`${policy}, ${body} bodies, ${flow} veh/h/lane, ${pedestrians} people`);
  const flags = Object.entries({ policy, body, flow, pedestrians, duration }).map(
    ([key, value]) => `--${key}=${value}`,
  );
  const runs = SEEDS.map((seed) => simulate([...flags, `--seed=${seed}`]));
  return {
    name: `${policy}, ${body}`,
    delayS: mean(runs.map((run) => run.delayMeanS)),
    waitMeanS: mean(runs.map((run) => run.pedestrianWaitMeanS)),
    waitMaxS: Math.max(...runs.map((run) => run.pedestrianWaitMaxS)),
    collisions: sum(runs.map((run) => run.collisions)),
  };
}

/** The plan with the least delay to vehicles. A person's wait is the time that SUMO says their walk lost. */
async function sumosBest(folder: string, flow: number, pedestrians: number): Promise<Figures> {
  const setups = SEEDS.map((seed) =>
    resolveSetup({ version: 1 }, { flowVehPerHPerLane: flow, durationS: duration, seed, pedestrians }),
  );
  const all: Figures[] = [];
  for (const [name, signals] of Object.entries(PLANS)) {
    const net = (pedestrians > 0 ? writePeopleNetwork : writeNetwork)(
      folder,
      setups[0].junction,
      'plan',
      signals,
    );
    const [delaysS, waitsS]: number[][] = [[], []];
    for (const setup of setups) {
      const [routes, walkers] = [writeRoutes(folder, setup), writePeople(folder, setup)];
      const { trips } = await sumo(folder, [
        ...['-n', net, '-r', routes.path, '-a', walkers.path, '--step-length', String(TICK_S)],
        ...['--pedestrian.striping.dawdling', '0'],
      ]);
      const before = waitsS.length;
      await readXml(join(folder, 'tripinfo.xml'), (person) => {
        for (const walk of person.all('walk')) waitsS.push(Number(walk.required('timeLoss')));
      });
      if (trips.length !== routes.vehicles || waitsS.length - before !== walkers.people)
        throw new Error(`SUMO's ${name} plan left somebody on the road`);
      delaysS.push(mean(trips.map(({ delayS }) => delayS)));
    }
    all.push({
      name: `SUMO, ${name}`,
      delayS: mean(delaysS),
      waitMeanS: mean(waitsS),
      waitMaxS: Math.max(...waitsS),
    });
    console.error(`SUMO, ${name}, ${flow} veh/h/lane, ${pedestrians} people: ${mean(delaysS).toFixed(1)} s`);
  }
  return all.reduce((a, b) => (b.delayS < a.delayS ? b : a));
}

await benchmark(async (folder) => {
  console.log(`${sumoVersion()}; ${duration} s of demand, seeds 1 to ${seeds}\n`);
  const cars: (string | number)[][] = [['Flow', 'Run', 'Mean delay, s', "Times SUMO's best", 'Collisions']];
  for (const flow of flows) {
    const best = await sumosBest(folder, flow, 0);
    for (const { name, delayS, collisions } of [
      best,
      ...BODIES.map((body) => ours('actuated', body, flow, 0)),
    ])
      cars.push([flow, name, delayS.toFixed(1), (delayS / best.delayS).toFixed(2), collisions ?? '']);
  }
  printTable(cars);

  const rows: (string | number)[][] = [
    ['People an hour', 'Run', 'Mean delay, s', 'Mean wait, s', 'Longest wait, s', 'Collisions'],
  ];
  for (const perH of people) {
    const runs = [
      await sumosBest(folder, FLOW_WITH_PEOPLE, perH),
      ...BODIES.map((body) => ours('horizon', body, FLOW_WITH_PEOPLE, perH)),
      ours('actuated', 'ideal', FLOW_WITH_PEOPLE, perH),
    ];
    for (const { name, delayS, waitMeanS, waitMaxS, collisions } of runs)
      rows.push([
        perH,
        name,
        ...[delayS, waitMeanS, waitMaxS].map((figure) => figure.toFixed(1)),
        collisions ?? '',
      ]);
  }
  console.log(`With people at each crossing, at ${FLOW_WITH_PEOPLE} veh/h/lane\n`);
  printTable(rows);
});
