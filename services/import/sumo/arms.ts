/** Pairs a junction's edges into arms, and names each for the side that it lies on. */
import { bearing, distance, withoutRepeats, wrapAngle } from '../../../protocol/geometry/path.js';
import type { Point } from '../../../protocol/junction.js';
import type { Edge, NetLane, Node } from './network.js';

const COMPASS = ['east', 'northeast', 'north', 'northwest', 'west', 'southwest', 'south', 'southeast'];
/** An edge in and an edge out that point this nearly the same way are one road. */
const SAME_ROAD_RAD = Math.PI / 6;
/** Directions are taken over this much road, as a shape's last few centimetres point anywhere. */
export const MOUTH_M = 100 / 6;

export interface ArmLane {
  readonly source: NetLane;
  readonly inbound: boolean;
  /** From the junction outwards, with the junction's centre as origin. */
  readonly outward: Point[];
}

export interface Arm {
  readonly name: string;
  readonly lanes: readonly ArmLane[];
}

/** The point so far along a polyline, or its end. */
export function pointAlong(points: readonly Point[], alongM: number): Point {
  let leftM = alongM;
  for (let i = 1; i < points.length; i++) {
    const [from, to] = [points[i - 1], points[i]];
    const share = leftM / distance(from, to);
    if (share <= 1) return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
    leftM -= distance(from, to);
  }
  return points[points.length - 1];
}

export function meanHeading(headings: readonly number[]): number {
  const sum = (part: (radians: number) => number): number => headings.reduce((s, h) => s + part(h), 0);
  return Math.atan2(sum(Math.sin), sum(Math.cos));
}

export function outwardHeading(lanes: readonly ArmLane[]): number {
  return meanHeading(lanes.map(({ outward }) => bearing(outward[0], pointAlong(outward, MOUTH_M))));
}

export function fromCentre(node: Node, points: readonly Point[]): Point[] {
  return points.map(({ x, y }) => ({ x: x - node.x, y: y - node.y }));
}

function armLane(node: Node, source: NetLane, inbound: boolean): ArmLane {
  const shape = withoutRepeats(fromCentre(node, source.element.shape('shape')));
  if (shape.length < 2) source.element.fail('needs a shape of two or more different points');
  return { source, inbound, outward: inbound ? shape.reverse() : shape };
}

/** Four compass points where they tell the arms apart, else eight, else eight with numbers. */
function namesFor(headings: readonly number[]): string[] {
  const named = (points: number): string[] =>
    headings.map((heading) => {
      const step = Math.round((heading / (2 * Math.PI)) * points);
      return COMPASS[((step + points) % points) * (8 / points)];
    });
  if (new Set(named(4)).size === headings.length) return named(4);
  return named(8).map((name, i, all) => {
    const earlier = all.slice(0, i).filter((other) => other === name).length;
    return earlier === 0 ? name : `${name}${earlier + 1}`;
  });
}

/** Each arm has at most one edge in and one out. They come clockwise from the north. */
export function findArms(node: Node, inbound: readonly NetLane[], outbound: readonly NetLane[]): Arm[] {
  const byEdge = (lanes: readonly NetLane[], isInbound: boolean): { edge: Edge; lanes: ArmLane[] }[] =>
    [...new Set(lanes.map(({ edge }) => edge))].map((edge) => ({
      edge,
      lanes: edge.lanes.filter((lane) => lanes.includes(lane)).map((lane) => armLane(node, lane, isInbound)),
    }));
  const [entries, exits] = [byEdge(inbound, true), byEdge(outbound, false)];
  const pairs = entries
    .flatMap((entry) =>
      exits.map((exit) => {
        const apartRad = Math.abs(wrapAngle(outwardHeading(entry.lanes) - outwardHeading(exit.lanes)));
        return { entry, exit, apartRad, twins: entry.edge.from === exit.edge.to };
      }),
    )
    .filter(({ apartRad }) => apartRad <= SAME_ROAD_RAD)
    .sort((a, b) => Number(b.twins) - Number(a.twins) || a.apartRad - b.apartRad);

  const single = new Set([...entries, ...exits]);
  const roads: ArmLane[][] = [];
  for (const { entry, exit } of pairs) {
    if (!single.has(entry) || !single.has(exit)) continue;
    single.delete(entry);
    single.delete(exit);
    roads.push([...entry.lanes, ...exit.lanes]);
  }
  roads.push(...[...single].map(({ lanes }) => lanes));
  const clockwise = (lanes: ArmLane[]): number => -wrapAngle(outwardHeading(lanes) + Math.PI / 4);
  roads.sort((a, b) => clockwise(a) - clockwise(b));
  const names = namesFor(roads.map(outwardHeading));
  return roads.map((lanes, i) => ({ name: names[i], lanes }));
}
