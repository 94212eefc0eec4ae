/** Each run checks its own figures, for whatever in a model PAIM did not foresee. */
import type { Figures } from '../summary.js';
import type { Incidents } from '../traci/incidents.js';
import type { Traffic } from '../traci/traffic.js';

export interface Evidence {
  readonly traffic: Pick<Traffic, 'leftToSumo'>;
  readonly incidents: Pick<Incidents, 'forcedStops' | 'teleported'>;
  /** Arrivals as TraCI told them, step by step. */
  readonly arrived: number;
  /** Whether the run went on to its end. */
  readonly whole: boolean;
}

function vehicles(count: number): string {
  return `${count} ${count === 1 ? 'vehicle' : 'vehicles'}`;
}

export function warningsOf(
  { offered, completed, negativeTimeLosses }: Pick<Figures, 'offered' | 'completed' | 'negativeTimeLosses'>,
  { traffic, incidents: { forcedStops, teleported }, arrived, whole }: Evidence,
): string[] {
  const [[firstStop], [firstJump]] = [forcedStops.values(), teleported];
  return [
    offered === 0 && 'no vehicle departed, so there is no delay to measure',
    completed > offered && `${vehicles(completed)} arrived, but only ${offered} departed`,
    completed < arrived &&
      `${vehicles(arrived)} arrived, but the delay covers only the ${completed} in SUMO's tripinfo`,
    whole &&
      arrived < offered &&
      `SUMO ended with ${vehicles(offered - arrived)} still waiting, which the delay leaves out`,
    negativeTimeLosses > 0 &&
      `${vehicles(negativeTimeLosses)} had a negative time loss, from driving faster than SUMO's limit`,
    teleported.size > 0 &&
      `SUMO teleported ${vehicles(teleported.size)}, first ${firstJump}, so the delay is too low`,
    forcedStops.size > 0 &&
      `SUMO forced an emergency stop on ${forcedStops.size} of the automated vehicles, first ${firstStop}`,
    ...[...traffic.leftToSumo].map(
      ([device, { size }]) => `SUMO drove ${vehicles(size)} with ${device}, which no agent can`,
    ),
  ].filter((warning) => warning !== false);
}
