/** Keeps the order of each lane: admits vehicles at the back, follows their States, and tells each its predecessor. */
import { drivenGradeOf, EXACT, gradeOf } from '../../../protocol/envelope.js';
import type { Course } from '../../../protocol/geometry/course.js';
import { NO_TICKET, STALE_AFTER_S, UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { MessageOf, Reason, State } from '../../../protocol/messages.js';
import { isFaulty, UNDER_WAY_MPS } from '../../../protocol/stopping.js';
import type { Term } from '../state/term.js';
import { orderExits } from './exits.js';
import { placeOnRoad, succeeds } from './placing.js';
import type { Rosters } from './rosters.js';
import type { Track } from '../state/vehicles.js';

/** How far a State may lie from its route, and over the speed limit. */
const OFF_ROUTE_M = 6;
const OVER_LIMIT = 1.5;
/** Checking a State against the ground costs a path lookup, so only a jump in position earns one. */
const JUMP_M = 10;
const EXITS_EVERY_S = 0.45;

export class Lanes {
  /** Set unless the road was known to be empty when this term began. It listens before it admits anyone. */
  private listensUntilS: number | undefined;
  private listed = true;
  private exitsDueS = -Infinity;

  constructor(
    private readonly term: Term,
    private readonly rosters: Rosters,
  ) {}

  /** `listed`: a record or the retained map says who was on the road. */
  listenFirst(listed: boolean, nowS: number): void {
    this.listed = listed;
    this.listensUntilS = nowS + UNHEARD_AFTER_S;
  }

  /** Whether the manager knows of every vehicle in one lane, or in all. */
  isKnown(laneId: string | undefined, nowS: number): boolean {
    return nowS >= (this.listensUntilS ?? -Infinity) && this.rosters.missing(laneId).length === 0;
  }

  /**
   * Whether the manager has heard every vehicle that is on the road. One that it knows only from a record may stand
   * anywhere, off its path too. With no list to go by, it also waits for as long as any vehicle could still be driving.
   */
  isComplete(nowS: number): boolean {
    const { vehicles, ledger } = this.term;
    if (!this.isKnown(undefined, nowS) || (!this.listed && nowS < ledger.unknownUntilS)) return false;
    for (const { placed } of vehicles.all()) if (!placed) return false;
    return true;
  }

  join(join: MessageOf<'join'>, nowS: number): void {
    const { term } = this;
    const { sender: vin, boot } = join;
    if (join.epoch !== term.outbox.epoch) return;
    this.rosters.hearJoin(vin);
    const course = term.junction.course(join.movementId, join.vehicleClass);
    const known = term.vehicles.get(vin);
    if (!course) {
      term.refuse(vin, 'unknownCourse', `no movement "${join.movementId}" for class "${join.vehicleClass}"`);
      return this.turnAway(vin, 'invalid', nowS);
    }
    if (known?.boot !== undefined && known.boot !== boot) {
      term.refuse(vin, 'duplicateVin', 'another vehicle has this VIN');
      return this.turnAway(vin, 'duplicateVin', nowS);
    }
    if (known?.placed) return this.place(known, nowS);
    // It is still outside, and others may have entered since it got its old place.
    if (known) term.remove(known, 'left', nowS);
    if (term.vehicles.isEcho(vin, boot, join.seq)) return;
    if (term.vehicles.full)
      return term.refuse(vin, 'full', 'the junction has as many vehicles as it can track');
    if (!this.isKnown(course.route.from.id, nowS)) return;
    if (this.listensUntilS !== undefined && !this.rosters.knowsFleetOf(vin)) return;
    // One at a time: a follower must not be told of a predecessor that may never learn its place.
    const last = term.vehicles.laneOf(course).at(-1);
    if (last && !last.state && !last.cleared) return;
    const ticket = Math.max((last?.ticket ?? 0) + 2, Math.floor(nowS * 1000), 2);
    const track = term.vehicles.add(vin, boot, course, ticket, nowS);
    track.placed = true;
    track.inherited = false;
    this.place(track, nowS);
  }

  /** Takes a State in. Returns the vehicle's track if the State is news. */
  hear(state: State, nowS: number): Track | undefined {
    const { term } = this;
    let track = term.vehicles.get(state.sender);
    // A trip that began and ended unheard ends the vehicle's earlier trips too.
    if (state.phase === 'left' && track?.boot !== undefined && track.boot >= (state.sinceBoot ?? Infinity))
      track.boot = Math.max(track.boot, state.boot);
    const beganOnRoad = state.sinceBoot !== undefined && state.phase !== 'left';
    const unplaced = beganOnRoad && state.ticket === NO_TICKET;
    const anotherTrip = (track?.boot ?? state.boot) !== state.boot;
    if ((unplaced && !track?.state) || (beganOnRoad && anotherTrip)) track = this.settle(state, track, nowS);
    else if (!track?.placed) track = this.adopt(state, track, nowS);
    if (!track) return undefined;
    if (track.boot !== state.boot)
      return void term.refuse(track.vin, 'duplicateVin', 'another vehicle has this VIN');
    const last = track.state;
    if (last && state.seq <= last.seq) return undefined;
    if (state.phase === 'left') return void term.remove(track, 'left', nowS, true);
    if (state.ticket !== track.ticket) {
      // It has yet to hear its place, or has been moved back in the order to make room for another.
      if (beganOnRoad || state.ticket < track.ticket) this.place(track, nowS, beganOnRoad);
      if (!beganOnRoad) return undefined;
    }
    const fault = faultIn(state, track.course, !last || Math.abs(state.positionM - last.positionM) > JUMP_M);
    if (fault) return void term.refuse(track.vin, 'impossible', fault);

    track.state = state;
    this.date(track, state, nowS);
    if (state.trouble) track.suspect ||= isFaulty(state);
    else if (track.suspect && state.speedMps > UNDER_WAY_MPS) track.suspect = false;
    const { zoneM, to } = track.course.route;
    if (state.positionM > zoneM)
      track.exitedAtS ??= track.stateAtS - (state.positionM - zoneM) / to.speedLimitMps;
    if (!last && state.topSpeeds) track.course = term.junction.capped(track.course, state.topSpeeds);
    if (state.envelope || track.course.grade.index > 0) this.grade(track, state, last);
    track.lastReservationId = Math.max(track.lastReservationId, state.reservationId, state.declinedId);
    if (!track.cleared && state.positionM >= track.course.clearM) this.clear(track);
    return track;
  }

  /**
   * A committed vehicle stamps its States on the clock of the manager that gave it its plan. If that was another
   * manager, neither the stamps nor the stored plan mean anything here until the vehicle has measured this clock and
   * found that the two agree.
   */
  private date(track: Track, state: State, nowS: number): void {
    const { term } = this;
    const { epoch } = term.outbox;
    if (state.committed && !track.plan && state.epoch === epoch) {
      const stored = term.ledger.get(track.vin);
      if (stored?.id === state.reservationId && state.clockErrorS <= term.clockAllowanceS + stored.padS) {
        track.plan = stored.trajectory;
        term.scheduleBy(nowS);
      }
    }
    const foreign = state.committed ? !track.plan : (state.epoch ?? epoch) !== epoch;
    track.stateAtS = foreign ? nowS : Math.min(nowS, state.timeS);
    // A State that was held up on the way says where the vehicle was, not that it is still there.
    track.heardAtS = Math.min(nowS, track.stateAtS + STALE_AFTER_S + state.clockErrorS);
    // A committed vehicle hears no heartbeats. Mail from a new epoch makes it listen, ahead of any call-back.
    if (
      foreign &&
      state.committed &&
      (state.epoch === undefined ? state.seq % 5 === 0 : state.epoch !== epoch)
    )
      term.outbox.tell({ type: 'managerAcknowledge', recipient: track.vin, acknowledgedSeq: 0 }, nowS);
  }

  private grade(track: Track, { envelope = EXACT }: State, last: State | undefined): void {
    const { vin, course } = track;
    const grade = gradeOf(envelope);
    track.course = course.graded(drivenGradeOf(envelope));
    if (!grade && gradeOf(last?.envelope ?? EXACT)) this.term.report({ type: 'keptOut', vin, envelope });
    // Its first envelope may be only the caution with which any undeclared body sets out.
    if (last && grade && grade.index > course.grade.index)
      this.term.report({ type: 'widened', vin, envelope });
  }

  clear(track: Track): void {
    track.cleared = true;
    this.term.vehicles.changed = true;
  }

  /** Tells a vehicle that minds one which is no longer ahead of it. */
  correct(nowS: number): void {
    const exitsDue = nowS >= this.exitsDueS;
    if (exitsDue) {
      this.exitsDueS = nowS + EXITS_EVERY_S;
      orderExits(this.term);
    }
    for (const [laneId, lane] of this.term.vehicles.lanes) {
      let aheadVin = '';
      for (const track of lane) {
        const { state } = track;
        const wrong =
          state &&
          nowS - track.heardAtS < 1 &&
          ((!state.committed && state.predecessorVin !== aheadVin) ||
            (exitsDue &&
              state.committed &&
              track.plan &&
              (state.exitAheadVin ?? track.exitAheadVin) !== track.exitAheadVin));
        if (wrong && this.isKnown(laneId, nowS)) this.place(track, nowS);
        if (!track.cleared) aheadVin = track.vin;
      }
    }
  }

  private place(track: Track, nowS: number, beganOnRoad = false): void {
    const { conflicts, outbox, vehicles } = this.term;
    const predecessorVin = vehicles.predecessorOf(track)?.vin ?? '';
    const waitLineM = conflicts.waitLineM(track.course.route.from.id);
    outbox.tell(
      {
        type: 'place',
        recipient: track.vin,
        ticket: track.ticket,
        predecessorVin,
        waitLineM,
        tripBoot: beganOnRoad ? track.boot : undefined,
        exitAheadVin: track.exitAheadVin,
      },
      nowS,
    );
  }

  private turnAway(vin: string, reason: Reason, nowS: number): void {
    this.term.outbox.tell(
      { type: 'reject', recipient: vin, reason, expectedEntryS: 0, reservationId: 0 },
      nowS,
    );
  }

  /** Takes in a vehicle that begins a trip on the road, in place of its last trip. */
  private settle(state: State, known: Track | undefined, nowS: number): Track | undefined {
    const { term } = this;
    const { sender: vin, boot } = state;
    if (term.vehicles.isEcho(vin, boot, state.seq) || (known?.boot ?? 0) > boot) return undefined;
    if (nowS < (this.listensUntilS ?? -Infinity)) return undefined;
    const course = term.junction.course(state.movementId, state.vehicleClass);
    const fault = course ? faultIn(state, course, true) : `no movement "${state.movementId}" for its class`;
    if (!course || fault) return void term.refuse(vin, 'impossible', fault ?? '');
    if (known && known.boot !== boot && !succeeds(known, state, nowS)) {
      term.refuse(vin, 'duplicateVin', 'another vehicle has this VIN');
      return void this.turnAway(vin, 'duplicateVin', nowS);
    }
    if (known) term.remove(known, 'left', nowS);
    if (term.vehicles.full)
      return void term.refuse(vin, 'full', 'the junction has as many vehicles as it can track');
    return placeOnRoad(term, course, state, nowS);
  }

  /** Takes in a vehicle that an earlier manager admitted, and stands in for its predecessor until that is heard. */
  private adopt(state: State, stored: Track | undefined, nowS: number): Track | undefined {
    const { term } = this;
    const { vehicles } = term;
    const { sender: vin, boot, predecessorVin } = state;
    // One that is still outside joins again when it hears of a new manager.
    if (state.phase === 'outside' || vehicles.isEcho(vin, boot, state.seq)) return undefined;
    if (stored?.boot !== undefined && (stored.boot !== boot || stored.ticket === state.ticket)) {
      stored.placed ||= stored.boot === boot;
      return stored;
    }
    const course = term.junction.course(state.movementId, state.vehicleClass);
    if (!course)
      return void term.refuse(vin, 'unknownCourse', `no movement "${state.movementId}" for its class`);
    const fault = faultIn(state, course, true);
    if (fault) return void term.refuse(vin, 'impossible', fault);
    if (stored) term.remove(stored, 'left', nowS);
    if (vehicles.full)
      return void term.refuse(vin, 'full', 'the junction has as many vehicles as it can track');
    const track = vehicles.add(vin, boot, course, state.ticket, nowS);
    track.placed = true;
    const relies = predecessorVin !== '' && !state.committed && state.phase !== 'left';
    if (relies && !vehicles.get(predecessorVin) && !vehicles.hasDeparted(predecessorVin)) {
      vehicles.add(predecessorVin, undefined, course, state.ticket - 1, nowS);
    }
    return track;
  }
}

function faultIn(state: State, course: Course, checkGround: boolean): string | undefined {
  const { route, vehicleClass } = course;
  if (state.movementId !== route.movement.id || state.vehicleClass !== vehicleClass.name) {
    return 'its movement or class has changed';
  }
  if (state.lengthM > vehicleClass.lengthM + 0.01 || state.widthM > vehicleClass.widthM + 0.01) {
    return 'its body is larger than its class';
  }
  if (state.positionM < route.startM - OFF_ROUTE_M || state.positionM > route.endM + OFF_ROUTE_M) {
    return `position ${state.positionM.toFixed(1)} m is off its route`;
  }
  const limitMps = Math.max(route.from.speedLimitMps, route.movement.speedLimitMps, route.to.speedLimitMps);
  if (state.speedMps > limitMps * OVER_LIMIT) return `${state.speedMps.toFixed(1)} m/s is far over the limit`;
  if (!checkGround) return undefined;
  const { x, y } = course.bodyAt(state.positionM);
  return Math.hypot(x - state.xM, y - state.yM) > OFF_ROUTE_M
    ? 'x and y disagree with its position'
    : undefined;
}
