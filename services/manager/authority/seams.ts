/**
 * Carries authority across the seam of a return road, where one trip's route ends and the next one's begins.
 *
 * The road is single file, so the rule is that of a queue: an authority ends behind the place where the last vehicle
 * beyond the seam was seen. A vehicle that enters the road at the seam takes the same ground as one that drives up to
 * it, so whichever is given that ground first keeps the other off it.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Lane } from '../../../protocol/junction.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';
import type { Hazard } from '../traffic/outlook.js';
import type { Holder } from './holder.js';
import type { Limit } from './limits.js';

/** The least gap between bumpers. */
const BUMPERS_M = 0.85;
/** An authority that is further than this before the start of its route is none. */
const NONE_M = 0.99;

export class Seams {
  /** By inbound lane, the outbound lane that leads into it. */
  private readonly feeders = new Map<string, Lane>();

  constructor(
    private readonly term: Term,
    private readonly holderOf: (track: Track) => Holder,
  ) {
    for (const lane of term.junction.spec.lanes) if (lane.nextLane) this.feeders.set(lane.nextLane, lane);
  }

  /** The lower of `limit` and what the seams allow. */
  limit(holder: Holder, limit: Limit, hazards: readonly Hazard[]): Limit {
    if (this.feeders.size === 0) return limit;
    const own = this.hasNone(holder) ? this.entering(holder) : this.leaving(holder, hazards);
    if (!own) return limit;
    const stopM = own.stopM === undefined ? limit.stopM : Math.min(own.stopM, limit.stopM ?? Infinity);
    return { ...(own.untilM < limit.untilM ? own : limit), stopM };
  }

  /** Where a vehicle would touch something that stands beyond its seam, as a position of its present trip. */
  pastSeamM({ track }: Holder, hazard: Hazard): number | undefined {
    const { junction, conflicts } = this.term;
    const { route, vehicleClass } = track.course;
    const onward = junction.routes.find(({ from }) => from.id === route.to.nextLane);
    if (!onward || !hazard.ground || hazard.vin === track.vin) return undefined;
    const course = junction.course(onward.movement.id, vehicleClass.name) as Course;
    const atM = conflicts.blockedAtM(course, onward.startM, hazard);
    return atM === undefined ? undefined : route.endM - onward.startM + atM;
  }

  private hasNone({ track, untilM }: Holder): boolean {
    return track.state?.phase === 'outside' && untilM < track.course.route.startM - NONE_M;
  }

  /** How far past the seam, or short of it, the tail of a vehicle beyond it may be. */
  private tailM({ track: { course }, seenM }: Holder): number {
    return seenM - course.route.startM - course.vehicleClass.lengthM - BUMPERS_M;
  }

  private entering(holder: Holder): Limit | undefined {
    const feeder = this.feeders.get(holder.track.course.route.from.id);
    for (const track of feeder ? this.term.vehicles.all() : []) {
      const { to, endM } = track.course.route;
      if (to.id === feeder?.id && this.holderOf(track).untilM - endM > this.tailM(holder))
        return { untilM: holder.untilM, heldBy: track.vin };
    }
    return undefined;
  }

  private leaving(holder: Holder, hazards: readonly Hazard[]): Limit | undefined {
    const { vehicles, conflicts, junction } = this.term;
    const { route, vehicleClass } = holder.track.course;
    const { nextLane } = route.to;
    if (nextLane === undefined) return undefined;
    const onward = junction.routes.find(({ from }) => from.id === nextLane);
    if (!onward) return { untilM: route.endM + vehicleClass.lengthM, heldBy: 'line' };
    const seamM = route.endM - onward.startM;
    let limit: Limit = { untilM: seamM + conflicts.waitLineM(nextLane), heldBy: 'line' };
    for (const track of vehicles.lanes.get(nextLane) ?? []) {
      const other = this.holderOf(track);
      const untilM = route.endM + this.tailM(other);
      // A vehicle whose lane comes round to itself is a whole lap away from its own tail.
      if (other !== holder && !this.hasNone(other) && untilM < limit.untilM)
        limit = { untilM, heldBy: track.vin };
    }
    for (const hazard of hazards) {
      const atM = this.pastSeamM(holder, hazard);
      if (atM !== undefined && atM < limit.untilM) limit = { untilM: atM, heldBy: 'obstacle', stopM: atM };
    }
    return limit;
  }
}
