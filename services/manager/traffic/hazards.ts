/** Finds vehicles that are not where a plan says, keeps new plans clear of them, and calls back those in their way. */
import type { Term } from '../state/term.js';
import type { Obstacle } from '../ledger/conflicts.js';
import type { Reservation } from '../ledger/ledger.js';
import { isHeard, type Track } from '../state/vehicles.js';

/** Further than this from its plan, a vehicle is not driving it. */
const OFF_PLAN_M = 2;

/** A vehicle known to be off plan. It may go as far as `toM`, but is expected no further than `reachM`. */
interface Hazard extends Obstacle {
  readonly reachM: number;
}

export class Hazards {
  /** Vehicles that are heard, have no plan, and stand or will stop past their wait line. */
  stranded: Track[] = [];

  constructor(private readonly term: Term) {}

  /** Must run before any grant that follows new States. */
  survey(nowS: number): void {
    const { term } = this;
    const obstacles: Obstacle[] = [];
    const hazards: Hazard[] = [];
    this.stranded = [];
    for (const track of term.vehicles.all()) {
      const { vin, course, state } = track;
      const reservation = term.ledger.get(vin);
      const hazard = this.hazardOf(track, reservation);
      if (hazard) {
        hazards.push(hazard);
        obstacles.push(hazard);
        if (!reservation) this.stranded.push(track);
      } else if (track.cleared && reservation) {
        // Past the zone and silent, it keeps to its plan, and so is off the road when that ends.
        if (!isHeard(track, nowS) && nowS > reservation.trajectory.last.timeS + 1)
          term.remove(track, 'left', nowS);
      } else if (track.cleared && nowS - track.heardAtS > term.ledger.lookahead.clearS * 2) {
        term.remove(track, 'left', nowS);
      } else if (reservation ? !isHeard(track, nowS) : state?.committed) {
        const fromM = state?.positionM ?? reservation?.trajectory.first.positionM ?? course.route.startM;
        obstacles.push({ vin, course, fromM, toM: Infinity });
      }
    }
    if (obstacles.length < term.ledger.obstacles.length) term.scheduleBy(nowS);
    term.ledger.obstacles = obstacles;
    if (hazards.length > 0) this.callBack(hazards, nowS);
  }

  private hazardOf({ vin, course, state }: Track, reservation: Reservation | undefined): Hazard | undefined {
    if (!state) return undefined;
    const fromM = state.positionM;
    const brakingMps2 = Math.max(course.planLimits.brakingMps2, -state.accelerationMps2);
    const reachM = fromM + state.speedMps ** 2 / (2 * brakingMps2);
    if (state.committed) {
      const astray =
        reservation && Math.abs(reservation.trajectory.positionAt(state.timeS) - fromM) > OFF_PLAN_M;
      return astray ? { vin, course, fromM, reachM, toM: Infinity } : undefined;
    }
    if (state.reservationId !== 0 || reachM <= this.term.conflicts.waitLineM(course.route.from.id))
      return undefined;
    // Nobody knows what a broken vehicle will do next, so all that it had yet to cross stays its own.
    return { vin, course, fromM, reachM, toM: state.phase === 'broken' ? Infinity : reachM };
  }

  private callBack(hazards: readonly Hazard[], nowS: number): void {
    const { conflicts, ledger, vehicles } = this.term;
    for (const { vin, id, course, trajectory } of ledger.all()) {
      const track = vehicles.get(vin) as Track;
      const positionM = track.state?.positionM ?? trajectory.first.positionM;
      const inTheWay = hazards.filter(
        (hazard) => hazard.vin !== vin && conflicts.blockedAtM(course, positionM, hazard) !== undefined,
      );
      if (inTheWay.length === 0) continue;
      const nearestM = Math.min(
        ...inTheWay.map(
          (hazard) => conflicts.blockedAtM(course, positionM, { ...hazard, toM: hazard.reachM }) ?? Infinity,
        ),
      );
      const obstacleM = nearestM < Infinity ? nearestM : undefined;
      // Each tick, not at the pace of resends: this is the one message for which a tenth of a second counts.
      this.term.reject(track, 'hazard', nowS, { reservationId: id, obstacleM });
    }
  }
}
