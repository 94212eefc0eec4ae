/** The order of vehicles on each outbound lane, so that each can be told whom to mind there. */
import type { Lane } from '../../../protocol/junction.js';
import type { Term } from '../state/term.js';
import type { Track } from '../state/vehicles.js';

interface Leaver {
  readonly track: Track;
  readonly pastM: number;
  readonly atS: number;
}

function precedes(a: Leaver, b: Leaver): boolean {
  return a.pastM === b.pastM ? a.atS < b.atS : a.pastM > b.pastM;
}

/** Sets every plan holder's `exitAheadVin`. Those on the lane go by position, and the rest by their plans. */
export function orderExits({ vehicles, ledger }: Term): void {
  const leavers: Leaver[] = [];
  for (const track of vehicles.all()) {
    const { route } = track.course;
    const pastM = Math.max(0, (track.state?.positionM ?? 0) - route.zoneM);
    if (pastM === 0 && !(track.plan && ledger.get(track.vin))) continue;
    const leaver = { track, pastM, atS: pastM > 0 ? 0 : (track.plan?.timeAt(route.zoneM) ?? 0) };
    // The table is in order of arrival, which is nearly this one, so inserting is quicker than sorting.
    let at = leavers.length;
    for (; at > 0 && precedes(leaver, leavers[at - 1]); at--) leavers[at] = leavers[at - 1];
    leavers[at] = leaver;
  }
  const lastVins = new Map<Lane, string>();
  for (const { track } of leavers) {
    const { to } = track.course.route;
    track.exitAheadVin = lastVins.get(to) ?? '';
    lastVins.set(to, track.vin);
  }
}
