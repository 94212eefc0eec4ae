/**
 * Works out from Rosters which of a fleet's vehicles are gone, for the manager and the monitor alike.
 *
 * A fleet that restarts has a new boot, but boots come from wall clocks and say nothing of which life is the later.
 * Nor does the order in which Rosters arrive. So a life is over only once another of the same id has outlived it: has
 * gone on speaking, for some seconds, after the last that was heard of it. A Roster that was held up cannot pass for
 * that, because each is dated by its own stamp, set against the quickest delivery from its life.
 */
import { parseFleetVin } from '../../protocol/fleet-vin.js';
import type { MessageOf } from '../../protocol/messages.js';
import { dropOldest } from './bounded.js';

export const OUTLIVE_S = 2;
const MAX_FLEETS = 256;
const MAX_LIVES = 8;
/** The most that a fleet's clock is taken to lose on the listener's. */
const DRIFT = 2e-3;

type Roster = MessageOf<'roster'>;

interface Life {
  /** Its newest. */
  readonly roster: Roster;
  readonly firstHeardAtS: number;
  /** When that Roster was sent, at the latest, on the listener's clock. */
  readonly aliveAtS: number;
}

export class FleetLives {
  private readonly fleets = new Map<string, Map<number, Life>>();

  /** Returns whether the Roster is news. */
  hear(roster: Roster, nowS: number): boolean {
    const lives = this.fleets.get(roster.sender) ?? new Map<number, Life>();
    const last = lives.get(roster.boot);
    if (last && roster.seq <= last.roster.seq) return false;
    const sentAtS = last ? last.aliveAtS + (roster.timeS - last.roster.timeS) * (1 + DRIFT) : nowS;
    const life = { roster, firstHeardAtS: last?.firstHeardAtS ?? nowS, aliveAtS: Math.min(nowS, sentAtS) };
    putLast(lives, roster.boot, life, MAX_LIVES);
    putLast(this.fleets, roster.sender, lives, MAX_FLEETS);
    return true;
  }

  hasHeard(fleetId: string, boot: number): boolean {
    return this.fleets.get(fleetId)?.has(boot) ?? false;
  }

  /** The newest Roster of each life under this id that is not known to be over. */
  rostersOf(fleetId: string): Roster[] {
    const lives = [...(this.fleets.get(fleetId)?.values() ?? [])];
    return lives.map(({ roster }) => roster).filter(({ boot }) => !this.isOutlived(fleetId, boot, -Infinity));
  }

  /** Whether a fleet vouches that this vehicle, last heard at `heardAtS`, is off the road. */
  isGone(vin: string, heardAtS: number): boolean {
    const issued = parseFleetVin(vin);
    if (!issued) return false;
    const roster = this.fleets.get(issued.fleetId)?.get(issued.boot)?.roster;
    if (roster && issued.serial <= roster.issued && !roster.vehicles.some((each) => each.vin === vin))
      return true;
    return this.isOutlived(issued.fleetId, issued.boot, heardAtS);
  }

  private isOutlived(fleetId: string, boot: number, heardAtS: number): boolean {
    const lives = this.fleets.get(fleetId);
    const lastSignS = Math.max(heardAtS, lives?.get(boot)?.aliveAtS ?? -Infinity);
    for (const { roster, firstHeardAtS, aliveAtS } of lives?.values() ?? []) {
      if (roster.boot !== boot && aliveAtS - Math.max(firstHeardAtS, lastSignS) >= OUTLIVE_S) return true;
    }
    return false;
  }
}

function putLast<Key, Value>(table: Map<Key, Value>, key: Key, value: Value, most: number): void {
  table.delete(key);
  table.set(key, value);
  dropOldest(table, most);
}
