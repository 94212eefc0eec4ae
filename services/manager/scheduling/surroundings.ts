/** What a policy is shown besides its candidates: the trips that have ended, and what the roadside unit sees. */
import type { MessageOf } from '../../../protocol/messages.js';
import type { EndedTrip, Surroundings } from '../policies/policy.js';
import type { RunningPolicy } from '../policies/running-policy.js';
import type { Term } from '../state/term.js';
import type { HeardTrack } from '../state/vehicles.js';
import { lostS, nameOf } from './losses.js';

/** Bounds the memory while only emergency vehicles cross, since no policy is then asked. */
const MOST_KEPT = 10_000;

/** The roadside unit's last word. */
export interface Roadside {
  readonly report: MessageOf<'report'> | undefined;
  readonly roadsideSilent: boolean;
}

function tripOf(track: HeardTrack): EndedTrip {
  const { vin, course, state } = track;
  const { from, movement } = course.route;
  return {
    vin,
    id: nameOf(track),
    lane: from.id,
    arm: from.arm,
    turn: movement.turn,
    vehicleClass: course.vehicleClass.name,
    endedAtS: state.timeS,
    delayS: lostS(track, state),
  };
}

export class Surveyor {
  private readonly underWay = new Set<HeardTrack>();

  constructor(
    private readonly term: Term,
    private readonly policies: RunningPolicy,
    private readonly roadside: Roadside | undefined,
  ) {}

  /** For a vehicle that has been given a plan. */
  follow(track: HeardTrack): void {
    if (this.underWay.size < MOST_KEPT) this.underWay.add(track);
  }

  /** Each trip is in one answer only. */
  look(): Surroundings {
    const { vehicles, ledger } = this.term;
    const report = this.roadside?.roadsideSilent ? undefined : this.roadside?.report;
    const { heads = [], walks = [], presses = [], detections = [] } = report ?? {};
    const gone = [...this.underWay].filter((track) => vehicles.get(track.vin) !== track);
    for (const track of gone) this.underWay.delete(track);
    return {
      junction: this.policies.junctionId,
      trips: gone.filter(({ cleared }) => cleared).map(tripOf),
      drivers: detections.flatMap(({ id, kind, laneId, positionM, speedMps, lengthM }) =>
        kind === 'vehicle' && positionM !== undefined && vehicles.lanes.has(laneId ?? '')
          ? { id, lane: laneId as string, distanceM: -positionM, speedMps, lengthM }
          : [],
      ),
      lamps: heads.map(({ movementId: movement, aspect }) => ({ movement, aspect })),
      crossings: walks.map(({ crossingId: id, figure }) => ({
        id,
        figure,
        waitedS: presses.find(({ crossingId }) => crossingId === id)?.waitedS ?? 0,
      })),
      people: detections.flatMap(({ id, kind, xM, yM, speedMps }) =>
        kind === 'person' ? { id, xM, yM, speedMps } : [],
      ),
      exits: [...ledger.roomM].map(([lane, roomM]) => ({ lane, roomM })),
    };
  }
}
