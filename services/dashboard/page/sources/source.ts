/** What the panels draw, whether it comes from a live junction or from a file. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import { wrapAngle } from '../../../../protocol/geometry/path.js';
import type { Board, Frame, Health, History, Vehicle } from '../../view.js';

export interface Moment extends Pick<Frame, 'people' | 'lights'> {
  readonly timeS: number;
  readonly vehicles: readonly Vehicle[];
  readonly board?: Board;
}

export interface Source {
  readonly junction?: Junction;
  readonly history: History;
  /** Whether the page still hears its own server. */
  readonly connected: boolean;
  readonly health?: Health;
  readonly notes: readonly string[];
  /** The time that the charts cover. */
  readonly spanS: readonly [number, number];
  /** Moves on by a stretch of real time. */
  advance(realS: number): Moment | undefined;
}

/** Further than any vehicle goes in one frame: it was unheard, and has turned up elsewhere. */
const JUMP_M = 10;

/** The road at an instant between two frames. */
export function blend(from: Frame, to: Frame | undefined, timeS: number): Moment {
  if (!to || timeS <= from.timeS) return { ...from, timeS };
  const share = Math.min(1, (timeS - from.timeS) / (to.timeS - from.timeS));
  const mix = (a: number, b: number): number => a + (b - a) * share;
  const later = new Map(to.vehicles.map((vehicle) => [vehicle.vin, vehicle]));
  const vehicles = from.vehicles.map((a) => {
    const b = later.get(a.vin);
    if (!b || Math.hypot(b.x - a.x, b.y - a.y) > JUMP_M) return a;
    return {
      ...a,
      x: mix(a.x, b.x),
      y: mix(a.y, b.y),
      heading: a.heading + wrapAngle(b.heading - a.heading) * share,
      trip: a.trip && b.trip && { ...a.trip, positionM: mix(a.trip.positionM, b.trip.positionM) },
    };
  });
  const people = from.people?.map((a) => {
    const b = to.people?.find(({ name }) => name === a.name) ?? a;
    return { ...a, x: mix(a.x, b.x), y: mix(a.y, b.y) };
  });
  return { timeS, vehicles, people, lights: from.lights, board: from.board };
}
