/** Infers a junction's arms, and the arm that each counted movement leaves by. */
import { TURN_CODES, type TurnCode } from '../../scenario/words.js';
import type { Survey } from './synchro.js';
import type { CountedMovement } from './tally.js';

/** Eighths of a circle to the right of straight on. */
const ANGLES: Record<TurnCode, number> = { U: 4, L2: -3, L: -2, L0: -1, T: 0, R0: 1, R: 2, R2: 3 };

function pointAt(arm: number, angle: number): number {
  return (arm + 4 + angle) % 8;
}

/** Movements of one approach, with the angle of each one's exit. Adds an arm where none will do. */
function anglesFrom(arm: number, turns: readonly TurnCode[], arms: Set<number>): Map<TurnCode, number> {
  const angles = new Map<TurnCode, number>();
  const isOpen = (angle: number): boolean => arms.has(pointAt(arm, angle));
  const onSide = (side: number): TurnCode[] =>
    turns.filter((turn) => turn !== 'U' && Math.sign(ANGLES[turn]) === side);
  const openOn = (side: number): number[] =>
    [-3, -2, -1, 1, 2, 3].filter(
      (angle) => Math.sign(angle) === side && isOpen(angle) && angle !== angles.get('T'),
    );
  if (turns.includes('U')) angles.set('U', ANGLES.U);
  if (turns.includes('T')) {
    // A through road may bend, but only towards an arm that the turns on that side can spare.
    const bend = [-1, 1].find((side) => isOpen(side) && openOn(side).length > onSide(side).length);
    angles.set('T', isOpen(0) ? 0 : (bend ?? 0));
  }
  for (const side of [-1, 1]) {
    const [wanted, open] = [onSide(side), openOn(side)];
    const nearest = (turn: TurnCode): number | undefined =>
      [0, side, -side].map((by) => ANGLES[turn] + by).find((angle) => open.includes(angle));
    const found = wanted.length === open.length ? open : wanted.map(nearest);
    const isUsable = !found.includes(undefined) && new Set(found).size === wanted.length;
    wanted.forEach((turn, i) => angles.set(turn, isUsable ? (found[i] as number) : ANGLES[turn]));
  }
  for (const angle of angles.values()) arms.add(pointAt(arm, angle));
  return angles;
}

/** The compass point of each neighbouring node. One that no traffic comes from takes the free point that fits best. */
export function pointsOfNodes({ arms, bearingsDeg }: Survey): Map<string, number> {
  const points = new Map<string, number>();
  const wishes = new Map<string, number[]>();
  for (const [arm, { fromNode, groups }] of arms) {
    if (fromNode) points.set(fromNode, arm);
    for (const [turn, { toNode }] of groups) {
      if (toNode) wishes.set(toNode, [...(wishes.get(toNode) ?? []), pointAt(arm, ANGLES[turn])]);
    }
  }
  for (const [node, wished] of wishes) {
    const bearingDeg = bearingsDeg.get(node);
    const targets = bearingDeg === undefined ? wished : [bearingDeg / 45];
    const misfit = (point: number): number =>
      targets.reduce((sum, to) => sum + (((to - point + 12) % 8) - 4) ** 2, 0);
    const free = [0, 2, 4, 6, 1, 3, 5, 7].filter((point) => ![...points.values()].includes(point));
    if (!points.has(node) && free.length > 0) points.set(node, free.sort((a, b) => misfit(a) - misfit(b))[0]);
  }
  return points;
}

/** The compass point of each movement's exit. Counts name only entries, so an arm may be one-way out. */
export function exitsOf(
  movements: readonly CountedMovement[],
  survey?: Survey,
): Map<CountedMovement, number> {
  const points = survey && pointsOfNodes(survey);
  const stated = ({ arm, turn }: CountedMovement): number | undefined => {
    const point = points?.get(survey?.arms.get(arm)?.groups.get(turn)?.toNode ?? '');
    return (point === arm) === (turn === 'U') ? point : undefined;
  };
  const entries = new Set(movements.map(({ arm }) => arm));
  const arms = new Set([...entries, ...movements.flatMap((movement) => stated(movement) ?? [])]);
  const exits = new Map<CountedMovement, number>();
  for (const arm of [...entries].sort()) {
    const own = movements.filter((movement) => movement.arm === arm);
    const turns = TURN_CODES.filter((turn) => own.some((movement) => movement.turn === turn));
    const angles = anglesFrom(arm, turns, arms);
    for (const movement of own)
      exits.set(movement, stated(movement) ?? pointAt(arm, angles.get(movement.turn) as number));
  }
  return exits;
}
