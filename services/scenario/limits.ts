/** The most that a scenario, an arrivals file or a count may hold. docs/scenarios.md lists them. */

export const MAX_FILE_BYTES = 64 * 2 ** 20;
/** A city's counts for a decade come as one file. Also bounds a workbook once unpacked. */
export const MAX_COUNT_BYTES = 128 * 2 ** 20;
export const MAX_ROWS = 2_000_000;
export const MAX_CELLS = 40_000_000;
export const MAX_ARRIVALS = 500_000;
export const MAX_INTERVALS = 10_080;
export const MAX_DURATION_S = 7 * 24 * 3600;
/** Per lane. A lane of cars saturates well below this. */
export const MAX_FLOW_VEH_PER_H = 10_000;
export const MAX_SEED = 2 ** 32 - 1;
/** Of a simulated network's latency, and of its jitter. */
export const LONGEST_DELAY_MS = 10_000;
/** Per crossing. */
export const MAX_PEDESTRIANS_PER_H = 5000;
