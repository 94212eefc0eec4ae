/**
 * All that one true body may do from now on, if no further message comes. At one extreme it brakes as hard as a mishap
 * can make it. At the other its agent dies, and its watchdog stops it. It may be anywhere between the two.
 *
 * Both extremes are found by driving copies of the simulated body, so no formula is shared with the vehicle or manager.
 */
import { watchdogOf } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Rectangle } from '../../monitor/collisions.js';
import type { BodyState } from '../../vehicle/body/body.js';
import type { Tamper, VirtualBody } from '../../vehicle/body/virtual-body.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';

/** A body that is still rolling after this many ticks is taken to stand there. */
const MOST_TICKS = 300;
/** A body at rest may set off this many ticks later, for a command that it has yet to obey. */
const LATENT_TICKS = 12;
const HELD_SHARES = [0, 0.5, 1];
/** With less steering than this, the ground between the held and the centred wheel's tracks is no wider than a body. */
const SLIGHT_RAD = 0.003;

/** A place where a body may be, and the seconds from now in which it may be there. */
export interface Visit extends Rectangle {
  readonly fromS: number;
  readonly untilS: number;
}

export interface Future {
  readonly visits: readonly Visit[];
  /** The furthest that it may travel. */
  readonly furthestM: number;
}

/** One pose for each tick until it stands, and the distance to each. */
interface Track {
  readonly poses: BodyState[];
  readonly goneM: number[];
}

function trackOf(body: VirtualBody, tamper?: Tamper): Track {
  const track = { poses: [body.truth()], goneM: [0] };
  for (let tick = 1, last = track.poses[0]; tick <= MOST_TICKS; tick++) {
    body.coast(tamper);
    const pose = body.truth();
    track.poses.push(pose);
    track.goneM.push(track.goneM[tick - 1] + Math.sqrt((pose.xM - last.xM) ** 2 + (pose.yM - last.yM) ** 2));
    if (pose.speedMps === 0 && (last.speedMps > 0 || tick >= LATENT_TICKS)) break;
    last = pose;
  }
  return track;
}

/** When a track first passes a distance, in ticks. Infinity if it never does. */
function ticksPast({ goneM }: Track, distanceM: number): number {
  const i = goneM.findIndex((each) => each > distanceM + 1e-9);
  return i < 0 ? Infinity : i - (goneM[i] - distanceM) / (goneM[i] - goneM[i - 1]);
}

function poseAfter({ poses }: Track, ticks: number): BodyState {
  const [from, to] = [poses[Math.floor(ticks)], poses[Math.ceil(ticks)]];
  const between = (key: 'xM' | 'yM' | 'headingRad'): number =>
    from[key] + (to[key] - from[key]) * (ticks % 1);
  return { xM: between('xM'), yM: between('yM'), headingRad: between('headingRad'), speedMps: 0 };
}

/** The same distances along its path, as far off that as it is now: where a living agent would steer it. */
function steered({ course }: VirtualVehicle, positionM: number, { poses: [now], goneM }: Track): Track {
  const from = course.bodyAt(positionM);
  const poses = goneM.map((distanceM) => {
    const { x, y, heading } = course.bodyAt(positionM + distanceM);
    const headingRad = now.headingRad + heading - from.heading;
    return { xM: now.xM + x - from.x, yM: now.yM + y - from.y, headingRad, speedMps: 0 };
  });
  return { poses, goneM };
}

/** `positionM` is where the body's nose now is on its route. */
export function futureOf(vehicle: VirtualVehicle, body: VirtualBody, positionM: number): Future {
  const { course, dead } = vehicle;
  const { lengthM, widthM } = course.vehicleClass;
  const tracks: Track[] = [];
  if (dead) tracks.push(trackOf(body.fork(), vehicle.body.tampering?.command));
  else if (watchdogOf(body.figures, false).playsFallback) tracks.push(trackOf(body.fork()));
  else {
    const slight = Math.abs(vehicle.body.command?.steeringRad ?? 0) < SLIGHT_RAD;
    for (const share of slight ? [0, 1] : HELD_SHARES) tracks.push(trackOf(body.fork(share)));
    tracks.push(steered(vehicle, positionM, tracks[0]));
  }
  const hardest = { accelerationMps2: -course.rules.emergencyBrakingMps2, steeringRad: 0 };
  const shortest = dead ? tracks[0] : trackOf(body.fork(), () => hardest);
  const shortestM = shortest.goneM[shortest.goneM.length - 1];

  const visits: Visit[] = [];
  const visit = ({ xM, yM, headingRad }: BodyState, ticks: number, goneM: number): void => {
    // A vehicle leaves the road at the end of its route.
    if (positionM + goneM >= course.route.endM) return;
    const untilS = Math.max(ticks, ticksPast(shortest, goneM)) * TICK_S;
    visits.push({ xM, yM, headingRad, lengthM, widthM, fromS: ticks * TICK_S, untilS });
  };
  for (const track of tracks) {
    const { poses, goneM } = track;
    poses.forEach((pose, tick) => {
      if (tick === 0 || goneM[tick] > goneM[tick - 1]) visit(pose, tick, goneM[tick]);
    });
    const restTicks = ticksPast(track, shortestM);
    if (restTicks < Infinity) visit(poseAfter(track, restTicks), restTicks, shortestM);
  }
  return { visits, furthestM: Math.max(...tracks.map(({ goneM }) => goneM[goneM.length - 1])) };
}
