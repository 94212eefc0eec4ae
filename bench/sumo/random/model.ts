/** A small SUMO model, drawn from a seed: its roads, its vehicle types, and features of SUMO that bear on PAIM. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runProgram } from '../../../services/sumo/live/programs.js';
import { NO_VALIDATION } from '../sumo.js';
import { Dice, tag } from './dice.js';
import { randomRoads, type Arm } from './roads.js';

const DEMAND_S = 45;
const SAVED_AT_S = 20;

export interface RandomModel {
  readonly configPath: string;
  readonly automated: number;
  readonly features: readonly string[];
}

type Attributes = Record<string, string | number>;

function typesOf(dice: Dice): Map<string, string> {
  const device = (name: string): string => tag('param', { key: `has.${name}.device`, value: 'true' });
  const kinds: [feature: string, chance: number, attributes: Attributes, inner?: string][] = [
    ['buses', 0.25, { vClass: 'bus' }],
    ['trailers', 0.2, { vClass: 'trailer' }],
    ['vans', 0.2, { vClass: 'delivery' }],
    ['motorcycles', 0.2, { vClass: 'motorcycle', latAlignment: 'arbitrary' }],
    ['mopeds', 0.1, { vClass: 'moped' }],
    ['bicycles', dice.features.includes('cycle lanes') ? 0.9 : 0.1, { vClass: 'bicycle' }],
    ['tractors', 0.15, { maxSpeed: dice.between(3, 10) }],
    ['calm drivers', 0.2, { speedFactor: dice.between(0.5, 0.9) }],
    ['fast drivers', 0.15, { speedFactor: dice.between(1.1, 1.3) }],
    ['desired speed', 0.1, { desiredMaxSpeed: dice.between(6, 12) }],
    ['weak brakes', 0.1, { decel: dice.between(2, 3.5), accel: dice.between(0.8, 2) }],
    ['action steps', 0.1, { actionStepLength: 0.5 }],
    ['IDM', 0.15, { carFollowModel: 'IDM' }],
    ['own teleports', 0.1, { timeToTeleport: 5 }],
    ['blue lights', 0.08, { vClass: 'emergency', speedFactor: 1.4 }, device('bluelight')],
    ['GLOSA', 0.05, {}, device('glosa')],
  ];
  const drawn = kinds.filter(([feature, chance]) => dice.has(feature, chance));
  return new Map([
    ['car', tag('vType', { id: 'car' })],
    ...drawn.map(([feature, , attributes, inner]): [string, string] => {
      const id = feature.replace(' ', '_');
      return [id, tag('vType', { id, ...attributes }, inner)];
    }),
  ]);
}

/** The index of the kerb lane that cars may use. */
function kerbLane({ features }: Dice): number {
  return ['cycle lanes', 'crossings'].filter((feature) => features.includes(feature)).length;
}

function tripsOf(dice: Dice, arms: readonly Arm[], typeIds: readonly string[]): string[] {
  const trips: string[] = [];
  const gapS = dice.between(1.2, 4);
  const entering = {
    ...(!dice.has('from rest', 0.3) && { departLane: 'best', departSpeed: 'max' }),
    ...(dice.has('set out anywhere', 0.1) && { departPos: 'random_free' }),
  };
  for (let atS = 0; (atS += dice.between(0, 2 * gapS)) < DEMAND_S;) {
    const from = dice.pick(arms);
    const to = dice.pick(arms.filter(({ entry }) => entry !== from.entry));
    const [id, depart] = [`v${trips.length}`, atS.toFixed(2)];
    if (dice.features.includes('crossings') && dice.pick([true, false, false])) {
      const walk = tag('walk', { from: from.entry, to: to.exit, arrivalPos: 5 });
      trips.push(tag('person', { id: `p${id}`, depart, departPos: -8 }, walk));
    }
    const type = dice.pick([...typeIds, 'car', 'car']);
    const stops = dice.has('stops', 0.15) && type === 'car' && dice.pick([true, false, false, false]);
    const stop = {
      lane: `${dice.pick([from.entry, to.exit])}_${kerbLane(dice)}`,
      endPos: from.first === from.entry ? -8 : undefined,
      duration: 6,
      parking: dice.pick(['true', 'false']),
    };
    const own = { id, type, depart, ...(stops ? { departLane: 'best' } : entering) };
    // SUMO's router finds no way over a lane that is closed just then, but a vehicle with a route waits for it.
    const route = tag('route', { edges: [...new Set([from.first, from.entry, to.exit, to.last])].join(' ') });
    trips.push(
      dice.features.includes('closed lane')
        ? tag('vehicle', own, route)
        : tag('trip', { ...own, from: from.first, to: to.last }, stops ? tag('stop', stop) : ''),
    );
  }
  return trips;
}

function additionsOf(dice: Dice, arms: readonly Arm[]): string[] {
  const anyLane = (): string => `${dice.pick(arms)[dice.pick(['entry', 'exit'] as const)]}_${kerbLane(dice)}`;
  const [begin, end] = [dice.between(0, 25), dice.between(30, 60)].map(Math.round);
  const [arm, other] = [arms[0], arms[arms.length - 1]];
  const steps =
    tag('step', { time: begin, speed: dice.between(3, 8) }) + tag('step', { time: end, speed: -1 });
  const wide = arms.findLast(({ lanes }) => lanes > 1);
  const closing = tag('closingLaneReroute', {
    id: `${wide?.exit}_${kerbLane(dice)}`,
    allow: 'authority',
  });
  const added = tag('flow', {
    begin: 0,
    end: DEMAND_S,
    route: 'added',
    vehsPerHour: 900,
    speed: 8,
    type: 'car',
  });
  const kinds: [feature: string, chance: number, xml: string][] = [
    ['speed sign', 0.2, tag('variableSpeedSign', { id: 'sign', lanes: anyLane() }, steps)],
    [
      'closed lane',
      wide ? 0.15 : 0,
      tag('rerouter', { id: 'works', edges: arm.entry }, tag('interval', { begin, end }, closing)),
    ],
    [
      'calibrator',
      0.1,
      tag('route', { id: 'added', edges: `${arm.entry} ${other.exit}` }) +
        tag('calibrator', { id: 'more', edge: arm.entry, pos: 5 }, added),
    ],
    [
      'type filter',
      0.15,
      tag('inductionLoop', {
        id: 'loop',
        lane: anyLane(),
        pos: 5,
        period: 999,
        vTypes: 'car',
        file: 'loop.xml',
      }),
    ],
  ];
  return kinds.flatMap(([feature, chance, xml]) => (dice.has(feature, chance) ? xml : []));
}

function optionsOf(dice: Dice): Attributes {
  const kinds: [feature: string, chance: number, options: Attributes][] = [
    ['sublanes', 0.12, { 'lateral-resolution': dice.pick([0.4, 0.8]) }],
    ['slow lane changes', 0.1, { 'lanechange.duration': 3 }],
    [
      'rerouting',
      dice.features.includes('bypass') ? 0.8 : 0,
      { 'device.rerouting.probability': 1, 'device.rerouting.period': 3, 'weights.random-factor': 6 },
    ],
    ['some tripinfo', 0.1, { 'device.tripinfo.probability': 0.5, 'tripinfo-output': 'trips.xml' }],
    ['output prefix', 0.1, { 'output-prefix': dice.pick(['TIME.', 'run-']) }],
    ['closed lane', dice.features.includes('closed lane') ? 1 : 0, { 'ignore-route-errors': 'true' }],
    ['end', 0.2, { end: DEMAND_S - 5 }],
  ];
  const drawn: Attributes = {};
  for (const [feature, chance, options] of kinds) {
    const taken = feature === 'slow lane changes' && 'lateral-resolution' in drawn;
    if (!taken && dice.has(feature, chance)) Object.assign(drawn, options);
  }
  return drawn;
}

export async function writeRandomModel(seed: number, folder: string): Promise<RandomModel> {
  const features: string[] = [];
  const diceFor = (part: string): Dice => new Dice(seed, part, features);
  const write = (name: string, root: string, lines: Iterable<string>): string => {
    writeFileSync(join(folder, name), `<${root}>\n${[...lines].join('\n')}\n</${root}>\n`);
    return join(folder, name);
  };
  const configure = (options: Attributes): string =>
    write(
      'model.sumocfg',
      'configuration',
      Object.entries(options).map(([name, value]) => tag(name, { value })),
    );

  const { nodes, edges, flags, arms } = randomRoads(diceFor('roads'));
  await runProgram('netconvert', [
    ...['-n', write('model.nod.xml', 'nodes', nodes), '-e', write('model.edg.xml', 'edges', edges)],
    ...['-o', join(folder, 'model.net.xml'), ...flags, ...NO_VALIDATION],
  ]);
  const types = typesOf(diceFor('types'));
  write('model.add.xml', 'additional', [...types.values(), ...additionsOf(diceFor('additions'), arms)]);
  write('model.rou.xml', 'routes', tripsOf(diceFor('trips'), arms, [...types.keys()]));
  const dice = diceFor('options');
  const options = {
    'net-file': 'model.net.xml',
    'route-files': 'model.rou.xml',
    'additional-files': 'model.add.xml',
    seed,
    ...optionsOf(dice),
  };
  const configPath = configure(options);
  if (dice.has('saved state', features.includes('calibrator') ? 0 : 0.12)) {
    await runProgram('sumo', [
      ...[
        '-c',
        configPath,
        '--step-length',
        '0.1',
        '--step-method.ballistic',
        '--end',
        String(SAVED_AT_S + 1),
      ],
      ...['--save-state.times', String(SAVED_AT_S), '--save-state.files', join(folder, 'state.xml')],
      ...['--output-prefix', '', '--xml-validation.routes', 'never', ...NO_VALIDATION],
    ]);
    configure({ ...options, 'load-state': 'state.xml', begin: SAVED_AT_S });
  }
  return { configPath, automated: dice.pick([1, 1, 1, 0.8, 0.5]), features };
}
