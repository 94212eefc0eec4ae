/**
 * The drivers' signals. They rest in red, which leaves the whole junction to automated vehicles. A group whose turn it
 * is gets a green for a driver who is coming. Whatever the traffic, a green has its least length, and one that
 * conflicts with it waits for yellow and all-red, for drivers still in the zone, and for walks.
 */
import type { Head } from '../../../../protocol/messages.js';
import { SHORTEST_GREEN_S } from '../../../../protocol/signal-times.js';
import type { Claim } from '../../ledger/claims.js';
import type { Term } from '../../state/term.js';
import { demandOf, SOON_S, type Demand } from './demand.js';
import { arrivalS, leavingS, STANDING_MPS, type Driver } from './driver.js';
import type { Group } from './group.js';
import type { Use } from './reach.js';
import { Turns } from './turns.js';
import { passingsS } from './worth.js';

const SHORTEST_RED_S = 1;
/** A green waits no longer than this for a driver who stands in the zone. */
const LONGEST_CLEARING_S = 25;
/** The first driver of a new green takes this long to reach the paths of the last. */
const ENTERING_S = 1.5;
/** Agents that drivers have held up get this long after the all-red to take their plans. */
const AGENTS_TURN_S = 3;
/** An agent is held up by drivers who could come before this long after it. */
const CROSSING_S = 3.5;
/** More drivers than this are a stream, and more agents than this in a lane are a long queue. */
const STREAM = 2;
const LONG_QUEUE = 3;

export class Signals {
  private readonly turns = new Turns();

  constructor(
    private readonly term: Term,
    private readonly groups: readonly Group[],
    private readonly usesOf: (group: Group) => Use[],
  ) {}

  /** `sound`: the manager may grant, and hears the unit. `claims` are the last tick's, by group. */
  tick(sound: boolean, claims: ReadonlyMap<Group, readonly Claim[]>, nowS: number): void {
    const { groups, turns } = this;
    const demands = new Map<Group, Demand>();
    for (const group of groups) {
      const demand = demandOf(group, (agent) => this.isHeldUp(agent, group, claims, nowS), nowS);
      const waits = group.stage.name !== 'green' && demand.firstS <= nowS + SOON_S;
      group.waitingSinceS = waits ? Math.min(group.waitingSinceS, demand.firstS) : Infinity;
      if (demand.firstS < Infinity) demands.set(group, demand);
      group.cancel();
    }
    for (const group of sound ? this.spent(demands, nowS) : groups) turns.end(group, nowS);
    if (!sound) return;
    turns.tick(demands, nowS);
    for (const group of turns.holders) {
      const demand = demands.get(group);
      if (group.stage.name === 'red' && demand && (demand.needsGreen || this.agentsNeedGreen(group, nowS)))
        this.book(group, Math.min(group.waitingSinceS, demand.firstS) - group.leadS, nowS);
    }
    for (const group of turns.holders)
      for (const [id, foes] of group.stage.name === 'green' ? group.foes : [])
        if (foes.length > 0 && !this.givesWay(group, id, nowS)) group.protectedAtS = nowS;
  }

  heads(nowS: number): Head[] {
    return this.groups.flatMap((group) =>
      group.routes.map(({ movement: { id: movementId } }): Head => {
        const { stage } = group;
        if (stage.name === 'red') return { movementId, aspect: 'red' };
        if (stage.name === 'booked')
          return { movementId, aspect: 'red', greenInS: Math.max(0, Math.min(600, stage.fromS - nowS)) };
        return { movementId, aspect: this.givesWay(group, movementId, nowS) ? 'permitted' : 'green' };
      }),
    );
  }

  /** A turn is protected only while all that it would give way to are red, have cleared, and are not about to go. */
  private givesWay({ foes }: Group, movementId: string, nowS: number): boolean {
    return (foes.get(movementId) ?? []).some(
      (foe) => this.turns.holders.has(foe) || nowS < foe.redFromS + foe.allRedS,
    );
  }

  /**
   * The greens that end although no driver waits for them to. One ends for a walk. They all end once no driver is left
   * at any, but a free turn stays green until it is empty and in an agent's way, since no driver gains by its red.
   */
  private spent(demands: ReadonlyMap<Group, Demand>, nowS: number): Group[] {
    const holders = [...this.turns.holders];
    const signalled = holders.filter(({ rivals }) => rivals.length > 0);
    const mayEnd = ({ stage }: Group): boolean =>
      stage.name === 'green' && nowS >= stage.fromS + SHORTEST_GREEN_S;
    const rivals = [...demands].flatMap(([group, demand]) =>
      holders.includes(group) ? [] : { group, demand },
    );
    const idle =
      signalled.some(mayEnd) &&
      signalled.every(
        (group) => mayEnd(group) || (group.stage.name !== 'green' && !demands.get(group)?.needsGreen),
      ) &&
      passingsS(signalled, holders, rivals, nowS).every((atS) => atS <= nowS);
    const isSpare = (group: Group): boolean =>
      group.rivals.length > 0 ? idle : group.drivers.every(({ nose }) => nose) && this.crossesAnAgent(group);
    return holders.filter(
      (group) =>
        mayEnd(group) &&
        (isSpare(group) || this.walksOver(group).some(({ fromS }) => fromS < nowS + group.changeS)),
    );
  }

  private crossesAnAgent({ routes }: Group): boolean {
    const { conflicts, junction } = this.term;
    const own = junction.courses.filter(({ route }) => routes.includes(route));
    return this.groups.some(({ drivers }) =>
      drivers.some(({ course }) => course && own.some((other) => conflicts.cross(course, other))),
    );
  }

  /** Agents need no green of their own. They wait out a lone driver, but not a stream of them, and a long queue
   * of agents needs the green to keep its turn. */
  private agentsNeedGreen(group: Group, nowS: number): boolean {
    const beside = [...this.turns.holders].filter(
      (other) => other.rivals.length > 0 || other.givesWayTo.includes(group),
    );
    const drivers = beside
      .flatMap((other) => other.drivers)
      .filter(({ kind, nose }) => kind !== 'agent' && !nose);
    const queued = group.drivers.filter(({ speedMps }) => speedMps < STANDING_MPS);
    return (
      drivers.length > STREAM ||
      queued.length > LONG_QUEUE * group.lanes.length ||
      nowS > Math.max(group.waitingSinceS, this.clearS(group, nowS)) + AGENTS_TURN_S
    );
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
    const lastsS = SHORTEST_GREEN_S + group.changeS;
    if (
      this.walksOver(group).some((walk) => walk.fromS < fromS + lastsS && (walk.open || walk.untilS > nowS))
    )
      return group.cancel();
    group.stage = { name: fromS <= nowS ? 'green' : 'booked', fromS };
  }

  /** When the groups that may not be green beside this one will have cleared the zone, and so will the turns that
   * were protected from it. */
  private clearS(group: Group, nowS: number): number {
    let clearS = group.redFromS + SHORTEST_RED_S;
    for (const other of this.groups)
      if (other.protectedAtS + other.changeS > clearS && other.givesWayTo.includes(group))
        clearS = other.protectedAtS + other.changeS;
    for (const { redFromS, allRedS, drivers, routes } of group.rivals) {
      clearS = Math.max(clearS, redFromS + allRedS);
      const zoneM = Math.max(...routes.map((route) => route.zoneM));
      for (const driver of drivers) {
        if (!driver.nose) break;
        const leftS = leavingS(driver, zoneM) - ENTERING_S;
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
