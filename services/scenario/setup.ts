/** What a run needs, once a scenario and the command line have been worked out. */
import type { JunctionSpec, Turn } from '../../protocol/junction.js';
import type { GivenPlan } from './signal-plan.js';

/** The laps of a fleet's car. */
export interface Laps {
  /** Shares by turn, in any unit. */
  readonly turns: Partial<Record<Turn, number>>;
  readonly seed: number;
  /** It begins no lap later than this after its first. Left out for no end. */
  readonly forS?: number;
}

export interface Arrival {
  /** Names the vehicle in traces. */
  readonly id: string;
  /** When it wants to enter the road, from the start of the run. */
  readonly timeS: number;
  readonly approach: string;
  readonly turn: Turn;
  /** The arm that it leaves by, where the turn alone does not say. */
  readonly exit?: string;
  readonly vehicleClass: string;
  /** For a car that goes on by the return roads. */
  readonly laps?: Laps;
}

/** The mean demand for one turn over the run. */
export interface TurnFlow {
  readonly approach: string;
  readonly turn: Turn;
  readonly exit?: string;
  readonly vehPerH: number;
}

export interface Setup {
  readonly junction: JunctionSpec;
  /** In time order, made lazily, and the same on every call. Each has a route and a class in `junction`. */
  arrivals(): Iterable<Arrival>;
  readonly flows: readonly TurnFlow[];
  /** How long demand lasts. Infinity for a live run with no end. */
  readonly durationS: number;
  readonly seed: number;
  readonly platoonSize: number;
  readonly policy: string;
  readonly exclusive: boolean;
  /** By crossing. */
  readonly pedestriansPerH?: ReadonlyMap<string, number>;
  readonly signalPlan?: GivenPlan;
}
