/** Busy traffic on a perfect network, in which one committed vehicle, drawn at random, fails. */
import { seededRandom } from '../../runtime/random.js';
import type { SimulationOptions } from '../options.js';
import { Simulation } from '../simulation.js';
import { Checkers } from './checkers.js';
import { drain } from './drain.js';
import { remedy, type Mishap } from './mishaps.js';

const FLOW = 800;
/** The road has filled by then. */
const FAILS_FROM_S = 40;
const FAILS_WITHIN_S = 20;
const OBSTACLE_STAYS_S = 30;
const RESTART_BEFORE_S = 2;

export interface Failure {
  readonly mishap: Mishap;
  /** The manager has just restarted without its state. */
  readonly afterRestart?: boolean;
}

export function oneFailure(
  seed: number,
  { mishap, afterRestart }: Failure,
  options: SimulationOptions = {},
): Checkers {
  const random = seededRandom(seed, 'failure');
  const atS = FAILS_FROM_S + FAILS_WITHIN_S * random();
  const run = new Simulation({ version: 1 }, { flow: FLOW, durationS: atS + 10, seed, ...options });
  const { world } = run;
  const checkers = new Checkers(world);
  const runUntil = (timeS: number): void => {
    while (run.timeS < timeS) {
      run.step();
      checkers.inspect();
    }
  };
  runUntil(atS - RESTART_BEFORE_S);
  if (afterRestart) run.restartManager({ keepState: false });
  runUntil(atS);
  const committed = world.vehicles.filter(({ onRoad, agent }) => onRoad && agent.state?.committed);
  const victim = committed[Math.floor(random() * committed.length)];
  checkers.strike(victim, mishap);
  runUntil(atS + OBSTACLE_STAYS_S);
  remedy(world, victim);
  drain(run, checkers);
  return checkers;
}
