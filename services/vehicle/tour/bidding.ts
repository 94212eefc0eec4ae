/** What a tour asks of the agent that drives its present trip. The agent reads it afresh at each step. */

export interface Bidding {
  /** An operator's emergency stop is in force. */
  stopped: boolean;
  /** The trip has ended here, and the vehicle stays. */
  parked: boolean;
  /** It waits short of this position as it would of a standing vehicle, and goes on when the position moves. */
  sightM: number;
  /** It does not leave the road at the end of its route. */
  staysOn: boolean;
}

/** For a trip that begins on the road, and not at the start of its lane. */
export interface Outset {
  readonly positionM: number;
  /** The boot of the vehicle's first trip. The manager forgets any trip from that one on. */
  readonly sinceBoot: number;
  /** It stands somewhere new. Otherwise it has driven here, and what it was allowed still holds. */
  readonly carried: boolean;
}

export const UNBIDDEN: Readonly<Bidding> = {
  stopped: false,
  parked: false,
  sightM: Infinity,
  staysOn: false,
};
