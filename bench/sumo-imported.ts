/** Real junctions from a folder of SUMO files: `paim simulate` beside SUMO under each file's own signals. */
import { readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { chooseJunction } from '../services/import/sumo/choose.js';
import { findInputs, type Inputs } from '../services/import/sumo/inputs.js';
import { readNetwork } from '../services/import/sumo/network.js';
import { readXml, rootOf } from '../services/import/sumo/xml.js';
import { messageOf } from '../services/runtime/errors.js';
import { benchmark, paim, printTable, simulate } from './programs.js';
import { meanDelayS, sumo, sumoVersion } from './sumo/sumo.js';

/** How long SUMO runs on, so that the last vehicles to depart can finish. */
const DRAIN_S = 3600;
/** SUMO's default, which the files were made for, and ours. */
const SUMO_STEPS_S = [1, 0.1];

const command = new Command('sumo-imported')
  .argument(
    '<folder>',
    'searched for .sumocfg files, and elsewhere for a .net.xml with .rou.xml files beside it',
  )
  .option('--duration <s>', "seconds of demand, from each file's begin", numberFrom(60, 604_800), 3600)
  .option('--policy <name>', 'our policy', 'horizon')
  .parse();
const [root] = command.args;
const { duration, policy } = command.opts<{ duration: number; policy: string }>();

/** Each case is the list of files to hand to `paim import sumo`. */
function findCases(): string[][] {
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name) => join(root, name));
  const beside = (file: string, kind: RegExp): string[] =>
    files.filter((other) => dirname(other) === dirname(file) && kind.test(other));
  return files.flatMap((file) => {
    if (file.endsWith('.sumocfg')) return [[file]];
    if (!/\.net\.xml(\.gz)?$/.test(file) || beside(file, /\.sumocfg$/).length > 0) return [];
    return beside(file, /\.rou\.xml(\.gz)?$/).map((routes) => [file, routes]);
  });
}

/** The ids of the vehicles that SUMO drove across the junction. */
async function crossersIn(routesPath: string, { netPath }: Inputs): Promise<Set<string>> {
  const node = chooseJunction(await readNetwork(await rootOf(netPath)));
  const approaches = new Set(node.incoming.map(({ id }) => id));
  const ids = new Set<string>();
  await readXml(routesPath, (vehicle) => {
    const edges = vehicle.all('route').flatMap((route) => route.list('edges').slice(0, -1));
    if (edges.some((edge) => approaches.has(edge))) ids.add(vehicle.required('id'));
  });
  return ids;
}

/** The mean delay, with the number of trips, of the vehicles that cross the junction and then of all. */
async function underSignals(folder: string, inputs: Inputs, endS: number, stepS: number): Promise<string[]> {
  const routes = join(folder, 'routes.xml');
  const { netPath, routePaths, additionalPaths, beginS = 0, scale } = inputs;
  // The files are named one by one, so that a configuration's own outputs are not written beside it.
  const { trips } = await sumo(folder, [
    ...['-n', netPath, '-r', routePaths.join(',')],
    ...(additionalPaths.length > 0 ? ['-a', additionalPaths.join(',')] : []),
    ...['--begin', beginS, '--end', endS + DRAIN_S, '--step-length', stepS, '--scale', scale].map(String),
    ...['--vehroute-output', routes, '--vehroute-output.last-route'],
  ]);
  const crossers = await crossersIn(routes, inputs);
  const all = trips.filter(({ wantedAtS }) => wantedAtS < endS - 1e-6);
  const crossing = all.filter(({ id }) => crossers.has(id));
  return [crossing, all].map((some) => `${meanDelayS(some).toFixed(1)} (${some.length})`);
}

async function compare(folder: string, files: readonly string[]): Promise<(string | number)[]> {
  const name = relative(root, files[files.length - 1]);
  console.error(name);
  const inputs = await findInputs(files[0], files.slice(1));
  const beginS = inputs.beginS ?? 0;
  const endS = Math.min(beginS + duration, inputs.endS ?? Infinity);
  const scenario = join(folder, 'scenario.json');
  paim(['import', 'sumo', ...files, '--end', String(endS), '-o', scenario]);
  const our = simulate([scenario, '--policy', policy]);

  const theirs = [];
  for (const stepS of SUMO_STEPS_S) theirs.push(...(await underSignals(folder, inputs, endS, stepS)));
  return [name, our.offered, our.completed, our.collisions, our.delayMeanS.toFixed(2), ...theirs];
}

/** A network with several signalised junctions has no one to import; sumo-managed runs those. */
async function hasOneJunction([first, ...rest]: readonly string[]): Promise<boolean> {
  const network = await readNetwork(await rootOf((await findInputs(first, rest)).netPath));
  try {
    chooseJunction(network);
    return true;
  } catch (error) {
    console.error(`left out ${relative(root, first)}: ${messageOf(error).split(';')[0]}`);
    return false;
  }
}

await benchmark(async (folder) => {
  const version = sumoVersion();
  const cases = findCases();
  if (cases.length === 0)
    throw new Error(`${root} holds no .sumocfg, and no .net.xml with a .rou.xml beside it`);
  const rows = [];
  for (const files of cases) if (await hasOneJunction(files)) rows.push(await compare(folder, files));
  console.log(`${version}; up to ${duration} s of demand; mean delay in s (trips that SUMO finished)\n`);
  printTable([
    [
      'Files',
      'Vehicles',
      'Through',
      'Collisions',
      policy,
      ...SUMO_STEPS_S.flatMap((stepS) => [`SUMO, ${stepS} s steps`, 'its whole network']),
    ],
    ...rows,
  ]);
});
