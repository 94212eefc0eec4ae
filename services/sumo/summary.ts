/** What a run in SUMO came to. */
import { printable } from '../runtime/printable.js';
import { listed } from '../scenario/files/wording.js';

/** Delay is SUMO's `timeLoss + departDelay`. */
export interface Delays {
  readonly completed: number;
  readonly delayMeanS: number;
  readonly delayStdDevS: number;
  readonly delayMaxS: number;
}

export interface Figures extends Delays {
  /** Vehicles that departed. */
  readonly offered: number;
  readonly automated: Delays;
  readonly drivers: Delays;
  /** Crossings of a managed junction that an agent drove. The rest obeyed the signals. */
  readonly agentCrossings: number;
  /** Pairs with an automated vehicle in them, in a managed junction or on its approaches. */
  readonly collisions: number;
  /** Every other pair: SUMO's drivers among themselves, and anything elsewhere. */
  readonly otherCollisions: number;
  /** What no sound run has: trips quicker than SUMO allows, jumps, and stops that SUMO forced on automated vehicles. */
  readonly negativeTimeLosses: number;
  readonly teleports: number;
  readonly emergencyStops: number;
  /** Each of those, and whatever else casts doubt on the figures, as a sentence. */
  readonly warnings: readonly string[];
  readonly pedestrians: number;
  /** At managed crossings, from coming to a halt at the kerb to stepping off it. */
  readonly pedestrianWaitMeanS: number;
  readonly pedestrianWaitMaxS: number;
}

export interface Summary extends Figures {
  /** Left out in real time, where an operator may swap it. */
  readonly policy?: string;
  readonly junctions: readonly string[];
  readonly automatedShare: number;
}

export function summaryText(summary: Summary): string {
  const { policy, automated, drivers, pedestrians } = summary;
  const delay = ({ completed, delayMeanS, delayMaxS }: Delays): string =>
    `mean ${delayMeanS.toFixed(2)} s, longest ${delayMaxS.toFixed(1)} s, over ${completed} vehicles`;
  const mixed = automated.completed > 0 && drivers.completed > 0;
  const rows: [string, string | false | undefined][] = [
    ['policy', policy],
    ['junctions', listed(summary.junctions)],
    [
      'vehicles',
      `${summary.completed} of ${summary.offered} arrived, ${automated.completed} of them automated`,
    ],
    ['agent crossings', String(summary.agentCrossings)],
    [
      'collisions',
      `${summary.collisions} of automated vehicles at those junctions, ${summary.otherCollisions} others`,
    ],
    ['delay', delay(summary)],
    ['  automated', mixed && delay(automated)],
    ['  drivers', mixed && delay(drivers)],
    [
      'pedestrians',
      pedestrians > 0 &&
        `${pedestrians}, mean wait ${summary.pedestrianWaitMeanS.toFixed(1)} s, longest ${summary.pedestrianWaitMaxS.toFixed(1)} s`,
    ],
    ...summary.warnings.map((warning): [string, string] => ['warning', warning]),
  ];
  return rows.map(([label, value]) => (value ? `${label.padEnd(18)}${printable(value)}\n` : '')).join('');
}
