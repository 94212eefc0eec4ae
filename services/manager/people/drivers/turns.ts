/**
 * Whose turn it is. Groups are served in the order in which they began to wait. A group gets its turn once the greens
 * that it conflicts with are no longer worth keeping, and every other green goes on, so a free turn never stops and one
 * phase may overlap the next. Only time rests on this, never safety.
 */
import { SHORTEST_GREEN_S } from '../../../../protocol/signal-times.js';
import { SOON_S, type Demand } from './demand.js';
import { STANDING_MPS } from './driver.js';
import type { Group } from './group.js';
import { joiningS, neededS, passingsS, worthUntilS, type Rival } from './worth.js';

const LONGEST_GREEN_S = 45;

/**
 * How long a group waits once it is next in line: no longer than the junction's own signal would have kept it, unless
 * its queue is so long that short greens would waste the capacity that it needs too.
 */
function patienceS(group: Group): number {
  return Math.min(LONGEST_GREEN_S, Math.max(group.ownRedS, 2 * neededS(group)));
}

function leastEndS({ stage }: Group, nowS: number): number {
  return (stage.name === 'green' ? stage.fromS : nowS) + SHORTEST_GREEN_S;
}

export class Turns {
  /** The groups that are green, or will be as soon as that is safe. No two of them conflict. */
  readonly holders = new Set<Group>();
  /** The greens whose turning drivers have been given a break in the traffic, and since when. */
  private readonly relievedAtS = new Map<Group, number>();
  private nextSinceS = new Map<Group, number>();

  /** Ends the greens that must make way. `demands` has the groups at which somebody waits or is coming. */
  tick(demands: ReadonlyMap<Group, Demand>, nowS: number): void {
    const { holders } = this;
    // A turn that was given for somebody who is still far off is given afresh, since another may now be nearer.
    for (const group of holders)
      if (group.stage.name !== 'green' && group.waitingSinceS === Infinity) holders.delete(group);
    const callers = [...demands]
      .filter(([group]) => !holders.has(group))
      .map(([group, demand]) => ({ group, demand, dueS: dueS(group, demand) }))
      .sort((a, b) => a.dueS - b.dueS);
    for (const group of holders) if (group.stage.name !== 'green') this.letOut(group.rivals, nowS);
    for (const group of holders) this.relieve(group, demands.get(group), callers, nowS);
    const next = new Map<Group, number>();
    for (const { group, demand } of callers) {
      if ([...this.relievedAtS.keys()].some(({ givesWayTo }) => givesWayTo.includes(group))) continue;
      const blockers = [...holders].filter((holder) => holder.conflictsWith(group));
      const ahead = [...next.keys()].filter((other) => other.conflictsWith(group));
      const overdue = [group, ...ahead].map(
        (one) => nowS > (this.nextSinceS.get(one) ?? nowS) + patienceS(one),
      );
      if (overdue.slice(1).includes(true)) continue;
      const free =
        blockers.every((blocker) => leastEndS(blocker, nowS) <= nowS) &&
        (overdue[0] || this.keptUntilS(blockers, callers, nowS) <= nowS);
      if (free && (ahead.length === 0 || this.mayJoin({ group, demand }, blockers, ahead, callers, nowS))) {
        for (const blocker of blockers) this.end(blocker, nowS);
        holders.add(group);
      } else if (ahead.length === 0) {
        const counts = group.waitingSinceS < Infinity && blockers.some(({ stage }) => stage.name === 'green');
        next.set(group, Math.min(this.nextSinceS.get(group) ?? Infinity, counts ? nowS : Infinity));
      }
    }
    this.nextSinceS = next;
  }

  end(group: Group, nowS: number): void {
    this.holders.delete(group);
    this.relievedAtS.delete(group);
    if (group.stage.name === 'green') group.end(nowS);
  }

  /** A driver who waits inside the junction after their green holds the next one up, so the traffic that they wait for stops. */
  private letOut(groups: readonly Group[], nowS: number): void {
    for (const group of groups)
      if (
        nowS > group.redFromS &&
        group.drivers.some(({ nose, speedMps }) => nose && speedMps < STANDING_MPS)
      )
        for (const foe of group.givesWayTo) if (leastEndS(foe, nowS) <= nowS) this.end(foe, nowS);
  }

  /**
   * A turn that gives way may find no gap. Once it has waited as long as a break in the oncoming traffic would take, it
   * counts as a rival of that traffic. The break lasts while the turn's lanes are worth it.
   */
  private relieve(group: Group, demand: Demand | undefined, callers: readonly Rival[], nowS: number): void {
    const { givesWayTo, blockedSinceS, changeS } = group;
    const keeps = (greens: Group[], rivals: Rival[]): boolean =>
      worthUntilS(greens, passingsS(greens, [...this.holders], rivals, nowS), rivals, nowS) > nowS;
    const sinceS = this.relievedAtS.get(group);
    if (sinceS !== undefined) {
      const stopped = callers.filter((caller) => givesWayTo.includes(caller.group));
      const over = nowS > sinceS + changeS && (nowS > sinceS + LONGEST_GREEN_S || !keeps([group], stopped));
      if (over) this.relievedAtS.delete(group);
      return;
    }
    if (nowS < blockedSinceS + 2 * changeS) return;
    const foes = givesWayTo.filter((foe) => this.holders.has(foe));
    if (!demand || foes.length === 0 || foes.some((foe) => leastEndS(foe, nowS) > nowS)) return;
    const rivals = [{ group, demand }, ...this.rivalsOf(foes, callers)];
    if (nowS < blockedSinceS + LONGEST_GREEN_S && keeps(foes, rivals)) return;
    for (const foe of foes) this.end(foe, nowS);
    this.relievedAtS.set(group, nowS);
  }

  /** Until when some holders are worth their turn. Those that give way are judged beside all that are green. */
  private keptUntilS(groups: readonly Group[], callers: readonly Rival[], nowS: number): number {
    if (groups.length === 0) return -Infinity;
    const rivals = this.rivalsOf(groups, callers);
    const leastS = Math.max(nowS, ...groups.map((group) => leastEndS(group, nowS)));
    return worthUntilS(groups, passingsS(groups, [...this.holders], rivals, nowS), rivals, leastS);
  }

  /** Whether a group may go out of order, beside the holders for which those `ahead` of it are waiting anyway. */
  private mayJoin(
    { group, demand }: Rival,
    blockers: readonly Group[],
    ahead: readonly Group[],
    callers: readonly Rival[],
    nowS: number,
  ): boolean {
    const staying = [...this.holders].filter(
      (holder) => !blockers.includes(holder) && ahead.some((other) => other.conflictsWith(holder)),
    );
    if (staying.length === 0) return false;
    // A turn that has yet to begin is shared by all who can.
    if (blockers.length === 0 && staying.every(({ stage }) => stage.name !== 'green')) return true;
    const endS = this.keptUntilS(staying, callers, nowS);
    const startS = Math.max(
      nowS + Math.max(0, ...blockers.map(({ changeS }) => changeS)),
      group.redFromS,
      demand.firstS - group.leadS,
    );
    const joinsS = joiningS(group, startS).map((atS) => Math.max(atS, startS + SHORTEST_GREEN_S));
    return joinsS[0] <= endS || worthUntilS([group], joinsS, this.rivalsOf([group], callers), endS) > endS;
  }

  private rivalsOf(groups: readonly Group[], callers: readonly Rival[]): Rival[] {
    return callers.filter(
      ({ group }) => !this.holders.has(group) && groups.some((own) => own.conflictsWith(group)),
    );
  }
}

/** A green that has just ended did so for the sake of others, who therefore go first. */
function dueS({ waitingSinceS, redFromS, allRedS, leadS }: Group, { firstS }: Demand): number {
  return Math.max(Math.min(waitingSinceS, firstS), redFromS + allRedS + leadS + SOON_S);
}
