/** PAIM among drivers, beside the junction's own signals with the same vehicles automated: delay, fairness and collisions. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { listOf } from '../services/cli/study-options.js';
import { readNetwork } from '../services/import/sumo/network.js';
import { readXml, rootOf } from '../services/import/sumo/xml.js';
import { sum } from '../services/scenario/poisson.js';
import { meanOf } from '../services/study/statistics.js';
import { configure } from '../services/sumo/live/configuration.js';
import type { Summary } from '../services/sumo/summary.js';
import { benchmark, PAIM, paim, printTable, run } from './programs.js';
import { sumoVersion } from './sumo/sumo.js';

const command = new Command('sumo-mixed')
  .argument('[configs...]', '.sumocfg files (default: the reference junction)')
  .option('--automated <list>', 'percentages, with commas', listOf(numberFrom(0, 100)), [0, 50])
  .option('--flow <veh/h/lane>', 'for the reference junction', numberFrom(1, 3000), 400)
  .option('--duration <s>', 'seconds of demand', numberFrom(60, 86_400), 600)
  .option('--seeds <list>', 'with commas', listOf(numberFrom(0, 1e9, 'whole number')), [1])
  .option('--keep <folder>', "keep the figures of the junctions' own signals here, and use them again")
  .parse();
const { automated, flow, duration, seeds, keep } = command.opts<{
  automated: number[];
  flow: number;
  duration: number;
  seeds: number[];
  keep?: string;
}>();

interface Outcome {
  readonly delayS: number;
  readonly collisions: number;
  readonly agentShare: number;
  /** By movement, as "FROM TO": the delay of each trip that took it. */
  readonly byMovementS: Record<string, number[]>;
}

/** Those that a light controls, from one edge to the next. */
async function movementsOf(config: string, folder: string): Promise<Set<string>> {
  const { inputs } = await configure(config, [], folder, undefined);
  const { nodes } = await readNetwork(await rootOf(inputs.netPath));
  const lit = [...nodes.values()].flatMap(({ signalised, connections }) => (signalised ? connections : []));
  return new Set(lit.map(({ from, to }) => `${from.edge.id} ${to.edge.id}`));
}

/** A run with a collision or gridlock still has its figures. It is shown, and fails the benchmark. */
async function measure(args: readonly string[], movements: Set<string>, folder: string): Promise<Outcome> {
  const [trips, routes] = ['trips.xml', 'routes.xml'].map((name) => join(folder, name));
  const outputs = ['--tripinfo-output', trips, '--vehroute-output', routes, '--vehroute-output.last-route'];
  const { stdout, stderr, status } = run(
    process.execPath,
    [PAIM, 'sumo', ...args, '--json', '--', ...outputs],
    [0, 1],
  );
  if (stdout === '') throw new Error(stderr.slice(-2000));
  if (status !== 0 && !args.includes('--own-signals')) process.exitCode = 1;
  const summary = JSON.parse(stdout) as Summary;
  const delaysS = new Map<string, number>();
  await readXml(trips, (trip) => {
    if (trip.name === 'tripinfo')
      delaysS.set(
        trip.required('id'),
        sum(['timeLoss', 'departDelay'].map((key) => Number(trip.required(key)))),
      );
  });
  const byMovementS: Outcome['byMovementS'] = {};
  await readXml(routes, (vehicle) => {
    const edges = vehicle.all('route').flatMap((route) => route.list('edges'));
    for (const id of edges.map((edge, i) => `${edge} ${edges[i + 1]}`).filter((pair) => movements.has(pair)))
      (byMovementS[id] ??= []).push(delaysS.get(vehicle.required('id')) ?? Infinity);
  });
  return {
    delayS: summary.completed === summary.offered ? summary.delayMeanS : Infinity,
    collisions: summary.collisions + summary.otherCollisions,
    agentShare: summary.agentCrossings / summary.offered,
    byMovementS,
  };
}

async function kept(name: string, work: () => Promise<Outcome>): Promise<Outcome> {
  if (!keep) return work();
  const path = join(keep, `${encodeURIComponent(name)}.json`);
  mkdirSync(keep, { recursive: true });
  if (!existsSync(path)) writeFileSync(path, JSON.stringify(await work()));
  return JSON.parse(readFileSync(path, 'utf8')) as Outcome;
}

/** The movement whose longest delay has grown by the largest factor, and how many have more than doubled theirs. */
function worstMovement(ours: readonly Outcome[], theirs: readonly Outcome[]): string {
  const movements = [...new Set(theirs.flatMap((one) => Object.keys(one.byMovementS)))].map((id) => {
    const [oursS, theirsS] = [ours, theirs].map((runs) => runs.flatMap((one) => one.byMovementS[id] ?? []));
    return { trips: theirsS.length, oursS: Math.max(...oursS), theirsS: Math.max(...theirsS) };
  });
  const { trips, oursS, theirsS } = movements.reduce((a, b) =>
    b.oursS / b.theirsS > a.oursS / a.theirsS ? b : a,
  );
  const doubled = movements.filter((one) => one.oursS > 2 * one.theirsS).length;
  return `${oursS.toFixed(0)} s against ${theirsS.toFixed(0)}, of ${trips} trips; ${doubled} of ${movements.length} doubled`;
}

await benchmark(async (folder) => {
  console.log(`${sumoVersion()}; ${duration} s of demand, seeds ${seeds.join()}\n`);
  const rows: (string | number)[][] = [
    [
      'Network',
      'Automated',
      'Delay, s',
      'Own signals, s',
      'Ratio',
      'Worst movement',
      'Collisions',
      'Agent crossings a trip',
    ],
  ];
  for (const config of command.args.length > 0 ? command.args : [undefined]) {
    const source = [...(config ? [config] : ['--flow', String(flow)]), '--duration', String(duration)];
    if (!config) paim(['sumo', ...source, '--write', folder]);
    const movements = await movementsOf(config ?? join(folder, 'junction.sumocfg'), folder);
    for (const percent of automated) {
      const [ours, theirs]: Outcome[][] = [[], []];
      for (const seed of seeds) {
        const args = [...source, '--automated', String(percent / 100), '--seed', String(seed)];
        ours.push(await measure(args, movements, folder));
        theirs.push(await kept(args.join(' '), () => measure([...args, '--own-signals'], movements, folder)));
      }
      const [oursS, theirsS] = [ours, theirs].map((runs) => meanOf(runs.map(({ delayS }) => delayS)));
      rows.push([
        config ? join(basename(dirname(config)), basename(config)) : `reference at ${flow}`,
        `${percent}%`,
        ...[oursS.toFixed(1), theirsS.toFixed(1), (oursS / theirsS).toFixed(2), worstMovement(ours, theirs)],
        [ours, theirs].map((runs) => sum(runs.map(({ collisions }) => collisions))).join(' against '),
        meanOf(ours.map(({ agentShare }) => agentShare)).toFixed(2),
      ]);
    }
  }
  printTable(rows);
});
