/** What simulated fleets say about their own vehicles: which are gone, and which the manager has yet to hear. */
import { parseFleetVin } from '../../../protocol/fleet-vin.js';
import { MAX_VEHICLES } from '../../../protocol/limits.js';
import type { MessageOf } from '../../../protocol/messages.js';
import { dropOldest } from '../../runtime/bounded.js';
import type { Term } from '../state/term.js';

const MAX_FLEETS = 256;
/** A vehicle heard this recently stays, whatever a roster says. */
const SILENCE_BEFORE_GONE_S = 2;

type Roster = MessageOf<'roster'>;

export class Rosters {
  private readonly fleets = new Map<string, { roster: Roster; missing: Roster['vehicles'] }>();

  constructor(private readonly term: Term) {}

  receive(roster: Roster, nowS: number): void {
    const { vehicles } = this.term;
    const last = this.fleets.get(roster.sender)?.roster;
    if (last && (roster.boot < last.boot || (roster.boot === last.boot && roster.seq <= last.seq))) return;
    this.fleets.delete(roster.sender);
    const own = roster.vehicles.filter(({ vin }) => vin.startsWith(`${roster.sender}.`));
    this.fleets.set(roster.sender, {
      roster,
      missing: own.filter((entry) => entry.onRoad && this.isUnknown(entry.vin)),
    });
    dropOldest(this.fleets, MAX_FLEETS);

    for (const track of vehicles.all()) {
      if (nowS - track.heardAtS < SILENCE_BEFORE_GONE_S) continue;
      const issued = parseFleetVin(track.vin);
      if (issued?.fleetId !== roster.sender || issued.boot > roster.boot) continue;
      const mayLive = issued.serial > roster.issued || own.some(({ vin }) => vin === track.vin);
      if (issued.boot < roster.boot || !mayLive) this.term.remove(track, 'gone', nowS);
    }
  }

  /** False for a fleet's vehicle until that fleet has said which of its vehicles are on the road. */
  knowsFleetOf(vin: string): boolean {
    const issued = parseFleetVin(vin);
    return !issued || (this.fleets.get(issued.fleetId)?.roster.boot ?? -1) >= issued.boot;
  }

  /** Vehicles that are on the road, in one lane or in any, at places that the manager cannot know. */
  missing(laneId?: string): string[] {
    const vins: string[] = [];
    for (const { missing } of this.fleets.values()) {
      for (const entry of missing) {
        if (entry.laneId === (laneId ?? entry.laneId) && this.isUnknown(entry.vin)) vins.push(entry.vin);
      }
    }
    return vins.slice(0, MAX_VEHICLES);
  }

  private isUnknown(vin: string): boolean {
    return !this.term.vehicles.get(vin) && !this.term.vehicles.hasDeparted(vin);
  }
}
