/** SUMO's vehicles as of its last step, and which of them are automated. */
import { stoppingM } from '../../../protocol/kernel/motion.js';
import type { Point } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import { MOTOR_CLASSES } from '../../import/sumo/vehicle-types.js';
import { seededRandom } from '../../runtime/random.js';
import { AUTOMATED_PREFIX, DRIVING_DEVICES, type Features } from '../features.js';
import { DOMAIN, VARIABLE, type Traci, type Value } from './traci.js';
import { Types, type VehicleType } from './types.js';

export type { VehicleType };

const VAPORISED = 3;
const LANE_CHANGE_MODE = { none: 0, forRoute: 513, usual: 1621 };
const STANDING_MPS = 0.1;

export interface Vehicle {
  readonly id: string;
  /** Known a step or two after SUMO has loaded the vehicle. */
  type: VehicleType | undefined;
  automated: boolean;
  /** What it makes of every speed limit. Known a step after it has departed, as its route is. */
  speedFactor: number | undefined;
  edgeIds: readonly string[];
  routeId: string | undefined;
  /** The edge on which its trip ends, unless it also drives through that edge earlier. */
  lastEdgeId: string | undefined;
  /** Empty while it is not on the road. */
  laneId: string;
  lanePositionM: number;
  /** From the middle of its lane, away from the kerb. */
  asideM: number;
  speedMps: number;
  /** Over the last step. */
  accelerationMps2: number;
  /**
   * While its tail is in the junction behind it: the lane that it came by, what turns its position into one on that
   * lane, and whether it has changed lanes since, which leaves the tail where it was.
   */
  tail: { readonly laneId: string; readonly offsetM: number; stranded: boolean } | undefined;
  laneChangeMode: number;
  /** The junction whose agent has it or is about to, and whether that agent drives it yet. */
  heldBy: object | undefined;
  driven: boolean;
  /** Kept only where the trips are `timed`. */
  timeLossS: number;
  departDelayS: number;
}

export interface TrafficOptions {
  /** The share of motor vehicles that are automated. */
  readonly automated: number;
  readonly seed: number;
  readonly features: Features;
  /** The lengths of the lanes that end at a managed signal. */
  readonly stopLinesM?: ReadonlyMap<string, number>;
  /** Whether to time the trips, where SUMO's tripinfo will not give them all. */
  readonly timed?: boolean;
}

function isInternal(laneId: string): boolean {
  return laneId.startsWith(':');
}

export class Traffic {
  /** Those that have departed and not arrived. */
  readonly vehicles = new Map<string, Vehicle>();
  /** Where those with a blue light were a step ago, and the edges that they had yet to leave. */
  readonly blueLights = new Map<Vehicle, (Point & { edgeIds: readonly string[] }) | undefined>();
  /** Those that would have been automated, by what they have that kept them from it. */
  readonly leftToSumo = new Map<string, Set<Vehicle>>();
  /** Those that arrived in the last step. */
  arrivals: Vehicle[] = [];
  timeS = 0;
  /** When a vehicle last moved, or the road was last empty. */
  movedAtS = Infinity;
  departed = 0;
  /** Whether the configuration's end has passed. */
  ended = false;
  /** Loaded, and yet to depart. */
  readonly waiting = new Map<string, Vehicle>();
  private readonly types: Types;
  /** What is read of each vehicle at every step, beyond its lane, position and speed. */
  private readonly watched: [variable: number, hear: (vehicle: Vehicle, value: Value) => void][] = [];
  private expected = 1;
  private endS = Infinity;

  /** Queues its first commands. */
  constructor(
    private readonly traci: Traci,
    private readonly options: TrafficOptions,
  ) {
    const { features, timed } = options;
    const { time, expected, loaded, departed, arrived, pending, endTime } = VARIABLE;
    this.types = new Types(traci, features);
    if (features.driftsSideways)
      this.watched.push([VARIABLE.aside, (vehicle, m) => (vehicle.asideM = m as number)]);
    if (features.routesChange)
      this.watched.push([VARIABLE.routeId, (vehicle, id) => this.hearRoute(vehicle, id)]);
    if (timed) this.watched.push([VARIABLE.timeLoss, (vehicle, s) => (vehicle.timeLossS = s as number)]);
    traci.listen(DOMAIN.simulation, (_, values) => this.hearStep(values));
    traci.listen(DOMAIN.vehicle, (id, values) => this.hearVehicle(id, values));
    traci.get(
      DOMAIN.simulation,
      endTime,
      '',
      ([endS]) => (this.endS = Number(endS) < 0 ? Infinity : Number(endS)),
    );
    traci.subscribe(DOMAIN.simulation, '', [
      time,
      expected,
      loaded,
      departed,
      arrived,
      ...(timed ? [pending] : []),
    ]);
    // A saved state puts vehicles on the road without a departure.
    traci.get(DOMAIN.vehicle, VARIABLE.ids, '', (values) =>
      (values[0] as string[]).forEach((id) => this.depart(id)),
    );
  }

  /** Every vehicle has arrived. Past the configuration's end, those that were not yet due do not count. */
  get drained(): boolean {
    const exhausted = this.expected === 0 && (this.ended || this.timeS >= this.options.features.demandUntilS);
    return exhausted || (this.ended && this.vehicles.size + this.waiting.size === 0);
  }

  /** Queues what SUMO must know, and must be asked, before its next step. */
  tick(): void {
    // SUMO's driver keeps out of a lane that was closed when it last looked, and would wait beside it for ever.
    const reopened = this.options.features.closures.some(
      ({ untilS }) => Math.abs(this.timeS - untilS - 2 * TICK_S) <= TICK_S,
    );
    for (const vehicle of this.vehicles.values()) {
      this.keepLane(vehicle);
      if (reopened && vehicle.laneId !== '') this.traci.set(DOMAIN.vehicle, VARIABLE.updateLanes, vehicle.id);
    }
    for (const vehicle of this.blueLights.keys()) if (this.vehicles.has(vehicle.id)) this.askWhere(vehicle);
  }

  private askWhere(vehicle: Vehicle): void {
    let edgeIds: readonly string[] = [];
    this.traci.get(
      DOMAIN.vehicle,
      VARIABLE.routeIndex,
      vehicle.id,
      ([at]) => (edgeIds = vehicle.edgeIds.slice(at as number)),
    );
    this.traci.get(DOMAIN.vehicle, VARIABLE.position, vehicle.id, ([at]) =>
      this.blueLights.set(vehicle, { ...(at as Point), edgeIds }),
    );
  }

  /**
   * An automated vehicle keeps its lane under an agent, and also inside any junction, where SUMO would change lanes
   * without looking at the other paths. One that stands just beyond may have no other place to change, and one that
   * stands off the middle of its lane may have to move over before it can go on.
   */
  private keepLane(vehicle: Vehicle): void {
    const { id, automated, driven, laneId, tail, speedMps, asideM } = vehicle;
    const inside = isInternal(laneId);
    const keeps =
      automated &&
      (driven || (speedMps > STANDING_MPS ? inside || tail !== undefined : inside && asideM === 0));
    // Too near to stop, it must not choose a lane whose light may be red.
    const toLineM = (this.options.stopLinesM?.get(laneId) ?? Infinity) - vehicle.lanePositionM;
    const late = automated && toLineM < stoppingM(speedMps, vehicle.type?.brakingMps2 ?? Infinity);
    const mode = LANE_CHANGE_MODE[keeps ? 'none' : late ? 'forRoute' : 'usual'];
    if (mode === vehicle.laneChangeMode) return;
    vehicle.laneChangeMode = mode;
    this.traci.set(DOMAIN.vehicle, VARIABLE.laneChangeMode, id, { int: mode });
  }

  private hearStep([timeS, expected, loaded, departed, arrived, pending = []]: Value[]): void {
    const { vehicles, waiting } = this;
    this.timeS = timeS as number;
    this.expected = expected as number;
    if (!this.ended) for (const id of loaded as string[]) this.waitingAs(id);
    for (const id of pending as string[]) this.waitingAs(id).departDelayS += TICK_S;
    for (const id of departed as string[]) this.depart(id);
    this.arrivals = (arrived as string[]).flatMap((id) => vehicles.get(id) ?? []);
    for (const vehicle of this.arrivals) {
      vehicle.laneId = '';
      vehicles.delete(vehicle.id);
      waiting.delete(vehicle.id);
      this.blueLights.delete(vehicle);
    }
    if (vehicles.size === 0) this.movedAtS = this.timeS;
    if (this.timeS >= this.endS) this.endDemand();
  }

  private waitingAs(id: string): Vehicle {
    const vehicle = this.vehicles.get(id) ?? this.waiting.get(id) ?? this.identify(id);
    if (!this.vehicles.has(id)) this.waiting.set(id, vehicle);
    return vehicle;
  }

  private depart(id: string): void {
    if (this.vehicles.has(id)) return;
    const { lane, lanePosition, speed, speedFactor } = VARIABLE;
    const vehicle = this.waitingAs(id);
    this.waiting.delete(id);
    this.vehicles.set(id, vehicle);
    this.departed++;
    this.movedAtS = Math.min(this.movedAtS, this.timeS);
    this.askRoute(vehicle);
    this.traci.get(DOMAIN.vehicle, speedFactor, id, ([factor]) => (vehicle.speedFactor = factor as number));
    this.traci.subscribe(DOMAIN.vehicle, id, [
      lane,
      lanePosition,
      speed,
      ...this.watched.map(([variable]) => variable),
    ]);
  }

  private askRoute(vehicle: Vehicle): void {
    this.traci.get(DOMAIN.vehicle, VARIABLE.route, vehicle.id, ([route]) => {
      const edgeIds = (vehicle.edgeIds = route as string[]);
      vehicle.lastEdgeId = edgeIds.slice(-1).find((last) => edgeIds.indexOf(last) === edgeIds.length - 1);
    });
  }

  private hearRoute(vehicle: Vehicle, routeId: Value): void {
    if (vehicle.routeId !== undefined && vehicle.routeId !== routeId) this.askRoute(vehicle);
    vehicle.routeId = routeId as string;
  }

  private hearVehicle(id: string, values: Value[]): void {
    const vehicle = this.vehicles.get(id);
    if (!vehicle) return;
    const [laneId, lanePositionM, speedMps] = values as [string, number, number];
    if (laneId !== vehicle.laneId) {
      const offsetM = vehicle.lanePositionM + speedMps * TICK_S - lanePositionM;
      if (isInternal(vehicle.laneId)) vehicle.tail = { laneId: vehicle.laneId, offsetM, stranded: false };
      else if (vehicle.tail) vehicle.tail.stranded = !isInternal(laneId);
    }
    if (vehicle.tail && lanePositionM > (vehicle.type?.lengthM ?? 0)) vehicle.tail = undefined;
    vehicle.laneId = laneId;
    vehicle.lanePositionM = lanePositionM;
    vehicle.accelerationMps2 = (speedMps - vehicle.speedMps) / TICK_S;
    vehicle.speedMps = speedMps;
    if (speedMps > STANDING_MPS) this.movedAtS = this.timeS;
    for (let i = 0; i < this.watched.length; i++) this.watched[i][1](vehicle, values[3 + i]);
  }

  /** Under TraCI, SUMO ignores its own end time. Vehicles that were due by then still get their turn. */
  private endDemand(): void {
    const { traci, waiting } = this;
    if (!this.ended) traci.set(DOMAIN.simulation, VARIABLE.scale, '', 0);
    // SUMO may give a vehicle up without a word, so the list is asked for again.
    this.endS += 10;
    traci.get(DOMAIN.simulation, VARIABLE.pending, '', ([ids]) => {
      const due = new Set(ids as string[]);
      for (const id of waiting.keys()) if (!due.has(id)) this.discard(id);
      this.ended = true;
    });
  }

  private discard(id: string): void {
    this.waiting.delete(id);
    this.traci.set(DOMAIN.vehicle, VARIABLE.remove, id, { byte: VAPORISED });
  }

  private identify(id: string): Vehicle {
    const vehicle: Vehicle = {
      id,
      type: undefined,
      automated: false,
      speedFactor: undefined,
      edgeIds: [],
      routeId: undefined,
      lastEdgeId: undefined,
      laneId: '',
      lanePositionM: 0,
      asideM: 0,
      speedMps: 0,
      accelerationMps2: 0,
      tail: undefined,
      laneChangeMode: LANE_CHANGE_MODE.usual,
      heldBy: undefined,
      driven: false,
      timeLossS: 0,
      departDelayS: 0,
    };
    const devices: string[] = [];
    for (const device of this.options.features.devices)
      this.traci.parameter(
        DOMAIN.vehicle,
        id,
        `has.${device}.device`,
        (has) => has === 'true' && devices.push(device),
      );
    this.traci.get(DOMAIN.vehicle, VARIABLE.type, id, ([typeId]) =>
      this.types.describe(typeId as string, (type) => this.equip(vehicle, typeId as string, type, devices)),
    );
    return vehicle;
  }

  /** The draw depends on the vehicle's id alone, so those automated at one share are also automated at any higher. */
  private equip(vehicle: Vehicle, typeId: string, type: VehicleType, devices: readonly string[]): void {
    const { seed, automated: share } = this.options;
    vehicle.type = type;
    if (devices.includes('bluelight')) this.blueLights.set(vehicle, undefined);
    const chosen =
      typeId.startsWith(AUTOMATED_PREFIX) || seededRandom(seed, `automated/${vehicle.id}`)() < share;
    if (!chosen || ![...MOTOR_CLASSES, 'ignoring'].includes(type.vClass)) return;
    if (devices.length > 0) {
      const reason = DRIVING_DEVICES[devices[0]];
      return void this.leftToSumo.set(
        reason,
        (this.leftToSumo.get(reason) ?? new Set<Vehicle>()).add(vehicle),
      );
    }
    vehicle.automated = true;
    const automatedId = this.types.automated(typeId, type);
    if (automatedId !== typeId) this.traci.set(DOMAIN.vehicle, VARIABLE.type, vehicle.id, automatedId);
  }
}
