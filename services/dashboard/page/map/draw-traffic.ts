/** What lies on the road under the vehicles, in metres: reserved paths and platoons. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Pose } from '../../../../protocol/geometry/path.js';
import type { Booking } from '../../view.js';
import { platoonsOf } from '../relations.js';
import type { Moment } from '../sources/source.js';
import { LOOK_COLOURS, PLATOON_COLOUR } from '../theme.js';
import { line, posesAlong } from './shapes.js';

/** A reserved path fades in over this time before its vehicle enters. */
const SHOW_AHEAD_S = 6;

export function drawReservedPath(
  pen: CanvasRenderingContext2D,
  poses: readonly Pose[],
  inUse: boolean,
  strength = 1,
): void {
  const path = line(poses);
  pen.save();
  pen.strokeStyle = pen.fillStyle = LOOK_COLOURS[inUse ? 'crossing' : 'confirmed'];
  pen.globalAlpha = (inUse ? 0.3 : 0.16) * strength;
  pen.lineWidth = 2.2;
  pen.stroke(path);
  pen.globalAlpha = 0.9 * strength;
  pen.lineWidth = 0.24;
  if (!inUse) pen.setLineDash([0.9, 0.7]);
  pen.stroke(path);
  const end = poses[poses.length - 1];
  pen.translate(end.x, end.y);
  pen.rotate(end.heading);
  pen.fill(new Path2D('M1.3 0L0 .8V-.8Z'));
  pen.restore();
}

export function drawReservations(pen: CanvasRenderingContext2D, junction: Junction, moment: Moment): void {
  const next = new Map<string, Booking>();
  for (const booking of moment.board?.manager?.bookings ?? []) {
    const rival = next.get(booking.movementId);
    if (booking.exitS > moment.timeS && (!rival || booking.entryS < rival.entryS)) {
      next.set(booking.movementId, booking);
    }
  }
  for (const { movement, path, zoneM } of junction.routes) {
    const inS = (next.get(movement.id)?.entryS ?? Infinity) - moment.timeS;
    if (inS > SHOW_AHEAD_S) continue;
    const strength = Math.min(1, (2 * (SHOW_AHEAD_S - inS)) / SHOW_AHEAD_S);
    drawReservedPath(pen, posesAlong(path, 0, zoneM, 0.5), inS <= 0, strength);
  }
}

export function drawPlatoonBand(pen: CanvasRenderingContext2D, path: Path2D, widthM: number): void {
  pen.save();
  pen.lineCap = pen.lineJoin = 'round';
  pen.strokeStyle = PLATOON_COLOUR;
  pen.globalAlpha = 0.42;
  pen.lineWidth = widthM;
  pen.stroke(path);
  pen.globalAlpha = 1;
  pen.lineWidth = widthM / 9;
  pen.stroke(path);
  pen.restore();
}

export function drawPlatoons(
  pen: CanvasRenderingContext2D,
  junction: Junction,
  moment: Moment,
  pxPerM: number,
): void {
  for (const members of platoonsOf(moment.vehicles)) {
    const band = new Path2D();
    members.forEach(({ trip }, i) => {
      const course = junction.course(trip.movementId, trip.vehicleClass);
      if (!course) return;
      const { lengthM } = course.vehicleClass;
      // The band reaches back to the next member, until the two have gone different ways.
      const next = members.at(i + 1)?.trip;
      const together = next && (next.movementId === trip.movementId || trip.positionM < lengthM);
      const behindM = together ? next.positionM : trip.positionM - lengthM + 1.8;
      band.addPath(line(posesAlong(course.route.path, behindM - 1, trip.positionM - 0.8, 1)));
    });
    drawPlatoonBand(pen, band, Math.max(3.1, 7 / pxPerM));
  }
}
