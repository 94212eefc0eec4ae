/** A run's figures, all read from what SUMO itself wrote. */
import { existsSync } from 'node:fs';
import { readXml } from '../../import/sumo/xml.js';
import { RunError } from '../../runtime/errors.js';
import { excerpt } from '../../scenario/files/wording.js';
import type { Site } from '../road/site.js';
import type { Delays, Figures } from '../summary.js';
import { AUTOMATED_PREFIX } from '../traci/traffic.js';
import type { Configuration } from './configuration.js';

export interface Results extends Omit<Figures, 'offered' | 'agentCrossings' | `pedestrianWait${string}`> {
  readonly firstCollision?: string;
}

function delaysOf(delaysS: readonly number[]): Delays {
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

function lanesOf({ ways, chains, lanes }: Site): string[] {
  const approaches = lanes.filter(({ inbound }) => inbound).flatMap(({ id }) => chains.get(id)?.lanes ?? []);
  return [...approaches, ...ways.flatMap(({ inside, to }) => [...inside, to])].map(({ id }) => id);
}

export async function readResults(
  { tripinfoPath, collisionsPath }: Configuration,
  sites: readonly Site[],
): Promise<Results> {
  const missing = [tripinfoPath, collisionsPath].find((path) => !existsSync(path));
  if (missing)
    throw new RunError(
      `the run is over, but its figures cannot be read: SUMO wrote no ${excerpt(missing, 400)}`,
    );
  const isAutomated = (type: string | undefined): boolean => type?.startsWith(AUTOMATED_PREFIX) ?? false;
  const [automated, drivers]: number[][] = [[], []];
  let pedestrians = 0;
  await readXml(tripinfoPath, (trip) => {
    if (trip.name === 'personinfo') pedestrians++;
    if (trip.name !== 'tripinfo' || trip.text('arrival')?.startsWith('-1')) return;
    // A vehicle that an agent drives faster than its own driver would may have lost less than no time.
    const seconds = (key: string): number => {
      const text = trip.required(key);
      const unsigned = trip.with({ [key]: text.replace('-', '') }).time(key) as number;
      return text.startsWith('-') ? -unsigned : unsigned;
    };
    (isAutomated(trip.text('vType')) ? automated : drivers).push(
      seconds('timeLoss') + seconds('departDelay'),
    );
  });

  const managed = new Set(sites.flatMap(lanesOf));
  const [ours, others] = [new Map<string, string>(), new Set<string>()];
  await readXml(collisionsPath, (collision) => {
    if (collision.name !== 'collision') return;
    const [lane, time] = [collision.required('lane'), collision.required('time')];
    const pair = [collision.required('collider'), collision.required('victim')].sort().join(' and ');
    const involved = isAutomated(collision.text('colliderType')) || isAutomated(collision.text('victimType'));
    if (!involved || !managed.has(lane)) others.add(pair);
    else if (!ours.has(pair)) ours.set(pair, `${pair} collided at ${time} s, on lane ${lane}`);
  });
  return {
    ...delaysOf([...automated, ...drivers]),
    automated: delaysOf(automated),
    drivers: delaysOf(drivers),
    collisions: ours.size,
    otherCollisions: [...others].filter((pair) => !ours.has(pair)).length,
    pedestrians,
    firstCollision: [...ours.values()].at(0),
  };
}
