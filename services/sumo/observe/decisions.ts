/** The decisions of a run in SUMO, on SUMO's clock: the managers' own, and who drove each vehicle when. */
import { TICK_S } from '../../../protocol/limits.js';
import type { DecisionLog } from '../../manager/decisions/log.js';
import type { ManagerEvent } from '../../manager/events.js';
import type { HandoverEvent } from '../agents/handover.js';
import type { Traffic } from '../traci/traffic.js';
import { delayOf } from './tally.js';

/** SUMO's outputs stamp a state with the step that made it, and TraCI gives the time of the next. */
export function stateTimeS({ timeS }: Traffic): number {
  return timeS - TICK_S;
}

export class SumoDecisions {
  private traffic: Traffic | undefined;
  /** What the managers did before SUMO had a time. */
  private readonly early: (() => void)[] = [];
  /** By vehicle, the reasons for having no agent that have been written since it last had one. */
  private readonly told = new Map<string, Set<string>>();

  constructor(private readonly log: DecisionLog) {}

  hearManager(event: ManagerEvent, junction: string, nowS: number): void {
    if (!this.traffic) this.early.push(() => this.hearManager(event, junction, nowS));
    else this.log.hear(junction, event, nowS, stateTimeS(this.traffic) - nowS);
  }

  hearHandover({ type, junction, id, ...details }: HandoverEvent): void {
    const told = this.told.get(id) ?? new Set<string>();
    const key = `${junction}/${details.reason}`;
    if (type === 'noAgent' && told.has(key)) return;
    if (type === 'noAgent') this.told.set(id, told.add(key));
    else this.told.delete(id);
    const vehicle = this.traffic?.vehicles.get(id);
    const timeS = this.traffic ? stateTimeS(this.traffic) : 0;
    this.log.add(timeS, { type, junction, id, ...details, delayS: vehicle && delayOf(vehicle) });
  }

  step(traffic: Traffic): void {
    const timeS = stateTimeS((this.traffic = traffic));
    for (const write of this.early.splice(0)) write();
    for (const vehicle of traffic.arrivals) {
      const { id, automated } = vehicle;
      const [device] = [...traffic.leftToSumo].find(([, vehicles]) => vehicles.has(vehicle)) ?? [];
      this.told.delete(id);
      this.log.add(timeS, {
        type: 'trip',
        id,
        delayS: delayOf(vehicle),
        automated,
        reason: device && `it has ${device}`,
      });
    }
  }
}
