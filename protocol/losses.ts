/** Time that a vehicle lost on its way to the stop line, by cause, and the words for it. */

/** `id` is the other vehicle's, or the obstacle's. Only the first four causes have one. */
const CAUSES = {
  entry: (id: string) => `before it could enter the road${id && `, behind ${id}`}`,
  ahead: (id: string) => `on the approach, behind ${id}`,
  crossing: (id: string) => `on the approach, giving way to ${id}`,
  obstacle: (id: string) => `on the approach, while ${id} stood in its way`,
  walk: () => 'on the approach, for people to cross',
  driver: () => 'on the approach, for human drivers and their green',
  signal: () => 'on the approach, for its green',
  policy: () => 'on the approach, because the policy held it back',
  exit: () => 'on the approach, for room on its exit lane',
  held: () => 'on the approach, while an operator held the junction',
  recovering: () => 'on the approach, while the manager recovered from a restart',
  silence: () => 'on the approach, while the manager could not hear a vehicle',
  clock: () => 'on the approach, while its clock was too uncertain',
  envelope: () => 'on the approach, while its body needed more room than the junction has',
  self: () => 'on the approach, by its own driving',
  others: () => 'on the approach, in smaller waits',
};

export type Cause = keyof typeof CAUSES;

export interface Loss {
  /** A later release may add causes. */
  readonly cause: string;
  /** Empty if the cause is not a vehicle or an obstacle. */
  readonly id: string;
  readonly forS: number;
}

/** Why a vehicle got the slot that it did. */
export interface Explanation {
  /** Its arrival's id, or SUMO's. */
  readonly name: string;
  /** Its slot on an empty road. */
  readonly earliestS: number;
  /** The vehicle that set its slot, or else a cause; `none` if it lost no time. */
  readonly waitedFor: string;
  /** The longest first. */
  readonly losses: readonly Loss[];
}

/** As in "2.1 s on the approach, giving way to car-7". */
export function lossText({ cause, id, forS }: Loss): string {
  const text = Object.hasOwn(CAUSES, cause) ? CAUSES[cause as Cause](id) : `for ${id || cause}`;
  return `${forS.toFixed(1)} s ${text}`;
}
