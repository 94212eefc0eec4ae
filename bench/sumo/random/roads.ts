/** A random junction with its arms, as netconvert's input. An edge is named for its ends, as in `a0-C`. */
import { tag, type Dice } from './dice.js';

export interface Arm {
  /** The edges on which trips begin and end, and those that touch the junction. */
  readonly first: string;
  readonly last: string;
  readonly entry: string;
  readonly exit: string;
  readonly lanes: number;
}

export interface Roads {
  readonly nodes: string[];
  readonly edges: string[];
  readonly flags: string[];
  readonly arms: Arm[];
}

const FLAGS: [feature: string, chance: number, flags: string[]][] = [
  ['left-hand', 0.15, ['--lefthand']],
  ['cycle lanes', 0.2, ['--bikelanes.guess']],
  ['crossings', 0.2, ['--sidewalks.guess', '--sidewalks.guess.max-speed', '20', '--crossings.guess']],
  ['actuated', 0.3, ['--tls.default-type', 'actuated']],
  ['narrow lanes', 0.1, ['--default.lanewidth', '2.8']],
  ['overtaking', 0.05, ['--opposites.guess']],
];

export function randomRoads(dice: Dice): Roads {
  const nodes = [tag('node', { id: 'C', x: 0, y: 0, type: 'traffic_light' })];
  const edges: string[] = [];
  const node = (id: string, farM: number, angle: number, type?: string): void =>
    void nodes.push(
      tag('node', {
        id,
        x: (farM * Math.cos(angle)).toFixed(1),
        y: (farM * Math.sin(angle)).toFixed(1),
        type,
      }),
    );
  const road = (a: string, b: string, attributes: Record<string, string | number>): void => {
    for (const [from, to] of [
      [a, b],
      [b, a],
    ])
      edges.push(tag('edge', { id: `${from}-${to}`, from, to, ...attributes }));
  };
  const count = dice.pick([3, 3, 4, 4, 4, 4, 5]);
  const arms = Array.from({ length: count }, (_, i): Arm[] => {
    const [end, middle, side] = [`a${i}`, `m${i}`, `s${i}`];
    const angle = (2 * Math.PI * (i + dice.between(-0.15, 0.15))) / count;
    const farM = dice.between(70, 180);
    const own = {
      numLanes: dice.pick([1, 1, 1, 2, 2, 3]),
      speed: dice.pick([8.33, 11.11, 13.89, 13.89, 16.67]),
      priority: 2,
    };
    node(end, farM, angle);
    if (i > 0 || !dice.has('side road', 0.3)) {
      road(end, 'C', own);
      return [
        { first: `${end}-C`, entry: `${end}-C`, exit: `C-${end}`, last: `C-${end}`, lanes: own.numLanes },
      ];
    }
    const middleM = dice.between(0.5, 0.7) * farM + 5;
    node(middle, middleM, angle, dice.has('second signal', 0.4) ? 'traffic_light' : 'priority');
    node(side, middleM / Math.cos(0.6), angle + 0.6);
    road(middle, 'C', own);
    road(end, middle, own);
    road(side, middle, { numLanes: 1, speed: 8.33, priority: 1 });
    return [end, side].map((far) => ({
      first: `${far}-${middle}`,
      entry: `${middle}-C`,
      exit: `C-${middle}`,
      last: `${middle}-${far}`,
      lanes: own.numLanes,
    }));
  }).flat();
  // A second way to one end gives a rerouter something to choose.
  if (dice.has('bypass', 0.25)) {
    road('a1', 'a2', { numLanes: 1, speed: 13.89, priority: 1 });
    arms.push({ ...arms[arms.length - count + 1], last: 'a1-a2' });
  }
  const drawn = FLAGS.flatMap(([feature, chance, own]) => (dice.has(feature, chance) ? own : []));
  const flags = [...drawn, '--tls.cycle.time', '50'];
  return { nodes, edges, arms, flags: dice.has('U-turns', 0.2) ? flags : [...flags, '--no-turnarounds'] };
}
