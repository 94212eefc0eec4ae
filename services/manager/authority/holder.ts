/** What one vehicle holds under `failSafe`: the evidence of where it is, and how far it may go. */
import type { Course } from '../../../protocol/geometry/course.js';
import { clearUntilM, type Occupant } from '../../../protocol/kernel/authority.js';
import { leastTravelM } from '../../../protocol/kernel/motion.js';
import type { Brakes, State } from '../../../protocol/messages.js';
import type { Ground, Grounds } from '../ledger/ground.js';
import { soonestS } from '../ledger/spacing.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';
import { liveReservationId, promiseOf } from '../traffic/outlook.js';

/** A vehicle that does not say how hard it can brake is taken to be this much lighter than its class. */
const LIGHTEST_SHARE = 0.8;
/** How quickly old waits for a State are forgotten, and the longest that says anything about the radio. */
const FORGETTING = 0.005;
const LONGEST_AGE_S = 0.8;
/** Plans allow for a State that is this many standard deviations older than usual. */
const SPREADS = 2.5;

/** The furthest that a vehicle's nose may have been. */
export function furthestM({ positionM, envelope, doubtM = 0, doubtAheadM = doubtM }: State): number {
  return positionM + (envelope?.alongM ?? 0) / 2 + doubtAheadM;
}

/** Times here count from now, and a State is taken to be new. That is cautious, and needs no clock. */
export class Holder implements Occupant {
  /** The newest State that rests on a reading. */
  evidence: State | undefined;
  /** By that State, its nose had got at least this far. */
  seenM: number;
  /** Its authority. For a vehicle that takes none from this manager, the furthest that it may go all the same. */
  untilM = Infinity;
  /** It moves on this manager's authority alone: it has echoed its own in this epoch, and so takes no earlier one. */
  governed = false;
  grounds: Grounds;
  /** Those of its grounds that it may be on, with the authority that it has. */
  held: Ground;
  /** How late it is expected to run its plan. */
  lateS = 0;
  /** The same vehicle, with all the ground that it has yet to ask for. */
  readonly onward: Occupant = { leastM: (timeS) => this.leastM(timeS), mostM: () => Infinity };
  /** The earliest that the evidence can have been made, on this manager's clock. */
  private evidenceAtS = -Infinity;
  private hardestMps2 = 1;
  private course: Course;
  private brakes: Brakes | undefined;
  private readonly ages = { count: 0, meanS: 0, varianceS2: 0 };

  constructor(
    private readonly term: Term,
    readonly track: Track,
  ) {
    this.course = track.course;
    this.seenM = track.course.route.startM;
    this.grounds = term.atlas.groundsOf(track.course, undefined);
    this.held = this.grounds.narrow;
  }

  get lineM(): number {
    return this.term.conflicts.waitLineM(this.track.course.route.from.id);
  }

  /** What plans allow for the delay and loss of its radio. */
  get spareS(): number {
    return this.ages.meanS + SPREADS * Math.sqrt(this.ages.varianceS2);
  }

  leastM(timeS: number): number {
    return this.seenM + leastTravelM(this.evidence?.speedMps ?? 0, this.hardestMps2, timeS);
  }

  mostM(): number {
    return this.untilM;
  }

  /** The soonest that its nose can be at a position. Here alone the age of a State counts, at its greatest. */
  arrivalS(atM: number, nowS: number): number {
    const { evidence, track } = this;
    if (!evidence) return 0;
    const { course } = track;
    const speedMps = evidence.phase === 'outside' ? course.planned.first.speedMps : evidence.speedMps;
    return Math.max(0, soonestS(course, atM - furthestM(evidence), speedMps) - (nowS - this.evidenceAtS));
  }

  /** Call after each new State. */
  hear(state: State): void {
    const { track, term } = this;
    const inEpoch = state.epoch === term.outbox.epoch;
    if (state.authorityM !== undefined && state.brakes && inEpoch) {
      this.untilM = this.governed ? Math.max(this.untilM, state.authorityM) : state.authorityM;
      this.governed = true;
    }
    const { brakes } = state;
    const changed = brakes?.lagS !== this.brakes?.lagS || brakes?.sureMps2 !== this.brakes?.sureMps2;
    if (changed || track.course !== this.course) this.grounds = term.atlas.groundsOf(track.course, brakes);
    [this.course, this.brakes] = [track.course, brakes];
    if (state.reckoned && this.evidence) return;
    this.evidence = state;
    this.evidenceAtS = inEpoch ? state.timeS - state.clockErrorS : -Infinity;
    this.seenM = state.positionM - (state.envelope?.alongM ?? 0) / 2 - (state.doubtM ?? 0);
    this.hardestMps2 = brakes?.hardestMps2 ?? term.junction.rules.emergencyBrakingMps2 / LIGHTEST_SHARE;
  }

  /** Call at each tick, before any authority is moved. */
  update(nowS: number): void {
    const { evidence, grounds, ages } = this;
    if (!this.governed) this.untilM = this.ungovernedM();
    this.held = this.untilM <= grounds.narrow.limitM(this.seenM) ? grounds.narrow : grounds.wide;
    const ageS = nowS - (evidence?.timeS ?? -Infinity);
    if (!this.governed || !(Math.abs(ageS) < LONGEST_AGE_S)) return;
    const weight = Math.max(FORGETTING, 1 / ++ages.count);
    const offS = Math.max(0, ageS) - ages.meanS;
    ages.meanS += weight * offS;
    ages.varianceS2 = (1 - weight) * (ages.varianceS2 + weight * offS ** 2);
  }

  /** Whether it is behind another in their lane. Its authority then ends behind the other, whoever gave it. */
  follows({ track: other }: Holder): boolean {
    const { course, ticket } = this.track;
    return course.route.from === other.course.route.from && ticket > other.ticket;
  }

  /** Whether it holds any ground on the path of a course, from a position on. */
  blocks(ground: Ground, fromM: number): boolean {
    const cells = ground.with(this.grounds.narrow)?.cells;
    return cells !== undefined && clearUntilM(cells, fromM, Infinity, () => 0, this) < Infinity;
  }

  /**
   * A vehicle of an earlier release drives a plan to its end. One that has yet to echo its authority may have been
   * given any by an earlier manager, though none past the wait line before its first plan.
   */
  private ungovernedM(): number {
    const { term, track, lineM } = this;
    const { state } = track;
    const isEarlier = state !== undefined && state.authorityM === undefined;
    const mayCross = isEarlier
      ? liveReservationId(term, track) !== 0 ||
        (state.epoch ?? term.outbox.epoch) !== term.outbox.epoch ||
        (promiseOf(term, track) ?? state.positionM) > lineM
      : track.lastReservationId > 0 || track.inherited;
    return mayCross ? Infinity : lineM;
  }
}
