/**
 * Vehicles that others speak for. A simulated fleet says which of its own are gone, and which the manager has yet to
 * hear. The last manager left a list of the real vehicles and of the fleets.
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

/** A listed fleet that stays silent for this long has died, and its vehicles with it. */
const FLEET_AWAITED_S = 60;

export type RollCall = Required<Pick<MessageOf<'map'>, 'realVehicles' | 'fleets'>>;
type Roster = MessageOf<'roster'>;

export class Rosters {
  private readonly lives = new FleetLives();
  /** By fleet: those that it has on the road, and that the manager did not know when it said so. */
  private readonly unknown = new Map<string, Roster['vehicles']>();
  /** Real vehicles that were on the road under an earlier manager, until each is heard or is known to be gone. */
  private awaited: readonly RosterEntry[] = [];
  private awaitedFleets: readonly string[] = [];
  private fleetsDueS = 0;

  constructor(private readonly term: Term) {}

  await({ realVehicles, fleets }: RollCall, nowS: number): void {
    this.awaited = realVehicles;
    this.awaitedFleets = fleets;
    this.fleetsDueS = nowS + FLEET_AWAITED_S;
  }

  /** The list for the next manager. */
  rollCall(): RollCall {
    const entries = this.awaited.filter(({ vin }) => this.isAwaited(vin));
    const fleets = new Set(this.awaitedFleets);
    for (const { vin, fleetId, course } of this.term.vehicles.all()) {
      if (fleetId) fleets.add(fleetId);
      // One that has its place may enter at any moment, and fall silent as it does.
      else if (!entries.some((entry) => entry.vin === vin))
        entries.push({ vin, laneId: course.route.from.id, onRoad: true });
    }
    return { realVehicles: entries.slice(0, MAX_VEHICLES), fleets: [...fleets].sort().slice(0, MAX_FLEETS) };
  }

  /** A vehicle that asks to join is outside, and so in nobody's way. */
  hearJoin(joinerVin: string): void {
    if (this.awaited.length > 0) this.awaited = this.awaited.filter(({ vin }) => vin !== joinerVin);
  }

  receive(roster: Roster, nowS: number): void {
    if (!this.lives.hear(roster, nowS)) return;
    if (this.awaitedFleets.length > 0)
      this.awaitedFleets = this.awaitedFleets.filter((id) => id !== roster.sender);
    const { sender } = roster;
    const unknown: RosterEntry[] = [];
    for (const { vehicles } of this.lives.rostersOf(sender)) {
      for (const entry of vehicles)
        if (entry.onRoad && this.isUnknown(entry.vin) && parseFleetVin(entry.vin)?.fleetId === sender)
          unknown.push(entry);
    }
    this.unknown.delete(sender);
    if (unknown.length > 0) this.unknown.set(sender, unknown);
    dropOldest(this.unknown, MAX_FLEETS);
  }

  /** Each tick, since a fleet's last Roster may come before its vehicles have been silent for long enough. */
  removeGone(nowS: number): void {
    if (this.awaited.length > 0) this.awaited = this.awaited.filter(({ vin }) => this.isAwaited(vin));
    if (this.awaitedFleets.length > 0)
      this.awaitedFleets = this.awaitedFleets.filter(
        (id) => nowS < this.fleetsDueS && !this.term.vehicles.hasDeparted(id),
      );
    for (const track of this.term.vehicles.all()) {
      if (
        track.fleetId &&
        (!track.placed || nowS - track.heardAtS >= SILENCE_BEFORE_GONE_S) &&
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

  /** Vehicles that are on the road, in one lane or in any, at places that the manager cannot know. A fleet's id stands for all of its own. */
  missing(laneId?: string): string[] {
    const vins = [...this.awaitedFleets];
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
    // One that is known only as another's predecessor has a lane, but no route.
    return this.term.vehicles.get(vin)?.boot === undefined && !this.term.vehicles.hasDeparted(vin);
  }
}
