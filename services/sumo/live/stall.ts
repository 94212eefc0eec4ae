/** Ends a run that would otherwise go on for ever. */
import { DOMAIN, VARIABLE, type Traci } from '../traci/traci.js';
import type { Traffic } from '../traci/traffic.js';

/** A run ends as gridlocked when no vehicle has moved or set out for this long, unless one is at a scheduled stop. */
export const GRIDLOCK_S = 300;
/** Once the demand has ended, vehicles that drive this long with no arrival are going round in circles. */
export const CIRCLING_S = 7200;
/** Of a stop's state: it waits for a person or a container, who may never come. */
const TRIGGERED = 4 | 8;

export type Stall = 'gridlock' | 'circling';

export class StallWatch {
  /** When a vehicle last arrived, and when one was last on the road or none was due. */
  private arrivedAtS = -Infinity;
  private flowedAtS = -Infinity;
  private stoppedAtS = -Infinity;

  constructor(
    private readonly traci: Traci,
    private readonly traffic: Traffic,
  ) {}

  /** Call after each step. Whether it is time to `ask`. */
  get due(): boolean {
    const { timeS, arrivals, ended, vehicles } = this.traffic;
    if (arrivals.length > 0 || !ended) this.arrivedAtS = timeS;
    if (vehicles.size > 0 || this.flowedAtS === -Infinity) this.flowedAtS = timeS;
    return this.stall !== undefined;
  }

  /** Holds once SUMO has answered. */
  get stall(): Stall | undefined {
    const { timeS, movedAtS } = this.traffic;
    const sinceS = (atS: number): number => timeS - Math.max(atS, this.stoppedAtS);
    if (sinceS(Math.min(movedAtS, this.flowedAtS)) > GRIDLOCK_S) return 'gridlock';
    return sinceS(this.arrivedAtS) > CIRCLING_S ? 'circling' : undefined;
  }

  /** Asks for what would excuse the wait. */
  ask(): void {
    const { traci, traffic } = this;
    for (const id of traffic.vehicles.keys())
      traci.get(DOMAIN.vehicle, VARIABLE.stopState, id, ([state]) => {
        if (state !== 0 && ((state as number) & TRIGGERED) === 0) this.stoppedAtS = traffic.timeS;
      });
    traci.get(DOMAIN.simulation, VARIABLE.pending, '', ([ids]) => {
      if ((ids as string[]).length === 0) this.flowedAtS = traffic.timeS;
    });
  }
}
