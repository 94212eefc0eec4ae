/**
 * What the server tells the page. The two ship together, so this is no public format.
 * Times are seconds since the dashboard, or the recording, began.
 */
import type { Envelope } from '../../protocol/envelope.js';
import type { JunctionSpec } from '../../protocol/junction.js';
import type { Loss } from '../../protocol/losses.js';
import type { Aspect, Blockage, Figure, Trouble } from '../../protocol/messages.js';

/** How a vehicle is drawn. A trace holds no states, so its vehicles are `plain`. */
export type Look =
  | 'approaching'
  | 'waiting'
  | 'confirmed'
  | 'crossing'
  | 'leaving'
  | 'stopping'
  | 'unheard'
  | 'broken'
  | 'parked'
  /** Seen by the roadside unit: a human driver, and an automated vehicle that has no agent and obeys the signals. */
  | 'driver'
  | 'queuing'
  | 'plain';

export interface Vehicle {
  readonly vin: string;
  readonly name: string;
  readonly look: Look;
  readonly x: number;
  readonly y: number;
  readonly heading: number;
  readonly speedMps: number;
  readonly lengthM: number;
  readonly widthM: number;
  /** What a trace does not hold. */
  readonly trip?: {
    readonly movementId: string;
    readonly vehicleClass: string;
    readonly positionM: number;
    readonly leaderVin: string;
    /** Why it last had to stop, until it has a new plan. */
    readonly trouble?: Trouble;
    readonly envelope?: Envelope;
    /** Under fail-safe spacing: how far it may go, and the VIN or the word for what keeps it from going further. */
    readonly authority?: { readonly untilM: number; readonly heldBy?: string };
  };
}

export type Person = Pick<Vehicle, 'name' | 'x' | 'y' | 'heading'>;

/** In the order of the map's movements and crossings. Null is a lamp that is dark. */
export interface Lights {
  readonly aspects: readonly (Aspect | null)[];
  readonly figures: readonly (Figure | null)[];
  readonly pressed: readonly boolean[];
}

export interface Booking {
  readonly vin: string;
  readonly movementId: string;
  readonly entryS: number;
  readonly exitS: number;
  readonly committed: boolean;
}

export interface Totals {
  readonly trips: number;
  readonly delayMeanS: number | null;
  readonly fuelMlPerVeh: number | null;
}

/** One policy at one demand. Its totals leave out the trips that met an earlier spell, or the queue that one left. */
export interface Spell extends Totals {
  readonly policy: string;
  readonly demandScale: number;
  readonly fromS: number;
}

/** The manager as it was last heard. */
export interface ManagerView {
  readonly up: boolean;
  readonly policy: string;
  readonly policies: readonly string[];
  readonly policyFault: string;
  /** For a while after a new manager has come without the last one's policy or hold. */
  readonly lost?: { readonly atS: number; readonly policy: string; readonly held: boolean };
  readonly held: boolean;
  readonly recoveringS: number;
  readonly unheard: readonly string[];
  readonly stranded: readonly string[];
  readonly offPlan: readonly { readonly vin: string; readonly cause: Trouble }[];
  readonly widened: readonly string[];
  readonly keptOut: readonly string[];
  /** Real vehicles, on a junction without fail-safe spacing. */
  readonly unprotected: readonly string[];
  readonly waits: readonly { readonly vin: string; readonly losses: readonly Loss[] }[];
  readonly bookings: readonly Booking[];
}

/** What changes slowly. */
export interface Board {
  readonly totals: Totals;
  readonly spells: readonly Spell[];
  /** Vehicles that are due and have no room to enter the road. */
  readonly outside: number;
  /** As in a Sample. */
  readonly delaySoFarS?: number | null;
  readonly manager?: ManagerView;
  /** An operator's emergency stop is in force. Like the obstacles, it is known with the manager down too. */
  readonly stopped?: boolean;
  readonly obstacles?: readonly Blockage[];
  /** No message of any kind arrives, so nothing is known of the manager either. */
  readonly silent?: boolean;
  /** Absent unless a simulated fleet is heard that has vehicles left to send. */
  readonly demandScale?: number;
  /** Only for a junction that has a roadside unit. */
  readonly roadside?: { readonly heard: boolean; readonly waitMeanS: number | null };
}

export interface Frame {
  readonly timeS: number;
  readonly vehicles: readonly Vehicle[];
  readonly people?: readonly Person[];
  readonly lights?: Lights;
  /** At least in every FRAMES_PER_BOARD-th frame, the first included. */
  readonly board?: Board;
}

/** One point of each chart. */
export interface Sample {
  readonly timeS: number;
  readonly delayS: number | null;
  /** What the vehicles now on the road have lost so far. It answers at once, where a trip takes half a minute. */
  readonly delaySoFarS: number | null;
  readonly throughputVehPerH: number | null;
  readonly queue: number;
  readonly fuelMlPerVeh: number | null;
}

/** From this time on, one of the settings has a new value. */
export interface Mark {
  readonly timeS: number;
  readonly kind: 'policy' | 'demand' | 'halt';
  /** Empty when traffic is no longer halted. */
  readonly label: string;
}

export interface Crash {
  readonly timeS: number;
  /** Counts from 1. Only the latest few are kept. */
  readonly number: number;
  readonly names: readonly string[];
  readonly x: number;
  readonly y: number;
}

export interface History {
  readonly samples: Sample[];
  readonly marks: Mark[];
  readonly crashes: Crash[];
}

/** One message to or from a vehicle. */
export interface Exchange {
  readonly timeS: number;
  readonly sender: string;
  readonly fromManager: boolean;
  readonly title: string;
  readonly detail: string;
}

export interface Health {
  /** Why the broker cannot be heard; absent when it can. */
  readonly brokerProblem?: string;
  /** A recording cannot tell why it heard nothing. */
  readonly silent?: boolean;
  readonly managerUp: boolean;
  readonly stopped?: boolean;
}

export interface LiveSession {
  readonly mode: 'live';
  /** The same after a restart with the same settings, so that the page keeps its sign-in. */
  readonly id: string;
  readonly junctionId: string;
  readonly needsSignIn: boolean;
}

export interface ReplaySession {
  readonly mode: 'replay';
  /** Differs for each server. The page quotes it, so that it is never given a piece of another run. */
  readonly id: string;
  readonly fileName: string;
  readonly junction: JunctionSpec;
  readonly startS: number;
  readonly frames: number;
  /** False for a trace, which holds positions alone. */
  readonly hasStates: boolean;
  readonly history: History;
  /** What the viewer should know about the file. */
  readonly notes: readonly string[];
}

export type Session = LiveSession | ReplaySession;

/** What comes down the live WebSocket. */
export type Push =
  | { readonly type: 'health'; readonly health: Health }
  /** Replaces all that came before. It has no junction until the server has a map. */
  | { readonly type: 'start'; readonly junction?: JunctionSpec; readonly history: History }
  | { readonly type: 'frame'; readonly frame: Frame; readonly news: History };

export type Order =
  | { readonly action: 'status' | 'hold' | 'stop' | 'resume' }
  | { readonly action: 'setPolicy' | 'clear'; readonly argument: string }
  | { readonly action: 'demand'; readonly scale: number };

export interface Login {
  readonly username: string;
  readonly password: string;
}

export interface Outcome {
  readonly ok: boolean;
  readonly detail: string;
  /** The order was refused for want of a login that the broker accepts. */
  readonly needsSignIn?: boolean;
}

export const FRAMES_PER_BOARD = 5;
export const FRAMES_PER_CHUNK = 100;
/** How far back the timeline of reservations looks. */
export const TIMELINE_PAST_S = 8;
/** The trips that one point of a chart averages ended within this time before it. */
export const AVERAGE_OVER_S = 30;
/** How much of each kind a live history keeps. */
export const LIVE_HISTORY = { samples: 600, marks: 100, crashes: 50 } as const;

/** Appends `news`, and drops the oldest entries past the limits of a live history. */
export function extendLive(history: History, news: History): void {
  const append = <T>(list: T[], more: T[], limit: number): void => {
    list.push(...more);
    list.splice(0, list.length - limit);
  };
  append(history.samples, news.samples, LIVE_HISTORY.samples);
  append(history.marks, news.marks, LIVE_HISTORY.marks);
  append(history.crashes, news.crashes, LIVE_HISTORY.crashes);
}

export function emptyHistory(): History {
  return { samples: [], marks: [], crashes: [] };
}
