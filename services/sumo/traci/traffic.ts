/** SUMO's vehicles as of its last step, and which of them are automated. */
import { TICK_S } from '../../../protocol/limits.js';
import { MOTOR_CLASSES } from '../../import/sumo/vehicle-types.js';
import { seededRandom } from '../../runtime/random.js';
import { DEFAULT_RULES } from '../../scenario/defaults.js';
import { DOMAIN, VARIABLE, type Traci, type Value } from './traci.js';

/** SUMO's outputs tell an automated vehicle by this start of its type's id. */
export const AUTOMATED_PREFIX = 'paim';
const VAPORISED = 3;
const LANE_CHANGE_MODE = { none: 0, usual: 1621 };
const STANDING_MPS = 0.1;

export interface VehicleType {
  readonly lengthM: number;
  readonly widthM: number;
  readonly accelerationMps2: number;
  readonly brakingMps2: number;
  readonly maxSpeedMps: number;
  readonly gapM: number;
  readonly vClass: string;
}

export interface Vehicle {
  readonly id: string;
  /** Known a step or two after SUMO has loaded the vehicle. */
  type: VehicleType | undefined;
  automated: boolean;
  /** The edge on which its trip ends, unless it also drives through that edge earlier. */
  lastEdgeId: string | undefined;
  /** Empty while it is not on the road. */
  laneId: string;
  lanePositionM: number;
  speedMps: number;
  /**
   * While its tail is in the junction behind it: the lane that it came by, what turns its position into one on that
   * lane, and whether it has changed lanes since, which leaves the tail where it was.
   */
  tail: { readonly laneId: string; readonly offsetM: number; stranded: boolean } | undefined;
  keepsLane: boolean;
  /** The junction whose agent has it or is about to, and whether that agent drives it yet. */
  heldBy: object | undefined;
  driven: boolean;
}

export interface TrafficOptions {
  /** The share of motor vehicles that are automated. */
  readonly automated: number;
  readonly seed: number;
}

function isInternal(laneId: string): boolean {
  return laneId.startsWith(':');
}

export class Traffic {
  /** Those that have departed and not arrived. */
  readonly vehicles = new Map<string, Vehicle>();
  timeS = 0;
  /** When a vehicle last moved, or the road was last empty. */
  movedAtS = Infinity;
  departed = 0;
  /** Loaded, and yet to depart. */
  private readonly waiting = new Map<string, Vehicle>();
  private readonly types = new Map<string, VehicleType | (() => void)[]>();
  private readonly copied = new Set<string>();
  private expected = 1;
  private endS = Infinity;
  private ended = false;

  constructor(
    private readonly traci: Traci,
    private readonly options: TrafficOptions,
  ) {}

  /** Every vehicle has arrived. Past the configuration's end, those that were not yet due do not count. */
  get drained(): boolean {
    return this.expected === 0 || (this.ended && this.vehicles.size + this.waiting.size === 0);
  }

  start(): void {
    const { traci } = this;
    const { time, expected, loaded, departed, arrived, endTime } = VARIABLE;
    traci.listen(DOMAIN.simulation, (_, values) => this.hearStep(values));
    traci.listen(DOMAIN.vehicle, (id, values) => this.hearVehicle(id, values));
    traci.get(
      DOMAIN.simulation,
      endTime,
      '',
      ([endS]) => (this.endS = Number(endS) < 0 ? Infinity : Number(endS)),
    );
    traci.subscribe(DOMAIN.simulation, '', [time, expected, loaded, departed, arrived]);
  }

  /**
   * An automated vehicle keeps its lane under an agent, and also inside any junction, where SUMO would change lanes
   * without looking at the other paths. One that stands just beyond may have no other place to change.
   */
  keepLanes(): void {
    for (const vehicle of this.vehicles.values()) {
      const { id, automated, driven, laneId, tail, speedMps } = vehicle;
      const keeps =
        automated && (driven || isInternal(laneId) || (tail !== undefined && speedMps > STANDING_MPS));
      if (keeps === vehicle.keepsLane) continue;
      vehicle.keepsLane = keeps;
      this.traci.set(DOMAIN.vehicle, VARIABLE.laneChangeMode, id, {
        int: LANE_CHANGE_MODE[keeps ? 'none' : 'usual'],
      });
    }
  }

  private hearStep([timeS, expected, loaded, departed, arrived]: Value[]): void {
    const { traci, vehicles, waiting } = this;
    this.timeS = timeS as number;
    this.expected = expected as number;
    if (!this.ended) for (const id of loaded as string[]) waiting.set(id, this.identify(id));
    for (const id of departed as string[]) {
      const vehicle = waiting.get(id) ?? this.identify(id);
      vehicles.set(id, vehicle);
      traci.get(DOMAIN.vehicle, VARIABLE.route, id, ([route]) => {
        const edgeIds = route as string[];
        vehicle.lastEdgeId = edgeIds.slice(-1).find((last) => edgeIds.indexOf(last) === edgeIds.length - 1);
      });
      waiting.delete(id);
      this.departed++;
      traci.subscribe(DOMAIN.vehicle, id, [VARIABLE.lane, VARIABLE.lanePosition, VARIABLE.speed]);
    }
    for (const id of arrived as string[]) {
      const vehicle = vehicles.get(id);
      if (vehicle) vehicle.laneId = '';
      vehicles.delete(id);
    }
    if (vehicles.size === 0) this.movedAtS = this.timeS;
    if (this.timeS >= this.endS) this.endDemand();
  }

  private hearVehicle(id: string, [laneId, lanePositionM, speedMps]: Value[]): void {
    const vehicle = this.vehicles.get(id);
    if (!vehicle) return;
    if (laneId !== vehicle.laneId) {
      const offsetM = vehicle.lanePositionM + (speedMps as number) * TICK_S - (lanePositionM as number);
      if (isInternal(vehicle.laneId)) vehicle.tail = { laneId: vehicle.laneId, offsetM, stranded: false };
      else if (vehicle.tail) vehicle.tail.stranded = !isInternal(laneId as string);
    }
    if (vehicle.tail && (lanePositionM as number) > (vehicle.type?.lengthM ?? 0)) vehicle.tail = undefined;
    vehicle.laneId = laneId as string;
    vehicle.lanePositionM = lanePositionM as number;
    vehicle.speedMps = speedMps as number;
    if (vehicle.speedMps > STANDING_MPS) this.movedAtS = this.timeS;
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
      lastEdgeId: undefined,
      laneId: '',
      lanePositionM: 0,
      speedMps: 0,
      tail: undefined,
      keepsLane: false,
      heldBy: undefined,
      driven: false,
    };
    this.traci.get(DOMAIN.vehicle, VARIABLE.type, id, ([typeId]) =>
      this.withType(typeId as string, () => this.equip(vehicle, typeId as string)),
    );
    return vehicle;
  }

  private withType(typeId: string, then: () => void): void {
    const known = this.types.get(typeId);
    if (known) return Array.isArray(known) ? void known.push(then) : then();
    const waiters = [then];
    this.types.set(typeId, waiters);
    const { length, width, accel, decel, maxSpeed, minGap, vClass } = VARIABLE;
    const figures: number[] = [];
    for (const variable of [length, width, accel, decel, maxSpeed, minGap])
      this.traci.get(DOMAIN.type, variable, typeId, ([figure]) => figures.push(figure as number));
    this.traci.get(DOMAIN.type, vClass, typeId, ([name]) => {
      const [lengthM, widthM, accelerationMps2, brakingMps2, maxSpeedMps, gapM] = figures;
      this.types.set(typeId, {
        lengthM,
        widthM,
        accelerationMps2,
        brakingMps2,
        maxSpeedMps,
        gapM,
        vClass: name as string,
      });
      for (const waiter of waiters) waiter();
    });
  }

  /** The draw depends on the vehicle's id alone, so those automated at one share are also automated at any higher. */
  private equip(vehicle: Vehicle, typeId: string): void {
    const { traci, options } = this;
    const type = (vehicle.type = this.types.get(typeId) as VehicleType);
    const drawn = seededRandom(options.seed, `automated/${vehicle.id}`)() < options.automated;
    const declared = typeId.startsWith(AUTOMATED_PREFIX);
    vehicle.automated = (drawn || declared) && [...MOTOR_CLASSES, 'ignoring'].includes(type.vClass);
    if (!vehicle.automated || declared) return;
    const copyId = `${AUTOMATED_PREFIX}_${typeId}`;
    if (!this.copied.has(typeId)) {
      this.copied.add(typeId);
      traci.set(DOMAIN.type, VARIABLE.copy, typeId, copyId);
      traci.set(DOMAIN.type, VARIABLE.tau, copyId, DEFAULT_RULES.headwayS);
      traci.set(DOMAIN.type, VARIABLE.minGap, copyId, Math.min(type.gapM, DEFAULT_RULES.standstillGapM));
      traci.set(DOMAIN.type, VARIABLE.imperfection, copyId, 0);
    }
    traci.set(DOMAIN.vehicle, VARIABLE.type, vehicle.id, copyId);
  }
}
