/**
 * Gives out movement authority under `failSafe`. At each tick, each vehicle's authority is moved as far as the kernel
 * allows beside every other vehicle, and no further than people, obstacles and its place in the order allow.
 */
import { clearUntilM } from '../../../protocol/kernel/authority.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import type { Brakes, State } from '../../../protocol/messages.js';
import { NEAR_M, type Ground } from '../ledger/ground.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';
import { furthestM, Holder } from './holder.js';
import { Limits, type Limit, type Surroundings } from './limits.js';
import { Seams } from './seams.js';
import { Trespass } from './trespass.js';
import { Turns } from './turns.js';

/** An authority reaches as far as its vehicle needs to stop gently, after speeding up for a moment. */
const REACH = { gainMps: 1.5, forS: 0.5, spareM: 3 };

export class Authorities {
  readonly turns: Turns;
  private readonly holders = new WeakMap<Track, Holder>();
  private readonly limits: Limits;
  private readonly seams: Seams;
  private readonly trespass: Trespass;

  constructor(private readonly term: Term) {
    this.turns = new Turns(term, (track) => this.of(track));
    term.ledger.usher = this.turns;
    this.limits = new Limits(term);
    this.seams = new Seams(term, (track) => this.of(track));
    this.trespass = new Trespass(term, this.seams);
  }

  of(track: Track): Holder {
    let holder = this.holders.get(track);
    if (!holder) this.holders.set(track, (holder = new Holder(this.term, track)));
    return holder;
  }

  /** Only under the lease. */
  tick(around: Surroundings, nowS: number): void {
    const lanes = [...this.term.vehicles.lanes.values()].map((lane) => lane.map((track) => this.of(track)));
    const all = lanes.flat();
    for (const holder of all) holder.update(nowS);
    this.trespass.tick(all);
    this.turns.tick(lanes, around.roadKnown, nowS);
    for (const lane of lanes) {
      lane.forEach((holder, i) => {
        const { state } = holder.track;
        if (state?.authorityM === undefined || !state.brakes) return;
        const bound = this.seams.limit(holder, this.limits.of(holder, around, nowS), around.hazards);
        const limit = this.trespass.limit(holder, bound);
        const wantedM = Math.min(limit.untilM, this.reachM(holder, state, state.brakes));
        // Far from the zone only its own lane matters, and those further ahead are beyond the nearest.
        const others = wantedM < -NEAR_M ? lane.slice(Math.max(0, i - 1), i) : all;
        const heldBy = holder.governed ? this.extend(holder, wantedM, others, nowS) : undefined;
        this.tell(
          holder,
          state,
          limit,
          heldBy ?? (wantedM === limit.untilM ? limit.heldBy : undefined),
          nowS,
        );
      });
    }
  }

  private reachM({ track, spareS }: Holder, state: State, { lagS, sureMps2 }: Brakes): number {
    const { planned, planLimits, route } = track.course;
    const outside = state.phase === 'outside';
    // A vehicle that SUMO hands over enters anywhere on its lane.
    if (outside && route.guided) return Infinity;
    const speedMps = (outside ? planned.first.speedMps : state.speedMps) + REACH.gainMps;
    const brakingMps2 = Math.min(planLimits.brakingMps2, sureMps2);
    return furthestM(state) + stoppingM(speedMps, brakingMps2, lagS + REACH.forS + 2 * spareS) + REACH.spareM;
  }

  /** Moves an authority on, and returns what stopped it short of `wantedM`, if anything did. */
  private extend(
    holder: Holder,
    wantedM: number,
    others: readonly Holder[],
    nowS: number,
  ): string | undefined {
    const { grounds, evidence, seenM, untilM } = holder;
    if (!evidence || wantedM <= untilM) return undefined;
    const arrivalS = (atM: number): number => holder.arrivalS(atM, nowS);
    let best = this.clear(holder, arrivalS, grounds.narrow, untilM, wantedM, others);
    if (grounds.wide !== grounds.narrow && best.untilM < wantedM) {
      // To go from narrow ground to wide is to take more of what it has authority for already, too.
      const fromM = holder.held === grounds.wide ? untilM : Math.min(seenM, untilM);
      const toM = Math.min(wantedM, this.limits.offPathM(holder));
      const wide = this.clear(holder, arrivalS, grounds.wide, fromM, toM, others);
      if (wide.untilM > Math.max(best.untilM, untilM)) [best, holder.held] = [wide, grounds.wide];
    }
    holder.untilM = Math.max(untilM, best.untilM);
    return best.heldBy;
  }

  private clear(
    holder: Holder,
    arrivalS: (atM: number) => number,
    ground: Ground,
    fromM: number,
    wantedM: number,
    others: readonly Holder[],
  ): Limit {
    const firsts = this.term.ledger.order.before(holder.track.vin);
    let untilM = Math.min(wantedM, ground.limitM(holder.seenM));
    let heldBy = untilM < wantedM ? 'watchdog' : undefined;
    for (const other of others) {
      if (other === holder || other.follows(holder)) continue;
      // One that goes first is left all the ground that it has yet to ask for, too.
      const first = holder.follows(other) || firsts?.has(other.track.vin);
      const othersM = first ? Infinity : other.untilM;
      if (othersM < -NEAR_M) continue;
      const shared = ground.with(first ? other.grounds.wide : other.held);
      if (!shared || othersM <= shared.fromM || other.seenM > shared.toM) continue;
      const clearM = clearUntilM(shared.cells, fromM, untilM, arrivalS, first ? other.onward : other);
      if (clearM < untilM) [untilM, heldBy] = [clearM, other.track.vin];
    }
    return { untilM, heldBy };
  }

  private tell(
    holder: Holder,
    state: State,
    { stopM }: Limit,
    heldBy: string | undefined,
    nowS: number,
  ): void {
    const { ledger, outbox } = this.term;
    const { vin, lastReservationId, course } = holder.track;
    const held = ledger.get(vin);
    outbox.tell(
      {
        type: 'authority',
        recipient: vin,
        // One that is not governed yet is told nothing new, but learns that there is a new manager to listen to.
        untilM: holder.governed ? holder.untilM : course.route.startM - 1,
        stateSeq: state.seq,
        droppedId: held ? held.id - 1 : lastReservationId,
        lateS: held ? holder.lateS : 0,
        spareS: holder.spareS,
        stopM,
        heldBy,
      },
      nowS,
    );
  }
}
