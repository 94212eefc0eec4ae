/**
 * People whom the roadside unit sees on the road, with a walk or without. Somebody on a crossing keeps it until they
 * should be across, and a vehicle whose plan would bring it there sooner is called back. Somebody elsewhere on the
 * road is a hazard like a vehicle that has left its path.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import { WAITING_ROOM_M, type Crossing } from '../../../protocol/geometry/crossing.js';
import type { Detection } from '../../../protocol/messages.js';
import { meets, type Claim, type Stretch } from '../ledger/claims.js';
import { groundAhead } from '../ledger/sweep.js';
import type { Term } from '../state/term.js';
import { groundHazard, type Hazard, type Mover } from '../traffic/outlook.js';
import type { Crosswalk } from './walks.js';

/** Somebody who has stopped is taken to be this slow, which keeps the crossing for as long as they stand. */
const SLOWEST_MPS = 0.1;
/** Anybody may quicken to this. */
const HURRYING_MPS = 2;
/** Beyond its own size, how far outside a crossing's edge somebody still counts as on it. */
const ASTRAY_M = 0.1;
const KERBSIDE_M = 3;
const SPARE_S = 1;
/** Somebody away from the crossings is given the ground that they could cover in this long, and as long unseen. */
const WANDER_S = 4;

interface Walking {
  readonly alongM: number;
  /** Toward the crossing's `to` end. */
  readonly speedMps: number;
  readonly halfM: number;
}

/** Where somebody is, as one crossing has it. `pavement` is further from the kerb than where people wait. */
interface Place extends Walking {
  readonly crosswalk: Crosswalk;
  readonly on: 'road' | 'kerb' | 'pavement';
}

interface Taken {
  readonly claim: Claim;
  readonly people: readonly Walking[];
  readonly seenAtS: number;
}

export class Sightings {
  private readonly taken = new Map<Crosswalk, Taken>();
  private wanderers: Hazard[] = [];
  private wanderersUntilS = -Infinity;

  constructor(
    private readonly term: Term,
    private readonly crosswalks: readonly Crosswalk[],
  ) {}

  /** `trusted`: the Report is fresh, so that somebody it leaves out has gone. Returns whether anybody newly needs room. */
  hear(detections: readonly Detection[], trusted: boolean, nowS: number): boolean {
    const onCrossings = new Map<Crosswalk, Walking[]>();
    const wanderers: Hazard[] = [];
    for (const person of detections) {
      if (person.kind !== 'person') continue;
      const places = this.crosswalks.flatMap((crosswalk) => placeOf(person, crosswalk) ?? []);
      if (places.length === 0) wanderers.push(...this.wandering(person));
      for (const place of inUse(places, person))
        onCrossings.set(place.crosswalk, [...(onCrossings.get(place.crosswalk) ?? []), place]);
    }
    let news = wanderers.length > this.wanderers.length;
    if (trusted || wanderers.length > 0)
      [this.wanderers, this.wanderersUntilS] = [wanderers, nowS + WANDER_S];
    for (const crosswalk of this.crosswalks) {
      const people = onCrossings.get(crosswalk);
      news ||= people !== undefined && !this.taken.has(crosswalk);
      if (people) this.take(crosswalk, people, trusted, nowS);
      else if (trusted) this.giveBack(crosswalk, nowS);
    }
    return news;
  }

  /** Those that also keep new plans off their ground, and those for which a claim does that. */
  survey(nowS: number): { obstacles: readonly Hazard[]; hazards: readonly Hazard[] } {
    if (nowS > this.wanderersUntilS) this.wanderers = [];
    const hazards: Hazard[] = [];
    for (const [crosswalk, taken] of this.taken) {
      const { id, area, untilS } = taken.claim;
      if (nowS > untilS + area.marginS) this.giveBack(crosswalk, nowS);
      else
        hazards.push({
          ...groundHazard(id, area.grounds[0]),
          spares: (mover) => this.spares(mover, crosswalk.crossing, taken),
        });
    }
    return { obstacles: this.wanderers, hazards };
  }

  private take(crosswalk: Crosswalk, people: Walking[], trusted: boolean, nowS: number): void {
    const { crossing, way } = crosswalk;
    const leftS = people.map(({ alongM, speedMps, halfM }) => {
      const [backM, onM] = [alongM + halfM, crossing.lengthM - alongM + halfM];
      if (Math.abs(speedMps) < SLOWEST_MPS) return Math.max(backM, onM) / SLOWEST_MPS;
      return (speedMps > 0 ? onM : backM) / Math.abs(speedMps);
    });
    const lastS = this.taken.get(crosswalk)?.claim.untilS ?? -Infinity;
    const untilS = Math.max(nowS + Math.max(...leftS) + SPARE_S, trusted ? -Infinity : lastS);
    const claim = { id: `seen/${crossing.id}`, area: way.area, fromS: -Infinity, untilS, open: false };
    this.term.ledger.seize(claim);
    this.taken.set(crosswalk, { claim, people, seenAtS: nowS });
    if (untilS < lastS - SPARE_S) this.term.scheduleBy(nowS);
  }

  private giveBack(crosswalk: Crosswalk, nowS: number): void {
    const taken = this.taken.get(crosswalk);
    if (!taken) return;
    this.taken.delete(crosswalk);
    this.term.ledger.unclaim(taken.claim.id);
    if (taken.claim.untilS > nowS + 2 * SPARE_S) this.term.scheduleBy(nowS);
  }

  private wandering(person: Detection): Hazard[] {
    const { conflicts, junction } = this.term;
    const ground = groundAhead(person, 0);
    // On the pavement, people walk toward the road all the time.
    if (!junction.courses.some((course) => conflicts.contactsOn(course, ground).length > 0)) return [];
    return [
      groundHazard(`person/${person.id}`, groundAhead(person, Math.min(person.speedMps, 10) * WANDER_S)),
    ];
  }

  private spares(mover: Mover, crossing: Crossing, taken: Taken): boolean {
    const { track, planId, path, reachM, lineM, hardStopM } = mover;
    const { course } = track;
    const stretch = taken.claim.area.stretchOf(course);
    if (!stretch || mover.positionM > stretch.toM) return true;
    if (planId === 0) return reachM <= Math.max(lineM, stretch.fromM);
    if (!path) return false;
    // The margin is for planning. A walker who slows a little does not cost a vehicle its plan.
    if (!meets(taken.claim, { course, trajectory: path, padS: -SPARE_S })) return true;
    // One that cannot stop short would stop in their way, so it drives on if it will be gone before they get there.
    const goneS = track.plan?.timeAt(stretch.toM) ?? Infinity;
    return hardStopM > stretch.fromM && goneS < reachedAtS(crossing, course, taken);
  }
}

/** Undefined if they are nowhere near the crossing. */
function placeOf(person: Detection, crosswalk: Crosswalk): Place | undefined {
  const { crossing } = crosswalk;
  const { alongM, asideM } = crossing.spotOf(person.xM, person.yM);
  const halfM = Math.max(person.lengthM, person.widthM) / 2;
  const outsideM = Math.max(-alongM, alongM - crossing.lengthM);
  if (Math.abs(asideM) > crossing.widthM / 2 + ASTRAY_M || outsideM > KERBSIDE_M) return undefined;
  const speedMps = person.speedMps * Math.cos(person.headingRad - crossing.headingRad);
  // Somebody who stands may lean over the kerb; somebody who moves there is stepping off it, or up.
  const onRoad = outsideM < 0 || (outsideM < halfM && Math.abs(speedMps) >= SLOWEST_MPS);
  const on = onRoad ? 'road' : outsideM + halfM <= WAITING_ROOM_M + 0.01 ? 'kerb' : 'pavement';
  return { crosswalk, on, alongM, speedMps, halfM };
}

/**
 * The crossings that somebody is using. Those of an exact geometry may overlap, and one of them is enough to keep
 * every vehicle off the spot. Somebody who stands at a kerb uses none, and a walker the one that they walk along.
 */
function inUse(places: readonly Place[], person: Detection): Place[] {
  const near = places.filter(({ on }) => on !== 'pavement');
  const stands = person.speedMps < SLOWEST_MPS;
  if (stands && near.some(({ on }) => on === 'kerb')) return [];
  const fastestMps = Math.max(...near.map(({ speedMps }) => Math.abs(speedMps)));
  return near.filter(
    ({ on, speedMps }) => on === 'road' && (stands || Math.abs(speedMps) > fastestMps - 0.01),
  );
}

/** The soonest that anybody on a crossing could be where a course drives over it. */
function reachedAtS(crossing: Crossing, course: Course, { people, seenAtS }: Taken): number {
  const timesS = crossing.spansOf(course).flatMap(({ fromM, toM }: Stretch) =>
    people.map(({ alongM, speedMps, halfM }) => {
      const gapM = Math.max(fromM - alongM, alongM - toM) - halfM - course.acrossM;
      const leaving = speedMps * (alongM - fromM) > 0 && gapM > 0;
      return leaving ? Infinity : gapM / Math.max(HURRYING_MPS, Math.abs(speedMps));
    }),
  );
  return seenAtS + Math.min(...timesS);
}
