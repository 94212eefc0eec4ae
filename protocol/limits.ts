/** The numbers that every process must agree on. docs/protocol.md explains them. */

export const PROTOCOL_VERSION = 1;

/** The beat of States, heartbeats and physics. */
export const TICK_S = 0.1;
export const GRAVITY_MPS2 = 9.81;

/** The largest payload on a topic that a vehicle writes. */
export const MAX_VEHICLE_PACKET_BYTES = 8 * 1024;
/** The largest payload on any other topic; maps and statuses are the big ones. */
export const MAX_PACKET_BYTES = 512 * 1024;

export const MAX_PLATOON_SIZE = 16;
/** Per junction. */
export const MAX_VEHICLES = 2048;
export const MAX_LANES = 96;
export const MAX_MOVEMENTS = 160;
export const MAX_CLASSES = 16;
export const MAX_KNOTS = 512;
export const MAX_DEMAND_SCALE = 10;

/** VINs and the ids of junctions, fleets and operators. They go into topics, so `/`, `+` and `#` are out. */
export const ID_PATTERN = /^[A-Za-z0-9_][A-Za-z0-9_.:-]{0,63}$/;

/** A vehicle is unheard after this much silence. */
export const UNHEARD_AFTER_S = 1.5;
/** A Confirm, Reject or Place older than this is not believed. */
export const STALE_AFTER_S = 1;
/** A vehicle whose clock may be off by more than this gets no plan. */
export const MAX_CLOCK_ERROR_S = 0.45;

/** A vehicle keeps this far short of its authority. */
export const SHORT_OF_AUTHORITY_M = 0.1;
/** Under `failSafe`, a plan that runs later than this is dropped. */
export const LATEST_S = 1.5;

/** The ticket of a vehicle that is on the road and has no place yet. */
export const NO_TICKET = 1;

export const MAX_OBSTACLES = 64;
/** The smallest model is 1:100. */
export const MAX_SCALE = 100;

export const MAX_CROSSINGS = 32;
export const MAX_DETECTIONS = 1024;
