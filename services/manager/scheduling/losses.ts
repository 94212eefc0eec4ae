/**
 * Why each vehicle waits. A vehicle has lost the time by which it trails a lone one that entered when it wanted to.
 * Each round notes what holds the vehicle back, and the time that it loses until the next round is charged to that.
 * A grant charges the rest to whatever set the slot. Nothing here affects a plan.
 */
import type { Cause, Explanation, Loss } from '../../../protocol/losses.js';
import type { Reason, State } from '../../../protocol/messages.js';
import { meets, type Claim } from '../ledger/claims.js';
import type { Reservation, Verdict } from '../ledger/ledger.js';
import { Separation } from '../ledger/separation.js';
import type { RunningPolicy } from '../policies/running-policy.js';
import type { Term } from '../state/term.js';
import type { HeardTrack, Track } from '../state/vehicles.js';
import type { Pool } from './pool.js';
import type { Slot } from './proposals.js';

/** Shorter losses are not worth a mention. */
const LEAST_S = 0.05;
const MOST_LISTED = 6;
const MOST_SHOWN = 128;
/** A plan this much later than its proposed slot was put there by the ledger, and not by the timetable. */
const SLIPPED_S = 0.25;
/** The ledger's tries are up to 2 s apart, so whatever refused the last one is no further than that from the plan. */
const NEARNESS_S = [0.05, 0.1, 0.2, 0.4, 0.7, 1, 1.5, 2];
/** Within this gap, a vehicle with no plan is slowed by the one ahead. */
const FOLLOWS = { withinM: 15, withinS: 3 };

interface Blame {
  readonly cause: Cause;
  readonly id: string;
}

interface Account {
  /** What holds it back now, or last did. */
  blame: Blame | undefined;
  /** Its slot in the last round, and what set that if it was not the soonest that the vehicle could reach. */
  proposed: { atS: number; blame: Blame | undefined } | undefined;
  chargedS: number;
  losses: Loss[];
  /** As of its last grant, with the time that its plan has yet to lose. */
  granted: Loss[];
}

export function nameOf({ state, vin }: Track): string {
  return state?.name || vin;
}

/** How far a vehicle trails a lone one that entered when it wanted to. */
export function lostS({ course }: Track, state: State): number {
  return state.timeS - state.wantedAtS - course.fastest.timeAt(state.positionM);
}

function because(cause: Cause, other?: Track): Blame {
  return { cause, id: other ? nameOf(other) : '' };
}

function blameOfClaim({ driven }: Claim): Blame {
  return because(driven ? 'driver' : 'walk');
}

function plus(losses: readonly Loss[], { cause, id }: Blame, forS: number): Loss[] {
  const same = losses.find((loss) => loss.cause === cause && loss.id === id);
  return [...losses.filter((loss) => loss !== same), { cause, id, forS: forS + (same?.forS ?? 0) }];
}

function longestOf(losses: readonly Loss[]): Loss[] {
  const sorted = losses.filter(({ forS }) => forS >= LEAST_S).sort((a, b) => b.forS - a.forS);
  const listed = sorted.slice(0, MOST_LISTED);
  const restS = losses.reduce((sum, loss) => sum + (listed.includes(loss) ? 0 : loss.forS), 0);
  return restS >= LEAST_S && listed.length > 0 ? plus(listed, because('others'), restS) : listed;
}

export class Losses {
  private readonly accounts = new WeakMap<Track, Account>();

  constructor(
    private readonly term: Term,
    private readonly policies: RunningPolicy,
  ) {}

  /** At the start of a round. */
  charge({ barred }: Pool): void {
    const { vehicles, ledger } = this.term;
    for (const track of vehicles.all()) {
      if (track.cleared || !track.state || track.state.phase === 'outside' || ledger.get(track.vin)) continue;
      const account = this.accountOf(track as HeardTrack);
      account.proposed = undefined;
      const forS = lostS(track, track.state) - account.chargedS;
      if (forS < LEAST_S / 5) continue;
      account.losses = plus(account.losses, account.blame ?? this.unhindered(track as HeardTrack), forS);
      account.chargedS += forS;
    }
    for (const [track, reason] of barred) this.blame(track, this.blameOfBar(track, reason));
  }

  /** Takes the policy's answer. */
  propose({ lanes }: Pool, slots: readonly Slot[]): void {
    const word = because(this.policies.signal ? 'signal' : 'policy');
    for (const { entrant, atS, after } of slots) {
      const { track, planner } = entrant;
      let blame = atS > planner.earliestS + LEAST_S / 5 ? word : undefined;
      if (after === 'opening') blame = because('recovering');
      else if (after)
        blame = 'area' in after ? blameOfClaim(after) : this.blameOfPlan(track, after.vin ?? '');
      this.accountOf(track).proposed = { atS, blame };
      this.blame(track, blame);
    }
    for (const lane of lanes) {
      lane.forEach(({ track }, i) => {
        const account = this.accountOf(track);
        if (account.proposed) return;
        if (i > 0 && !this.policies.signal) account.blame = because('ahead', lane[i - 1].track);
        else if (!this.policies.thinking || !account.blame) account.blame = word;
      });
    }
  }

  /** For a slot that was due, and that the ledger would not give. */
  refuse(track: Track, verdict: Verdict): void {
    const { ledger, vehicles } = this.term;
    const ahead = vehicles.predecessorOf(track);
    const claim = [...ledger.claims()].find(({ open, area }) => open && area.stretchOf(track.course));
    if (verdict === 'noRoom') this.blame(track, because('exit'));
    else if (verdict === 'claimed' && claim) this.blame(track, blameOfClaim(claim));
    else if (verdict === 'lane' && ahead) this.blame(track, because('ahead', ahead));
  }

  grant(track: HeardTrack, plan: Reservation, slotS: number): Explanation {
    const account = this.accountOf(track);
    const { proposed } = account;
    const slipped = proposed && slotS - proposed.atS > (proposed.blame ? SLIPPED_S : LEAST_S);
    const setter = (slipped ? this.nearestTo(track, plan) : undefined) ?? proposed?.blame;
    this.blame(track, setter);
    const earliestS = track.state.wantedAtS + track.course.fastest.timeAt(0);
    const restS = Math.max(0, slotS - earliestS - account.chargedS);
    const haltS = Math.min(restS, this.haltS(track));
    const halted = plus(account.losses, because('policy'), haltS);
    const losses = longestOf(plus(halted, account.blame ?? this.unhindered(track), restS - haltS));
    account.granted = losses;
    // With nothing in its way now, its slot was set by whatever had cost it the most.
    const main = losses.length > 0 ? (setter ?? losses[0]) : undefined;
    return { name: nameOf(track), earliestS, waitedFor: main ? main.id || main.cause : 'none', losses };
  }

  /** For viewers. */
  shown(): { vin: string; losses: Loss[] }[] {
    const { vehicles, ledger } = this.term;
    return [...vehicles.all()]
      .flatMap((track) => {
        const account = this.accounts.get(track);
        if (!account) return [];
        const losses = ledger.get(track.vin) ? account.granted : longestOf(account.losses);
        return losses.length > 0 ? { vin: track.vin, losses } : [];
      })
      .slice(0, MOST_SHOWN);
  }

  private accountOf(track: HeardTrack): Account {
    let account = this.accounts.get(track);
    if (!account) {
      const { course, state } = track;
      const chargedS = Math.max(0, lostS(track, state));
      // A vehicle that is taken over from SUMO is already on the road.
      const blame = course.route.guided
        ? this.unhindered(track)
        : because('entry', this.term.vehicles.predecessorOf(track));
      const losses = plus([], blame, chargedS);
      account = { blame: undefined, proposed: undefined, chargedS, losses, granted: [] };
      this.accounts.set(track, account);
    }
    return account;
  }

  /** A vehicle that nothing holds back any more is still making up for what last did. */
  private blame(track: Track, blame: Blame | undefined): void {
    const account = this.accounts.get(track);
    if (account && blame) account.blame = blame;
  }

  /** What a policy that halts every vehicle costs even on an empty road. */
  private haltS({ course }: Track): number {
    const { policy, passages } = this.policies;
    return policy.halts ? passages.of(course).profile.last.timeS - course.planned.last.timeS : 0;
  }

  /** What slows a vehicle that the manager has never held back. */
  private unhindered(track: HeardTrack): Blame {
    const { positionM, speedMps } = track.state;
    const ahead = this.term.vehicles.predecessorOf(track);
    const gapM = ahead?.state ? ahead.state.positionM - ahead.state.lengthM - positionM : Infinity;
    if (gapM < FOLLOWS.withinM + FOLLOWS.withinS * speedMps) return because('ahead', ahead);
    return because(this.policies.policy.halts ? 'policy' : 'self');
  }

  private blameOfPlan({ course }: Track, vin: string): Blame {
    const other = this.term.vehicles.get(vin);
    return {
      cause: other?.course.route.from === course.route.from ? 'ahead' : 'crossing',
      id: other ? nameOf(other) : vin,
    };
  }

  private blameOfBar(track: Track, reason: Reason): Blame | undefined {
    const { ledger, vehicles } = this.term;
    const { vin, course, state } = track;
    if (reason === 'held' || reason === 'recovering' || reason === 'clock' || reason === 'envelope')
      return because(reason);
    const ahead = vehicles.predecessorOf(track);
    if (ahead && !ledger.get(ahead.vin)) return because('ahead', ahead);
    if (reason !== 'blocked' || !state) return undefined;
    const obstacle = ledger.blocker(vin, course, state.positionM);
    if (obstacle) return { ...this.blameOfPlan(track, obstacle.vin), cause: 'obstacle' };
    if (!ledger.hasRoom(course, 0)) return because('exit');
    if (state.trouble === 'predecessor' && ahead) return because('ahead', ahead);
    if (state.trouble === 'hazard' || state.stopByM !== undefined) return undefined;
    return because(state.trouble ? 'self' : 'silence');
  }

  /** The plan or claim that a plan follows with the least to spare, by the ledger's own rules. */
  private nearestTo(track: Track, plan: Reservation): Blame | undefined {
    const { ledger, junction } = this.term;
    const separation = Separation.of(junction);
    const { exclusive } = this.policies.passages;
    const follows = (other: Reservation, spareS: number): boolean =>
      separation.safeAfter(other, plan, other.padS + plan.padS + spareS, exclusive, 1);
    const before = [...ledger.all()].filter((other) => other !== plan && follows(other, 0));
    for (const spareS of NEARNESS_S) {
      const other = before.find((one) => !follows(one, spareS));
      if (other) return this.blameOfPlan(track, other.vin);
      const claim = [...ledger.claims()].find((one) => meets(one, { ...plan, padS: plan.padS + spareS }));
      if (claim) return blameOfClaim(claim);
    }
    return undefined;
  }
}
