// A policy of your own: serve the platoon at the front of the longest queue first.
//
//   paim simulate --policy ./examples/longest-queue.js
//
// It is named after this file, so `paim policy set longest-queue` swaps it back in.

/** Vehicles that can reach the line within this time count as queued. */
const QUEUED_WITHIN_S = 10;

/** @type {import('paim').PolicyFactory} */
export default function longestQueue() {
  return {
    schedule({ lanes, nowS }) {
      const queued = (lane) => lane.filter(({ earliestS }) => earliestS < nowS + QUEUED_WITHIN_S).length;
      return lanes
        .toSorted((a, b) => queued(b) - queued(a))
        .flatMap((lane) => lane.filter(({ platoon }) => platoon === lane[0].platoon))
        .map(({ vin }) => ({ vin }));
    },
  };
}
