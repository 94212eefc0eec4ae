/** What SUMO would let a vehicle do on a way. Under an agent it enforces no speed limit, so plans must keep to them. */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { fromRest } from '../../../protocol/geometry/profiles.js';
import { speedToStopIn } from '../../../protocol/kernel/motion.js';
import type { NetLane } from '../../import/sumo/network.js';
import type { Features } from '../features.js';
import type { Chain } from '../road/chains.js';
import { lanesOf, type Site, type Way } from '../road/site.js';
import { bodyOf } from '../sensing/survey.js';
import type { LaneSpeeds } from '../traci/lane-speeds.js';
import { DOMAIN, VARIABLE, type Traci, type Value } from '../traci/traci.js';
import type { Traffic, Vehicle } from '../traci/traffic.js';
import type { Intention } from './intentions.js';

const SLOWEST_MPS = 2;
/** A manager looks 15 s ahead at the least, so it can plan a crossing from rest that takes no longer than this. */
const LONGEST_CROSSING_S = 12;
/** Agents keep off a way from this long before it closes, so that the last of them is across by then. */
const CLOSING_S = 20;
/** How far a vehicle may go between clearing the junction and SUMO's braking. */
const HANDING_BACK_M = 4;
/** Plans leave 0.1 m at each side of a body. */
const CENTRED_M = 0.1;
/** A blue light this near may be at the junction before those who are too near to stop have crossed it. */
const BLUE_LIGHT_M = 200;

export class Limits {
  private readonly closures: Features['closures'];
  private readonly quickEnough = new Map<Course, boolean>();

  /** SUMO's list of each vehicle's stops, where each lane is followed by the position on it. */
  private readonly stops = new WeakMap<Vehicle, Value[] | undefined>();

  constructor(
    private readonly traci: Traci,
    private readonly site: Site,
    private readonly junction: Junction,
    private readonly traffic: Traffic,
    private readonly speeds: LaneSpeeds,
    private readonly features: Features,
  ) {
    const ids = new Set(lanesOf(site).flatMap(({ id, edge }) => [id, edge.id]));
    this.closures = features.closures.filter(({ id }) => ids.has(id));
  }

  /** The course that an agent may drive a vehicle on from here, or why there is none. */
  courseFor(vehicle: Vehicle, { way, course }: Intention): Course | string {
    const bar = this.barTo(vehicle, way);
    if (bar) return bar;
    const stoppingMps = this.stoppingMps(vehicle, way);
    if (stoppingMps === undefined) return 'its stops are not known';
    const ahead = this.approachAhead(vehicle, way);
    const leastMps = (lanes: readonly NetLane[]): number =>
      Math.min(...lanes.map((lane) => this.allowedMps(vehicle, lane)));
    const top = {
      approachMps: leastMps(ahead),
      zoneMps: leastMps(way.inside),
      exitMps: Math.min(stoppingMps, leastMps([way.to])),
    };
    // A course has one speed for its whole approach.
    if (top.approachMps < Math.min(leastMps(ahead.slice(0, 1)), course.uncapped.approachMps) * 0.9)
      return 'a lower speed limit lies ahead of it';
    const capped = Math.min(...Object.values(top)) >= SLOWEST_MPS && this.junction.capped(course, top);
    return capped && this.isQuickEnough(capped) ? capped : 'it is too slow to be planned for';
  }

  /** Why an agent that has yet to reach the line should hand its vehicle back, if it should. */
  objectionTo(vehicle: Vehicle, held: Intention): string | undefined {
    if (!this.features.limitsChange) return this.barTo(vehicle, held.way);
    const course = this.courseFor(vehicle, held);
    if (typeof course === 'string') return course;
    return course === held.course ? undefined : 'a speed limit has changed';
  }

  /** Whether its route still leads over a way. */
  takes({ edgeIds }: Vehicle, { from, inside, to }: Way): boolean {
    const roads = [from, ...inside, to].filter(({ edge }) => edge.from !== undefined);
    return edgeIds.some((_, at) => roads.every(({ edge }, i) => edgeIds[at + i] === edge.id));
  }

  private barTo(vehicle: Vehicle, way: Way): string | undefined {
    const { timeS, blueLights } = this.traffic;
    const { node, ways } = this.site;
    if (Math.abs(vehicle.asideM) > CENTRED_M) return 'it is off the middle of its lane';
    for (const [{ laneId }, at] of blueLights) {
      const near = laneId !== '' && at && Math.hypot(at.x - node.x, at.y - node.y) < BLUE_LIGHT_M;
      if (near && ways.some(({ from }) => at.edgeIds.includes(from.edge.id))) return 'a blue light is coming';
    }
    for (const { id, fromS, untilS, allows } of this.closures) {
      if (timeS < fromS - CLOSING_S || timeS > untilS || allows(vehicle.type?.vClass ?? '')) continue;
      const lanes = [...this.approachAhead(vehicle, way), ...way.inside, way.to];
      if (lanes.some((lane) => lane.id === id || lane.edge.id === id))
        return 'its way is closed, or about to be';
    }
    return undefined;
  }

  /** The speed from which SUMO, once it has the vehicle back, can still make a stop just beyond the junction. */
  private stoppingMps(vehicle: Vehicle, { movement }: Way): number | undefined {
    if (!this.stops.has(vehicle)) {
      this.stops.set(vehicle, undefined);
      this.traci.get(DOMAIN.vehicle, VARIABLE.stops, vehicle.id, (values) => this.stops.set(vehicle, values));
    }
    const stops = this.stops.get(vehicle);
    if (!stops) return undefined;
    const { lanes, marks } = this.site.chains.get(movement.toLane) as Chain;
    const { lengthM, brakingMps2 } = bodyOf(vehicle);
    const stopsM = lanes.flatMap(({ edge }, i) =>
      stops.flatMap((value, at) =>
        edge.lanes.some(({ id }) => id === value) ? marks[i].offsetM + Number(stops[at + 1]) : [],
      ),
    );
    const roomM = Math.min(...stopsM.filter(Number.isFinite)) - lengthM - HANDING_BACK_M;
    return speedToStopIn(Math.max(0, roomM), brakingMps2);
  }

  private approachAhead({ laneId }: Vehicle, { movement, from }: Way): readonly NetLane[] {
    const lanes = this.site.chains.get(movement.fromLane)?.lanes ?? [from];
    return lanes.slice(
      Math.max(
        0,
        lanes.findIndex(({ id }) => id === laneId),
      ),
    );
  }

  private allowedMps({ type, speedFactor = 0 }: Vehicle, lane: NetLane): number {
    if (!type) return 0;
    const limitMps = Math.min(
      this.speeds.of(lane),
      lane.classSpeedsMps?.get(type.vClass) ?? Infinity,
      type.desiredMps,
    );
    return Math.min(type.maxSpeedMps, speedFactor * limitMps);
  }

  private isQuickEnough(course: Course): boolean {
    const crossingS = (one: Course): number => fromRest(one, -one.runUpM).timeAt(one.clearM);
    let quick = this.quickEnough.get(course);
    if (quick === undefined)
      this.quickEnough.set(
        course,
        (quick = crossingS(course) <= Math.max(LONGEST_CROSSING_S, crossingS(course.uncapped) + 1)),
      );
    return quick;
  }
}
