/** Small SUMO models, built for a test by netconvert, and readers of what SUMO writes. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../services/runtime/random.js';
import { findProgram } from '../support/requires.js';

export const SUMO = findProgram('sumo') && findProgram('netconvert');

type Nodes = Record<string, [x: number, y: number, attributes?: string]>;

/** Each road is two edges, named for their ends: `A-B` and `B-A`. */
function build(
  folder: string,
  nodes: Nodes,
  roads: [string, string, number][],
  demand: string[],
  flags: string[] = [],
) {
  const write = (name: string, root: string, lines: string[]) => {
    writeFileSync(join(folder, name), `<${root}>\n${lines.join('\n')}\n</${root}>\n`);
    return join(folder, name);
  };
  const points = Object.entries(nodes).map(
    ([id, [x, y, more = '']]) => `<node id="${id}" x="${x}" y="${y}" ${more}/>`,
  );
  const edges = roads.flatMap(([a, b, lanes]) =>
    [
      [a, b],
      [b, a],
    ].map(
      ([from, to]) =>
        `<edge id="${from}-${to}" from="${from}" to="${to}" numLanes="${lanes}" priority="${lanes}" speed="13.89"/>`,
    ),
  );
  const files = [
    '-n',
    write('n.xml', 'nodes', points),
    '-e',
    write('e.xml', 'edges', edges),
    '-o',
    join(folder, 'town.net.xml'),
  ];
  execFileSync('netconvert', [...files, '--no-turnarounds', '-X', 'never', ...flags], { stdio: 'pipe' });
  write('town.rou.xml', 'routes', demand);
  return write('town.sumocfg', 'configuration', [
    '<net-file value="town.net.xml"/>',
    '<route-files value="town.rou.xml"/>',
  ]);
}

/** Trips between random ends, which start from rest in the kerb lane, as SUMO's do by default. */
export function trips(ends: [from: string, to: string][], perH: number, durationS: number, types = ['car']) {
  const random = seededRandom(1);
  const pick = <Item>(items: Item[]) => items[Math.floor(random() * items.length)];
  const lines = ['<vType id="car"/>', '<vType id="bus" vClass="bus"/>'];
  for (let atS = 0; (atS -= (3600 / perH) * Math.log(1 - random())) < durationS;) {
    const start = pick(ends);
    const [, to] = pick(ends.filter((end) => end !== start));
    lines.push(
      `<trip id="v${lines.length}" type="${pick(types)}" depart="${atS.toFixed(1)}" from="${start[0]}" to="${to}"/>`,
    );
  }
  return lines;
}

export function endsOf(...pairs: string[]) {
  return pairs.map((pair): [string, string] => [pair, pair.split('-').reverse().join('-')]);
}

const LIGHT = 'type="traffic_light"';
export const CROSSROADS_ENDS = endsOf('n-C', 'e-C', 's-C', 'w-C');

export function crossroads(
  folder: string,
  demand: string[],
  centre = LIGHT,
  lanes = 1,
  flags: string[] = [],
) {
  const nodes: Nodes = { C: [0, 0, centre], n: [0, 200], e: [200, 0], s: [0, -200], w: [-200, 0] };
  return build(
    folder,
    nodes,
    [...'nesw'].map((end) => [end, 'C', lanes]),
    demand,
    flags,
  );
}

/** From the west, `ne-z` is reached as quickly by turning left as by going straight on. */
export function twoWays(folder: string, demand: string[]) {
  const nodes: Nodes = {
    C: [0, 0, LIGHT],
    n: [0, 200],
    e: [200, 0],
    w: [-200, 0],
    ne: [200, 200],
    z: [260, 260],
  };
  const roads = ['n C', 'e C', 'w C', 'n ne', 'e ne', 'ne z'].map(
    (ends) => ends.split(' ') as [string, string],
  );
  return build(
    folder,
    nodes,
    roads.map(([a, b]) => [a, b, 1]),
    demand,
  );
}

export const CORRIDOR_ENDS = endsOf('w-side', 'lane-side', 'an-A', 'as-A', 'bn-B', 'e-B');

/** Two signals on a road of two lanes each way. A side road joins just before one, and one arm is 45 m long. */
export function corridor(folder: string, demand: string[], flags: string[] = []) {
  const nodes: Nodes = {
    ...{ w: [-180, -20], side: [-30, 0], lane: [-45, -90], A: [0, 0, LIGHT], an: [10, 55], as: [0, -150] },
    ...{ B: [130, 15, LIGHT], bn: [120, 160], e: [280, 15] },
  };
  const main: [string, string, number][] = [
    ['w', 'side', 2],
    ['side', 'A', 2],
    ['A', 'B', 2],
    ['B', 'e', 2],
  ];
  return build(
    folder,
    nodes,
    [...main, ['lane', 'side', 1], ['an', 'A', 1], ['as', 'A', 1], ['bn', 'B', 1]],
    demand,
    flags,
  );
}

export const STAGGERED_ENDS = endsOf('w-A', 'n-A', 's-B', 'e-B');

/** One signal over two nodes. */
export function staggered(folder: string, demand: string[]) {
  const light = `${LIGHT} tl="both"`;
  const nodes: Nodes = {
    A: [0, 0, light],
    B: [28, 0, light],
    w: [-150, 0],
    n: [0, 150],
    s: [28, -150],
    e: [180, 0],
  };
  return build(
    folder,
    nodes,
    [
      ['w', 'A', 1],
      ['A', 'B', 1],
      ['B', 'e', 1],
      ['n', 'A', 1],
      ['s', 'B', 1],
    ],
    demand,
  );
}

/** The attributes of every element of a name, each with those of the last `<timestep>` before it. */
export function elements(path: string, name: string) {
  const found: Record<string, string>[] = [];
  let step = {};
  for (const [, tag, text] of readFileSync(path, 'utf8')
    .replace(/<!--[^]*?-->/g, '')
    .matchAll(/<(\w+) ([^>]*)>/g)) {
    if (tag !== name && tag !== 'timestep') continue;
    const attributes = Object.fromEntries(
      [...text.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, value]) => [key, value]),
    );
    if (tag === name) found.push({ ...step, ...attributes });
    else step = attributes;
  }
  return found;
}

/** Has SUMO note every change of a signal. Returns the arguments for that, and a reader of the changes. */
export function watchLights(folder: string, signalId: string) {
  const [path, output] = [join(folder, 'lights.add.xml'), join(folder, 'lights.xml')];
  writeFileSync(
    path,
    `<additional><timedEvent type="SaveTLSSwitchStates" source="${signalId}" dest="${output}"/></additional>`,
  );
  const changes = () => elements(output, 'tlsState').map(({ time, state }) => ({ atS: Number(time), state }));
  return { args: ['--additional-files', path], changes };
}
