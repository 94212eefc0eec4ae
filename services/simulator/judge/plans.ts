/** Lays each plan on the wire out as bodies on the ground, and finds those that come too close to one another. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { Rules } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import { overlap, type Rectangle } from '../../monitor/collisions.js';
import type { Dossier, Grant } from './wire.js';

/** A plan as one body for each step of true time. */
interface Footprint {
  readonly id: number;
  readonly route: Route;
  readonly firstStep: number;
  readonly bodies: readonly Rectangle[];
}

function footprintOf({ plan, trajectory, by }: Grant, course: Course): Footprint {
  const { offsetS, drift } = by.clock;
  const firstStep = Math.ceil((trajectory.first.timeS - offsetS) / (1 + drift) / TICK_S);
  const { lengthM, widthM } = course.vehicleClass;
  const bodies: Rectangle[] = [];
  for (let step = firstStep; by.localS(step * TICK_S) <= trajectory.last.timeS; step++) {
    const { x, y, heading } = course.bodyAt(trajectory.positionAt(by.localS(step * TICK_S)));
    bodies.push({ xM: x, yM: y, headingRad: heading, lengthM, widthM });
  }
  return { id: plan.reservationId, route: course.route, firstStep, bodies };
}

/**
 * Whether a new plan `a` is ever on the same ground as `b` too close in time. On a shared lane the headway is enough,
 * and it counts from when `a` begins: a vehicle that stands there cannot help where `b` was meant to be before.
 */
function clash(a: Footprint, b: Footprint, { marginS, headwayS }: Rules): boolean {
  const shared = a.route.from === b.route.from || a.route.to === b.route.to;
  const marginSteps = Math.round((shared ? Math.min(marginS, headwayS) : marginS) / TICK_S);
  const firstJ = Math.max(0, shared ? a.firstStep - b.firstStep : 0);
  for (let i = 0; i < a.bodies.length; i++) {
    const body = a.bodies[i];
    const at = i + a.firstStep - b.firstStep;
    const endJ = Math.min(b.bodies.length, at + marginSteps);
    for (let j = Math.max(firstJ, at - marginSteps + 1); j < endJ; j++) {
      const other = b.bodies[j];
      const near = Math.abs(other.xM - body.xM) + Math.abs(other.yM - body.yM) < body.lengthM + other.lengthM;
      if (near && overlap(body, other)) return true;
    }
  }
  return false;
}

export class Plans {
  private readonly footprints = new Map<Dossier, Footprint>();

  constructor(private readonly rules: Rules) {}

  /** Takes a new plan. Returns the vehicles whose plans, which they have not given up, it conflicts with. */
  add(holder: Dossier, grant: Grant): Dossier[] {
    const footprint = footprintOf(grant, holder.vehicle.course);
    const conflicts: Dossier[] = [];
    this.footprints.delete(holder);
    for (const [other, its] of this.footprints) {
      const { onRoad, client, dead } = other.vehicle;
      const gone = !onRoad || !other.grant || (client.closed && !dead);
      if (gone || (other.said?.declinedId ?? 0) >= its.id) this.footprints.delete(other);
      else if (clash(footprint, its, this.rules)) conflicts.push(other);
    }
    this.footprints.set(holder, footprint);
    return conflicts;
  }
}
