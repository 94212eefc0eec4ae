/** What bounds an authority besides other vehicles: the wait line, people, obstacles, and what the manager cannot see. */
import type { Course } from '../../../protocol/geometry/course.js';
import { Area } from '../ledger/claims.js';
import type { Ground } from '../ledger/ground.js';
import type { Sweep } from '../ledger/sweep.js';
import type { Term } from '../state/term.js';
import { moverOf, type Hazard } from '../traffic/outlook.js';
import type { Holder } from './holder.js';

/** What the manager knows beyond its vehicles' States. */
export interface Surroundings {
  /** It knows of every vehicle on the road. */
  readonly roadKnown: boolean;
  /** It hears the roadside unit, if the junction has one. */
  readonly watched: boolean;
  /** What stands on the road and follows no course. */
  readonly hazards: readonly Hazard[];
}

export interface Limit {
  readonly untilM: number;
  readonly heldBy: string | undefined;
  /** Where the vehicle is told to stop, though its authority may reach further already. */
  readonly stopM?: number;
}

export class Limits {
  private readonly crossings: readonly Area[];
  /** The wide grounds of the blind bodies that have been seen, as they would be on every route. */
  private readonly wides = new Set<Ground>();
  private readonly waiting = new Map<Ground, number>();
  /** The ground that is closed at this tick. */
  private closed: readonly Sweep[] = [];

  constructor(private readonly term: Term) {
    const { conflicts } = term;
    this.crossings = [...conflicts.crossings.values()].map((ground) => new Area(conflicts, [ground]));
  }

  of(holder: Holder, { roadKnown, watched, hazards }: Surroundings, nowS: number): Limit {
    const { ledger, conflicts } = this.term;
    const { track, untilM: givenM } = holder;
    const { course } = track;
    const limit: { -readonly [Key in keyof Limit]: Limit[Key] } = { untilM: Infinity, heldBy: undefined };
    const hold = (atM: number, heldBy: string, stop = false): void => {
      if (atM < limit.untilM) [limit.untilM, limit.heldBy] = [atM, heldBy];
      if (stop) limit.stopM = Math.min(limit.stopM ?? Infinity, atM);
    };
    if (!roadKnown) hold(givenM, 'recovery');
    if (this.term.orders.stopped) hold(Math.min(givenM, holder.seenM), 'stop', true);
    const committed = track.state?.committed && track.state.reservationId === ledger.get(track.vin)?.id;
    if (!ledger.order.before(track.vin) || !(committed || givenM > holder.lineM)) {
      const waitM = this.waitM(holder);
      hold(waitM, 'line', waitM < holder.lineM && givenM <= waitM);
    }

    // With no word from the unit, anybody may be on any crossing.
    for (const area of watched ? [] : this.crossings) {
      const stretch = area.stretchOf(course);
      if (stretch && givenM < stretch.toM) hold(stretch.fromM, 'roadside', givenM <= stretch.fromM);
    }
    const closed: Sweep[] = [];
    for (const { area, fromS, untilS, open } of ledger.claims()) {
      if (fromS > -Infinity || (!open && untilS < nowS)) continue;
      // A vehicle that has authority for part of the ground must clear it.
      const stretch = area.stretchOf(course);
      if (!stretch || givenM > stretch.fromM) continue;
      hold(stretch.fromM, 'people', open);
      closed.push(...area.grounds);
    }
    const mover = hazards.length > 0 ? moverOf(this.term, track, nowS) : undefined;
    for (const hazard of mover ? hazards : []) {
      if (!mover || !hazard.ground || hazard.vin === track.vin || hazard.spares?.(mover)) continue;
      const atM = conflicts.blockedAtM(course, mover.positionM, hazard);
      if (atM !== undefined) hold(atM, hazard.spares ? 'people' : 'obstacle', true);
      closed.push(hazard.ground);
    }
    this.closed = closed;
    return limit;
  }

  /** How far the vehicle of the last call of `of` may go before it could stray onto closed ground. */
  offPathM({ grounds, seenM }: Holder): number {
    return Math.min(...this.closed.map((ground) => grounds.wide.straysOntoM(ground, seenM)));
  }

  /** Where a vehicle waits for its turn: at its line, or further back where a blind body could stray over that. */
  private waitM({ grounds, track, lineM }: Holder): number {
    const { atlas, junction } = this.term;
    const brakes = track.state?.brakes;
    if (brakes?.blind && !this.wides.has(grounds.wide)) {
      for (const { movement } of junction.routes) {
        const course = junction.course(movement.id, track.course.vehicleClass.name) as Course;
        this.wides.add(atlas.groundsOf(course.graded(track.course.grade), brakes).wide);
      }
      this.waiting.clear();
    }
    let waitM = this.waiting.get(grounds.narrow);
    if (waitM === undefined) {
      const { route, vehicleClass } = track.course;
      const others = [...this.wides].filter(({ course }) => course.route.from !== route.from);
      const clearM = Math.min(...others.map((wide) => grounds.narrow.with(wide)?.cells[0].atM ?? Infinity));
      // On a lane too short for that, those that turn must crawl past.
      waitM = clearM < lineM && clearM > route.startM + 2 * vehicleClass.lengthM ? clearM : lineM;
      this.waiting.set(grounds.narrow, waitM);
    }
    return waitM;
  }
}
