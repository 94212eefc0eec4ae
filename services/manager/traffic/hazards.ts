/** Finds vehicles that are not where a plan says, keeps new plans clear of them, and has those in their way called back. */
import { isFaulty, UNDER_WAY_MPS } from '../../../protocol/stopping.js';
import type { Trouble } from '../../../protocol/messages.js';
import type { Obstacle } from '../ledger/conflicts.js';
import { answerOf, orderOf } from '../state/recall.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';
import { Callbacks } from './callbacks.js';
import {
  deviationOf,
  hazardOf,
  isSilent,
  liveReservationId,
  promiseOf,
  strayOf,
  type Hazard,
} from './outlook.js';
import { obstacleHazards } from './obedience.js';
import { setDownHazards } from './placing.js';
import { Standoffs } from './standoff.js';

/** What the roadside unit sees. Claims in the ledger already keep new plans off the ground of its `hazards`. */
export interface Onlooker {
  survey(nowS: number): { obstacles: readonly Hazard[]; hazards: readonly Hazard[] };
}

/** Under `failSafe`, says what ground a vehicle that moves on authority keeps from new plans. */
export interface Timekeeper {
  obstacleOf(track: Track, nowS: number): Obstacle | undefined;
}

export class Hazards {
  /** Vehicles that have no plan, and stand or will stop past their wait line. */
  stranded: Track[] = [];
  hazards: Hazard[] = [];
  private readonly callbacks: Callbacks;
  private readonly standoffs: Standoffs;
  private obstacles: Obstacle[] = [];

  constructor(
    private readonly term: Term,
    private readonly onlooker?: Onlooker,
    private readonly timekeeper?: Timekeeper,
  ) {
    this.callbacks = new Callbacks(term);
    this.standoffs = new Standoffs(term);
  }

  /**
   * Must run before any grant that follows new States. Without the lease the manager may be the deaf one, so
   * then no silence counts.
   */
  survey(nowS: number, leased: boolean): void {
    const { term } = this;
    this.hazards = [];
    this.obstacles = [];
    this.stranded = [];
    for (const track of term.vehicles.all()) {
      const { state } = track;
      const stray = strayOf(term, track);
      if (stray) this.add(stray, stray);
      if (state?.brakes && this.timekeeper) {
        const obstacle = this.timekeeper.obstacleOf(track, nowS);
        if (obstacle) this.obstacles.push(obstacle);
        this.note(track, state.trouble);
        continue;
      }
      const promiseM = promiseOf(term, track);
      const planned = promiseM === undefined && liveReservationId(term, track) !== 0;
      const deviation = planned ? deviationOf(term, track) : undefined;
      if (planned) this.inspectPlanned(track, deviation, nowS, leased);
      else this.inspectPlanless(track, promiseM, nowS);
      this.note(
        track,
        state?.trouble ?? (state?.phase === 'broken' ? 'broken' : stray ? 'astray' : deviation),
      );
    }
    for (const hazard of [...obstacleHazards(term.orders), ...setDownHazards(term)]) this.add(hazard, hazard);
    const seen = this.onlooker?.survey(nowS);
    if (seen) this.hazards.push(...seen.hazards, ...seen.obstacles);
    if (seen) this.obstacles.push(...seen.obstacles);
    if (this.obstacles.length < term.ledger.obstacles.length) term.scheduleBy(nowS);
    term.ledger.obstacles = this.obstacles;
    if (this.hazards.length > 0) this.callbacks.send(this.hazards, nowS);
  }

  private inspectPlanned(track: Track, deviation: Trouble | undefined, nowS: number, leased: boolean): void {
    const { term } = this;
    const { vin, course, state } = track;
    if (deviation) {
      const hazard = hazardOf(term, track, Infinity, true, deviation === 'runaway');
      return this.add(hazard, hazard);
    }
    if (!state || isSilent(term, track, nowS)) {
      const hazard = hazardOf(term, track, Infinity, false);
      if (leased && isSilent(term, track, nowS)) this.hazards.push(hazard);
      this.obstacles.push({ ...hazard, fromM: hazard.leastM(nowS) });
      return;
    }
    const startM = term.ledger.get(vin)?.trajectory.first.positionM;
    // Whatever stranded it may strike again, so nobody is planned close behind its way out.
    const recovering =
      startM !== undefined &&
      startM > term.conflicts.waitLineM(course.route.from.id) &&
      !(track.cleared && state.speedMps > UNDER_WAY_MPS);
    if (!track.plan || orderOf(track.recall) || recovering)
      this.obstacles.push({ vin, course, fromM: state.positionM, toM: Infinity });
  }

  private inspectPlanless(track: Track, promiseM: number | undefined, nowS: number): void {
    const { term } = this;
    const { course, state } = track;
    const lineM = term.conflicts.waitLineM(course.route.from.id);
    if (!state) {
      // An earlier manager knew it, and it may have had a plan. Wherever that left it, it has not said that it is gone.
      const maybeIn = track.lastReservationId > 0 || (!track.placed && track.inherited);
      if (track.cleared || maybeIn) this.obstacles.push(hazardOf(term, track, Infinity, false));
      return;
    }
    if (promiseM === undefined && !this.letsDown(track)) return;
    const runaway = state.trouble === 'runaway' && state.speedMps > 0 && state.accelerationMps2 > -1;
    const hazard = hazardOf(term, track, runaway ? Infinity : (promiseM ?? lineM), true, runaway);
    if (hazard.toM <= lineM) return this.add(hazard, hazard);
    this.stranded.push(track);
    // Nobody knows what a faulty vehicle will do next, so all that it had yet to cross stays its own.
    const faulty = state.phase === 'broken' || isFaulty(state);
    const stranded = { ...hazard, passers: this.standoffs.passersOf(track, nowS) };
    this.add(stranded, faulty ? { ...stranded, toM: Infinity } : stranded);
  }

  /** Whether it has given up a plan that another was built behind. */
  private letsDown({ vin, state, recall, course }: Track): boolean {
    const declinedId = Math.max(state?.declinedId ?? 0, answerOf(recall)?.id ?? 0);
    if (declinedId === 0) return false;
    return this.term.vehicles.laneOf(course).some((other) => {
      const reservation = this.term.ledger.get(other.vin);
      return reservation?.afterVin === vin && reservation.afterId <= declinedId;
    });
  }

  private add(hazard: Hazard, obstacle: Obstacle): void {
    this.hazards.push(hazard);
    this.obstacles.push(obstacle);
  }

  private note(track: Track, cause: Trouble | undefined): void {
    if (cause && cause !== track.offPlan) this.term.report({ type: 'offPlan', vin: track.vin, cause });
    track.offPlan = cause;
  }
}
