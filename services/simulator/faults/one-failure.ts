/** Busy traffic, in which one vehicle that is driving a plan, drawn at random, fails. */
import { resolveSetup } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import type { SimulationOptions } from '../options.js';
import { Dice } from './dice.js';
import type { Mishap } from './mishaps.js';
import { play, type Played } from './play.js';
import type { Fault } from './scene.js';

const FLOW = 800;
/** The road has filled by then. */
const FAILS = { fromS: 40, byS: 60 };
const OBSTACLE_STAYS_S = 30;
const RESTART_BEFORE_S = 2;

export interface Failure {
  readonly mishap: Mishap;
  /** The manager has just restarted without its state. */
  readonly afterRestart?: boolean;
}

export type Conditions = Pick<SimulationOptions, 'failSafe' | 'body' | 'loss' | 'latencyMs' | 'jitterMs'>;

export function oneFailure(
  seed: number,
  { mishap, afterRestart }: Failure,
  conditions: Conditions = {},
): Played {
  const { failSafe = false, body, loss = 0, latencyMs = 0, jitterMs = 0 } = conditions;
  const dice = new Dice(seed, 'failure');
  const atS = Math.ceil(10 * dice.between(FAILS.fromS, FAILS.byS, 6)) / 10;
  const scenario: Scenario = { version: 1, seed, body, rules: { failSafe } };
  const arrivals = resolveSetup(scenario, { flowVehPerHPerLane: FLOW, durationS: atS + 10 }).arrivals();
  const vehicles = [...arrivals].map(({ id, timeS, approach, turn }) => ({ id, timeS, approach, turn }));
  const faults: Fault[] = [{ atS: 0, kind: 'weather', loss, duplicate: 0, latencyMs, jitterMs }];
  if (afterRestart)
    faults.push({ atS: atS - RESTART_BEFORE_S, kind: 'crash', of: 'host:0', forS: 0, amnesia: true });
  return play(
    { version: 1, scenario, vehicles, faults, healsAtS: atS + OBSTACLE_STAYS_S },
    {
      beforeStep({ run, injector }) {
        if (run.timeS !== atS) return;
        const victim =
          dice.pick(run.vehicles.filter(({ committed }) => committed)) ?? dice.pick(run.vehicles);
        injector.inject({ atS, kind: 'mishap', of: victim.id, mishap, forS: OBSTACLE_STAYS_S });
      },
    },
  );
}
