/** Takes from one run what a traffic engineer would note at the kerb: delays, stops, queues and near misses. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { Lane } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Trip } from '../../monitor/measures.js';
import type { Setup } from '../../scenario/setup.js';
import { streamsOf, type Run, type TurnDelay } from '../run.js';
import { EncroachmentGrid } from './encroachment.js';
import { Queues } from './queues.js';
import type { Sighting } from './sighting.js';
import { TimeSpaceRecorder } from './time-space.js';

/** A vehicle stops when it falls below 5 km/h, and has not moved off until it passes 10, so a creep is one stop. */
const STOPS_BELOW_MPS = 5 / 3.6;
const MOVES_OFF_MPS = 10 / 3.6;
/** Merely keeping its distance as it enters holds a vehicle back for a moment. That is no queue. */
const QUEUES_OUTSIDE_FROM_S = 3;
const FRAMES_PER_S = Math.round(1 / TICK_S);

interface Track {
  readonly route: Route;
  readonly routeIndex: number;
  readonly lengthM: number;
  positionM: number;
  seenAtS: number;
  stops: number;
  isStopped: boolean;
  hasCrossed: boolean;
  /** The vehicle before it in its lane: the inbound one, and once it has crossed, the exit. */
  ahead: Track | undefined;
}

/** From bumper to bumper, or Infinity if the two have gone different ways. */
function gapM({ route, positionM, hasCrossed }: Track, ahead: Track): number {
  const tailM = ahead.positionM - ahead.lengthM;
  if (hasCrossed) return tailM - ahead.route.zoneM - (positionM - route.zoneM);
  return ahead.route === route || tailM < 0 ? tailM - positionM : Infinity;
}

export class Observer {
  private readonly tracks = new Map<string, Track>();
  private readonly lastIn = new Map<Lane, Track>();
  private readonly turns = new Map<string, TurnDelay>();
  private readonly queues: Queues;
  private readonly grid: EncroachmentGrid;
  private readonly timeSpace: TimeSpaceRecorder | undefined;
  private readonly warmAtS: number;
  private readonly trips = { due: 0, ended: 0 };
  private leastGapM = Infinity;

  constructor(
    private readonly junction: Junction,
    private readonly setup: Pick<Setup, 'flows' | 'durationS'>,
    drawsTimeSpace: boolean,
  ) {
    this.warmAtS = setup.durationS / 6;
    this.queues = new Queues(junction.routes, this.warmAtS, setup.durationS);
    this.grid = new EncroachmentGrid(junction);
    this.timeSpace = drawsTimeSpace ? new TimeSpaceRecorder(junction, setup) : undefined;
  }

  /** Every vehicle on the road, every 0.1 s. */
  frame(timeS: number, sightings: readonly Sighting[]): void {
    const frame = Math.round(timeS * FRAMES_PER_S);
    for (const sighting of sightings) {
      const track = this.tracks.get(sighting.sender) ?? this.begin(sighting);
      if (!track) continue;
      this.move(track, timeS, sighting);
      const { route, positionM, lengthM } = track;
      if (positionM > 0 && positionM - lengthM < route.zoneM)
        this.grid.cover(timeS, track.routeIndex, sighting);
      if (frame % FRAMES_PER_S !== 0) continue;
      if (track.isStopped && positionM <= 0)
        this.queues.add(route, frame / FRAMES_PER_S, lengthM - positionM);
      this.timeSpace?.add(timeS, route, sighting);
    }
    for (const track of this.tracks.values()) {
      if (track.seenAtS === timeS && track.ahead?.seenAtS === timeS) {
        this.leastGapM = Math.min(this.leastGapM, gapM(track, track.ahead));
      }
    }
  }

  /** It may come before or after the trip's last frame. */
  trip({ vin, course, delayS, wantedAtS, enteredAtS, endedAtS }: Trip): void {
    const track = this.tracks.get(vin);
    const [approach, turn] = [course.route.from.arm, course.route.movement.turn];
    const key = `${turn} ${approach}`;
    const tally = this.turns.get(key) ?? { approach, turn, vehicles: 0, totalDelayS: 0, stops: 0 };
    tally.vehicles++;
    tally.totalDelayS += delayS;
    tally.stops += track?.stops ?? 0;
    tally.due = (tally.due ?? 0) + Number(this.isMeasured(endedAtS - delayS));
    tally.ended = (tally.ended ?? 0) + Number(this.isMeasured(endedAtS));
    this.turns.set(key, tally);
    if (this.isMeasured(endedAtS)) this.trips.ended++;
    if (this.isMeasured(endedAtS - delayS)) this.trips.due++;
    if (!track) return;
    if (enteredAtS - wantedAtS > QUEUES_OUTSIDE_FROM_S)
      this.queues.addWaitOutside(track.route, wantedAtS, enteredAtS);
    track.ahead = undefined;
    this.tracks.delete(vin);
  }

  findings(): Pick<Run, 'turns' | 'traffic'> {
    const { trips, leastGapM } = this;
    const traffic = {
      queues: [{}, ...streamsOf(this.junction.spec)].map((stream) => this.queues.of(stream)),
      servedShare: trips.due > 0 ? trips.ended / trips.due : undefined,
      encroachment: this.grid.least,
      leastGapM: Number.isFinite(leastGapM) ? Math.max(0, leastGapM) : undefined,
      timeSpace: this.timeSpace?.diagram,
    };
    return { turns: [...this.turns.values()], traffic };
  }

  private isMeasured(timeS: number): boolean {
    return timeS >= this.warmAtS && timeS <= this.setup.durationS;
  }

  private begin({ sender, movementId, positionM, lengthM }: Sighting): Track | undefined {
    const routeIndex = this.junction.routes.findIndex(({ movement }) => movement.id === movementId);
    const route = this.junction.routes[routeIndex];
    if (positionM >= route.endM) return undefined;
    const track = {
      route,
      routeIndex,
      lengthM,
      positionM,
      seenAtS: 0,
      stops: 0,
      isStopped: false,
      hasCrossed: false,
      ahead: undefined,
    };
    this.tracks.set(sender, track);
    this.join(track, route.from);
    return track;
  }

  private join(track: Track, lane: Lane): void {
    track.ahead = this.lastIn.get(lane);
    this.lastIn.set(lane, track);
  }

  private move(track: Track, timeS: number, { positionM, speedMps }: Sighting): void {
    const isStopped = speedMps < (track.isStopped ? MOVES_OFF_MPS : STOPS_BELOW_MPS);
    if (isStopped && !track.isStopped) track.stops++;
    track.isStopped = isStopped;
    track.positionM = positionM;
    track.seenAtS = timeS;
    if (track.hasCrossed || positionM < track.route.zoneM) return;
    track.hasCrossed = true;
    this.join(track, track.route.to);
  }
}
