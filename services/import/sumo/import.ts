/** One junction of a SUMO network, with the demand that crosses it, as a scenario. */
import { basename } from 'node:path';
import { InputError } from '../../runtime/errors.js';
import { DEFAULT_CLASSES } from '../../scenario/defaults.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';
import { MAX_DURATION_S } from '../../scenario/limits.js';
import type { ListedArrival, ListedDemand, Scenario } from '../../scenario/schema.js';
import { Trips } from '../../scenario/trips.js';
import { asAssumptions, Notes as Weighing, type Findings } from '../notes.js';
import { chooseJunction, motorConnections } from './choose.js';
import { withoutIdleLoops } from './clusters.js';
import { readDemand, type Crossing } from './demand.js';
import { findInputs, type Inputs } from './inputs.js';
import { importJunction, type Envelope, type ImportedJunction } from './junction.js';
import { readNetwork, type Network, type Node } from './network.js';
import { importCrossings, importPlan } from './signals.js';
import { Tally, type Notes } from './tally.js';
import { groupTypes, type Classes, type VehicleType } from './vehicle-types.js';
import { rootOf } from './xml.js';

export interface ImportOptions {
  readonly junction?: string;
  /** Departures to keep, on SUMO's clock. A configuration's begin and end are the default. */
  readonly beginS?: number;
  readonly endS?: number;
  readonly seed?: number;
}

export interface Imported {
  readonly scenario: Scenario;
  readonly inputs: Inputs;
  /** How the files were read, and what was left out or changed. */
  readonly report: string[];
  /** What the user must see before anything else, the gravest first. */
  readonly warnings: readonly string[];
}

function drivable(crossings: readonly Crossing[], node: Node, { lost, changed }: Notes): Crossing[] {
  const connections = motorConnections(node);
  return crossings.filter(({ from, to, type }) => {
    const connection = connections.find((one) => one.from.edge === from && one.to.edge === to);
    if (!connection) lost.add('vehicles whose route makes a turn that the junction does not have');
    else if (type.maxSpeedMps < connection.from.speedMps) changed.add('vehicles that pass their maxSpeed');
    return connection !== undefined;
  });
}

/** A scenario may be given other demand later, so lanes always suit the built-in bus. */
function envelopeOf({ settings }: Classes): Envelope {
  const bodies = [...DEFAULT_CLASSES, ...Object.values(settings)];
  return {
    lengthM: Math.max(...bodies.map(({ lengthM = 0 }) => lengthM)),
    widthM: Math.max(...bodies.map(({ widthM = 0 }) => widthM)),
  };
}

function demandOf(
  crossings: readonly Crossing[],
  junction: ImportedJunction,
  classes: Classes,
): ListedDemand {
  const trips = new Trips(junction);
  const startS = Math.floor(crossings[0].timeS);
  const durationS = Math.floor(crossings[crossings.length - 1].timeS) + 1 - startS;
  if (durationS > MAX_DURATION_S) {
    throw new InputError(`the demand lasts over ${MAX_DURATION_S} s; choose a part with --begin and --end`);
  }
  const uses = new Map<string, number>();
  const arrivals = crossings.flatMap(({ id, timeS, from, to, type }): ListedArrival[] => {
    const way = junction.wayBetween(from, to);
    if (!way) return [];
    // SUMO's ids cannot hold "|", so a repeat never takes another vehicle's name.
    const name = excerpt(id, 180).replaceAll('|', '/');
    const use = (uses.get(name) ?? 0) + 1;
    uses.set(name, use);
    const vehicleClass = classes.names.get(type);
    return [
      {
        id: use === 1 ? name : `${name}|${use}`,
        timeS: Math.floor((timeS - startS) * 100 + 1e-4) / 100,
        approach: way.approach,
        turn: way.turn,
        ...(trips.exitsFor(way.approach, way.turn).length > 1 && { exit: way.exit }),
        ...(vehicleClass !== 'car' && { class: vehicleClass }),
      },
    ];
  });
  return { durationS, arrivals };
}

function describeArms({ arms }: ImportedJunction): string[] {
  return arms.map(({ name, lanes }) => {
    const sides = [true, false].flatMap((inbound) => {
      const side = lanes.filter((lane) => lane.inbound === inbound);
      if (side.length === 0) return [];
      return `${side.length} ${inbound ? 'in' : 'out'} (edge ${excerpt(side[0].source.edge.id, 80)})`;
    });
    return `  ${name}: ${sides.join(', ')}`;
  });
}

function describeDemand(crossings: readonly Crossing[], classes: Classes, demand?: ListedDemand): string[] {
  if (!demand) return ['Demand: no route file was given, so the scenario has the default random flow'];
  const startS = Math.floor(crossings[0].timeS);
  const long = (demand.durationS ?? 0) > 4 * 3600;
  return [
    `Demand: ${demand.arrivals.length} vehicles over ${demand.durationS} s; time 0 is ${startS} s in SUMO`,
    ...Object.entries(classes.settings).map(([name, { lengthM, widthM, accelerationMps2 }]) => {
      const count = crossings.filter(({ type }) => classes.names.get(type) === name).length;
      return `  ${name}: ${count} (${lengthM} x ${widthM} m, ${accelerationMps2} m/s²)`;
    }),
    ...(long ? ['  for a shorter run, import with --begin and --end, or simulate with --duration'] : []),
  ];
}

/** Weighs what was lost or guessed against the traffic that was imported. */
function findingsOf(network: Network, node: Node, vehicles: number, notes: Notes): Findings {
  const weighing = new Weighing();
  if (vehicles === 0)
    weighing.warn('No route file was given, so the traffic is the default random flow, not yours.');
  for (const [what, count] of notes.lost.counts()) weighing.dropped(`Left out ${what}.`, count);
  for (const [what, count] of notes.guessed.counts()) weighing.guessed(`Guessed the turn of ${what}.`, count);
  for (const [what, count] of notes.unobeyed.counts())
    weighing.warn(`Did not obey ${count} ${what}, so SUMO's own traffic may differ.`);
  const ring = [...node.members].flatMap((id) => network.roundabouts.get(id) ?? []);
  if (ring.some((id) => !node.members.has(id))) weighing.warn('This is only a part of a roundabout.');
  else if (ring.length > 0)
    weighing.warn(
      'This is a roundabout. It is imported as one junction, with direct paths in place of the ring.',
    );
  else if (node.members.size > 1)
    weighing.add(`Its ${node.members.size} nodes are imported as one junction, with direct paths across.`);
  return weighing.findings(vehicles);
}

function assumptionsOf(
  findings: Findings,
  crossings: readonly Crossing[],
  { leftOut, changed }: Notes,
): string[] {
  const [first, last] = [crossings.at(0), crossings.at(-1)];
  const sentence = (verb: string, tally: Tally): string[] =>
    tally.counts().map(([what, count]) => `${verb}: ${what} (${Math.round(count)}).`);
  return asAssumptions([
    ...findings.warnings,
    ...(first && last
      ? [
          `The demand's window is ${Math.floor(first.timeS)} s to ${Math.floor(last.timeS) + 1} s of SUMO's clock, with ${crossings.length} vehicles.`,
        ]
      : []),
    ...findings.notes,
    'Vehicles reach the junction as they would on empty roads, whatever lies upstream.',
    ...sentence('Changed', changed),
    ...sentence('Left out', leftOut),
  ]);
}

function section(title: string, ...tallies: Tally[]): string[] {
  const lines = tallies.flatMap((tally) => tally.lines());
  return lines.length > 0 ? [`${title}:`, ...lines.map((line) => `  ${line}`)] : [];
}

export async function importSumo(
  path: string,
  demandPaths: readonly string[],
  options: ImportOptions = {},
): Promise<Imported> {
  const inputs = await findInputs(path, demandPaths);
  const { beginS = inputs.beginS ?? 0, endS = inputs.endS ?? Infinity, seed = 1 } = options;
  if (endS <= beginS) throw new InputError(`the end (${endS} s) must come after the begin (${beginS} s)`);
  const network = await readNetwork(await rootOf(inputs.netPath));
  const node = chooseJunction(network, options.junction);

  const notes: Notes = {
    leftOut: new Tally(),
    lost: new Tally(),
    guessed: new Tally(),
    unobeyed: new Tally(),
    changed: new Tally(),
  };
  const read = await readDemand(inputs, { network, node }, { window: { beginS, endS }, seed }, notes);
  const crossings = drivable(read, node, notes);
  const omitted = [notes.lost, notes.unobeyed, notes.leftOut];
  if (crossings.length === 0 && inputs.ratioPaths.length > 0 && inputs.routePaths.length === 0) {
    throw new InputError(
      'turn ratios or counts alone send no vehicles; name the file of flows too, or make routes with routeSampler.py',
    );
  }
  if (crossings.length === 0 && (inputs.routePaths.length > 0 || notes.lost.counts().length > 0)) {
    const reason = `no vehicle in the route files crosses junction ${quoted(node.id)}`;
    throw new InputError([reason, ...section('Left out', ...omitted)].join('\n'));
  }
  const counts = new Map<VehicleType, number>();
  for (const { type } of crossings) counts.set(type, (counts.get(type) ?? 0) + 1);
  const classes = groupTypes(counts, notes.changed);
  const junction = importJunction(
    withoutIdleLoops(node, crossings),
    network.leftHand,
    envelopeOf(classes),
    notes,
  );
  const demand = crossings.length > 0 ? demandOf(crossings, junction, classes) : undefined;

  const { lanes, movements } = junction;
  const side = network.leftHand ? 'left' : 'right';
  const remarks = new Weighing();
  const signalPlan = await importPlan(network, inputs.additionalPaths, junction, remarks);
  const zebras = importCrossings(network, node, junction, remarks);
  const roadside = remarks.findings(0).notes;
  const found = findingsOf(network, node, crossings.length, notes);
  const findings = { ...found, notes: [...found.notes, ...roadside] };
  const report = [
    `Junction ${excerpt(node.id)}: ${lanes.length} lanes, ${movements.length} movements, ${side}-hand traffic`,
    ...(node.members.size > 1 ? [`  ${node.members.size} nodes as one junction`] : []),
    ...describeArms(junction),
    ...describeDemand(crossings, classes, demand),
    ...roadside,
    ...section('Left out', ...omitted),
    ...section('Changed', notes.guessed, notes.changed),
  ];
  const file = excerpt(basename(inputs.netPath));
  const scenario: Scenario = {
    version: 1,
    name: excerpt(`${file.replace(/(\.net)?(\.xml)?(\.gz)?$/i, '')}, junction ${node.id}`, 80),
    description: `Imported from ${file}, with the point ${node.x},${node.y} as origin.`,
    assumptions: assumptionsOf(findings, crossings, notes),
    junction: {
      leftHandTraffic: network.leftHand,
      lanes,
      movements,
      ...(zebras.length > 0 && { crossings: zebras }),
    },
    ...(signalPlan && { signalPlan }),
    ...(demand && { classes: classes.settings, demand }),
  };
  return { scenario, inputs, report, warnings: findings.warnings };
}
