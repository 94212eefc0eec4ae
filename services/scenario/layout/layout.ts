/** Turns a layout into lanes and movements. */
import { wrapAngle, type Pose } from '../../../protocol/geometry/path.js';
import { buildRoute } from '../../../protocol/geometry/route.js';
import type { JunctionSpec, Lane, Movement } from '../../../protocol/junction.js';
import { MAX_MOVEMENTS } from '../../../protocol/limits.js';
import { advance, cornersBetween, MIN_RADIUS_M, relativeTo, tightestRadiusM } from './paths.js';
import { LayoutError, layoutFields, type FullLayout, type Layout } from './schema.js';
import { armBearingsDeg, layoutStreams, type Stream } from './streams.js';

export type { Layout };
export type Geometry = Pick<JunctionSpec, 'leftHandTraffic' | 'lanes' | 'movements'>;

const KERB_RADIUS_M = 6.5;
/** At a sharp corner the kerb is tightened rather than letting it push the stop line far back. */
const MAX_KERB_TANGENT_M = 12;
const MIN_DEFAULT_STOP_LINE_M = 10;
const MAX_PATH_M = 200;

/** An arm's cross-section, centred on an axis that points away from the junction. */
interface Section {
  readonly axis: Pose;
  readonly inbound: number;
  readonly outbound: number;
  readonly halfWidthM: number;
}

/** A lane, with the place and direction in which it meets the zone. */
interface Mouth {
  readonly lane: Lane;
  readonly pose: Pose;
}

function sectionOf(layout: FullLayout, arm: number, bearingDeg: number, streams: readonly Stream[]): Section {
  const { name, lanes, exitLanes, medianM = 0 } = layout.arms[arm];
  const inbound = lanes?.length ?? 1;
  const outbound = exitLanes ?? Math.max(0, ...streams.map((s) => (s.to === arm ? s.lanes.length : 0)));
  if (inbound + outbound === 0) throw new LayoutError(['arms', arm], `no traffic uses "${name}"`);
  const widthM = (inbound + outbound) * layout.laneWidthM + (inbound > 0 && outbound > 0 ? medianM : 0);
  const axis = { x: 0, y: 0, heading: ((90 - bearingDeg) * Math.PI) / 180 };
  return { axis, inbound, outbound, halfWidthM: widthM / 2 };
}

function stopLineOf(layout: FullLayout, arm: number, sections: readonly Section[]): number {
  const own = sections[arm];
  let clearM = 0;
  let roomyM = MIN_DEFAULT_STOP_LINE_M;
  for (const other of sections.filter((section) => section !== own)) {
    const angle = Math.abs(wrapAngle(other.axis.heading - own.axis.heading));
    const kerbsMeetM =
      angle < Math.PI / 2
        ? (other.halfWidthM + own.halfWidthM * Math.cos(angle)) / Math.sin(angle)
        : other.halfWidthM * Math.sin(angle);
    clearM = Math.max(clearM, kerbsMeetM);
    roomyM = Math.max(roomyM, kerbsMeetM + Math.min(MAX_KERB_TANGENT_M, KERB_RADIUS_M / Math.tan(angle / 2)));
  }
  const { name, stopLineM } = layout.arms[arm];
  const askedM = stopLineM ?? layout.stopLineM;
  if (askedM !== undefined && askedM < clearM - 1e-9) {
    throw new LayoutError(
      stopLineM === undefined ? ['stopLineM'] : ['arms', arm, 'stopLineM'],
      `must be at least ${(Math.ceil(clearM * 10 - 1e-6) / 10).toFixed(1)}, or "${name}" overlaps the next arm`,
    );
  }
  return askedM ?? roomyM;
}

/** Lanes are numbered from 1, starting at the driver's left. */
function mouthsOf(layout: FullLayout, arm: number, sections: readonly Section[], inbound: boolean): Mouth[] {
  const { name, speedLimitMps = layout.speedLimitMps, approachM = layout.approachM } = layout.arms[arm];
  const { slopePercent } = layout.arms[arm];
  const { axis, halfWidthM } = sections[arm];
  const count = inbound ? sections[arm].inbound : sections[arm].outbound;
  const stopLineM = stopLineOf(layout, arm, sections);
  const side = inbound === layout.leftHandTraffic ? -1 : 1;
  return Array.from({ length: count }, (_, i): Mouth => {
    const fromKerb = layout.leftHandTraffic ? i : count - 1 - i;
    const leftM = side * (halfWidthM - (fromKerb + 0.5) * layout.laneWidthM);
    const near = advance(axis, stopLineM, leftM);
    const far = advance(axis, stopLineM + (inbound ? approachM : layout.exitM), leftM);
    return {
      lane: {
        id: `${name}-${inbound ? 'in' : 'out'}-${i + 1}`,
        arm: name,
        inbound,
        widthM: layout.laneWidthM,
        speedLimitMps,
        points: inbound ? [far, near] : [near, far],
        ...(slopePercent ? { slopePercent: inbound ? slopePercent : -slopePercent } : {}),
      },
      pose: { ...near, heading: axis.heading + (inbound ? Math.PI : 0) },
    };
  });
}

/** One exit lane for each lane of a stream, in the same order. With too few, the outer lanes merge. */
function exitsFor(layout: FullLayout, { turn }: Stream, from: Mouth[], to: Mouth[]): Mouth[] {
  const spare = to.length - from.length;
  const shifted = (by: number): Mouth[] =>
    from.map((_, i) => to[Math.max(0, Math.min(to.length - 1, i + by))]);
  if (turn === 'left') return shifted(0);
  if (turn === 'right') return shifted(spare);
  if (turn === 'uturn') return shifted(layout.leftHandTraffic ? 0 : spare);
  // Straight on, keep as nearly in line as the lanes allow: an arc has equal sides when it is in line.
  const swerveM = (exits: Mouth[]): number =>
    exits.reduce((sum, { pose }, i) => {
      const start = from[i].pose;
      return sum + Math.abs(relativeTo(start, pose).leftM - relativeTo(pose, start).leftM);
    }, 0);
  return Array.from({ length: Math.abs(spare) + 1 }, (_, i) => shifted(i * Math.sign(spare))).reduce(
    (best, next) => (swerveM(next) < swerveM(best) - 1e-6 ? next : best),
  );
}

function checkDrivable(movement: Movement, from: Lane, to: Lane, arm: number): void {
  const route = buildRoute(movement, from, to);
  const way = `the way from "${from.id}" to "${to.id}"`;
  if (tightestRadiusM(route) < MIN_RADIUS_M - 1e-6) {
    const cure = movement.turn === 'uturn' ? 'add a median or an exit lane' : 'move the stop lines back';
    throw new LayoutError(['arms', arm], `${way} bends tighter than a ${MIN_RADIUS_M} m radius; ${cure}`);
  }
  if (route.zoneM > MAX_PATH_M) {
    throw new LayoutError(['arms', arm], `${way} is over ${MAX_PATH_M} m; spread or narrow the arms`);
  }
}

function build(layout: FullLayout): Geometry {
  const bearings = armBearingsDeg(layout);
  const streams = layoutStreams(layout, bearings);
  const sections = bearings.map((bearingDeg, arm) => sectionOf(layout, arm, bearingDeg, streams));
  const entries = sections.map((_, arm) => mouthsOf(layout, arm, sections, true));
  const exits = sections.map((_, arm) => mouthsOf(layout, arm, sections, false));

  const movements = streams.flatMap((stream) => {
    const { from, to, turn, lanes } = stream;
    const starts = lanes.map((lane) => entries[from][lane]);
    const several = streams.some((other) => other !== stream && other.from === from && other.turn === turn);
    return exitsFor(layout, stream, starts, exits[to]).map((end, i): Movement => {
      const { lane, pose } = starts[i];
      const movement = {
        id: `${lane.arm}-${lanes[i] + 1}-${turn}${several ? `-${end.lane.arm}` : ''}`,
        fromLane: lane.id,
        toLane: end.lane.id,
        turn,
        speedLimitMps: Math.min(lane.speedLimitMps, end.lane.speedLimitMps),
        points: cornersBetween(pose, end.pose),
      };
      checkDrivable(movement, lane, end.lane, from);
      return movement;
    });
  });
  if (movements.length > MAX_MOVEMENTS) throw new LayoutError(['arms'], `over ${MAX_MOVEMENTS} movements`);
  const lanes = sections.flatMap((_, arm) => [...entries[arm], ...exits[arm]].map(({ lane }) => lane));
  return { leftHandTraffic: layout.leftHandTraffic, lanes, movements };
}

/** Accepts only layouts that can be built, and names the field at fault. */
export const layoutSchema = layoutFields.superRefine(
  (layout, context) => {
    try {
      build(layout);
    } catch (error) {
      if (!(error instanceof LayoutError)) throw error;
      context.addIssue({ code: 'custom', path: error.path, message: error.reason });
    }
  },
  { when: ({ issues }) => issues.length === 0 },
);

/** With no fields set, this is the reference junction. Throws an InputError if it cannot be built. */
export function buildLayout(layout: Layout = {}): Geometry {
  const parsed = layoutFields.safeParse(layout);
  if (parsed.success) return build(parsed.data);
  const [{ path, message }] = parsed.error.issues;
  throw new LayoutError(path as (string | number)[], message);
}
