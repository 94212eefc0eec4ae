/** The adapter between a vehicle's agent and its body, real or simulated. */

/** In the junction's frame: metres, x east and y north. */
export interface BodyState {
  /** The centre of the body, taken to be midway between the axles. */
  readonly xM: number;
  readonly yM: number;
  /** Counter-clockwise from +x. */
  readonly headingRad: number;
  readonly speedMps: number;
  /** Only on a guided route, whose simulator says outright how far along it the nose is. */
  readonly positionM?: number;
}

export interface Controls {
  readonly accelerationMps2: number;
  /** Of the front wheels, positive to the left. */
  readonly steeringRad: number;
  /** For a motor that is set to a speed: the one that this acceleration leads to. The agent always gives it. */
  readonly speedMps?: number;
}

export interface DriveCommand extends Controls {
  /**
   * What to do if no other command follows. Once this one has lasted the body's `watchdogS`, play the entries in
   * order, 0.1 s each, and hold the last. They bring the body to rest on its path. The agent always gives it.
   */
  readonly fallback?: readonly Controls[];
}

export interface Body {
  /** The vehicle may now enter its lane, at this place and at up to this speed. */
  enter(start: BodyState): void;
  /** Called every 0.1 s, before `drive`. */
  read(): BodyState;
  /** Holds a command for the coming `forS` seconds. */
  drive(command: DriveCommand, forS: number): void;
}
