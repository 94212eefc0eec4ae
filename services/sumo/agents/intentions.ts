/** Asks SUMO which way an automated vehicle will take, as its agent would ask its own navigation. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { isRoad } from '../road/chains.js';
import type { Site, Way } from '../road/site.js';
import { DOMAIN, VARIABLE, type Traci, type Value } from '../traci/traci.js';
import type { Vehicle, VehicleType } from '../traci/traffic.js';

/** An answer is asked for again after this long, since a vehicle may be rerouted or may finish a stop. */
const FRESH_S = 2;
/** A vehicle that must change lanes beyond the junction needs this much road there, or else changes before it. */
const CHANGING_M = 80;
/** This near to where it would have to brake for the signal, it has had its chance to change. */
const LAST_CHANCE_M = 10;
/** SUMO lists each lane of an edge as this many values. */
const VALUES_PER_LANE = 6;

export interface Intention {
  readonly way: Way;
  readonly course: Course;
}

interface Answer {
  readonly laneId: string;
  readonly askedAtS: number;
  /** The lanes that it will drive without a change, their length, and whether it would rather be in another. */
  ahead?: { laneIds: string[]; lengthM: number; best: boolean };
  /** The lanes of its scheduled stops, among other words. */
  stops?: Value[];
}

export class Intentions {
  private readonly answers = new WeakMap<Vehicle, Answer>();

  constructor(
    private readonly traci: Traci,
    private readonly site: Site,
    private readonly junction: Junction,
  ) {}

  /** Undefined until SUMO has answered, and for a vehicle that an agent cannot drive across from this lane. */
  of(vehicle: Vehicle, fromLane: string, positionM: number, nowS: number): Intention | undefined {
    const { ahead, stops } = this.answerFor(vehicle, nowS);
    const { type, speedMps, lanePositionM } = vehicle;
    if (!ahead || !stops || !type) return undefined;
    const way = this.site.ways.find(
      (each) => each.movement.fromLane === fromLane && this.leadsOver(ahead.laneIds, each),
    );
    const course = way && this.courseFor(way, type);
    if (!way || !course) return undefined;
    const { chains } = this.site;
    const road = [...(chains.get(fromLane)?.lanes ?? []), ...way.inside];
    if (road.some(({ edge }) => edge.lanes.some(({ id }) => stops.includes(id)))) return undefined;
    const beyondM = ahead.lengthM - lanePositionM + positionM;
    const lastChance = -positionM < speedMps ** 2 / (2 * type.brakingMps2) + LAST_CHANCE_M;
    return ahead.best || beyondM > CHANGING_M || lastChance ? { way, course } : undefined;
  }

  private leadsOver(laneIds: readonly string[], { movement, inside, to }: Way): boolean {
    const approach = this.site.chains.get(movement.fromLane)?.lanes ?? [];
    const road = [...approach, ...inside, to].filter(isRoad).map(({ id }) => id);
    const from = road.indexOf(laneIds[0]);
    return from >= 0 && road.slice(from).every((id, i) => id === laneIds[i]);
  }

  /** In the smallest class that is at least as large as the vehicle, and asks no more of it than it can do. */
  private courseFor({ movement }: Way, type: VehicleType): Course | undefined {
    const { junction } = this;
    const covers = (most: number, value: number): boolean => value <= most + 0.005;
    const [course] = junction.courses
      .filter(
        ({ route, vehicleClass }) =>
          route.movement.id === movement.id &&
          covers(vehicleClass.lengthM, type.lengthM) &&
          covers(vehicleClass.widthM, type.widthM) &&
          covers(type.accelerationMps2, vehicleClass.accelerationMps2) &&
          covers(type.brakingMps2, junction.rules.brakingMps2) &&
          (vehicleClass.priority !== 'emergency' || type.vClass === 'emergency'),
      )
      .sort(
        ({ vehicleClass: a }, { vehicleClass: b }) =>
          Number(b.priority === 'emergency') - Number(a.priority === 'emergency') ||
          a.lengthM - b.lengthM ||
          b.accelerationMps2 - a.accelerationMps2,
      );
    return course;
  }

  private answerFor(vehicle: Vehicle, nowS: number): Answer {
    const { id, laneId } = vehicle;
    const known = this.answers.get(vehicle);
    if (known?.laneId === laneId && nowS - known.askedAtS < FRESH_S) return known;
    const answer: Answer = { laneId, askedAtS: nowS };
    this.answers.set(vehicle, answer);
    this.traci.get(DOMAIN.vehicle, VARIABLE.stops, id, (values) => (answer.stops = values));
    this.traci.get(DOMAIN.vehicle, VARIABLE.bestLanes, id, (values) => {
      const at = values.indexOf(laneId);
      if (at < 0) return;
      const [, lengthM, , offset, , laneIds] = values.slice(at, at + VALUES_PER_LANE);
      answer.ahead = { laneIds: laneIds as string[], lengthM: lengthM as number, best: offset === 0 };
    });
    return answer;
  }
}
