/**
 * Where a blind body goes when its agent dies. Its watchdog brakes, but knows no path: the wheel may be anywhere from
 * held to centred. So wherever its path bends, the body may leave it, and run on for as long as it takes to stop.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import { poseOn, type Piece, type Pose } from '../../../protocol/geometry/path.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { boxesTouch, type Box } from './sweep.js';

const STEP_M = 0.5;
/** Of the path's curvature, from centred to a little more than held, since the agent may have been correcting. */
const WHEEL_SHARES = [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1, 1.125];
/** Covers the ground between the runs that are tried, and the error with which the body set out on one. */
const BETWEEN_M = 0.35;
/** A corner that strays less than this in the zone is still within the clearance of the body's path. */
const ZONE_SPARE_M = 0.3;
/** Ground is shared out only near the zone, so no run may be longer. */
export const LONGEST_RUN_M = 30;
/** Poses this alike are covered by one box. */
const ALIKE = { m: 0.75, rad: 0.2 };

/** A vehicle may cover this box while its nose has gone from `fromM` to `toM`, on its path or off it. */
export interface Patch extends Box {
  readonly fromM: number;
  readonly toM: number;
}

/** A body that leaves its path at `atM` must be at rest by `untilM`, or it leaves the ground that it was given. */
export interface Leash {
  readonly atM: number;
  readonly untilM: number;
}

export interface Strays {
  /** The leashes under which it stays on its path, to within its clearance. */
  readonly narrow: readonly Leash[];
  /** The ground off its path in the zone, and the leashes under which it keeps to that. */
  readonly patches: readonly Patch[];
  readonly wide: readonly Leash[];
}

/** `barred` is ground that no authority ever covers, such as the kerbs where people wait. */
export function straysOf(course: Course, lagS: number, brakingMps2: number, barred: readonly Box[]): Strays {
  const { route, limits, vehicleClass, fastest } = course;
  const laneSpareM = Math.max(
    ZONE_SPARE_M,
    (Math.min(route.from.widthM, route.to.widthM) - vehicleClass.widthM) / 3,
  );
  const narrow: Leash[] = [];
  const wide: Leash[] = [];
  const patches = new Map<string, Patch>();
  let restM = -Infinity;
  for (let atM = route.startM; atM < route.endM; atM += STEP_M) {
    // It may have died further back, and faster, and have kept to its path this far by chance.
    restM = Math.max(restM, atM + stoppingM(fastest.speedAtPosition(atM), brakingMps2, lagS));
    const axleM = atM - limits.noseM;
    const curvatures = [axleM - STEP_M, axleM, axleM + STEP_M].map((m) => route.path.pieceAt(m).curvature);
    if (curvatures.every((curvature) => curvature === 0)) continue;
    const inZone = axleM > -2 * STEP_M && axleM < route.zoneM + 2 * STEP_M;
    const from = route.path.poseAt(axleM);
    const runs = [
      ...new Set(curvatures.flatMap((curvature) => WHEEL_SHARES.map((share) => share * curvature))),
    ].map((curvature) => arcFrom(from, curvature));
    let strayed = false;
    for (let runM = STEP_M; atM + runM < restM + STEP_M; runM += STEP_M) {
      const onPath = course.bodyAt(atM + runM);
      const poses = runs.map((run) => centreOf(poseOn(run, runM), course));
      const leash = { atM, untilM: atM + runM - STEP_M };
      if (
        !strayed &&
        poses.some((pose) => asideM(pose, onPath, course) > (inZone ? ZONE_SPARE_M : laneSpareM))
      ) {
        strayed = true;
        narrow.push(leash);
      }
      if (!strayed) continue;
      const boxes = poses.map((pose) => patchOf(pose, atM + runM, course));
      if (
        !inZone ||
        runM > LONGEST_RUN_M ||
        boxes.some((box) => barred.some((bar) => boxesTouch(box, bar)))
      ) {
        wide.push(leash);
        break;
      }
      for (const box of boxes) gather(patches, box);
    }
  }
  return { narrow, wide, patches: [...patches.values()] };
}

function arcFrom(pose: Pose, curvature: number): Piece {
  const [cos, sin] = [Math.cos(pose.heading), Math.sin(pose.heading)];
  return { ...pose, cos, sin, curvature, startM: 0, lengthM: Infinity };
}

function centreOf({ x, y, heading }: Pose, { vehicleClass }: Course): Pose {
  const aheadM = vehicleClass.wheelbaseM / 2;
  return { x: x + aheadM * Math.cos(heading), y: y + aheadM * Math.sin(heading), heading };
}

/** A bound on how far any corner is from where the path would put it. */
function asideM(pose: Pose, onPath: Pose, { vehicleClass }: Course): number {
  const swingM = (Math.abs(pose.heading - onPath.heading) * vehicleClass.lengthM) / 2;
  return Math.hypot(pose.x - onPath.x, pose.y - onPath.y) + swingM;
}

export function patchOn({ x, y, cos, sin, halfLengthM, halfWidthM }: Box, fromM: number, toM: number): Patch {
  return { x, y, cos, sin, halfLengthM, halfWidthM, fromM, toM };
}

function patchOf({ x, y, heading }: Pose, atM: number, { vehicleClass }: Course): Patch {
  const halfLengthM = vehicleClass.lengthM / 2 + BETWEEN_M;
  const halfWidthM = vehicleClass.widthM / 2 + BETWEEN_M;
  const box = { x, y, cos: Math.cos(heading), sin: Math.sin(heading), halfLengthM, halfWidthM };
  return patchOn(box, atM - STEP_M, atM + STEP_M);
}

/** Adds a patch, or grows a like one to cover it. */
function gather(patches: Map<string, Patch>, patch: Patch): void {
  const { x, y, cos, sin, halfLengthM, halfWidthM } = patch;
  const key = `${Math.round(x / ALIKE.m)} ${Math.round(y / ALIKE.m)} ${Math.round(Math.atan2(sin, cos) / ALIKE.rad)}`;
  const like = patches.get(key);
  if (!like) return void patches.set(key, patch);
  const [dx, dy] = [x - like.x, y - like.y];
  const along = Math.abs(cos * like.cos + sin * like.sin);
  const across = Math.abs(cos * like.sin - sin * like.cos);
  const lengthM = Math.abs(dx * like.cos + dy * like.sin) + halfLengthM * along + halfWidthM * across;
  const widthM = Math.abs(dy * like.cos - dx * like.sin) + halfLengthM * across + halfWidthM * along;
  const box = {
    ...like,
    halfLengthM: Math.max(like.halfLengthM, lengthM),
    halfWidthM: Math.max(like.halfWidthM, widthM),
  };
  patches.set(key, patchOn(box, Math.min(like.fromM, patch.fromM), Math.max(like.toM, patch.toM)));
}
