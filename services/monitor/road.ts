/** Who is on the road, from broadcasts that come out of phase, late, doubled or not at all. */
import type { Junction } from '../../protocol/geometry/junction.js';
import { MAX_VEHICLES } from '../../protocol/limits.js';
import type { MessageOf, State } from '../../protocol/messages.js';
import { dropOldest } from '../runtime/bounded.js';
import { FleetLives } from '../runtime/fleet-lives.js';
import { Track } from './track.js';

/** The road at one instant. */
export interface Snapshot {
  /** The vehicles whose place is known. Only these are measured. */
  readonly placed: State[];
  /** The last State of each silent vehicle. One that cannot have moved is in `placed` as well. */
  readonly unheard: State[];
  /** Those that have a place in a lane and wait for room to enter. */
  readonly outside: State[];
  /** The VINs that this is the last word on, whether or not they finished their trips. */
  readonly departed: string[];
}

/** How long a vehicle that was last heard moving stays on show when no manager misses it. */
const UNMISSED_S = 10;

function keyOf({ sender, boot }: State): string {
  return `${sender} ${boot}`;
}

export class Road {
  /** Every vehicle that has been heard, counted once. */
  seen = 0;
  private readonly tracks = new Map<string, Track>();
  /** When each of the latest departures was last heard, so that a straggling State revives none. */
  private readonly departures = new Map<string, number>();
  private readonly lives = new FleetLives();

  constructor(private readonly junction: Junction) {}

  hear(state: State): void {
    const key = keyOf(state);
    const track = this.tracks.get(key);
    if (track) return track.add(state);
    const course = this.junction.course(state.movementId, state.vehicleClass);
    const departedS = this.departures.get(key);
    if (!course || state.timeS <= (departedS ?? -Infinity)) return;
    if (departedS === undefined && state.phase === 'left') return this.remember(key, Infinity);
    if (this.tracks.size >= MAX_VEHICLES) return this.giveUpOnOldest();
    // A vehicle that is carried elsewhere goes on with the same trip.
    const goesOn =
      state.sinceBoot !== undefined &&
      [...this.tracks.values()].some(
        ({ latest, course: { tripEndM } }) =>
          latest.sender === state.sender && latest.positionM < tripEndM && !latest.parked,
      );
    this.clear(state.sender);
    this.tracks.set(key, new Track(state, course));
    if (departedS === undefined && !goesOn) this.seen++;
  }

  /** Takes a vehicle off the road, unless it goes on broadcasting. */
  clear(vin: string): void {
    for (const track of this.tracks.values()) if (track.latest.sender === vin) track.gone = true;
  }

  /** `timeS` is when it came, if the time is known yet. */
  hearRoster(roster: MessageOf<'roster'>, timeS: number | undefined): void {
    if (timeS === undefined || !this.lives.hear(roster, timeS)) return;
    for (const track of this.tracks.values())
      track.gone ||= this.lives.isGone(track.latest.sender, track.latest.timeS);
  }

  /**
   * A manager stops listing a silent vehicle when it is cleared. A manager that never listed it may just
   * have restarted, which is no reason to take a standing body off the road.
   */
  hearStatus({ boot, timeS, unheard }: MessageOf<'status'>): void {
    const missed = new Set(unheard);
    for (const track of this.tracks.values()) {
      const silenceS = timeS - track.latest.timeS;
      if (missed.has(track.latest.sender)) track.missedBy = boot;
      else if (track.missedBy === boot || (silenceS > UNMISSED_S && !track.parked)) track.gone = true;
    }
  }

  /** The monitor hears nothing at all. A vehicle that the manager already missed has no plan to move by. */
  doubtAll(): void {
    for (const track of this.tracks.values()) track.doubted ||= track.missedBy === undefined;
  }

  /** Whether a vehicle that has been heard since `sinceS` has yet to report on `timeS`. */
  awaits(timeS: number, sinceS: number): boolean {
    for (const { latest, gone } of this.tracks.values()) {
      if (!gone && latest.phase !== 'left' && latest.timeS < timeS && latest.timeS > sinceS) return true;
    }
    return false;
  }

  /** Instants must be asked for in order. */
  at(timeS: number): Snapshot {
    const snapshot: Snapshot = { placed: [], unheard: [], outside: [], departed: [] };
    for (const [key, track] of this.tracks) {
      const lastHeardS = this.place(track, timeS, snapshot);
      if (lastHeardS === undefined) continue;
      this.tracks.delete(key);
      this.remember(key, lastHeardS);
      snapshot.departed.push(track.latest.sender);
    }
    return snapshot;
  }

  /** Adds one vehicle to a snapshot. If it departs, returns the time up to which its States are old news. */
  private place(track: Track, timeS: number, snapshot: Snapshot): number | undefined {
    const sighting = track.at(timeS);
    if (sighting.kind === 'early') return undefined;
    const { state } = sighting;
    const finished = state.positionM >= track.course.tripEndM;
    switch (sighting.kind) {
      case 'outside':
        snapshot.outside.push(state);
        return undefined;
      case 'placed':
        snapshot.placed.push(state);
        return finished ? Infinity : undefined;
      case 'left':
        // One that is taken away the moment it has parked says so only in its farewell.
        if (finished || state.parked) snapshot.placed.push(coasted(state, timeS));
        return Infinity;
      case 'silent':
        // A vehicle that goes round again says no farewell.
        if (finished && track.gone) snapshot.placed.push(coasted(state, timeS));
        if (track.gone && state === track.latest) return finished ? Infinity : state.timeS;
        if (state.phase === 'outside') return undefined;
        snapshot.unheard.push(state);
        if (track.parked) snapshot.placed.push({ ...state, timeS });
        return undefined;
    }
  }

  private remember(key: string, lastHeardS: number): void {
    this.departures.set(key, lastHeardS);
    dropOldest(this.departures, 2 * MAX_VEHICLES);
  }

  /** Makes room by the next frame, if the vehicle heard longest ago is indeed silent. */
  private giveUpOnOldest(): void {
    [...this.tracks.values()].reduce((a, b) => (b.latest.timeS < a.latest.timeS ? b : a)).gone = true;
  }
}

/** Carries a vehicle past the end of its route to the instant of a frame, so that its trip ends on time. */
function coasted(state: State, timeS: number): State {
  const aheadM = state.speedMps * (timeS - state.timeS);
  return {
    ...state,
    timeS,
    xM: state.xM + aheadM * Math.cos(state.headingRad),
    yM: state.yM + aheadM * Math.sin(state.headingRad),
    positionM: state.positionM + aheadM,
  };
}
