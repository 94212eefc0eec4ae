/** The order of vehicles on each outbound lane, so that each can be told whom to mind there. */
import type { Lane } from '../../../protocol/junction.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';

/** Sets every plan holder's `exitAheadVin`. Those on the lane go by position, and the rest by their plans. */
export function orderExits({ vehicles, ledger }: Term): void {
  const exits = new Map<Lane, { track: Track; pastM: number; atS: number }[]>();
  for (const track of vehicles.all()) {
    const { route } = track.course;
    const pastM = Math.max(0, (track.state?.positionM ?? 0) - route.zoneM);
    if (pastM === 0 && !(track.plan && ledger.get(track.vin))) continue;
    const queue = exits.get(route.to) ?? [];
    exits.set(route.to, queue);
    queue.push({ track, pastM, atS: pastM > 0 ? 0 : (track.plan?.timeAt(route.zoneM) ?? 0) });
  }
  for (const queue of exits.values()) {
    queue.sort((a, b) => b.pastM - a.pastM || a.atS - b.atS);
    queue.forEach(({ track }, i) => (track.exitAheadVin = queue[i - 1]?.track.vin ?? ''));
  }
}
