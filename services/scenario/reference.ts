/** The paper's junction: four arms with one lane in and one out. */
import type { JunctionSpec, Lane, Movement, Point, Turn } from '../../protocol/junction.js';
import { ALWAYS_ADMITTED, DEFAULT_CLASSES, DEFAULT_RULES } from './defaults.js';

const ARMS = ['north', 'east', 'south', 'west'];
const speedLimitMps = 13.41;

/** Turns a point drawn for the north arm clockwise onto another arm. */
function onArm(arm: number, x: number, y: number): Point {
  return arm === 0 ? { x, y } : onArm(arm - 1, y, -x);
}

export function referenceJunction(): JunctionSpec {
  const lanes = ARMS.flatMap((arm, i): Lane[] => [
    {
      id: `${arm}-in-1`,
      arm,
      inbound: true,
      widthM: 3.5,
      speedLimitMps,
      points: [onArm(i, -1.75, 310), onArm(i, -1.75, 10)],
    },
    {
      id: `${arm}-out-1`,
      arm,
      inbound: false,
      widthM: 3.5,
      speedLimitMps,
      points: [onArm(i, 1.75, 10), onArm(i, 1.75, 110)],
    },
  ]);
  const movements = ARMS.flatMap((arm, i) => {
    const movement = (turn: Turn, steps: number, points: Point[]): Movement => ({
      id: `${arm}-1-${turn}`,
      fromLane: `${arm}-in-1`,
      toLane: `${ARMS[(i + steps) % 4]}-out-1`,
      turn,
      speedLimitMps,
      points,
    });
    return [
      movement('left', 1, [onArm(i, -1.75, -1.75)]),
      movement('straight', 2, []),
      movement('right', 3, [onArm(i, -1.75, 1.75)]),
    ];
  });
  const classes = DEFAULT_CLASSES.filter(({ name }) => ALWAYS_ADMITTED.includes(name));
  return {
    name: 'Reference junction',
    leftHandTraffic: false,
    lanes,
    movements,
    classes,
    rules: DEFAULT_RULES,
  };
}
