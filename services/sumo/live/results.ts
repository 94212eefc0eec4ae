/** The trips of a run, and its figures. */
import { existsSync } from 'node:fs';
import { readXml } from '../../import/sumo/xml.js';
import { RunError } from '../../runtime/errors.js';
import { excerpt } from '../../scenario/files/wording.js';
import { AUTOMATED_PREFIX } from '../features.js';
import type { Delays, Figures } from '../summary.js';

export interface Trip {
  readonly id: string;
  readonly automated: boolean;
  readonly timeLossS: number;
  readonly departDelayS: number;
}

/** Those that SUMO's tripinfo shows to have ended. */
export async function readTrips(path: string): Promise<Trip[]> {
  if (!existsSync(path))
    throw new RunError(
      `the run is over, but its figures cannot be read: SUMO wrote no ${excerpt(path, 400)}`,
    );
  const trips: Trip[] = [];
  await readXml(path, (trip) => {
    if (trip.name !== 'tripinfo' || trip.text('arrival')?.startsWith('-')) return;
    const seconds = (key: string): number => {
      const text = trip.required(key);
      const unsigned = trip.with({ [key]: text.replace('-', '') }).time(key) as number;
      return text.startsWith('-') ? -unsigned : unsigned;
    };
    const automated = trip.text('vType')?.startsWith(AUTOMATED_PREFIX) ?? false;
    trips.push({
      id: trip.text('id') ?? '',
      automated,
      timeLossS: seconds('timeLoss'),
      departDelayS: seconds('departDelay'),
    });
  });
  return trips;
}

function delaysOf(trips: readonly Trip[]): Delays {
  const delaysS = trips.map(({ timeLossS, departDelayS }) => timeLossS + departDelayS);
  const mean = (values: readonly number[]): number =>
    values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
  const delayMeanS = mean(delaysS);
  return {
    completed: delaysS.length,
    delayMeanS,
    delayStdDevS: Math.sqrt(mean(delaysS.map((delayS) => (delayS - delayMeanS) ** 2))),
    delayMaxS: delaysS.reduce((a, b) => Math.max(a, b), 0),
  };
}

export function figuresOf(
  trips: readonly Trip[],
): Pick<Figures, keyof Delays | 'automated' | 'drivers' | 'negativeTimeLosses'> {
  return {
    ...delaysOf(trips),
    automated: delaysOf(trips.filter(({ automated }) => automated)),
    drivers: delaysOf(trips.filter(({ automated }) => !automated)),
    // Tripinfo rounds to 0.01 s, and a timed trip should count alike.
    negativeTimeLosses: trips.filter(({ timeLossS }) => timeLossS < -0.005).length,
  };
}
