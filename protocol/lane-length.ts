/** How long a lane must be, and why. */
import { stoppingM } from './kernel/motion.js';

/** Beside a turning vehicle's sweep, a vehicle needs this much in which to settle, be measured and set off. */
const SETTLING_M = 25;
const LONGEST_M = 2000;

interface Road {
  readonly inbound: boolean;
  readonly speedLimitMps: number;
}

interface Traffic {
  readonly rules: { readonly brakingMps2: number };
  readonly classes: readonly { readonly name: string; readonly lengthM: number }[];
}

export interface Need {
  readonly lengthM: number;
  readonly why: string;
}

export function longestClass({ classes }: Pick<Traffic, 'classes'>): Traffic['classes'][number] {
  return classes.reduce((a, b) => (b.lengthM > a.lengthM ? b : a));
}

export function laneNeed({ inbound, speedLimitMps }: Road, traffic: Traffic): Need {
  const stopM = inbound ? stoppingM(speedLimitMps, traffic.rules.brakingMps2) : 0;
  const { name, lengthM } = longestClass(traffic);
  const stopping = inbound ? `${stopM.toFixed(1)} m to stop from ${speedLimitMps} m/s, ` : '';
  const settling = inbound ? 'in which to settle and set off' : 'in which to straighten after a turn';
  return {
    lengthM: Math.ceil(stopM + lengthM + SETTLING_M),
    why: `${stopping}${lengthM} m for the longest class (${name}), and ${SETTLING_M} m ${settling}`,
  };
}

/**
 * One complaint for all the lanes that are too short or too long, about the one that is furthest out. A guided
 * vehicle is taken over only where it can still stop, so its lane may be as short as it likes.
 */
export function laneLengthFault(
  lanes: readonly (Road & { readonly id: string; readonly lengthM: number })[],
  traffic: Traffic,
  guided: boolean,
): { index: number; message: string } | undefined {
  const faults = lanes.flatMap((lane, index) => {
    const need = guided ? undefined : laneNeed(lane, traffic);
    const leastM = need?.lengthM ?? 0;
    const outByM = Math.max(leastM - lane.lengthM, lane.lengthM - LONGEST_M);
    const why = need && lane.lengthM < leastM ? `: ${need.why}` : '';
    const message = `lane "${lane.id}" is ${lane.lengthM} m long; it must be ${leastM} to ${LONGEST_M} m${why}`;
    return outByM > 0 ? [{ index, outByM, message }] : [];
  });
  if (faults.length === 0) return undefined;
  const { index, message } = faults.reduce((a, b) => (b.outByM > a.outByM ? b : a));
  return { index, message: faults.length > 1 ? `${message} (${faults.length} lanes do not fit)` : message };
}
