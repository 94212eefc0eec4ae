/** Follows a lane of a SUMO network upstream and downstream, and notes the lanes that touch it on the way. */
import { distance } from '../../../protocol/geometry/path.js';
import type { Point } from '../../../protocol/junction.js';
import { pointAlong } from '../../import/sumo/arms.js';
import {
  internalLanes,
  type Connection,
  type NetLane,
  type Network,
  type Node,
} from '../../import/sumo/network.js';
import { crossingsAt } from './crossings.js';

/** A vehicle that turns off is in the way until its tail is this far into its turn. */
const PARTED_M = 5;
/** Bodies on paths this near each other may touch. */
const TOUCHING_M = 2.6;
const SAMPLE_M = 0.5;
/** Beyond what it takes to stop, an approach needs this much road to be planned for at all. */
const PLANNING_M = 30;

/** Where a lane lies along a chain: a position on the lane plus `offsetM` is a position on the chain. */
export interface Mark {
  readonly laneId: string;
  readonly offsetM: number;
  /** A vehicle counts while its tail is short of this position on the lane. */
  readonly untilM: number;
}

/** Between `fromM` and `toM` of another lane, a vehicle is across the chain at `atM`. */
export interface CrossMark {
  readonly laneId: string;
  /** The last place at which it may wait for a gap. Once it cannot stop there, it is coming. */
  readonly waitM: number;
  readonly fromM: number;
  readonly toM: number;
  readonly atM: number;
}

export interface Chain {
  /** In the direction of travel. */
  readonly lanes: readonly NetLane[];
  /** Its own lanes first, then those that merge into it or turn off it. */
  readonly marks: readonly Mark[];
  readonly crossMarks: readonly CrossMark[];
}

export function lengthOf(lanes: readonly NetLane[]): number {
  return lanes.reduce((sum, { lengthM }) => sum + lengthM, 0);
}

export function shapeOf(lanes: readonly NetLane[]): Point[] {
  return lanes.flatMap(({ element }) => element.shape('shape'));
}

export function isRoad({ edge }: NetLane): boolean {
  return edge.from !== undefined;
}

export function marksOf(lanes: readonly NetLane[], startM: number, untilM = Infinity): Mark[] {
  return lanes.map((lane, i) => {
    const beforeM = lengthOf(lanes.slice(0, i));
    return { laneId: lane.id, offsetM: startM + beforeM, untilM: untilM - beforeM };
  });
}

function isStraight({ element }: Connection): boolean {
  return element.text('dir') === 's';
}

/** Whether a vehicle may drive a connection without a look: straight on, with no signal and nobody to yield to. */
function isFree(connection: Connection): boolean {
  const { element, via } = connection;
  return element.text('state') === 'M' && /^[sLR]$/.test(element.text('dir') ?? '') && via !== undefined;
}

function straightest(connections: readonly Connection[]): Connection | undefined {
  return connections.find(isStraight) ?? connections.at(0);
}

function roadConnections(node: Node | undefined): Connection[] {
  return node?.connections.filter(({ to }) => isRoad(to)) ?? [];
}

function samplesOf(lanes: readonly NetLane[]): (Point & { atM: number })[] {
  const shape = shapeOf(lanes);
  const lengthM = lengthOf(lanes);
  const drawnM = shape.slice(1).reduce((sum, to, i) => sum + distance(shape[i], to), 0);
  if (drawnM === 0) return [];
  return Array.from({ length: Math.ceil(lengthM / SAMPLE_M) }, (_, i) => ({
    ...pointAlong(shape, ((i + 0.5) * SAMPLE_M * drawnM) / lengthM),
    atM: (i + 0.5) * SAMPLE_M,
  }));
}

function crossingsOf(own: Connection, other: Connection, startM: number, merges: boolean): CrossMark[] {
  const [ours, theirs] = [samplesOf(internalLanes(own)), samplesOf(internalLanes(other))];
  const near = (points: readonly Point[]) => (point: Point) =>
    points.some((each) => distance(each, point) < TOUCHING_M);
  const [first, across] = [ours.find(near(theirs)), theirs.filter(near(ours))];
  if (!first) return [];
  const inside = internalLanes(other);
  const waitM = lengthOf(inside.slice(0, -1));
  return marksOf([other.from, ...inside], -other.from.lengthM).map(({ laneId, offsetM }) => ({
    laneId,
    waitM: waitM - offsetM,
    fromM: across[0].atM - offsetM,
    // One that merges is a vehicle ahead from then on.
    toM: across[merges ? 0 : across.length - 1].atM - offsetM,
    atM: startM + first.atM,
  }));
}

function chainOf(network: Network, first: NetLane, links: readonly Connection[], endsAtZero: boolean): Chain {
  const lanes = [first, ...links.flatMap((link) => [...internalLanes(link), link.to])];
  const marks = marksOf(lanes, endsAtZero ? -lengthOf(lanes) : 0);
  const crossMarks: CrossMark[] = [];
  const offsetOf = (lane: NetLane): number => marks[lanes.indexOf(lane)].offsetM;
  for (const link of links) {
    const forkM = offsetOf(link.from) + link.from.lengthM;
    for (const other of roadConnections(network.nodes.get(link.from.edge.to ?? ''))) {
      const inside = internalLanes(other);
      if (other === link || inside.length === 0) continue;
      const minor = other.from.edge !== link.from.edge && other.element.text('state') !== 'M';
      if (minor) crossMarks.push(...crossingsOf(link, other, forkM, other.to === link.to));
      if (other.from === link.from) marks.push(...marksOf(inside, forkM, PARTED_M));
      // One that waits inside the junction for a gap has not begun to merge.
      else if (other.to === link.to)
        marks.push(...marksOf(inside.slice(-1), offsetOf(link.to) - lengthOf(inside.slice(-1))));
    }
  }
  return { lanes, marks, crossMarks };
}

/**
 * The road that leads to a lane's end, for up to `reachM`, as far back as a vehicle on it has the right of way and
 * may keep the lane's speed. Each lane is in at most one such chain, which `taken` keeps track of.
 */
export function upstream(network: Network, last: NetLane, reachM: number, taken: Set<NetLane>): Chain {
  const links: Connection[] = [];
  const enoughM = last.speedMps ** 2 / 6 + PLANNING_M;
  let [first, lengthM] = [last, last.lengthM];
  while (lengthM < reachM) {
    const into = roadConnections(network.nodes.get(first.edge.from ?? '')).filter(({ to }) => to === first);
    const link = straightest(into.filter((each) => isFree(each) && !taken.has(each.from)));
    // An agent would not stop for somebody on a crossing that no manager knows of.
    if (!link || crossingsAt(network, network.nodes.get(first.edge.from ?? '') as Node).length > 0) break;
    const added = [link.from, ...internalLanes(link)];
    if (added.some(({ speedMps }) => speedMps < last.speedMps - 0.01)) break;
    if (link.from.speedMps > last.speedMps + 0.01 && lengthM > enoughM) break;
    links.unshift(link);
    taken.add((first = link.from));
    lengthM += lengthOf(added);
  }
  return chainOf(network, first, links, true);
}

/** The road straight on from a lane's start, for up to `reachM` or to the next signal, and whether it ends at one. */
export function downstream(network: Network, first: NetLane, reachM: number): Chain & { signalled: boolean } {
  const links: Connection[] = [];
  let [last, lengthM] = [first, first.lengthM];
  const onward = (): Connection[] =>
    roadConnections(network.nodes.get(last.edge.to ?? '')).filter(({ from }) => from === last);
  const signalled = (): boolean => onward().some(({ element }) => element.text('tl') !== undefined);
  while (lengthM < reachM && !signalled()) {
    const link = straightest(onward().filter(({ element }) => !/^t$/i.test(element.text('dir') ?? '')));
    if (!link || link.to === first || links.includes(link)) break;
    links.push(link);
    last = link.to;
    lengthM += lengthOf([...internalLanes(link), last]);
  }
  return { ...chainOf(network, first, links, false), signalled: signalled() };
}
