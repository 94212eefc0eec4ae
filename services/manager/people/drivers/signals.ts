/**
 * The drivers' signals. They rest in red, which leaves the whole junction to automated vehicles. A group gets a green
 * for a driver who is coming, and keeps it while that is worth the wait of others. Whatever the traffic, a green has
 * its least length, and the next phase waits for yellow and all-red, for drivers still in the zone, and for walks.
 */
import { SHORTEST_GREEN_S } from '../../../../protocol/signal-times.js';
import type { Claim } from '../../ledger/claims.js';
import type { Term } from '../../state/term.js';
import { demandOf, isWorthKeeping, LEAD_S, type Demand } from './demand.js';
import { arrivalS, usualS, type Driver } from './driver.js';
import type { Group } from './group.js';
import type { Use } from './reach.js';

/** Counted from when somebody else began to wait. */
const LONGEST_GREEN_S = 45;
const SHORTEST_RED_S = 1;
/** The next phase waits no longer than this for a driver who stands in the zone. */
const LONGEST_CLEARING_S = 25;
/** The first driver of a new green takes this long to reach the paths of the last. */
const ENTERING_S = 1.5;
/** Agents that drivers have held up get this long after the all-red to take their plans. */
const AGENTS_TURN_S = 3;
/** An agent is held up by drivers who could come before this long after it. */
const CROSSING_S = 3.5;
/** Somebody who would reach the line within this long is waiting, in that they must now slow down. */
const SOON_S = 5;

export class Signals {
  /** The phase whose groups are green, or were last. */
  private phase = -1;

  constructor(
    private readonly term: Term,
    private readonly groups: readonly Group[],
    private readonly usesOf: (group: Group) => Use[],
  ) {}

  /** `sound`: the manager may grant, and hears the unit. `claims` are the last tick's, by group. */
  tick(sound: boolean, claims: ReadonlyMap<Group, readonly Claim[]>, nowS: number): void {
    const { groups } = this;
    const demands = new Map<Group, Demand>();
    for (const group of groups) {
      const demand = demandOf(group, (agent) => this.isHeldUp(agent, group, claims, nowS), nowS);
      const waits = group.stage.name !== 'green' && demand.firstS <= nowS + SOON_S;
      group.waitingSinceS = waits ? Math.min(group.waitingSinceS, demand.firstS) : Infinity;
      if (demand.firstS < Infinity) demands.set(group, demand);
      group.cancel();
    }
    let greens = groups.filter(({ stage }) => stage.name === 'green');
    if (greens.length > 0 && (!sound || this.isOver(greens, demands, nowS))) {
      for (const group of greens) group.end(nowS);
      greens = [];
    }
    if (!sound || demands.size === 0) return;

    const phase = greens.length > 0 ? this.phase : this.nextPhase(demands);
    const own = [...demands].filter(([group]) => group.phase === phase);
    // Agents need no green of their own. They wait out a lone driver, but go with a stream of them.
    const drivers = own.flatMap(([group, { needsGreen }]) => (needsGreen ? group.drivers : []));
    const stream = drivers.filter(({ kind, nose }) => kind !== 'agent' && !nose).length > 2;
    for (const [group, { firstS, needsGreen }] of own)
      if (group.stage.name === 'red' && (needsGreen || stream))
        this.book(group, Math.min(group.waitingSinceS, firstS) - LEAD_S, nowS);
  }

  private isHeldUp(
    agent: Driver,
    own: Group,
    claims: ReadonlyMap<Group, readonly Claim[]>,
    nowS: number,
  ): boolean {
    const { course } = agent;
    const atS = arrivalS(agent);
    if (!course || atS > nowS + SOON_S) return false;
    for (const [group, held] of claims) {
      const inTheWay = ({ area, fromS, untilS }: Claim): boolean =>
        fromS < atS + CROSSING_S && untilS > atS - CROSSING_S && area.stretchOf(course) !== undefined;
      if (group !== own && held.some(inTheWay)) return true;
    }
    // Once it has had its turn called, it keeps that until it has a plan.
    return own.waitingSinceS < Infinity && nowS < this.clearS(own, nowS) + AGENTS_TURN_S;
  }

  private isOver(greens: readonly Group[], demands: ReadonlyMap<Group, Demand>, nowS: number): boolean {
    const startsS = greens.map(({ stage }) => (stage.name === 'green' ? stage.fromS : nowS));
    if (nowS < Math.max(...startsS) + SHORTEST_GREEN_S) return false;
    if (
      greens.some((group) =>
        this.walksOver(group).some(({ fromS }) => fromS < nowS + group.yellowS + group.allRedS),
      )
    )
      return true;
    const rivals = [...demands].filter(([{ phase }]) => phase !== this.phase);
    const sinceS = Math.max(
      Math.min(...startsS),
      Math.min(...rivals.map(([{ waitingSinceS }]) => waitingSinceS)),
    );
    if (nowS > sinceS + LONGEST_GREEN_S) return true;
    const booked = this.groups.filter(
      (group) => group.phase === this.phase && demands.get(group)?.needsGreen,
    );
    return !isWorthKeeping(
      [...new Set([...greens, ...booked])],
      rivals.map(([, demand]) => demand),
      nowS,
    );
  }

  /** The one that has kept somebody waiting longest, or else will be wanted first. */
  private nextPhase(demands: ReadonlyMap<Group, Demand>): number {
    const dueS = ([group, { firstS }]: [Group, Demand]): number => {
      const wantedS = Math.min(group.waitingSinceS, firstS);
      // The phase that has just ended did so for the sake of the others.
      return group.phase === this.phase
        ? Math.max(wantedS, group.redFromS + group.allRedS + LEAD_S + SOON_S)
        : wantedS;
    };
    return [...demands].reduce((a, b) => (dueS(b) < dueS(a) ? b : a))[0].phase;
  }

  /** Books the soonest start that is safe, and lights the green if that is now. */
  private book(group: Group, wantedS: number, nowS: number): void {
    const { ledger } = this.term;
    // A booking says that nobody crosses the line before it, which is not so until the last yellow has ended.
    if (nowS < group.redFromS + SHORTEST_RED_S / 2) return;
    let fromS = Math.max(
      nowS,
      wantedS,
      this.clearS(group, nowS),
      ledger.unknownUntilS + ledger.lookahead.exitS,
    );
    group.stage = { name: 'booked', fromS };
    // A vehicle that has stopped in the zone needs a plan to leave, so nothing is booked over its way out.
    const obstacles = ledger.obstacles.map((obstacle) =>
      obstacle.toM > 0 ? { ...obstacle, toM: Infinity } : obstacle,
    );
    for (const { piece, fromS: reachedS, leadS } of this.usesOf(group)) {
      if (obstacles.some((obstacle) => piece.area.isTouchedBy(obstacle))) return group.cancel();
      const freeS = ledger.freeFromS(piece.area);
      if (reachedS < freeS) fromS = Math.max(fromS, freeS - leadS);
    }
    const lastsS = SHORTEST_GREEN_S + group.yellowS + group.allRedS;
    if (
      this.walksOver(group).some((walk) => walk.fromS < fromS + lastsS && (walk.open || walk.untilS > nowS))
    )
      return group.cancel();
    group.stage = { name: fromS <= nowS ? 'green' : 'booked', fromS };
    if (fromS <= nowS) this.phase = group.phase;
  }

  /** When the groups that may not be green beside this one will have cleared the zone. */
  private clearS(group: Group, nowS: number): number {
    let clearS = group.redFromS + SHORTEST_RED_S;
    for (const { phase, redFromS, allRedS, drivers, routes } of this.groups) {
      if (phase === group.phase) continue;
      clearS = Math.max(clearS, redFromS + allRedS);
      const zoneM = Math.max(...routes.map((route) => route.zoneM));
      for (const driver of drivers) {
        if (!driver.nose) break;
        const leftS = usualS(driver, zoneM, driver.lane.speedLimitMps) - ENTERING_S;
        if (leftS > 0) clearS = Math.max(clearS, Math.min(nowS + leftS, redFromS + LONGEST_CLEARING_S));
      }
    }
    return clearS;
  }

  /** The claims of people on foot that any of a group's ways passes over. */
  private walksOver({ routes }: Group): Claim[] {
    const { ledger, junction } = this.term;
    if (junction.crossings.length === 0) return [];
    const courses = junction.courses.filter(({ route }) => routes.includes(route));
    return [...ledger.claims()].filter(
      ({ driven, area }) => !driven && courses.some((course) => area.stretchOf(course)),
    );
  }
}
