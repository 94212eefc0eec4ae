/** Runs SUMO as a whole process, and reads its results. */
import { join } from 'node:path';
import { readXml } from '../../services/import/sumo/xml.js';
import { run } from '../programs.js';

/** With validation on, SUMO may fetch its schemas over the network. */
export const NO_VALIDATION = ['--xml-validation', 'never', '--xml-validation.net', 'never'];

export interface SumoTrip {
  readonly id: string;
  readonly wantedAtS: number;
  readonly delayS: number;
}

/** Gives the trips that ended. Nothing is teleported. */
export async function sumo(
  folder: string,
  args: readonly string[],
): Promise<{ trips: SumoTrip[]; wallS: number }> {
  const output = join(folder, 'tripinfo.xml');
  const { wallS } = run('sumo', [
    ...args,
    ...NO_VALIDATION,
    ...['--xml-validation.routes', 'never', '--no-step-log', '--no-warnings'],
    ...['--time-to-teleport', '-1', '--collision.action', 'warn', '--tripinfo-output', output],
  ]);
  const trips: SumoTrip[] = [];
  await readXml(output, (trip) => {
    if (trip.name !== 'tripinfo') return;
    const [departS, waitS, lossS] = ['depart', 'departDelay', 'timeLoss'].map((key) =>
      Number(trip.required(key)),
    );
    trips.push({ id: trip.required('id'), wantedAtS: departS - waitS, delayS: lossS + waitS });
  });
  return { trips, wallS };
}

export function meanDelayS(trips: readonly SumoTrip[]): number {
  return trips.reduce((sum, { delayS }) => sum + delayS, 0) / trips.length;
}

export function sumoVersion(): string {
  return run('sumo', ['--version']).stdout.split('\n')[0];
}
