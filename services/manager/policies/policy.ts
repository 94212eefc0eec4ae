/**
 * What a scheduling policy sees and says. It only proposes: the ledger checks every plan, so a wrong
 * policy costs time and never safety. Times are seconds in the manager's clock. A vehicle's *slot* is
 * the time at which its nose crosses the stop line.
 */

export type Turn = 'left' | 'straight' | 'right' | 'uturn';

/** A vehicle that has asked to cross and holds no reservation. */
export interface Candidate {
  readonly vin: string;
  /** What traces and decisions call it: its arrival's id, or SUMO's. */
  readonly id: string;
  /** The VIN of the first candidate of its platoon. A platoon's members are next to each other. */
  readonly platoon: string;
  readonly lane: string;
  readonly arm: string;
  readonly turn: Turn;
  readonly movement: string;
  readonly exitLane: string;
  readonly vehicleClass: string;
  readonly priority: 'normal' | 'transit' | 'emergency';
  /** To the stop line. */
  readonly distanceM: number;
  readonly speedMps: number;
  /** The slot that it would have had on an empty road. */
  readonly idealS: number;
  /** The soonest slot that it can still reach. */
  readonly earliestS: number;
  /** From its nose entering the zone to its tail leaving it. */
  readonly zoneS: number;
}

/** A scratch copy of the reservations, to try slots on. */
export interface Timetable {
  /** The soonest slot, not before `fromS`, that fits between the bookings and behind those of its lane. */
  firstFit(candidate: Candidate, fromS?: number): number;
  book(candidate: Candidate, slotS: number): void;
}

/** A vehicle that has crossed and left. Inside SUMO, a trip runs from its takeover to its hand-back. */
export interface EndedTrip extends Pick<Candidate, 'vin' | 'id' | 'lane' | 'arm' | 'turn' | 'vehicleClass'> {
  readonly endedAtS: number;
  readonly delayS: number;
}

/** The lists from `drivers` on come from the roadside unit, and are empty at a junction that has none. */
export interface Surroundings {
  /** Its id on the broker, or SUMO's. */
  readonly junction: string;
  /** Those that have ended since the last view. */
  readonly trips: readonly EndedTrip[];
  /** Vehicles on the inbound lanes that no agent drives. They obey the lamps. */
  readonly drivers: readonly {
    readonly id: string;
    readonly lane: string;
    readonly distanceM: number;
    readonly speedMps: number;
    readonly lengthM: number;
  }[];
  readonly lamps: readonly {
    readonly movement: string;
    readonly aspect: 'red' | 'yellow' | 'green' | 'permitted';
  }[];
  /** `waitedS` is how long ago the button was pressed; 0 if nobody waits. */
  readonly crossings: readonly {
    readonly id: string;
    readonly figure: 'dontWalk' | 'walk' | 'clear';
    readonly waitedS: number;
  }[];
  readonly people: readonly {
    readonly id: string;
    readonly xM: number;
    readonly yM: number;
    readonly speedMps: number;
  }[];
  /** The outbound lanes that have a queue, and how much of each is free behind it. */
  readonly exits: readonly { readonly lane: string; readonly roomM: number }[];
}

export interface View extends Surroundings {
  readonly nowS: number;
  /** The candidates of each lane that has any, front first. Vehicles do not overtake. */
  readonly lanes: readonly (readonly Candidate[])[];
  /** Whether two candidates from different lanes meet. */
  conflict(a: Candidate, b: Candidate): boolean;
  /** The least time from `first`'s slot to `second`'s when they go in that order; -Infinity if they never meet. */
  lagS(first: Candidate, second: Candidate): number;
  timetable(): Timetable;
}

export interface Proposal {
  readonly vin: string;
  /** The slot. Without one, the vehicle gets the first that the proposals before it leave free. */
  readonly atS?: number;
  /** In place of `atS`: the first such slot from this time on. */
  readonly notBeforeS?: number;
  /** If its plan would come out later than this, the vehicle waits for another proposal. */
  readonly latestS?: number;
}

export interface Policy {
  /** Keep conflicting movements out of the zone together, not only off the same ground. */
  readonly exclusive?: boolean;
  /** Every vehicle comes to a halt at the line before it crosses. */
  readonly halts?: boolean;
  /**
   * Returns candidates in order of precedence, each lane's from the front. Those left out wait. It is
   * asked at least every two seconds while there are candidates, and only proposals that are due become reservations.
   */
  schedule(view: View): readonly Proposal[];
  /** Called when it is swapped out or replaced. */
  close?(): void;
}

/** The expected traffic of one lane. */
export interface LaneDemand {
  readonly lane: string;
  readonly arm: string;
  readonly vehPerH: number;
  /** What the lane could discharge with the junction to itself, given its mix of turns. */
  readonly saturationVehPerH: number;
  /** From the lane's last slot until any other lane may have one. */
  readonly clearanceS: number;
}

export interface PolicyContext {
  /** As the view's `junction`. */
  readonly junctionId: string;
  demand(): readonly LaneDemand[];
}

/** Called each time that the policy is swapped in. */
export type PolicyFactory = (context: PolicyContext) => Policy;
