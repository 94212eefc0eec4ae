/** SUMO's vehicle types, and the copies of them that automated vehicles get. */
import { TICK_S } from '../../../protocol/limits.js';
import { DEFAULT_RULES } from '../../scenario/defaults.js';
import { AUTOMATED_PREFIX, automatedTypeId, type Features } from '../features.js';
import { DOMAIN, VARIABLE, type Setting, type Traci } from './traci.js';

/** SUMO ends the run when it reroutes a vehicle that brakes exactly for a stop, since it takes the stop for missed. */
const LEAST_IMPERFECTION = 0.1;

export interface VehicleType {
  readonly lengthM: number;
  readonly widthM: number;
  readonly accelerationMps2: number;
  readonly brakingMps2: number;
  readonly maxSpeedMps: number;
  /** A limit that, like a lane's, is multiplied by the vehicle's speed factor. */
  readonly desiredMps: number;
  readonly gapM: number;
  readonly vClass: string;
}

export class Types {
  /** A type that SUMO has yet to describe has those who wait for it. */
  private readonly types = new Map<string, VehicleType | ((type: VehicleType) => void)[]>();
  private readonly prepared = new Set<string>();
  /** A saved state may bring the copies along. */
  private atStart: readonly string[] = [];

  constructor(
    private readonly traci: Traci,
    private readonly features: Features,
  ) {
    traci.get(DOMAIN.type, VARIABLE.ids, '', ([ids]) => (this.atStart = ids as string[]));
  }

  describe(typeId: string, then: (type: VehicleType) => void): void {
    const known = this.types.get(typeId);
    if (known) return Array.isArray(known) ? void known.push(then) : then(known);
    const waiters = [then];
    this.types.set(typeId, waiters);
    const { length, width, accel, decel, maxSpeed, minGap, vClass } = VARIABLE;
    const figures: number[] = [];
    for (const variable of [length, width, accel, decel, maxSpeed, minGap])
      this.traci.get(DOMAIN.type, variable, typeId, ([figure]) => figures.push(figure as number));
    this.traci.get(DOMAIN.type, vClass, typeId, ([name]) => {
      const [lengthM, widthM, accelerationMps2, brakingMps2, maxSpeedMps, gapM] = figures;
      const desiredMps = this.features.desiredSpeedsMps.get(typeId) ?? Infinity;
      const type = {
        lengthM,
        widthM,
        accelerationMps2,
        brakingMps2,
        maxSpeedMps,
        desiredMps,
        gapM,
        vClass: name as string,
      };
      this.types.set(typeId, type);
      for (const waiter of waiters) waiter(type);
    });
  }

  /** The id of the type that an automated vehicle of this type has. One that is automated by name keeps its driver. */
  automated(typeId: string, { gapM }: VehicleType): string {
    const id = typeId.startsWith(AUTOMATED_PREFIX) ? typeId : automatedTypeId(typeId);
    if (this.prepared.has(id)) return id;
    this.prepared.add(id);
    const set = (variable: number, value: Setting): void => this.traci.set(DOMAIN.type, variable, id, value);
    if (id !== typeId && !this.atStart.includes(id)) {
      this.traci.set(DOMAIN.type, VARIABLE.copy, typeId, id);
      set(VARIABLE.tau, DEFAULT_RULES.headwayS);
      set(VARIABLE.minGap, Math.min(gapM, DEFAULT_RULES.standstillGapM));
      set(VARIABLE.imperfection, this.features.routesChange ? LEAST_IMPERFECTION : 0);
    }
    // An agent sets the speed at every step, and is planned for in the middle of its lane.
    set(VARIABLE.actionStep, TICK_S);
    if (this.features.driftsSideways) set(VARIABLE.alignment, 'center');
    return id;
  }
}
