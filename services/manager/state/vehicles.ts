/** The manager's table of vehicles, and their order in each lane. */
import { parseFleetVin } from '../../../protocol/fleet-vin.js';
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { MAX_VEHICLES, UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { Reason, State, Trouble } from '../../../protocol/messages.js';
import { NO_RECALL, type Recall } from './recall.js';

/** How long a departed vehicle is remembered, so that its late messages do not bring it back. */
const REMEMBER_S = 60;

export interface Track {
  readonly vin: string;
  /** The fleet that vouches for it. A real vehicle has none. */
  readonly fleetId: string | undefined;
  /** Undefined for a vehicle known only as another's predecessor. Its course is then a guess at its lane. */
  boot: number | undefined;
  course: Course;
  ticket: number;
  /** Its place was given or seen in this term, and so is not one that a later manager may have replaced. */
  placed: boolean;
  /** The newest State since this manager took over. */
  state: State | undefined;
  /** When that State was true, on this manager's clock. */
  stateAtS: number;
  heardAtS: number;
  /**
   * The last plan that it was given, kept after it gives that up, since it cannot get anywhere sooner. Undefined
   * for an earlier manager's plan until the two clocks are known to agree.
   */
  plan: Trajectory | undefined;
  /** It may hold a plan from a manager whose other plans are not all known. */
  inherited: boolean;
  recall: Recall;
  /** Its body has failed, and has not been seen to drive a plan since. */
  suspect: boolean;
  /** Why it is not driving its plan. */
  offPlan: Trouble | undefined;
  /** When its nose reached the outbound lane. */
  exitedAtS: number | undefined;
  exitAheadVin: string;
  /** The newest Request of this vehicle that has been taken in. */
  requestSeq: number;
  /** The leader that asked on its behalf, once one has. */
  platoon: string | undefined;
  /** Its slot on an empty road. */
  idealS: number;
  lastReservationId: number;
  /** Its tail has left the zone. */
  cleared: boolean;
  /** What it was last told to expect. */
  told: { reason: Reason; expectedEntryS: number } | undefined;
  /** Since when it has been due with no plan that fits. */
  squeezedSinceS: number | undefined;
}

export type HeardTrack = Track & { state: State };

export function isHeard(track: Track, nowS: number): track is HeardTrack {
  return track.state !== undefined && nowS - track.heardAtS <= UNHEARD_AFTER_S;
}

interface Departure {
  readonly boot: number | undefined;
  readonly seq: number;
  readonly atS: number;
}

export class VehicleTable {
  /** By inbound lane, front first. */
  readonly lanes: ReadonlyMap<string, Track[]>;
  /** Set by any change that a restart must not lose. */
  changed = false;
  private readonly tracks = new Map<string, Track>();
  private readonly departures = new Map<string, Departure>();

  constructor(junction: Junction) {
    this.lanes = new Map(junction.inbound.map((lane) => [lane.id, []]));
  }

  get full(): boolean {
    return this.tracks.size >= MAX_VEHICLES;
  }

  get(vin: string): Track | undefined {
    return this.tracks.get(vin);
  }

  all(): IterableIterator<Track> {
    return this.tracks.values();
  }

  laneOf({ route }: Course): Track[] {
    return this.lanes.get(route.from.id) as Track[];
  }

  add(vin: string, boot: number | undefined, course: Course, ticket: number, nowS: number): Track {
    const track: Track = {
      vin,
      fleetId: parseFleetVin(vin)?.fleetId,
      boot,
      course,
      ticket,
      placed: false,
      state: undefined,
      stateAtS: nowS,
      heardAtS: nowS,
      plan: undefined,
      inherited: true,
      recall: NO_RECALL,
      suspect: false,
      offPlan: undefined,
      exitedAtS: undefined,
      exitAheadVin: '',
      requestSeq: -1,
      platoon: undefined,
      idealS: Infinity,
      lastReservationId: 0,
      cleared: false,
      told: undefined,
      squeezedSinceS: undefined,
    };
    const lane = this.laneOf(course);
    lane.splice(lane.findLastIndex((other) => other.ticket <= ticket) + 1, 0, track);
    this.tracks.set(vin, track);
    this.departures.delete(vin);
    this.changed = true;
    return track;
  }

  /** `final`: the vehicle itself said that it left, so nothing more from that life of it counts. */
  remove(track: Track, nowS: number, final = false): void {
    const lane = this.laneOf(track.course);
    lane.splice(lane.indexOf(track), 1);
    this.tracks.delete(track.vin);
    this.noteDeparture(track.vin, track.boot, final ? Infinity : (track.state?.seq ?? -1), nowS);
  }

  noteDeparture(vin: string, boot: number | undefined, seq: number, nowS: number): void {
    this.changed = true;
    this.departures.delete(vin);
    this.departures.set(vin, { boot, seq, atS: nowS });
    for (const [oldest, { atS }] of this.departures) {
      if (nowS - atS < REMEMBER_S && this.departures.size <= MAX_VEHICLES) break;
      this.departures.delete(oldest);
    }
  }

  hasDeparted(vin: string): boolean {
    return this.departures.has(vin);
  }

  /** Whether a message was sent before its sender departed. */
  isEcho(vin: string, boot: number, seq: number): boolean {
    const departure = this.departures.get(vin);
    return departure?.boot === boot && seq <= departure.seq;
  }

  /** The nearest vehicle ahead in the lane that has not left the zone. */
  predecessorOf(track: Track): Track | undefined {
    const lane = this.laneOf(track.course);
    for (let i = lane.indexOf(track) - 1; i >= 0; i--) if (!lane[i].cleared) return lane[i];
    return undefined;
  }
}
