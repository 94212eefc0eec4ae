/** A junction's map as lines and outlines that a canvas can draw. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import { bearing, distance, wrapAngle, type Path, type Pose } from '../../../../protocol/geometry/path.js';
import type { Lane, Point, Turn } from '../../../../protocol/junction.js';

export type Edge = 'kerb' | 'centre' | 'divider';

export interface LaneShape {
  readonly lane: Lane;
  /** From the zone outwards, facing the way that traffic goes. */
  readonly poses: readonly Pose[];
  readonly turns: readonly Turn[];
  /** Its far end meets another lane, by a return road. */
  readonly joined: boolean;
}

export interface Shapes {
  readonly lanes: readonly LaneShape[];
  readonly movements: readonly { readonly poses: readonly Pose[]; readonly widthM: number }[];
  readonly edges: readonly { readonly kind: Edge; readonly points: readonly Point[] }[];
  /** The corners of the lanes where they meet the zone. */
  readonly mouths: readonly Point[];
  readonly zone: Path2D;
}

const LANE_STEP_M = 2;

export function posesAlong(path: Path, fromM: number, toM: number, stepM: number): Pose[] {
  const steps = Math.max(1, Math.ceil(Math.abs(toM - fromM) / stepM));
  return Array.from({ length: steps + 1 }, (_, i) => path.poseAt(fromM + ((toM - fromM) * i) / steps));
}

export function beside({ x, y, heading }: Pose, leftM: number): Point {
  return { x: x - leftM * Math.sin(heading), y: y + leftM * Math.cos(heading) };
}

export function line(points: readonly Point[]): Path2D {
  const path = new Path2D();
  for (const { x, y } of points) path.lineTo(x, y);
  return path;
}

function laneShape(junction: Junction, lane: Lane): LaneShape {
  const routes = junction.routes.filter(({ from, to }) => from === lane || to === lane);
  const turns = lane.inbound ? [...new Set(routes.map(({ movement }) => movement.turn))] : [];
  const joined =
    lane.nextLane !== undefined || junction.spec.lanes.some(({ nextLane }) => nextLane === lane.id);
  if (routes.length > 0) {
    const { path, startM, zoneM, endM } = routes[0];
    const [fromM, toM] = lane.inbound ? [0, startM] : [zoneM, endM];
    return { lane, turns, joined, poses: posesAlong(path, fromM, toM, LANE_STEP_M) };
  }
  const poses = lane.points.map((point, i, points) => ({
    ...point,
    heading: i === 0 ? bearing(point, points[1]) : bearing(points[i - 1], point),
  }));
  return { lane, turns, joined, poses: lane.inbound ? poses.reverse() : poses };
}

/** Trips end sooner than they begin, but the road does not: an exit goes on beside its arm's approach. */
function prolonged(own: LaneShape, lanes: readonly LaneShape[]): LaneShape {
  const approach = lanes.find(({ lane }) => lane.inbound && lane.arm === own.lane.arm);
  if (own.lane.inbound || own.joined || !approach || approach.joined) return own;
  const end = own.poses[own.poses.length - 1];
  const level = approach.poses.reduce((a, b) => (distance(b, end) < distance(a, end) ? b : a));
  if (Math.cos(level.heading - end.heading) > -0.99) return own;
  const leftM = (end.y - level.y) * Math.cos(level.heading) - (end.x - level.x) * Math.sin(level.heading);
  const further = approach.poses
    .slice(approach.poses.indexOf(level) + 1)
    .map((pose) => ({ ...beside(pose, leftM), heading: pose.heading + Math.PI }));
  return { ...own, poses: [...own.poses, ...further] };
}

/** What lies along one side of a lane, judged a little way out from the zone. */
function edgeKind(lanes: readonly LaneShape[], own: LaneShape, side: number): Edge {
  const probe = beside(own.poses[Math.min(5, own.poses.length - 1)], side * (own.lane.widthM / 2 + 1.5));
  const neighbour = lanes.find(
    (other) => other !== own && other.poses.some((pose) => distance(pose, probe) < other.lane.widthM / 2),
  );
  if (!neighbour) return 'kerb';
  return neighbour.lane.inbound === own.lane.inbound ? 'divider' : 'centre';
}

/** Joins the lanes' corners round the junction: straight across an arm, and in a curve from arm to arm. */
function zoneOutline(corners: readonly Pose[]): Path2D {
  const mean = (axis: 'x' | 'y'): number =>
    corners.reduce((sum, pose) => sum + pose[axis], 0) / corners.length;
  const centre = { x: mean('x'), y: mean('y') };
  const ring = corners.toSorted((a, b) => bearing(centre, a) - bearing(centre, b));
  const outline = new Path2D();
  outline.moveTo(ring[0].x, ring[0].y);
  ring.forEach((from, i) => {
    const to = ring[(i + 1) % ring.length];
    // At this share of the chord, a Bézier curve between square arms is a quarter circle.
    const reachM = Math.abs(wrapAngle(to.heading - from.heading)) < 0.3 ? 0 : 0.39 * distance(from, to);
    const handle = ({ x, y, heading }: Pose): [number, number] => [
      x + reachM * Math.cos(heading),
      y + reachM * Math.sin(heading),
    ];
    outline.bezierCurveTo(...handle(from), ...handle(to), to.x, to.y);
  });
  return outline;
}

export function shapesOf(junction: Junction): Shapes {
  const lanes = junction.spec.lanes
    .map((lane) => laneShape(junction, lane))
    .map((own, _, all) => prolonged(own, all));
  const sides = lanes.flatMap((shape) => [1, -1].map((side) => ({ shape, side })));
  const edges = sides.flatMap(({ shape, side }) => {
    const kind = edgeKind(lanes, shape, side);
    // Two lanes share a divider, and dashes drawn twice would fill each other's gaps.
    if (kind === 'divider' && side < 0) return [];
    return { kind, points: shape.poses.map((pose) => beside(pose, (side * shape.lane.widthM) / 2)) };
  });
  const mouths = sides.map(({ shape: { lane, poses }, side }) => ({
    ...beside(poses[0], (side * lane.widthM) / 2),
    heading: poses[0].heading + (lane.inbound ? 0 : Math.PI),
  }));
  const movements = junction.routes.map(({ path, zoneM, from, to }) => ({
    poses: posesAlong(path, 0, zoneM, 0.5),
    widthM: Math.min(from.widthM, to.widthM),
  }));
  return { lanes, movements, edges, mouths, zone: zoneOutline(mouths) };
}
