/**
 * Vehicles that others speak for. A simulated fleet says which of its own are gone, and which the manager has yet to
 * hear. Of real vehicles, the last manager left a list.
 */
import { parseFleetVin } from '../../../protocol/fleet-vin.js';
import { MAX_VEHICLES } from '../../../protocol/limits.js';
import type { MessageOf, RosterEntry } from '../../../protocol/messages.js';
import { dropOldest } from '../../runtime/bounded.js';
import { FleetLives } from '../../runtime/fleet-lives.js';
import type { Term } from '../state/term.js';

const MAX_FLEETS = 256;
/** A vehicle heard this recently stays, whatever a roster says. */
const SILENCE_BEFORE_GONE_S = 2;

type Roster = MessageOf<'roster'>;

export class Rosters {
  private readonly lives = new FleetLives();
  /** By fleet: those that it has on the road, and that the manager did not know when it said so. */
  private readonly unknown = new Map<string, Roster['vehicles']>();
  /** Real vehicles that were on the road under an earlier manager, until each is heard or is known to be gone. */
  private awaited: readonly RosterEntry[] = [];

  constructor(private readonly term: Term) {}

  await(realVehicles: readonly RosterEntry[]): void {
    this.awaited = realVehicles;
  }

  /** The list for the next manager. */
  realVehicles(): RosterEntry[] {
    const entries = this.awaited.filter(({ vin }) => this.isAwaited(vin));
    for (const { vin, real, state, course, lastReservationId } of this.term.vehicles.all()) {
      const onRoad = state ? state.phase !== 'outside' : lastReservationId > 0;
      if (real && onRoad && !entries.some((entry) => entry.vin === vin))
        entries.push({ vin, laneId: course.route.from.id, onRoad });
    }
    return entries.slice(0, MAX_VEHICLES);
  }

  receive(roster: Roster, nowS: number): void {
    if (!this.lives.hear(roster, nowS)) return;
    const { sender } = roster;
    const unknown = this.lives
      .rostersOf(sender)
      .flatMap(({ vehicles }) => vehicles)
      .filter(({ vin, onRoad }) => onRoad && this.isUnknown(vin) && parseFleetVin(vin)?.fleetId === sender);
    this.unknown.delete(sender);
    if (unknown.length > 0) this.unknown.set(sender, unknown);
    dropOldest(this.unknown, MAX_FLEETS);
  }

  /** Each tick, since a fleet's last Roster may come before its vehicles have been silent for long enough. */
  removeGone(nowS: number): void {
    if (this.awaited.length > 0) this.awaited = this.awaited.filter(({ vin }) => this.isAwaited(vin));
    for (const track of this.term.vehicles.all()) {
      if (
        !track.real &&
        nowS - track.heardAtS >= SILENCE_BEFORE_GONE_S &&
        this.lives.isGone(track.vin, track.heardAtS)
      ) {
        this.term.remove(track, 'gone', nowS);
      }
    }
  }

  /** False for a fleet's vehicle until that fleet has said which of its vehicles are on the road. */
  knowsFleetOf(vin: string): boolean {
    const issued = parseFleetVin(vin);
    return !issued || this.lives.hasHeard(issued.fleetId, issued.boot);
  }

  /** Vehicles that are on the road, in one lane or in any, at places that the manager cannot know. */
  missing(laneId?: string): string[] {
    const vins: string[] = [];
    for (const missing of this.unknown.values()) {
      for (const entry of missing) {
        if (entry.laneId === (laneId ?? entry.laneId) && this.isUnknown(entry.vin)) vins.push(entry.vin);
      }
    }
    for (const entry of this.awaited) {
      if (entry.laneId === (laneId ?? entry.laneId) && this.isAwaited(entry.vin)) vins.push(entry.vin);
    }
    return vins.slice(0, MAX_VEHICLES);
  }

  private isAwaited(vin: string): boolean {
    return !this.term.vehicles.get(vin)?.state && !this.term.vehicles.hasDeparted(vin);
  }

  private isUnknown(vin: string): boolean {
    return !this.term.vehicles.get(vin) && !this.term.vehicles.hasDeparted(vin);
  }
}
