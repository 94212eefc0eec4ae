/**
 * Joins exits to entries. A return road is no new kind of thing: the outbound lane is drawn on to a point along it,
 * the *seam*, and the inbound lane is drawn back to start there. A vehicle ends one trip at the seam and begins the next.
 */
import * as z from 'zod';
import {
  bearing,
  distance,
  Path,
  poseOn,
  roundCorners,
  withoutRepeats,
  wrapAngle,
  type Piece,
} from '../../../protocol/geometry/path.js';
import { pointSchema, type JunctionSpec, type Lane, type Point } from '../../../protocol/junction.js';
import { laneNeed, longestClass } from '../../../protocol/lane-length.js';
import { InputError } from '../../runtime/errors.js';
import { hint, quoted } from '../files/wording.js';
import { inCaseOf } from '../letter-case.js';
import { inPlace } from '../validate.js';
import { advance, relativeTo, tidy } from './paths.js';

const place = z.string().min(1).max(200);

export const returnRoadSchema = z.strictObject({
  from: place.describe('The arm that it leaves by, or one of its outbound lanes.'),
  to: place.describe('The arm that it leads back into, or one of its inbound lanes.'),
  via: z
    .array(pointSchema)
    .max(12)
    .optional()
    .describe("The corners between the two lanes' far ends. Neighbouring arms need none."),
});

export type ReturnRoad = z.infer<typeof returnRoadSchema>;
type Traffic = Pick<JunctionSpec, 'rules' | 'classes'>;

/** A corner is rounded from this far before it. The widest bend that leaves the road long enough is taken. */
const TANGENT_M = { most: 15, least: 5, step: 0.25 };
/** The ledger watches this far on each side of the zone, and the two stretches must not meet round the back. */
const WATCHED_M = 31;
/** Of the length beyond what the two lanes need, the share that goes to the outbound one. Queues form on the other. */
const OUTBOUND_SHARE = 0.3;
/** Of the speed at which a bend would take all the lateral acceleration that is allowed. */
const BEND_SPEED_SHARE = 0.9;
const SAME_PLACE_M = 0.01;

function laneNamed(written: string, lanes: readonly Lane[], inbound: boolean): Lane {
  const own = lanes.filter((lane) => lane.inbound === inbound);
  const names = [...new Set(own.flatMap(({ arm, id }) => [arm, id]))];
  const name = inCaseOf(written, names);
  const found = own.filter(({ arm, id }) => arm === name || id === name);
  if (found.length === 1) return found[0];
  const way = inbound ? 'inbound' : 'outbound';
  throw new InputError(
    found.length === 0
      ? `there is no ${way} lane or arm ${quoted(written)}; ${hint(written, names)}`
      : `arm ${quoted(name)} has several ${way} lanes; name one, such as ${quoted(found[0].id)}`,
  );
}

/** Where the roads meet that leave the two far ends at right angles. */
function cornerBetween(exit: Lane, entry: Lane): Point {
  const end = { ...exit.points[exit.points.length - 1], heading: lastHeading(exit) };
  const outward = bearing(entry.points[1], entry.points[0]);
  const turn = wrapAngle(outward - end.heading);
  if (Math.abs(Math.sin(turn)) < 0.5)
    throw new InputError(`arms ${quoted(exit.arm)} and ${quoted(entry.arm)} are not at an angle; give "via"`);
  const { aheadM, leftM } = relativeTo(end, entry.points[0]);
  return advance(end, 0, leftM + aheadM / Math.tan(turn));
}

function lastHeading({ points }: Lane): number {
  return bearing(points[points.length - 2], points[points.length - 1]);
}

function piecesThrough(points: readonly Point[], tangentM: number): Piece[] {
  const origin = { ...points[0], heading: bearing(points[0], points[1]) };
  return new Path(origin, 0, roundCorners(points, tangentM)).pieces.filter(({ lengthM }) => lengthM > 1e-6);
}

function lengthOf(pieces: readonly Piece[]): number {
  return pieces.reduce((sum, { lengthM }) => sum + lengthM, 0);
}

/** Each bend is pinned by a point at both of its ends, so that rounding the corners again gives the same bends. */
function pointsOf(pieces: readonly Piece[], fromM: number, toM: number): Point[] {
  const points = pieces.flatMap((piece): Point[] => {
    const { startM, lengthM, curvature } = piece;
    if (startM >= toM - 1e-6 || startM + lengthM <= fromM + 1e-6) return [];
    const ends = [Math.max(0, fromM - startM), Math.min(lengthM, toM - startM)];
    const [start, end] = ends.map((alongM) => tidy(poseOn(piece, alongM)));
    if (curvature === 0) return [start, end];
    return [start, advance(piece, Math.tan((lengthM * curvature) / 2) / curvature), end];
  });
  return withoutRepeats(points);
}

function joined(exit: Lane, entry: Lane, via: readonly Point[], traffic: Traffic): [Lane, Lane] {
  const corners = withoutRepeats([...exit.points, ...via, ...entry.points]);
  const longestM = longestClass(traffic).lengthM;
  const [outM, inM] = [exit, entry].map((lane) => laneNeed(lane, traffic).lengthM);
  const neededM = Math.ceil(Math.max(outM + inM, 2 * (WATCHED_M + longestM)));
  let lengthM = 0;
  for (let tangentM = TANGENT_M.most; tangentM >= TANGENT_M.least; tangentM -= TANGENT_M.step) {
    const pieces = piecesThrough(corners, tangentM);
    lengthM = lengthOf(pieces);
    // A lane runs on straight behind its start, so the whole of a vehicle must be on a straight at the seam.
    const bestM = outM + OUTBOUND_SHARE * (lengthM - outM - inM);
    const seamsM = pieces.flatMap(({ startM, lengthM: straightM, curvature }) => {
      const fromM = Math.max(outM, startM + longestM);
      const toM = Math.min(lengthM - inM, startM + straightM - 0.5);
      return curvature === 0 && fromM <= toM ? [Math.min(toM, Math.max(fromM, bestM))] : [];
    });
    if (lengthM < neededM || seamsM.length === 0) continue;
    const seamM = seamsM.reduce((a, b) => (Math.abs(b - bestM) < Math.abs(a - bestM) ? b : a));
    // A plan ends at the seam, and knows nothing of what follows. So it must end slowly enough for the next bend.
    const next = pieces.find(({ startM, curvature }) => startM > seamM && curvature !== 0);
    const { lateralMps2, brakingMps2 } = traffic.rules;
    const bendMps = next
      ? Math.sqrt(lateralMps2 / Math.abs(next.curvature) + brakingMps2 * (next.startM - seamM))
      : Infinity;
    const speedLimitMps = Math.min(exit.speedLimitMps, entry.speedLimitMps, BEND_SPEED_SHARE * bendMps);
    return [
      { ...exit, speedLimitMps, points: pointsOf(pieces, 0, seamM), nextLane: entry.id },
      { ...entry, points: pointsOf(pieces, seamM, lengthM) },
    ];
  }
  throw new InputError(
    lengthM < neededM
      ? `the road from the zone round to the stop line is ${Math.floor(lengthM)} m long at best; it must be ${neededM} m: ` +
          `${outM} m in which to straighten after a turn and ${neededM - outM} m in which to stop and wait, ` +
          'each with room for the longest class; lengthen approachM and exitM'
      : `it needs a straight of ${longestM + 0.5} m that ends at least ${outM} m after the zone and ${inM} m ` +
          'before the stop line, where one trip can end and the next begin; lengthen approachM and exitM',
  );
}

/** For lanes that a scenario has joined by itself, with `nextLane`. */
function checkSeam(exit: Lane, lanes: readonly Lane[], traffic: Traffic): void {
  const entry = lanes.find(({ id, inbound }) => inbound && id === exit.nextLane);
  if (exit.inbound || !entry)
    throw new InputError('nextLane must lead from an outbound lane to an inbound one');
  if (lanes.some((other) => other !== exit && other.nextLane === entry.id))
    throw new InputError(`two return roads lead into ${quoted(entry.id)}`);
  const last = piecesThrough(withoutRepeats(exit.points), TANGENT_M.most).at(-1);
  const longestM = longestClass(traffic).lengthM;
  if (
    distance(exit.points[exit.points.length - 1], entry.points[0]) > SAME_PLACE_M ||
    Math.abs(wrapAngle(bearing(entry.points[0], entry.points[1]) - lastHeading(exit))) > 0.01 ||
    last?.curvature !== 0 ||
    last.lengthM < longestM - SAME_PLACE_M
  )
    throw new InputError(`it must run straight into ${quoted(entry.id)} for its last ${longestM} m`);
}

export function withReturnRoads(
  given: readonly Lane[],
  roads: readonly ReturnRoad[],
  traffic: Traffic,
): Lane[] {
  const lanes = [...given];
  roads.forEach(({ from, to, via }, i) =>
    inPlace(`returnRoads[${i}]`, () => {
      const ends = [laneNamed(from, lanes, false), laneNamed(to, lanes, true)] as const;
      const taken = ends.find((lane) => !given.includes(lane) || lane.nextLane !== undefined);
      if (taken) throw new InputError(`lane ${quoted(taken.id)} has a return road already`);
      joined(...ends, via ?? [cornerBetween(...ends)], traffic).forEach(
        (lane, end) => (lanes[lanes.indexOf(ends[end])] = lane),
      );
    }),
  );
  for (const lane of lanes)
    if (lane.nextLane !== undefined)
      inPlace(`junction: lane ${quoted(lane.id)}`, () => checkSeam(lane, lanes, traffic));
  return lanes;
}
