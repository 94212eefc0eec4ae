/** Turns a trace's rows into frames. A trace holds positions alone, so each trip is matched to the map. */
import type { Course } from '../../../protocol/geometry/course.js';
import { Junction } from '../../../protocol/geometry/junction.js';
import { distance } from '../../../protocol/geometry/path.js';
import type { JunctionSpec } from '../../../protocol/junction.js';
import { MAX_VEHICLES, TICK_S } from '../../../protocol/limits.js';
import { findOverlaps } from '../../monitor/collisions.js';
import { CRAWL_MPS } from '../../monitor/own-trips.js';
import { InputError } from '../../runtime/errors.js';
import { quoted } from '../../scenario/files/wording.js';
import { PERSON_M } from '../../scenario/walkers.js';
import { fuelMlPerS } from '../../vehicle/body/fuel.js';
import { Tally } from '../tally.js';
import { FRAMES_PER_BOARD, type Vehicle } from '../view.js';
import { MAX_REPLAY_S, FrameStore, tooLong, type Run } from './frame-store.js';
import { TraceRows } from './trace-rows.js';

interface Journey {
  readonly first: Vehicle;
  readonly firstS: number;
  last: Vehicle;
  lastS: number;
  fuelMl: number;
}

/** How far from the end of a lane a vehicle's first or last row may be: more than a tick at any speed limit. */
const NEAR_END_M = 5;
/** Absent for longer, a vehicle is not just unheard for a moment. */
const FORGET_AFTER_S = 60;

/** How far along a course a body is from `positionM`, if it is near there and in that lane. */
function offsetM(course: Course, positionM: number, { x, y }: Vehicle): number | undefined {
  const pose = course.bodyAt(positionM);
  if (distance(pose, { x, y }) > NEAR_END_M) return undefined;
  const [dx, dy, cos, sin] = [x - pose.x, y - pose.y, Math.cos(pose.heading), Math.sin(pose.heading)];
  return Math.abs(dy * cos - dx * sin) < 1 ? dx * cos + dy * sin : undefined;
}

function isPerson({ lengthM, widthM }: Vehicle): boolean {
  return lengthM <= PERSON_M && widthM <= PERSON_M;
}

export class TraceReader {
  private readonly junction: Junction;
  private readonly rows = new TraceRows();
  private readonly store = new FrameStore();
  private readonly tally = new Tally();
  private readonly journeys = new Map<string, Journey>();
  private readonly present = new Map<string, Vehicle>();
  private readonly collided = new Set<string>();
  private readonly entries = { all: 0, onMap: 0 };
  private startS?: number;

  constructor(spec: JunctionSpec) {
    this.junction = new Junction(spec);
  }

  read(line: string, lineNumber: number): void {
    try {
      const row = this.rows.read(line);
      if (row) this.add(row.timeS, row.vehicle);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`line ${lineNumber}: ${error.message}`) : error;
    }
  }

  finish(): Run {
    this.rows.finish();
    if (this.startS !== undefined) {
      // One frame more, in which the last trips end, and on to one that has a board.
      this.closeFrame();
      do this.closeFrame();
      while (this.store.frames % FRAMES_PER_BOARD !== 1);
    }
    const notes = [
      'A trace holds positions alone, so delay counts from entry. Use --record to replay states too.',
    ];
    if (this.entries.onMap < this.entries.all / 10) {
      notes.push('Few of these vehicles enter where the map says. Name their scenario after the file.');
    }
    return { junction: this.junction.spec, store: this.store, notes };
  }

  private add(timeS: number, vehicle: Vehicle): void {
    this.startS ??= timeS;
    const ticks = (timeS - this.startS) / TICK_S;
    const frame = Math.round(ticks);
    if (frame < this.store.frames)
      throw new InputError(`time ${timeS} is out of order; sort the rows by time`);
    if (ticks * TICK_S > MAX_REPLAY_S) throw tooLong();
    const thinned = this.store.frames === 0 && frame > 1 && this.present.has(vehicle.vin);
    if (Math.abs(ticks - frame) > 0.2 || thinned)
      throw new InputError(`time ${timeS} breaks the step of 0.1 s`);
    while (this.store.frames < frame) this.closeFrame();
    if (this.present.has(vehicle.vin))
      throw new InputError(`${quoted(vehicle.name)} has two rows at time ${timeS}`);
    if (this.present.size >= MAX_VEHICLES) throw new InputError(`more than ${MAX_VEHICLES} vehicles at once`);
    this.present.set(vehicle.vin, vehicle);
  }

  private closeFrame(): void {
    const { store, tally } = this;
    const fromS = Math.abs(this.startS as number) > MAX_REPLAY_S ? 0 : (this.startS as number);
    const timeS = Math.round((fromS + store.frames * TICK_S) * 1000) / 1000;
    const bodies = [...this.present.values()];
    const vehicles = bodies.filter((body) => !isPerson(body));
    const people = bodies.filter(isPerson).map(({ name, x, y, heading }) => ({ name, x, y, heading }));
    for (const vehicle of vehicles) this.extend(vehicle, timeS);
    for (const [vin, journey] of this.journeys) {
      const absentS = timeS - journey.lastS;
      const ended = absentS > 0 && absentS < 1.5 * TICK_S && this.countTrip(journey, timeS);
      if (ended || absentS > FORGET_AFTER_S) this.journeys.delete(vin);
    }
    this.findCollisions(bodies, timeS);
    const board = store.frames % FRAMES_PER_BOARD === 0 && { totals: tally.totals, spells: [], outside: 0 };
    const queue = vehicles.filter(({ speedMps }) => speedMps < CRAWL_MPS).length;
    store.add(
      { timeS, vehicles, ...(people.length > 0 && { people }), ...(board && { board }) },
      tally.closeFrame(timeS, queue),
    );
    this.present.clear();
  }

  private findCollisions(vehicles: readonly Vehicle[], timeS: number): void {
    const bodies = vehicles.map((vehicle) => {
      const { x: xM, y: yM, heading: headingRad, lengthM, widthM } = vehicle;
      return { vehicle, xM, yM, headingRad, lengthM, widthM };
    });
    findOverlaps(bodies, (a, b) => {
      if (isPerson(a.vehicle) && isPerson(b.vehicle)) return;
      const pair = JSON.stringify([a.vehicle.vin, b.vehicle.vin].sort());
      if (!this.collided.has(pair)) this.tally.crash(timeS, [a.vehicle, b.vehicle]);
      this.collided.add(pair);
    });
  }

  private extend(vehicle: Vehicle, timeS: number): void {
    const journey = this.journeys.get(vehicle.vin);
    if (!journey) {
      this.journeys.set(vehicle.vin, {
        first: vehicle,
        firstS: timeS,
        last: vehicle,
        lastS: timeS,
        fuelMl: 0,
      });
      this.entries.all++;
      const onMap = this.junction.courses.some(
        (course) => offsetM(course, course.route.startM, vehicle) !== undefined,
      );
      if (onMap) this.entries.onMap++;
      return;
    }
    const stepS = timeS - journey.lastS;
    const [fromMps, toMps] = [journey.last.speedMps, vehicle.speedMps];
    journey.fuelMl += stepS * fuelMlPerS((fromMps + toMps) / 2, (toMps - fromMps) / stepS);
    journey.last = vehicle;
    journey.lastS = timeS;
  }

  /** Counts a journey as a trip if it ran from one end of a route to the other. */
  private countTrip({ first, firstS, last, lastS, fuelMl }: Journey, timeS: number): boolean {
    const misfitM = ({ vehicleClass }: Course): number =>
      Math.abs(vehicleClass.lengthM - last.lengthM) + Math.abs(vehicleClass.widthM - last.widthM);
    for (const course of this.junction.courses.toSorted((a, b) => misfitM(a) - misfitM(b))) {
      const { route, fastest } = course;
      const [intoM, pastM] = [offsetM(course, route.startM, first), offsetM(course, route.endM, last)];
      if (intoM === undefined || pastM === undefined) continue;
      const fastestS = fastest.timeAt(route.endM + pastM) - fastest.timeAt(route.startM + intoM);
      this.tally.trip(firstS, timeS, { delayS: lastS - firstS - fastestS, fuelMl });
      return true;
    }
    return false;
  }
}
