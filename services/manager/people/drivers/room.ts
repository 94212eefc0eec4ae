/** How much of each outbound lane is free before the back of a queue. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Detection } from '../../../../protocol/messages.js';

/** Slower than anything that is driving away from a junction. */
const QUEUED_MPS = 1.5;

/** Those that are still rolling toward a queue will take their length of the room. */
export function roomOn({ spec, rules }: Junction, vehicles: readonly Detection[]): Map<string, number> {
  const roomM = new Map<string, number>();
  for (const { laneId = '', positionM = 0, speedMps, lengthM } of vehicles) {
    if (speedMps > QUEUED_MPS || !spec.lanes.some(({ id, inbound }) => id === laneId && !inbound)) continue;
    const behind = vehicles.filter((other) => other.laneId === laneId && (other.positionM ?? 0) < positionM);
    const freeM = behind.reduce(
      (leftM, other) => leftM - other.lengthM - rules.standstillGapM,
      positionM - lengthM,
    );
    roomM.set(laneId, Math.min(freeM, roomM.get(laneId) ?? Infinity));
  }
  return roomM;
}
