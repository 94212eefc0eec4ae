/** Following the vehicle ahead without a plan: PID platoon control, and the bounds that keep it safe. */
import { EXACT, gradeOf, GRADES, type Grade } from '../../../protocol/envelope.js';
import type { Rules } from '../../../protocol/junction.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import { leastLagS, nearestStopM } from '../../../protocol/stopping.js';
import type { Guard } from './guard.js';
import { Pid } from './pid.js';

const GAINS = { proportional: 2.4, integral: 0.02, derivative: 5 };
/** The leader's share of the fed-forward acceleration; the predecessor has the rest. */
const LEADER_SHARE = 0.15;
/** Driving on its own, a vehicle keeps this much more than a plan may, so that a plan can start from there. */
const EXTRA_GAP_M = 0.3;
const EXTRA_HEADWAY_S = 0.04;
/** The headway must outlast the longest recent wait for a State by this much. It relaxes slowly. */
const REACTION_S = 0.15;
/** That also holds this much of a lagging body's slack. The cap on its acceleration allows for both in full. */
const SHARED_SLACK_S = 0.07;
const LONGEST_HEADWAY_S = 1.5;
const RELAX_PER_TICK_S = 0.002;
const TOWN_MPS = 15;
/** Gentle braking takes this many times as long to set in as the soonest that hard braking may. */
const GENTLE_LAGS = 5;
/** What is left between the bumpers after the worst case. */
export const LAST_GAP_M = 0.6;

/** What following must know of the vehicle's own body. */
export interface Follower {
  readonly course: { readonly grade: Grade };
  readonly responseS: number;
  readonly slackS: number;
  readonly observer?: { readonly doubtM: number };
}

const PERFECT: Follower = { course: { grade: GRADES[0] }, responseS: 0, slackS: 0 };

/** Positions and speeds of its own are those of the vehicle's lead point; the predecessor's are real. */
export class Following {
  headwayS: number;
  /** The predecessor's last State, if it has been heard. */
  heard: State | undefined;
  /** Where the predecessor is taken to be now. */
  tailM = -Infinity;
  speedMps = 0;
  private accelerationMps2 = 0;
  private heardAtS = 0;
  private errorM = 0;
  private wantedMps2 = 0;
  private readonly leaderWave: number[] = [];
  private readonly pid = new Pid(GAINS);

  /** The two vehicles' errors along the lane, which plans add to the gap. */
  private errorsM = 0;
  /** The least time that the predecessor needs to begin braking. */
  private rollsOnS = 0;
  /** Holds until a new predecessor has been heard. */
  private inheritedM = -Infinity;

  constructor(
    private readonly rules: Rules,
    private readonly own: Follower = PERFECT,
    private readonly guard?: Guard,
  ) {
    this.headwayS = this.leastHeadwayS(TICK_S);
  }

  /** `further`: the new predecessor is ahead of the old one, so what was safe behind that still is. */
  forget(further: boolean): void {
    this.inheritedM = further ? this.safeLimitM() : -Infinity;
    this.heard = undefined;
    this.tailM = -Infinity;
    this.pid.reset();
  }

  hear(state: State, nowS: number): void {
    if (this.heard && (state.boot !== this.heard.boot || state.seq <= this.heard.seq)) return;
    this.heard = state;
    this.errorsM =
      this.own.course.grade.alongM +
      (state.envelope ? (gradeOf(state.envelope) ?? state.envelope) : EXACT).alongM;
    const known = this.rollsOnS > 0;
    this.rollsOnS = leastLagS(state);
    if (!known && this.rollsOnS > 0) this.headwayS = this.leastHeadwayS(TICK_S);
    this.heardAtS = nowS;
  }

  silenceS(nowS: number): number {
    return nowS - this.heardAtS;
  }

  /** Carries the last State forward to now. Once it is overdue, the predecessor is taken to have braked its hardest. */
  estimate(nowS: number, managerNowS: number): void {
    const { heard, rules } = this;
    if (!heard) return;
    const silenceS = this.silenceS(nowS);
    const ageS = Math.max(silenceS, Math.min(silenceS + 1, managerNowS - heard.timeS));
    const overdue = ageS > Math.min(this.headwayS, LONGEST_HEADWAY_S - REACTION_S) + TICK_S;
    const accelerationMps2 = overdue ? -rules.emergencyBrakingMps2 : heard.accelerationMps2;
    const movingS = accelerationMps2 < 0 ? Math.min(ageS, heard.speedMps / -accelerationMps2) : ageS;
    this.speedMps = Math.max(0, heard.speedMps + accelerationMps2 * movingS);
    this.tailM =
      heard.positionM -
      (heard.doubtM ?? 0) -
      heard.lengthM +
      ((heard.speedMps + this.speedMps) / 2) * movingS;
    this.accelerationMps2 = movingS < ageS ? 0 : accelerationMps2;
    this.headwayS = Math.max(this.headwayS - RELAX_PER_TICK_S, this.leastHeadwayS(ageS));
  }

  /** The lead point is already a lag ahead, and that counts toward the headway that plans ask for. */
  private get plannedHeadwayS(): number {
    return this.rules.headwayS + EXTRA_HEADWAY_S + this.own.course.grade.headwayS - this.own.responseS;
  }

  private leastHeadwayS(ageS: number): number {
    const slackS = Math.max(0, this.own.slackS - this.rollsOnS - SHARED_SLACK_S);
    return Math.max(this.plannedHeadwayS, Math.min(LONGEST_HEADWAY_S, ageS + REACTION_S) + slackS);
  }

  /** The headway at a speed. On authority it must also stop behind where the predecessor was last known to be able to. */
  headwayAt(speedMps: number): number {
    const { guard, heard, own } = this;
    if (!guard) return this.headwayS;
    const { lagS, sureMps2, hardestMps2 } = guard.brakes;
    const lostS = (speedMps / 2) * (1 / sureMps2 - 1 / (heard?.brakes?.hardestMps2 ?? hardestMps2));
    return Math.max(
      this.headwayS,
      lagS - own.responseS + TICK_S + 2 * guard.spareS + lostS + EXTRA_HEADWAY_S,
    );
  }

  /** The gap less the one that it aims for. */
  spacingErrorM(positionM: number, speedMps: number): number {
    return this.tailM - positionM - this.gapM(speedMps);
  }

  private gapM(speedMps: number): number {
    const restM = this.rules.standstillGapM + EXTRA_GAP_M + this.errorsM;
    // A headway that is longer than plans ask for, for the sake of lag, already holds the room for errors.
    const mostM = Math.min(1.5 * this.errorsM, restM - LAST_GAP_M - EXTRA_GAP_M - (2 / 3) * this.errorsM);
    // It is spread evenly up to town speeds, so that the gap grows at one rate and errors do not build up.
    const spareM =
      Math.min(mostM / TOWN_MPS, this.headwayS - this.plannedHeadwayS) * Math.min(speedMps, TOWN_MPS);
    return (
      restM + this.headwayAt(speedMps) * speedMps + (this.guard ? (this.own.observer?.doubtM ?? 0) : -spareM)
    );
  }

  /** PID on the spacing error, with the predecessor's and the leader's accelerations fed forward. The first follower's `place` is 1. */
  control(positionM: number, speedMps: number, leader: State | undefined, place: number): number {
    const leaderMps2 = leader ? this.asItArrives(leader.accelerationMps2, place) : this.accelerationMps2;
    if (!leader) this.leaderWave.length = 0;
    const forwardMps2 = (1 - LEADER_SHARE) * this.accelerationMps2 + LEADER_SHARE * leaderMps2;
    this.errorM = this.spacingErrorM(positionM, speedMps);
    // The error's rate is Δv - headway x acceleration, so the output stands on both sides; this solves for it.
    const outputMps2 = forwardMps2 + this.pid.output(this.errorM, this.speedMps - speedMps);
    const headwayS =
      this.errorsM === 0
        ? this.headwayS
        : Math.max(REACTION_S, this.gapM(speedMps + 1) - this.gapM(speedMps));
    this.wantedMps2 = outputMps2 / (1 + GAINS.derivative * headwayS);
    // Behind a standing vehicle, stop instead of creeping over the last centimetres.
    const settled = this.speedMps < 0.01 && this.accelerationMps2 <= 0 && speedMps < 0.3 && this.errorM < 0.6;
    return settled ? Math.min(this.wantedMps2, -0.5) : this.wantedMps2;
  }

  /**
   * The leader's acceleration as it should reach this place in the platoon: one lag of a headway for
   * each gap. Taken raw, it would be earlier the further back it went, and errors would grow.
   */
  private asItArrives(leaderMps2: number, place: number): number {
    let waveMps2 = leaderMps2;
    for (let gap = 0; gap < place; gap++) {
      const lastMps2 = this.leaderWave[gap] ?? this.accelerationMps2;
      waveMps2 = this.leaderWave[gap] =
        lastMps2 + ((waveMps2 - lastMps2) * TICK_S) / (this.headwayS + TICK_S);
    }
    return waveMps2;
  }

  /** Tells the PID what the vehicle really did with its output. */
  applied(accelerationMps2: number): void {
    this.pid.integrate(this.errorM, this.wantedMps2 - accelerationMps2, TICK_S);
  }

  /** Where to be able to stop by, if both brake as planned, to keep the planned gap all the way down. */
  plannedLimitM(brakingMps2: number): number {
    const { standstillGapM, headwayS } = this.rules;
    const easingM = (headwayS ** 2 * brakingMps2) / 2;
    const gentlyS = GENTLE_LAGS * this.rollsOnS;
    // A real body that is gaining speed goes on doing so for a while before it brakes gently.
    const fastestMps = this.speedMps + 2 * gentlyS * Math.max(0, this.accelerationMps2);
    return (
      this.tailM +
      this.speedMps * gentlyS +
      stoppingM(fastestMps, brakingMps2) -
      standstillGapM -
      this.errorsM -
      Math.min(easingM, EXTRA_GAP_M)
    );
  }

  /** Where to be able to stop by, should the predecessor have braked its hardest since its last State. */
  safeLimitM(): number {
    const { heard, rules } = this;
    if (!heard || heard.phase === 'outside') return heard ? -Infinity : this.inheritedM;
    return nearestStopM(heard, rules) - heard.lengthM - LAST_GAP_M;
  }
}
