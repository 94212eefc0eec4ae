/** Delay, throughput, fuel and collisions, from frames of States. */
import type { Course } from '../../protocol/geometry/course.js';
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Detection, State } from '../../protocol/messages.js';
import { dropOldest } from '../runtime/bounded.js';
import { fuelMlPerS, IDLE_ML_PER_S } from '../vehicle/body/fuel.js';
import { findOverlaps, overlap } from './collisions.js';
import { Waits, type PedestrianSummary } from './waits.js';

/** Further than this from the start of its route, a vehicle was already under way when first seen. */
const SEEN_AT_ENTRY_M = 5;
const COLLISIONS_REMEMBERED = 10_000;

export interface Trip {
  readonly vin: string;
  /** What traces call it. */
  readonly name: string;
  readonly course: Course;
  readonly wantedAtS: number;
  readonly enteredAtS: number;
  readonly endedAtS: number;
  readonly entrySpeedMps: number;
  readonly delayS: number;
  /** The delay less the wait outside. */
  readonly delayFromEntryS: number;
  readonly fuelMl: number;
}

export interface Collision {
  readonly timeS: number;
  /** A person's id stands in for a VIN. */
  readonly vins: readonly [string, string];
  readonly xM: number;
  readonly yM: number;
}

export interface Summary extends PedestrianSummary {
  readonly policy: string;
  readonly offered: number;
  readonly completed: number;
  readonly collisions: number;
  readonly delayMeanS: number;
  readonly delayStdDevS: number;
  readonly delayMaxS: number;
  readonly throughputVehPerH: number;
  readonly fuelMlPerVeh: number;
  readonly messagesPerVeh: number;
  readonly delayFromEntryMeanS: number;
}

export interface Period {
  readonly policy: string;
  readonly offered: number;
  /** When demand began, and how long it lasted. */
  readonly startS: number;
  readonly durationS: number;
  /** Negotiation messages sent. */
  readonly messages: number;
}

interface Journey {
  /** A vehicle that is carried elsewhere, or goes round again, begins another trip under another boot. */
  readonly boot: number;
  readonly course: Course;
  readonly enteredAtS: number;
  readonly entrySpeedMps: number;
  timeS: number;
  speedMps: number;
  fuelMl: number;
}

function rounded(value: number): number {
  return Math.round(value * 1000) / 1000 + 0;
}

/** Counts trips by when they ended, in bounded memory: bins double in width as time goes on. */
class EndTimes {
  private originS: number | undefined;
  private binS = 0.1;
  private bins: number[] = [];

  add(timeS: number): void {
    this.originS ??= Math.floor(timeS) - 1;
    while ((timeS - this.originS) / this.binS >= 2 ** 17) {
      this.bins = Array.from(
        { length: 2 ** 16 },
        (_, i) => (this.bins[2 * i] ?? 0) + (this.bins[2 * i + 1] ?? 0),
      );
      this.binS *= 2;
    }
    const bin = Math.max(0, Math.floor((timeS - this.originS) / this.binS));
    while (this.bins.length <= bin) this.bins.push(0);
    this.bins[bin]++;
  }

  between(fromS: number, toS: number): number {
    const binOf = (timeS: number): number =>
      Math.max(0, Math.round((timeS - (this.originS ?? 0)) / this.binS));
    return this.bins.slice(binOf(fromS), binOf(toS)).reduce((sum, count) => sum + count, 0);
  }
}

export class Measures {
  completed = 0;
  collisions = 0;
  readonly waits = new Waits();
  onTrip: ((trip: Trip) => void) | undefined;
  onCollision: ((collision: Collision) => void) | undefined;
  private readonly journeys = new Map<string, Journey>();
  private readonly collided = new Set<string>();
  private readonly ends = new EndTimes();
  private readonly sums = { delayS: 0, delaySquares: 0, fromEntryS: 0, fuelMl: 0 };
  private delayMaxS = 0;
  private skippedS = 0;

  /** `wantedAtOf` lets a simulator give the true time, in place of the vehicle's estimate of it. */
  constructor(
    private readonly junction: Junction,
    private readonly wantedAtOf = (state: State): number => state.wantedAtS,
  ) {}

  /**
   * Takes the vehicles on the road at one instant. One may be missing from some frames, or first appear
   * mid-trip; it must appear at or past the end of its route exactly once.
   */
  observe(timeS: number, states: readonly State[], people: readonly Detection[] = []): void {
    for (const state of states) this.advance(timeS, state);
    findOverlaps(states, (a, b) => {
      if (a.sender !== b.sender && !this.isLongGone(a) && !this.isLongGone(b))
        this.collide(timeS, a, b.sender, b);
    });
    if (people.length === 0) return;
    this.waits.observe(timeS, people);
    for (const person of people) {
      for (const state of states) {
        const near =
          Math.abs(state.xM - person.xM) + Math.abs(state.yM - person.yM) <
          2 * (state.lengthM + person.lengthM);
        if (near && overlap(state, person)) this.collide(timeS, state, person.id, person);
      }
    }
  }

  /** For a stretch of time that nobody watched. Throughput is taken as if it had not been. */
  skip(forS: number): void {
    this.skippedS += forS;
  }

  /** For a vehicle that is gone without ending its trip. */
  forget(vin: string): void {
    this.journeys.delete(vin);
  }

  summary({ policy, offered, startS, durationS, messages }: Period): Summary {
    const { completed, collisions, sums, waits } = this;
    const mean = (sum: number): number => (completed === 0 ? 0 : sum / completed);
    const counted = this.ends.between(startS + durationS / 6, startS + durationS);
    return {
      policy,
      offered,
      completed,
      collisions,
      delayMeanS: rounded(mean(sums.delayS)),
      delayStdDevS: rounded(Math.sqrt(Math.max(0, mean(sums.delaySquares) - mean(sums.delayS) ** 2))),
      delayMaxS: rounded(this.delayMaxS),
      throughputVehPerH: durationS > 0 ? rounded((counted * 3600) / ((durationS * 5) / 6)) : 0,
      fuelMlPerVeh: rounded(mean(sums.fuelMl)),
      messagesPerVeh: offered === 0 ? 0 : rounded(messages / offered),
      delayFromEntryMeanS: rounded(mean(sums.fromEntryS)),
      pedestrians: waits.count,
      pedestrianWaitMeanS: rounded(waits.meanS ?? 0),
      pedestrianWaitMaxS: rounded(waits.maxS),
    };
  }

  private advance(timeS: number, state: State): void {
    const known = this.journeys.get(state.sender);
    const journey = known && known.boot === state.boot ? known : !state.parked && this.begin(timeS, state);
    if (!journey) return;
    const { speedMps } = state;
    const pastEndM = state.positionM - journey.course.tripEndM;
    const pastEndS = pastEndM > 0 ? pastEndM / Math.max(speedMps, 0.1) : 0;
    const stepS = timeS - journey.timeS;
    if (stepS > 0) {
      const rate = fuelMlPerS((journey.speedMps + speedMps) / 2, (speedMps - journey.speedMps) / stepS);
      journey.fuelMl += rate * Math.max(0, stepS - pastEndS);
    }
    journey.timeS = timeS;
    journey.speedMps = speedMps;
    if (pastEndM >= 0 || state.parked) this.end(journey, state, timeS - pastEndS);
  }

  private begin(
    timeS: number,
    { sender, boot, movementId, vehicleClass, positionM, speedMps }: State,
  ): Journey | undefined {
    const course = this.junction.course(movementId, vehicleClass);
    if (!course) return undefined;
    // What was not seen of a trip is taken to have been driven at full speed.
    const unseenS = course.fastest.timeAt(positionM);
    const entrySpeedMps =
      positionM - course.route.startM < SEEN_AT_ENTRY_M ? speedMps : course.fastest.first.speedMps;
    const fuelMl = unseenS * fuelMlPerS(entrySpeedMps, 0);
    const journey = { boot, course, enteredAtS: timeS - unseenS, entrySpeedMps, timeS, speedMps, fuelMl };
    this.journeys.set(sender, journey);
    return journey;
  }

  private end(
    { course, enteredAtS, entrySpeedMps, fuelMl: drivenMl }: Journey,
    state: State,
    endedAtS: number,
  ): void {
    const vin = state.sender;
    const wantedAtS = this.wantedAtOf(state);
    const outsideS = Math.max(0, enteredAtS - wantedAtS);
    const fastestS = state.parked ? course.fastest.timeAt(state.positionM) : course.fastestS;
    const delayS = endedAtS - wantedAtS - fastestS;
    const delayFromEntryS = delayS - outsideS;
    const fuelMl = drivenMl + outsideS * IDLE_ML_PER_S;
    this.journeys.delete(vin);
    this.completed++;
    this.ends.add(endedAtS - this.skippedS);
    this.sums.delayS += delayS;
    this.sums.delaySquares += delayS ** 2;
    this.sums.fromEntryS += delayFromEntryS;
    this.sums.fuelMl += fuelMl;
    this.delayMaxS = Math.max(this.delayMaxS, delayS);
    const name = state.name || vin;
    this.onTrip?.({
      vin,
      name,
      course,
      wantedAtS,
      enteredAtS,
      endedAtS,
      entrySpeedMps,
      delayS,
      delayFromEntryS,
      fuelMl,
    });
  }

  /** A farewell that was heard late puts its vehicle far past the end of the road, where there is nothing to hit. */
  private isLongGone({ movementId, vehicleClass, positionM, lengthM }: State): boolean {
    return positionM - lengthM > (this.junction.course(movementId, vehicleClass)?.route.endM ?? Infinity);
  }

  private collide(timeS: number, a: State, id: string, b: Pick<State, 'xM' | 'yM'>): void {
    const vins: [string, string] = a.sender < id ? [a.sender, id] : [id, a.sender];
    const pair = vins.join('/');
    if (this.collided.has(pair)) return;
    this.collided.add(pair);
    dropOldest(this.collided, COLLISIONS_REMEMBERED);
    this.collisions++;
    this.onCollision?.({ timeS, vins, xM: (a.xM + b.xM) / 2, yM: (a.yM + b.yM) / 2 });
  }
}
